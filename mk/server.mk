# The daemon. `make run ARGS='--listen 127.0.0.1:8000'` passes flags to it.

SERVER_PACKAGES := libmicrohttpd-dev libjansson-dev libsqlite3-dev libzstd-dev nettle-dev \
	libzip-dev
SERVER_CPPFLAGS := -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -DFDCD_VERSION='"$(VERSION)"'
SERVER_LIBS := -lmicrohttpd -ljansson -lsqlite3 -lzstd -lnettle -lzip -lm -pthread
SERVER_OBJECTS := $(SERVER_SOURCES:%.c=$(BUILD)/%.o) $(BUILD)/embedded.o
EMBEDDED := $(sort $(wildcard schema/*.sql schema/openapi.json) \
	$(shell find web -type f -not -name '.*' -not -name '*~' 2>/dev/null))

.PHONY: run server-packages always

all: $(BUILD)/fdcd

run: all
	$(BUILD)/fdcd $(ARGS)

server-packages: core-packages
	@scripts/need $(SERVER_PACKAGES)

$(SERVER_SOURCES:%.c=$(BUILD)/%.o): $(BUILD)/%.o: %.c | server-packages
	@mkdir -p $(@D)
	$(COMPILE) $(SERVER_CPPFLAGS) -pthread -MMD -MP -c $< -o $@

# Rewritten only when a file comes or goes.
$(BUILD)/embedded.list: always
	@mkdir -p $(@D)
	@echo $(EMBEDDED) | cmp -s - $@ || echo $(EMBEDDED) >$@

$(BUILD)/embedded.c: $(EMBEDDED) $(BUILD)/embedded.list scripts/embed
	@scripts/embed $(EMBEDDED) >$@

$(BUILD)/embedded.o: $(BUILD)/embedded.c | server-packages
	$(COMPILE) -c $< -o $@

$(BUILD)/fdcd: $(SERVER_OBJECTS) $(PROGRAM_CORE)
	$(COMPILE) $(LTO) $(LDFLAGS) $^ $(SERVER_LIBS) $(CORE_LIBS) -o $@

# What the tests of failures and of races run; they ask for these themselves.
$(BUILD)/tests/faults.so: tests/support/faults.c | server-packages
	@mkdir -p $(@D)
	$(CC) -std=c11 $(WARNINGS) -D_GNU_SOURCE -O1 -fPIC -shared $< -o $@

$(BUILD)/threads/fdcd: always
	@$(MAKE) BUILD=$(BUILD)/threads/build CFLAGS='-O1 -g' SANITIZE=-fsanitize=thread all
	@ln -sf build/fdcd $@
