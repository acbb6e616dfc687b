"""fdc replay."""

import gzip
from pathlib import Path

import pytest

WRONG_TRACK = "fdc-trace 1\n0 W FF 3C\n90000 W 3F 04\n90900 R 3F 05\n"


@pytest.fixture
def trd(fdc):
    fdc("make", "a.trd", "game.bin@32768")
    return Path("a.trd").read_bytes()


def test_the_trace_of_a_job_is_ok_and_the_image_stays(fdc, trd, api):
    image = api.post("/v1/images/import?name=a.trd", trd, expect=201).json["id"]
    put = api.put(f"/v1/images/{image}/files/more.C", b"more", expect=201).json
    trace = api.get(f"/v1/operations/{put['operation']}/trace", expect=200).body
    for mode in ("paced", "timed"):
        told = fdc("replay", "a.trd", "-", "--mode", mode, stdin=gzip.compress(trace))
        assert told.text.startswith("ok: 0 faults in ") and told.errors == ""
    assert Path("a.trd").read_bytes() == trd


def test_a_fault_fails_it_unless_it_is_ignored(fdc, trd, api):
    Path("t").write_text(WRONG_TRACK)
    ours = fdc("replay", "a.trd", "t", "--json", status=1).json
    image = api.post("/v1/images/import?name=a.trd", trd, expect=201).json["id"]
    theirs = api.post(f"/v1/images/{image}/replay", WRONG_TRACK.encode(), expect=200).json
    assert ours == {name: theirs[name] for name in ours}
    [finding] = ours["findings"]
    told = fdc("replay", "a.trd", "t", "--lines", status=1).text
    assert told.startswith(f"t:4: status: {finding['id']}\n") and ">        4  R 3F 05" in told
    assert " ".join(finding["explanation"].split()) in " ".join(told.split())
    assert "(ignored)" in fdc("replay", "a.trd", "t", "--ignore", finding["id"]).text
    assert "nonsense" in fdc("replay", "a.trd", "t", "--ignore", "nonsense", status=2).errors


def test_what_is_skipped_or_broken_is_told_with_its_line(fdc, trd):
    told = fdc("replay", "a.trd", "-", stdin=b"fdc-trace 1\nmy notes\n0 W FF 3C\n", status=1)
    assert "trace:2: warning:" in told.errors and "not ok: nothing compared" in told.text
    broken = fdc("replay", "a.trd", "-", stdin=WRONG_TRACK.encode() + b"91000 X\n", status=1)
    assert "line 5" in broken.errors and broken.out == b""
