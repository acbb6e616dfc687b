# libFuzzer targets, tests/fuzz/fuzz_*.c, under ASan and UBSan; tests/fuzz/harness.h says how to
# write one. `make test` runs each briefly, from a fixed seed. `make fuzz` runs each for
# FUZZ_SECONDS, and `make fuzz/udi` runs one. Findings and corpora are left in build/fuzz/.

FUZZ_SECONDS ?= 300
FUZZ_RUNS ?= 200
FUZZ_BUILD := $(BUILD)/fuzz
FUZZ_NAMES := $(patsubst tests/fuzz/fuzz_%.c,%,$(sort $(wildcard tests/fuzz/fuzz_*.c)))
FUZZ_FLAGS := -timeout=60 -malloc_limit_mb=256
FUZZ_COMPILE = clang -std=c11 $(WARNINGS) -I. $(SERVER_CPPFLAGS) -O1 -g $(ASAN) -pthread

# One library of all that a target may use; it links only what it calls.
FUZZ_SOURCES := $(CORE_SOURCES) $(filter-out $(wildcard server/*.c),$(SERVER_SOURCES)) \
	$(filter-out tests/core/test_% tests/fuzz/fuzz_%,$(wildcard tests/core/*.c tests/fuzz/*.c))

# Following every comparison in the cell loops would take most of the time.
FUZZ_COVERAGE = -fsanitize=fuzzer-no-link \
	$(if $(filter core/media/% tests/%,$<),-fno-sanitize-coverage=trace-cmp)

.PHONY: fuzz test-fuzz

$(FUZZ_BUILD)/%.o: %.c | test-packages server-packages
	@mkdir -p $(@D)
	@$(FUZZ_COMPILE) $(FUZZ_COVERAGE) -MMD -MP -c $< -o $@

$(FUZZ_BUILD)/library.a: $(FUZZ_SOURCES:%.c=$(FUZZ_BUILD)/%.o) $(BUILD)/embedded.o
	@rm -f $@
	@$(AR) rcs $@ $^

$(FUZZ_BUILD)/bin/%: $(FUZZ_BUILD)/tests/fuzz/fuzz_%.o $(FUZZ_BUILD)/tests/fuzz/harness.o \
		$(FUZZ_BUILD)/library.a
	@mkdir -p $(@D)
	@$(FUZZ_COMPILE) -fsanitize=fuzzer $^ -lcmocka $(SERVER_LIBS) $(CORE_LIBS) -o $@

# $(call run-fuzzer,corpus folder,flags)
run-fuzzer = mkdir -p $(1) && FUZZ_SEEDS=$(1) $< $(FUZZ_FLAGS) $(2) \
	-artifact_prefix=$(FUZZ_BUILD)/$*- $(1) >$(1).log 2>&1 || { tail -60 $(1).log; exit 1; }; \
	echo "fuzz $*: $$(tail -1 $(1).log)"

fuzz/%: $(FUZZ_BUILD)/bin/%
	@$(call run-fuzzer,$(FUZZ_BUILD)/corpus/$*,-max_total_time=$(FUZZ_SECONDS))

test-fuzz/%: $(FUZZ_BUILD)/bin/%
	@rm -rf $(FUZZ_BUILD)/brief/$*
	@$(call run-fuzzer,$(FUZZ_BUILD)/brief/$*,-seed=1 -runs=$(FUZZ_RUNS))

fuzz: $(addprefix fuzz/,$(FUZZ_NAMES))
test-fuzz: $(addprefix test-fuzz/,$(FUZZ_NAMES))
test: test-fuzz
