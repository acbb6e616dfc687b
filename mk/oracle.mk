# Compares both chips with MAME's on random scripts. It needs ../shared, and is not part of CI.

.PHONY: oracle

oracle: all
	@scripts/need mame python3
	FDCD_BUILD=$(abspath $(BUILD)) PYTHONPATH=tests $(PYTHON) -m oracle $(ORACLE_ARGS)
