# The programs that write the captures and disks of tests/api/test_captures.py and test_fat_files.py.
.PHONY: capture-packages
test-packages: capture-packages
capture-packages:
	@scripts/need iverilog sigrok-cli mtools
