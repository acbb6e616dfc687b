# Measures us beside a peer, in one run. `make bench BENCH_ARGS='convert replay'` picks parts.

.PHONY: bench

bench: all
	@scripts/need python3 mame-tools gzip wrk python3-selenium chromium chromium-driver
	FDCD_BUILD=$(abspath $(BUILD)) PYTHONPATH=tests $(PYTHON) -m bench $(BENCH_ARGS)
