"""What a replay tolerates, what it reports, and how it explains it, on traces made here."""

import subprocess

import pytest

from support import beta, rig
from support.image_files import Sector, dsk, noise
from support.rig import Drive, make_disk, out, pattern, read, upload

START = ["fdc-trace 1", "1000 W FF 3C", "+900 W 1F 08", "+60 R FF 3F *3 60", "+30 R FF BF"]
POLL = ["+26 R FF 3F *2 30", "+30 R FF 7F"]


def transfer(data, way="R", latency=26):
    return [line for byte in data for line in (*POLL, f"+{latency} {way} 7F {byte:02X}")]


def ending(status):
    return ["+26 R FF 3F *9 240", "+30 R FF BF", f"+40 R 1F {status:02X}"]


def command(opcode, sector=1):
    return [f"+40 W 5F {sector:02X}", f"+40 W 1F {opcode:02X}", "+30 R FF 3F *900 27000"]


@pytest.fixture(scope="module")
def replay(api):
    disk = make_disk(api, "pattern")

    def play(*parts, image=disk, **query):
        text = "\n".join(line for part in (START, *parts) for line in part)
        return api.post(f"/v1/images/{image}/replay", text, commit=False, expect=200, **query).json
    return play


def explanation(report):
    return report["first_mismatch"]["explanation"]


def test_a_missing_error_is_explained(replay):
    seek = ["+40 W 7F 03", "+40 W 1F 18", "+300 R FF BF", "+40 W FF 2C", "+40 W 3F 04"]
    report = replay(seek, command(0x80, 9), ending(0x00))
    assert report["first_mismatch"]["line"] == 16
    assert explanation(report).startswith(
        "Read Sector, cylinder 3 side 1 sector 9: the trace has Record Not Found clear; the chip "
        "sets it because no ID with track 4 passed in 5 revolutions")


@pytest.mark.parametrize("parts, words", [
    ([["+40 W FF 7C"], command(0x80), transfer(b"\0")], "FM is selected and the track is MFM"),
    ([command(0x80, 17), transfer(b"\0")], "no ID with sector 17"),
    ([command(0xC0), ["+9 R FF BF", "+9 R 7F 00"]], "without taking a byte; the chip found an ID"),
    ([command(0x8A), ending(0)], "the side in the ID"),
    ([command(0x80), transfer(b"\0\1")], "01 for the data byte at offset 1; the disk has 0D"),
    ([command(0x80), transfer(pattern(0, 9)), ending(0)], "did not take byte 10 in time"),
    ([command(0x80), transfer(pattern(0, 256)), ending(4)], "served all 256 requests in time"),
    ([["+40 W FF 34"], command(0x80), transfer(b"\0")], "waits for HLT"),
    ([["+40 W FF 3D"], command(0x80), ending(0x10)], "no disk"),
    ([["+14000000 R 1F 24"]], "15 idle revolutions"),
    ([["+40 W 1F D0", "+90 R FF BF"]], "no condition of Force Interrupt D0"),
    ([["+40 R 1F 24", "+40 R FF BF"]], "reading the status has cleared it"),
    ([["+40 W FF 3D", "+40 R 1F 26"]], "Index set; the chip leaves it clear because the selected"),
    ([["+40 R 1F 24 *90000 4500000"]], "Index bit does not change"),
    ([command(0x80), ["+30 R FF 3F *900000 27000000"]], "polls on for more than a revolution"),
    ([["+40 W 1F 08", "+30 R FF 3F *9000 9000000", "+9 R 1F 24/FD"]], "never sees it"),
    ([["+40 W 1F 58", "+900 R 1F 61 *9 900"]], "Write Protect set"),
    ([["+40 W 1F 80", "+900 R 1F 11 *9 900"]], "Record Not Found set"),
    ([command(0xC0), transfer(b"\0\0\1\1\xfa\x0c"), ending(0), ["+9 R 5F 01"]], "ID's track there"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_each_fault_of_an_emulator_is_named(replay, parts, words):
    assert words in explanation(replay(*parts))


def test_a_hang_is_reported_where_it_starts(replay):
    report = replay(["+40 W 1F 80"], ["+30 R FF 3F *9000 1000000"] * 9, ["+9 W 1F D0"])
    assert (report["first_mismatch"]["line"], report["mismatches"]) == (7, 1)


def test_a_request_that_vanishes_is_reported_at_its_line(replay):
    report = replay(command(0x80), transfer(b"\0"), ["+9 R FF BF"], transfer(b"\x0d"))
    assert report["first_mismatch"]["line"] == 12


def test_a_host_that_was_late_is_late_again(replay):
    data = pattern(0, 256)
    late = ["+26 R FF 3F", "+400 R FF 7F", f"+26 R 7F {data[12]:02X}"]
    assert replay(command(0x80), transfer(data[:10]), late, transfer(data[13:]), ending(4))["ok"]


def test_a_late_host_is_known_without_its_final_status(replay):
    data = pattern(0, 256)
    late = ["+1000 R FF 7F", f"+26 R 7F {data[19]:02X}"]
    assert replay(command(0x80), transfer(data[:10]), late, transfer(data[20:200]))["ok"]


def plus3(api, *parts):
    text = "\n".join(["board plus3", "clock 1000000", "0 W 1FFD 08", *sum(parts, [])])
    path = f"/v1/images/{make_disk(api, 'pattern', 'plus3')}/replay"
    return api.post(path, text, expect=200).json["first_mismatch"]


def exchange(status, way, data):
    return [line for byte in data for line in (f"+9 R 2FFD {status}", f"+9 {way} 3FFD {byte:02X}")]


READ_DATA = exchange("80/EF", "W", [0x46, 0, 0, 0, 1, 2, 1, 0x2A, 0xFF])


@pytest.mark.parametrize("search_us", [3000, 100000, 199000])
def test_an_overrun_comes_at_the_recorded_byte_at_any_angle(api, search_us):
    assert not plus3(api, READ_DATA, [f"+9 R 2FFD 30 *{search_us // 9} {search_us}"],
                     exchange("F0", "R", pattern(0, 20)), ["+20000 R 2FFD D0"],
                     exchange("D0", "R", [0x40, 0x10, 0, 0, 0, 1, 2]))


@pytest.mark.parametrize("lines", [["+9 R 2FFD 00 *100000 5000000"], [*READ_DATA, "+9 R 2FFD 20"],
                                   [*READ_DATA, "+9 R 2FFD 31"]], ids=["stuck", "idle", "seeking"])
def test_a_wrong_main_status_is_reported_while_it_says_not_yet(api, lines):
    assert plus3(api, lines)["line"] == 3 + len(lines)


def test_read_address_is_met_after_a_wait_for_hlt(replay):
    identity = b"\0\0\x0b\1"
    assert replay(["+9 W FF 34"], command(0xC0), ["+175000 W FF 3C"],
                  transfer(identity + beta.mfm_crc(0xFE, identity)), ending(0))["ok"]


@pytest.mark.parametrize("status", [0x06, 0x0E])
def test_an_unread_id_may_be_a_good_or_a_bad_one(lease, replay, status):
    drive = lease("unformatted")
    ids = beta.sector(1, None) + beta.sector(2, None, id_crc=b"xx")
    drive.run(beta.start(), beta.write_track(ids))
    assert replay(command(0xC0), ["+9 R FF 7F *9 600", "+9 R FF FF", f"+9 R 1F {status:02X}"],
                  image=drive.image)["ok"]


def test_a_seek_after_an_unwatched_read_is_taken_if_the_recording_took_it(replay):
    assert replay(["+40 W 5F 08", "+40 W 1F 80", "+70000 W 7F 03", "+40 W 1F 18",
                   "+70000 R 1F 20/FD", "+9 R 3F 03"])["ok"]


def test_a_long_pause_between_polls_alone_is_not_lateness(replay):
    first = ["+30 R FF 3F", "+1400 R FF 7F", "+26 R 7F 00"]
    assert replay(command(0x80), first, transfer(pattern(0, 256)[1:]), ending(0))["ok"]


def test_a_host_that_polls_the_status_register_is_followed(replay):
    polled = [line for byte in pattern(0, 256)
              for line in ("+20 R 1F 01 *2 30", "+30 R 1F 03", f"+30 R 7F {byte:02X}")]
    assert replay(["+40 W 1F 80"], polled, ["+20 R 1F 01", "+30 R 1F 00", "+9 R FF 3F"])["ok"]


@pytest.mark.parametrize("count, ok", [(6000, True), (6500, True), (3000, False), (9000, False)])
def test_write_track_may_take_a_little_more_or_less(replay, count, ok):
    report = replay(command(0xF0), transfer(b"\x4e" * count, "W"), ending(0))
    assert report["ok"] == ok and (not ok or report["tolerated"]["track_length"] > 200)


def test_read_track_may_have_other_gaps_but_not_other_data(api, lease, replay):
    data = b"\x6d" * 256
    drive = lease("unformatted")
    steps = drive.run(beta.start(), beta.write_track(beta.sector(1, data) + beta.sector(2, data)),
                      out("command", 0xE0), read(9000))
    track = b"\x11" * 40 + bytes.fromhex(steps[-1]["data"])[:-100]
    report = replay(command(0xE0), transfer(track), ending(0), image=drive.image)
    assert report["ok"] and report["tolerated"]["gap_bytes"]
    unread = ["+30 R FF FF", "+40 R 1F 02"]
    assert replay(command(0xE0), transfer(track), unread, image=drive.image)["ok"]
    place = track.rindex(data) + 5
    wrong = track[:place] + b"\0" + track[place + 1:]
    report = replay(command(0xE0), transfer(wrong), ending(0), image=drive.image)
    assert (report["first_mismatch"]["line"], report["mismatches"]) == (8 + 3 * place + 3, 1)


def test_either_of_two_sectors_with_one_id_is_right(lease, replay):
    drive = lease("unformatted")
    twins = beta.sector(1, b"a" * 128) + beta.sector(1, b"b" * 128)
    drive.run(beta.start(), beta.write_track(twins))
    for byte, ok in [(b"a", True), (b"b", True), (b"c", False)]:
        assert replay(command(0x80), transfer(byte * 128), ending(0), image=drive.image)["ok"] == ok


@pytest.mark.parametrize("pause_ms, status, ok", [
    (2700, 0x24, True), (2700, 0x84, False), (2900, 0x24, True), (2900, 0x84, True),
    (3050, 0x24, False), (3050, 0x84, True)])
def test_the_head_unloads_within_a_revolution_of_three_seconds(replay, pause_ms, status, ok):
    assert replay([f"+{pause_ms * 3500} R 1F {status:02X}"])["ok"] == ok


def test_what_the_datasheet_leaves_open_is_counted_and_not_failed(replay):
    report = replay(["+9 R FF 80"], command(0x80, 17), ending(0x10),
                    ["+40 W 1F D0", "+90 R 1F 34/FD", "+9 W 7F 55", "+9 W 1F 08", "+90 R FF BF",
                     "+9 R 7F 55"])
    assert report["ok"] and report["tolerated"] == {"undriven_bits": 1, "undefined_result": 2}


def test_timed_mode_compares_every_poll(api):
    def first_line(run):
        text = f"fdc-trace 1\nclock 1000000\n0 W FF 3C\n500 W 1F 58\n600 R FF 3F {run}\n"
        report = api.post(f"/v1/images/{image}/replay", text, mode="timed", expect=200).json
        return report["first_mismatch"] and report["first_mismatch"]["line"]

    image = make_disk(api, "pattern")
    assert first_line("*4000000000 6191") is None
    assert first_line("*4000000000 6192") == 5


def test_a_lease_is_powered_on_for_a_trace_unless_told_otherwise(api, lease):
    drive = lease()
    drive.run(beta.start(), beta.seek(5))
    assert api.post(drive.path + "/replay", "R 3F 05", power_on=False).json["ok"]
    assert api.post(drive.path + "/replay", "R 3F 00").json["ok"]
    assert "plus3" in api.post(drive.path + "/replay", "board plus3\nR 2FFD 80").problem(400)


@pytest.mark.parametrize("job", [{"label": "T", "cylinders": 40, "sides": 1},
                                 {"filesystem": "plus3dos"}])
def test_a_jobs_trace_replays_to_the_same_disk(api, job):
    done = api.post("/v1/jobs", {"type": "format"} | job, expect=201).json
    trace = api.get(f"/v1/operations/{done['operation']}/trace", expect=200).body
    wanted = api.get(f"/v1/images/{done['image']}/export", format="mfm").body
    for mode in ("timed", "paced"):
        image = make_disk(api, "unformatted", cylinders=40, sides=1)
        report = api.post(f"/v1/images/{image}/replay", trace, mode=mode, expect=200).json
        assert report["first_mismatch"] is None
        assert api.get(f"/v1/images/{image}/export", format="mfm").body == wanted
        assert mode == "paced" or not report["tolerated"]


def test_a_copys_trace_brings_its_source(api):
    source = api.post("/v1/jobs", {"type": "format", "cylinders": 40, "sides": 1}).json["image"]
    done = api.post("/v1/jobs", {"type": "copy", "from": source}, expect=201).json
    trace = api.get(f"/v1/operations/{done['operation']}/trace").body
    image = make_disk(api, "unformatted", cylinders=40, sides=1)
    assert api.post(f"/v1/images/{image}/replay", trace, mode="timed", expect=200).json["ok"]
    api.delete(f"/v1/images/{source}", expect=204)
    assert not api.post(f"/v1/images/{image}/replay", trace, mode="timed", expect=200).json["ok"]


def test_a_trace_that_would_be_cut_before_its_operation_is_refused(api, lease):
    drive = lease()
    api.post(drive.path + "/replay", "0 W 3F 01 *2000000 9000000", expect=200)
    drive.run(out("track", 0xAB))
    path = f"/v1/operations/{drive.operation}/trace"
    assert "history=false" in api.get(path).problem(422)
    assert api.get(path, history=False).text.endswith(" W 3F AB\n")


def test_a_later_scripts_trace_starts_at_power_on(api, lease):
    drive = lease(chip="wd1797", cylinders=40)
    drive.run(beta.start(), beta.seek(3))
    drive.run(beta.read_sector(2, pattern(97, 256), opcode=0x88))
    path = f"/v1/operations/{drive.operation}/trace"
    whole, alone = api.get(path).text, api.get(path, history=False).text
    assert "W FF 3C" in whole and "W FF 3C" not in alone
    assert api.post(f"/v1/images/{drive.image}/replay", whole, mode="timed").json["ok"]


def test_the_waveform_has_every_pulse_and_gtkwave_reads_it(api, lease, tmp_path):
    drive = lease()
    drive.run(beta.start(), beta.seek(3), beta.after_index(0), beta.write_sector(1, bytes(256)),
              beta.after_index(9))
    (tmp_path / "a.vcd").write_bytes(
        api.get(f"/v1/operations/{drive.operation}/trace", format="vcd", expect=200).body)
    subprocess.run(["vcd2fst", "a.vcd", "a.fst"], cwd=tmp_path, check=True)
    lines = subprocess.run(["fst2vcd", "a.fst"], cwd=tmp_path, check=True, capture_output=True,
                           text=True).stdout.splitlines()
    codes = {line.split()[4]: line.split()[3] for line in lines if line.startswith("$var")}
    rises = {name: lines.count("1" + codes[name])
             for name in ("drq", "intrq", "index", "step", "write_gate")}
    assert rises == {"drq": 256, "intrq": 4, "index": 3, "step": 3, "write_gate": 1}


def findings(report):
    return [(each["id"], each["severity"]) for each in report["findings"]]


def type1(opcode, target=0, status=None):
    shown = [] if status is None else [f"+40 R 1F {status:02X}/FD"]
    return [f"+40 W 7F {target:02X}", f"+40 W 1F {opcode:02X}", "+2500000 R FF BF", *shown]


def identity(cylinder, sector=1):
    field = bytes([cylinder, 0, sector, 1])
    return [*command(0xC0), *transfer(field + beta.mfm_crc(0xFE, field)), *ending(0)]


@pytest.mark.parametrize("parts, query, found", [
    ([type1(0x18, 50), type1(0x18, 2, 0x24), ["+9 R 3F 00"], identity(0)], {}, "end_stop"),
    ([type1(0x18, 50), type1(0x18, 2, 0x20), ["+9 R 3F 02"], identity(2)], {"drive_cylinders": 40},
     "end_stop"),
    ([type1(0x08, 0, 0x64), command(0xA0), ending(0x40)], {}, "protected_disk"),
    ([["+40 W FF 3D"], type1(0x08, 0, 0x64), identity(0)], {}, "other_unit"),
    ([["+40 W FF 2C"], command(0x8A), transfer(pattern(16, 256)), ending(0)], {}, "side_byte"),
    ([["+40 W FF 2C"], command(0x80), transfer(pattern(16, 256)), ending(0)], {"drive_sides": 1},
     "drive_sides"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_another_machine_is_adopted_and_is_no_fault(replay, parts, query, found):
    report = replay(*parts, **query)
    assert report["ok"] and findings(report) == [(found, "setup")]


def test_a_unit_select_that_is_ignored_is_told_from_a_second_disk(replay):
    report = replay(["+40 W FF 3D"], type1(0x08), command(0x80), transfer(pattern(0, 256)),
                    ending(0))
    assert findings(report) == [("unit_select", "data")]


def test_a_protected_disk_that_is_written_to_is_a_fault(replay):
    report = replay(type1(0x08, 0, 0x64), command(0xA0), transfer(bytes(256), "W"), ending(0))
    assert findings(report) == [("protection_ignored", "data")]


def test_lost_data_without_a_request_is_not_the_hosts_fault(replay):
    report = replay(command(0xA0), ending(0x04))
    assert findings(report) == [("write_sector_request_missing", "data")]


def test_a_command_that_is_taken_too_early_is_named(replay):
    report = replay(["+40 W 7F 09", "+40 W 1F 18"], command(0x80), transfer(pattern(288, 256)),
                    ending(0))
    assert findings(report) == [("command_while_busy", "status")]


def test_a_wrong_bit_that_the_host_waits_on_for_ever_is_a_hang(replay):
    wait = ["+40 R 1F 04/FD *90000 4500000"]
    assert findings(replay(wait)) == [("head_loaded", "hang")]
    assert findings(replay(wait, type1(0x18))) == [("head_loaded", "status")]


def test_the_old_status_may_show_for_a_moment_after_a_command(replay):
    polled = [line for byte in pattern(0, 256)
              for line in ("+20 R 1F 01 *2 30", "+30 R 1F 03", f"+30 R 7F {byte:02X}")]
    assert replay(["+40 W 1F 80", "+40 R 1F 24"], polled, ["+20 R 1F 01", "+30 R 1F 00"])["ok"]


def test_a_trace_without_a_read_is_never_ok(api):
    path = f"/v1/images/{make_disk(api, 'pattern')}/replay"
    for trace in ("fdc-trace 1\n", "fdc-trace 1\n0 W FF 3C\n"):
        report = api.post(path, trace, ignore="nothing_compared", expect=200).json
        assert not report["ok"] and findings(report) == [("nothing_compared", "setup")]


def written_by(api, *parts):
    image = make_disk(api, "pattern")
    text = "\n".join(line for part in (START, *parts) for line in part)
    report = api.post(f"/v1/images/{image}/replay", text, expect=200).json
    disk = api.get(f"/v1/images/{image}/export", format="trd", expect=200).body
    changed = {k: disk[256 * k:256 * k + 256] for k in range(2560)
               if disk[256 * k:256 * k + 256] != pattern(k, 256)}
    return findings(report), changed


def test_a_write_goes_where_the_recordings_head_is(api):
    data = bytes(range(256))
    assert written_by(api, type1(0x58), type1(0x38), ["+9 W 3F 00"], command(0xA0, 3),
                      transfer(data, "W"), ending(0)) == ([("step_direction", "data")], {2: data})


def test_a_write_that_the_recording_refuses_is_not_made(api):
    assert written_by(api, command(0xF0), ["+9 W 7F 4E", "+3000 R FF BF", "+9 R 1F 00"]) == (
        [("write_track_no_data", "data")], {})


def test_timed_mode_has_findings_too(replay):
    report = replay(["+9 W 1F 58", "+90 R FF BF"], mode="timed")
    assert findings(report) == [("exact_time", "status")]


@pytest.mark.parametrize("n, stored, flags, place, ok", [
    (2, 512, 0, 0, False), (2, 512, 0, 511, False), (2, 512, 0x20, 100, False),
    (2, 200, 0x20, 100, False), (2, 200, 0x20, 300, True), (6, 6144, 0x20, 6000, False),
    (6, 6144, 0x20, 6144, True), (6, 6144, 0x20, 8000, True)])
def test_only_bytes_that_the_file_stores_must_agree(api, n, stored, flags, place, ok):
    content = noise(stored) if flags else b"\xe5" * stored
    image = upload(api, dsk([[Sector(1, n, content, (flags, flags))]]), "odd.dsk")
    order = [0x46, 0, 0, 0, 1, n, 1, 0x2A, 0xFF]
    with Drive(api, image, "plus3") as drive:
        *_, moved, ended = drive.run(out("motor", 8), rig.command(*order), read(9000), rig.result())
    data = bytearray.fromhex(moved["data"])
    data[place] ^= 0x11
    lines = ["board plus3", "clock 1000000", "0 W 1FFD 08", *exchange("80/EF", "W", order),
             "+9 R 2FFD 30", *exchange("F0", "R", data), "+9 R 2FFD 30",
             *exchange("D0", "R", bytes.fromhex(ended["data"]))]
    assert api.post(f"/v1/images/{image}/replay", "\n".join(lines), expect=200).json["ok"] == ok
