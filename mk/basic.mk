# The programs that BASIC as text is compared with: zmakebas, and listbasic.

.PHONY: basic-packages
test-packages: basic-packages
basic-packages:
	@scripts/need zmakebas fuse-emulator-utils
