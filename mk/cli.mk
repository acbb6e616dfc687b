# The command line. It links neither the HTTP server nor SQLite, so that it starts at once.

CLI_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(sort $(wildcard cli/*.c)))
CLI_LIBS := -ljansson -ldl -lm -pthread
LIBZIP_SONAME = $(shell objdump -p $$($(CC) -print-file-name=libzip.so) | sed -n 's/ *SONAME *//p')
ZIP_CPPFLAGS = -DLIBZIP_SONAME='"$(LIBZIP_SONAME)"'
COMPLETIONDIR = $(PREFIX)/share/bash-completion/completions

.PHONY: install-cli uninstall-cli cli-packages

all: $(BUILD)/fdc

$(CLI_OBJECTS): $(BUILD)/%.o: %.c | server-packages
	@mkdir -p $(@D)
	$(COMPILE) $(SERVER_CPPFLAGS) -pthread -MMD -MP -c $< -o $@

$(BUILD)/cli/zip_on_demand.o: SERVER_CPPFLAGS += $(ZIP_CPPFLAGS)
tidy/cli/zip_on_demand.c: TIDY_FLAGS += $(ZIP_CPPFLAGS)

$(BUILD)/fdc: $(CLI_OBJECTS) $(COMMON_SOURCES:%.c=$(BUILD)/%.o) $(PROGRAM_CORE)
	$(COMPILE) $(LTO) $(LDFLAGS) $^ $(CLI_LIBS) $(CORE_LIBS) -o $@

install: install-cli
install-cli: all
	install -Dm755 $(BUILD)/fdc "$(DESTDIR)$(BINDIR)/fdc"
	install -Dm644 deploy/fdc.bash "$(DESTDIR)$(COMPLETIONDIR)/fdc"
	@$(call fill-in,fdc.1,$(MANDIR)/man1)

uninstall: uninstall-cli
uninstall-cli:
	rm -f "$(DESTDIR)$(BINDIR)/fdc" "$(DESTDIR)$(COMPLETIONDIR)/fdc" "$(DESTDIR)$(MANDIR)/man1/fdc.1"

test-packages: cli-packages
cli-packages:
	@scripts/need pasmo strace

# Disks from `fdc make` and the loaders, started in MAME and on the machine around libfdc.
.PHONY: software-loaders
software: software-loaders
software-loaders: software-setup test-packages
	@scripts/need mame
	+FDCD_BUILD=$(abspath $(BUILD)) FDC_ROMS="$(abspath $(ROMS))" $(PYTHON) -m pytest -q -rs \
		tests/cli/test_software.py tests/api/test_loader_runs.py
