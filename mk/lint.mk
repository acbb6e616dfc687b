C_FILES = $(sort $(shell find core common server cli tests examples -name '*.[ch]' 2>/dev/null))
TIDY = $(addprefix tidy/,$(filter %.c,$(C_FILES)))
LINT_FLAGS = -std=c11 $(WARNINGS) -I. $(SERVER_CPPFLAGS)

.PHONY: lint lint-packages lint-layers lint-format lint-tidy lint-warnings lint-python format

lint: lint-layers lint-format lint-tidy lint-warnings lint-python

lint-packages: test-packages
	@scripts/need clang-format clang-tidy flake8 $(SERVER_PACKAGES)

lint-layers: | lint-packages
	@$(PYTHON) scripts/check-layers

lint-format: | lint-packages
	@clang-format --dry-run -Werror $(C_FILES)

lint-tidy: $(TIDY)

# `make tidy/core/media/crc.c` checks one file.
tidy/%: | lint-packages
	@clang-tidy --quiet $* -- $(LINT_FLAGS) $(TIDY_FLAGS) 2>&1 | { ! grep -v 'warnings\? generated'; }

lint-warnings: | lint-packages
	@$(MAKE) -s BUILD=$(BUILD)/strict CFLAGS='-O2 -Werror' LTO= all

lint-python: | lint-packages
	@$(PYTHON) -m flake8 . scripts/check-layers

format: | lint-packages
	@clang-format -i $(C_FILES)
