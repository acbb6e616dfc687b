"""Replays of real traces, and of traces with one thing wrong."""

import gzip
import json
import random
import re

import pytest

from support.rig import make_disk, unpacked, upload

NAMES = ["format-504t-ds80", "format-504t-ss80-turbo", "files-503", "plus3-format-files"]


class Recording:
    def __init__(self, api, shared, name):
        self.api, self.folder = api, shared / "traces"
        index = json.loads((self.folder / "index.json").read_text())
        self.facts = next(each for each in index if each["name"] == name)
        self.packed = (self.folder / self.facts["trace"]).read_bytes()
        before = self.facts["before"]
        self.image = (upload(api, unpacked(self.folder / before), before[:-3]) if before else
                      make_disk(api, "unformatted"))

    def lines(self):
        return gzip.decompress(self.packed).decode().splitlines()

    def replay(self, body, **query):
        drive = self.facts["drive"]
        if isinstance(body, list):
            body = "\n".join(body)
        return self.api.post(f"/v1/images/{self.image}/replay", body, expect=200,
                             drive_cylinders=drive["cylinders"], drive_sides=drive["sides"],
                             **query).json

    def assert_left_the_recorded_disk(self):
        plus3 = self.facts["board"] == "plus3"
        wanted = unpacked(self.folder / self.facts["after"].replace(".dsk", ".img"))
        sides = 2 if len(wanted) > 400000 else 1
        assert self.api.get(f"/v1/images/{self.image}/export", format="img" if plus3 else "trd",
                            sides=sides, expect=200).body == wanted


@pytest.mark.parametrize("name", NAMES)
def test_a_real_trace_replays_and_leaves_the_recorded_disk(api, shared, name):
    recording = Recording(api, shared, name)
    report = recording.replay(recording.packed)
    assert (report["ok"], report["mismatches"], report["first_mismatch"]) == (True, 0, None)
    assert report["accesses"] == recording.facts["accesses"]
    assert report["commands"] == recording.facts["commands"]
    assert report["tolerated"] and report["version"] == 2
    recording.assert_left_the_recorded_disk()


def accesses(lines):
    """(ticks, direction, port, value) of each single access."""
    now = 0
    for words in (line.split() for line in lines if re.match(r"[+\d]", line)):
        now = now + int(words[0]) if words[0][0] == "+" else int(words[0])
        count, span = (int(words[4][1:]), int(words[5])) if len(words) > 4 else (1, 0)
        for index in range(count):
            yield now + span * index // max(count - 1, 1), *words[1:4]
        now += span


def without_polls(lines):
    return lines[:3] + [f"{time} {way} {port} {value}" for time, way, port, value in accesses(lines)
                        if (way, port) not in (("R", "FF"), ("R", "2FFD"))]


FORMS = {
    "no runs": lambda lines: lines[:3] + [" ".join(map(str, each)) for each in accesses(lines)],
    "no times": lambda lines: [re.sub(r"^\+?\d+ | \*.*", "", line) for line in lines],
    "no polls": without_polls,
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", NAMES[2:])
def test_a_real_trace_replays_with_less_in_it(api, shared, name, form):
    recording = Recording(api, shared, name)
    assert recording.replay(FORMS[form](recording.lines()))["first_mismatch"] is None
    recording.assert_left_the_recorded_disk()


@pytest.mark.parametrize("name", NAMES[2:])
def test_the_disks_speed_angle_and_layout_do_not_matter(api, shared, lease, name):
    for percent in (-2, 1.3):
        recording = Recording(api, shared, name)
        if recording.facts["board"] == "beta128":
            api.post("/v1/jobs", {"type": "format", "image": recording.image, "label": "TESTDISK",
                                  "interleave": "turbo"}, expect=201)
        drive = lease(recording.image, recording.facts["board"], faults={"speed_percent": percent})
        report = api.post(drive.path + "/replay", recording.packed, expect=200).json
        assert report["first_mismatch"] is None
        recording.assert_left_the_recorded_disk()


@pytest.mark.parametrize("flip", [False, True], ids=["sound", "wrong byte"])
def test_the_short_way_through_polls_changes_nothing(api, shared, flip):
    def outcome(lines):
        recording = Recording(api, shared, "files-503")
        report = recording.replay(lines)
        trace = api.get(f"/v1/operations/{report.pop('operation')}/trace", expect=200).body
        disk = api.get(f"/v1/images/{recording.image}/export", format="hfe", expect=200).body
        for finding in report["findings"]:
            del finding["lines"]
        return report, [line for line in trace.splitlines() if b" 7F " in line], disk

    lines = Recording(api, shared, "files-503").lines()
    if flip:
        lines = flipped(lines, sample_reads(lines, "7F", 1)[0], 1)
    short = outcome(lines)
    assert short[0]["ok"] != flip and len(short[1]) > 1000
    assert short == outcome([line.replace("R FF 3F", "R FF 3F/FE") for line in lines])


def flipped(lines, number, bit):
    words = lines[number].split()
    words[3] = f"{int(words[3], 16) ^ bit:02X}"
    return [*lines[:number], " ".join(words), *lines[number + 1:]]


def sample_reads(lines, port, count):
    numbers = [number for number, line in enumerate(lines)
               if re.fullmatch(rf"\S+ R {port} \w\w", line)]
    return random.Random(port).sample(numbers, count)


@pytest.mark.parametrize("port, bits", [("7F", range(8)), ("3F", range(8)),
                                        ("1F", [0, 2, 3, 4, 5, 6, 7])])
def test_one_changed_bit_is_reported_at_its_line(api, shared, port, bits):
    recording = Recording(api, shared, "files-503")
    lines = recording.lines()
    for number, bit in zip(sample_reads(lines, port, 4 * len(bits)), [*bits] * 4):
        report = recording.replay(flipped(lines, number, 1 << bit), commit=False)
        first = report["first_mismatch"]
        assert first and first["line"] == number + 1, (number + 1, bit, first)
        assert (first["port"], report["mismatches"]) == (int(port, 16), 1)
        assert (first["expected"] ^ first["got"]) & 1 << bit and not report["ok"]
    assert report["version"] == 1


def test_a_changed_byte_of_an_id_is_reported_at_its_line(api, shared):
    recording = Recording(api, shared, "files-503")
    lines = recording.lines()[:1200]
    command = next(number for number, line in enumerate(lines) if line.endswith("W 1F C0"))
    for number in [at for at in range(command, len(lines)) if " R 7F " in lines[at]][:6]:
        first = recording.replay(flipped(lines, number, 1), commit=False)["first_mismatch"]
        assert (first["line"], first["command"]) == (number + 1, "Read Address")


def test_a_changed_byte_on_the_plus3_is_reported_at_its_line(api, shared):
    recording = Recording(api, shared, "plus3-format-files")
    lines = recording.lines()
    st1 = next(number + 2 for number, line in enumerate(lines) if line.endswith("R 3FFD 40")
               and " 2FFD D0" in lines[number - 1])
    data = [number for number in sample_reads(lines, "3FFD", 12) if lines[number - 1][-2:] == "F0"]
    for number in [*data, st1]:
        first = recording.replay(flipped(lines, number, 0x80), commit=False)["first_mismatch"]
        assert first["line"] == number + 1
    assert "End of Cylinder clear; the chip sets it because it passed sector EOT" in (
        first["explanation"])


def test_ten_times_the_longest_trace_replays_in_the_same_memory(shared, start_daemon):
    daemon = start_daemon()
    recording = Recording(daemon.api, shared, "format-504t-ds80")

    def peak_kb():
        status = open(f"/proc/{daemon.process.pid}/status").read()
        return int(re.search(r"VmHWM:\s+(\d+)", status)[1])

    recording.replay(recording.packed, commit=False)
    once = peak_kb()
    text = gzip.decompress(recording.packed)
    # Formatting again finds IDs where the recording found none, so the repeat starts after that.
    again = gzip.compress(b"+9 W FF 3C\n" + text[text.index(b"# n\n"):], 1)
    report = recording.replay(recording.packed + again * 10)
    assert report["ok"] and report["accesses"] > 10 * recording.facts["accesses"]
    assert peak_kb() < once + 20000
