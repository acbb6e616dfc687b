# Core tests are cmocka programs, tests/core/test_*.c; the other files there are their fixtures.
# The rest is pytest, against the built daemon.

# The tests leave no service running or enabled. Chromium needs a session bus, and apt's own choice
# would bring the system's, so dbus-x11 is named. Three packages are only unpacked, and their
# libraries installed.
TEST_PACKAGES := dbus-x11 libcmocka-dev python3-pytest python3-jsonschema python3-selenium \
	chromium chromium-driver fonts-dejavu-core curl jq mame-tools fuse-emulator-utils \
	libdsk-utils cpmtools gtkwave libz80ex-dev pkg-config dpkg-dev git groff-base openssl \
	clang libclang-rt-dev sqlite3 adduser libpcre2-8-0 libsystemd-shared
UNPACKED_TOOLS := $(addprefix $(BUILD)/tools/,nginx prometheus systemd)

CORE_TESTS := $(patsubst %.c,$(BUILD)/%,$(sort $(wildcard tests/core/test_*.c)))
CORE_FIXTURES := $(patsubst %.c,$(BUILD)/%.o,$(filter-out tests/core/test_%,$(wildcard tests/core/*.c)))
ASAN := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer

.PHONY: test test-packages test-core test-core-asan test-python

test-packages:
	@scripts/need $(TEST_PACKAGES)

$(BUILD)/tests/core/%.o: tests/core/%.c | test-packages
	@mkdir -p $(@D)
	$(COMPILE) -MMD -MP -c $< -o $@

$(BUILD)/tests/core/test_%: $(BUILD)/tests/core/test_%.o $(CORE_FIXTURES) $(BUILD)/libfdc.a
	$(COMPILE) $(LDFLAGS) $^ -lcmocka $(CORE_LIBS) -o $@

test-core: $(CORE_TESTS)
	@for test in $^; do $$test || exit 1; done

test-core-asan:
	@$(MAKE) BUILD=$(BUILD)/asan CFLAGS='-O1 -g -DFDC_PORTABLE' SANITIZE='$(ASAN)' test-core

$(BUILD)/tools/%: | test-packages
	@scripts/unpack $* $@

test-python: all | test-packages $(UNPACKED_TOOLS)
	FDCD_BUILD=$(abspath $(BUILD)) $(PYTHON) -m pytest -q -rs $(PYTEST_ARGS)

# One after the other, so that their output does not mix.
test: test-packages
	@$(MAKE) test-core
	@$(MAKE) test-core-asan
	@$(MAKE) test-python
