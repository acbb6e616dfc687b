# Real software on our chips: make software ROMS=folder. It needs ../shared and the ROMs that its
# boot/roms.json lists, and is not part of CI. Other files may add prerequisites to `software`.

SOFTWARE := ../shared/boot
# Tests of the CPC's hardware test that fail for reasons given in docs/accuracy.md.
SELFTEST_FAILURES := 00 09 27 52

.PHONY: software software-setup software-titles software-selftest

software: software-titles software-selftest

# The scripts run `make install` themselves, so everything is built first.
software-setup: all
	@test -d $(SOFTWARE) || { echo "$(SOFTWARE) is missing" >&2; exit 1; }
	@scripts/need libz80ex-dev pkg-config python3

software-titles: software-setup
	@test -d "$(ROMS)" || { echo "name the folder of ROMs: make software ROMS=folder" >&2; exit 1; }
	+$(PYTHON) -B $(SOFTWARE)/titles.py "$(ROMS)"

software-selftest: software-setup
	+@$(PYTHON) -B $(SOFTWARE)/selftest.py | awk -v known="$(SELFTEST_FAILURES)" '{ print } \
		/ fails$$/ && !index(known, substr($$1, 2)) { worse = 1 } / pass$$/ { ended = 1 } \
		END { exit worse || !ended }'
