# make        build/fdcd and build/libfdc.a     make test    every test
# make run    build and start the daemon        make lint    linters and type checks
# Each target installs the Debian packages that it lacks. The other targets are in mk/.

VERSION := 0.1.0
BUILD ?= build
PYTHON ?= /usr/bin/python3
CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wvla
COMPILE = $(CC) -std=c11 $(WARNINGS) -I. $(CPPFLAGS) $(CFLAGS) $(SANITIZE)
MAKEFLAGS += --no-print-directory
# A make that another starts shares that one's jobs.
ifeq ($(MAKELEVEL),0)
MAKEFLAGS += -j$(shell nproc 2>/dev/null || echo 2)
endif

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:
.PHONY: all clean

CORE_PACKAGES := gcc libc6-dev zlib1g-dev
CORE_SOURCES := $(sort $(shell find core -name '*.c'))
CORE_OBJECTS := $(CORE_SOURCES:%.c=$(BUILD)/%.o)
CORE_LIBS := -lz

# What the daemon and the command line share, and the daemon.
COMMON_SOURCES := $(sort $(shell find common -name '*.c'))
SERVER_SOURCES := $(sort $(shell find server -name '*.c')) $(COMMON_SOURCES)

# The programs have their own build of the core, optimised as a whole. libfdc.a stays plain, for any
# compiler to link. `make LTO=` builds sooner.
LTO ?= $(if $(SANITIZE)$(findstring clang,$(shell $(CC) --version 2>/dev/null)),,-flto=auto)
LTO := $(LTO)
PROGRAM_CORE := $(if $(LTO),$(CORE_SOURCES:%.c=$(BUILD)/whole/%.o),$(BUILD)/libfdc.a)

all: $(BUILD)/libfdc.a

.PHONY: core-packages
core-packages:
	@scripts/need $(CORE_PACKAGES)

$(BUILD)/core/%.o: core/%.c | core-packages
	@mkdir -p $(@D)
	$(COMPILE) -fPIC -fno-semantic-interposition -MMD -MP -c $< -o $@

$(BUILD)/whole/core/%.o: core/%.c | core-packages
	@mkdir -p $(@D)
	$(COMPILE) $(LTO) $(INLINING) -MMD -MP -c $< -o $@

# Each of the controller's events passes through small functions on all of these floors.
$(foreach floor,media chips boards host driver,$(BUILD)/whole/core/$(floor)/%.o): \
	INLINING := --param max-inline-insns-auto=120 --param inline-unit-growth=100

$(BUILD)/libfdc.a: $(CORE_OBJECTS)
	@rm -f $@
	@$(AR) rcs $@ $^

clean:
	rm -rf $(BUILD)

include $(sort $(wildcard mk/*.mk))
-include $(shell find $(BUILD) -type f -name '*.d' 2>/dev/null)
