"""The µPD765's rules, on the bare chip and on the +3."""

import json

import pytest

from support import beta
from support.image_files import Sector, dsk, noise
from support.rig import (command, delay, inp, never, out, pattern, read, result, unpacked, upload,
                         wait, write)
from support.upd765 import ANY, READY, SPECIFY, TC, format_track, read_back, seek, transfer

A, B = b"a" * 256, b"b" * 256


@pytest.fixture
def bare(lease):
    """The bare chip, with sectors 1 to 4 of 256 bytes on both sides."""
    def make(**options):
        drive = lease("unformatted", "upd765", **options)
        drive.run(READY, format_track([1, 2, 3, 4]), format_track([1, 2, 3, 4], head=1))
        return drive
    return make


@pytest.mark.parametrize("opcode", [0x45, 0x46, 0x49])
@pytest.mark.parametrize("mt, head, r, chrn", [
    (0, 0, 3, (0, 0, 4)), (0, 0, 4, (1, 0, 1)), (0, 1, 3, (0, 1, 4)), (0, 1, 4, (1, 1, 1)),
    (1, 0, 3, (0, 0, 4)), (1, 0, 4, (0, 1, 1)), (1, 1, 3, (0, 1, 4)), (1, 1, 4, (1, 0, 1))])
def test_the_result_table_at_terminal_count(bare, opcode, mt, head, r, chrn):
    bare().run(transfer(opcode | mt << 7, r, 4, head), write(A) if opcode & 1 else read(256), TC,
               result(head << 2, 0, 0, *chrn, 1))


def test_a_multi_track_write_goes_on_with_the_other_head(bare):
    bare().run(transfer(0xC5, 4), write(A + B), TC, result(4, 0, 0, 0, 1, 2, 1), read_back(4, A),
               transfer(0xC6, 4), read(9000, A + B + b"\xe5" * 768),
               result(0x44, 0x80, 0, 0, 1, 4, 1))


def test_terminal_count_in_mid_sector_fills_the_rest_with_zeros(bare):
    bare().run(transfer(0x45, 1, 4), write(A[:100]), TC, never("drq", 9000),
               result(0, 0, 0, 0, 0, 2, 1), read_back(1, A[:100] + bytes(156)),
               read_back(2, b"\xe5" * 256))


def test_terminal_count_in_a_read_still_checks_the_crc(bare):
    faults = {"bad_sectors": [{"cylinder": 0, "sector": 1}]}
    bare(faults=faults).run(transfer(0x46, 1, 4), read(9), TC, result(0x40, 0x20, 0x20, 0, 0, 1, 1))


@pytest.mark.parametrize("chip, rest", [("i82077", bytes(156)), ("upd765a", b"aa" + B[:154])],
                         ids=["i82077", "upd765a"])
def test_after_an_underrun_the_sector_is_finished_with_a_good_crc(bare, chip, rest):
    bare(chip=chip).run(transfer(0x45, 1, 4), write(A[:100]), delay(100), write(B),
                        result(0x40, 0x10, 0, 0, 0, 1, 1), read_back(1, A[:100] + rest))


def test_a_write_ends_at_an_id_with_a_bad_crc_or_at_none(bare):
    drive = bare(faults={"bad_sectors": [{"cylinder": 0, "sector": 2, "kind": "id_crc"}]})
    drive.run(transfer(0x45, 1, 4), write(A * 4) | {"expect_count": [256, 256]},
              result(0x40, 0x20, 0, 0, 0, 2, 1), transfer(0x45, 0x20), result(0x40, 0x04, 0, *ANY))


def test_dtl_limits_a_sector_of_size_code_0(bare):
    bare().run(format_track([1], n=0), transfer(0x45, 1, n=0, last=10),
               write(A) | {"expect_count": [10, 10]}, result(0x40, 0x80, 0, *ANY),
               read_back(1, A[:10] + bytes(118), n=0), transfer(0x46, 1, n=0, last=4),
               read(99, A[:4]), result(0x40, 0x80, 0, *ANY))


def test_dtl_means_nothing_for_other_sizes(bare):
    bare().run(transfer(0x46, 1, last=4), read(999, b"\xe5" * 256))


def test_a_deleted_sector_is_skipped_with_sk_and_is_the_last_without(bare):
    plain = b"\xe5" * 256
    bare().run(transfer(0x49, 2), write(A), result(),
               transfer(0x66, 1, 3), read(999, plain * 2), result(0x40, 0x80, 0x40, 0, 0, 3, 1),
               transfer(0x46, 1, 3), read(999, plain + A), result(0, 0, 0x40, 0, 0, 2, 1),
               transfer(0x6C, 1, 3), read(999, A), result(0x40, 0x80, 0x40, *ANY))


@pytest.mark.parametrize("opcode, offered, st2", [
    (0x51, 0xE5, 0x08), (0x51, 0xE4, 0x04), (0x51, 0xFF, 0x08), (0x59, 0xE6, 0), (0x59, 0xE5, 0x08),
    (0x59, 0xE4, 0x04), (0x5D, 0xE4, 0), (0x5D, 0xE5, 0x08), (0x5D, 0xE6, 0x04)])
def test_the_three_scans(bare, opcode, offered, st2):
    count = 512 if st2 == 0x04 else 256
    bare().run(transfer(opcode, 1, 3, last=2), write(b"", offered) | {"expect_count": [count] * 2},
               result(0, 0, st2, 0, 0, 3 if st2 == 0x04 else 1, 1))


@pytest.mark.parametrize("last, st2", [(b"\xe5", 0x08), (b"\0", 0x04)])
def test_terminal_count_ends_a_scan_at_that_byte(bare, last, st2):
    bare().run(transfer(0x51, 1, 4, last=1), write(b"\xe5" * 9 + last), TC, wait("intrq", 1, 32),
               result(0, 0, st2, 0, 0, 1, 1))


def test_read_track_with_mt_goes_on_to_the_other_head(bare):
    bare().run(transfer(0xC2, 1), read(999, b"\xe5" * 512), result(0x44, 0x84, 0, 0, 1, 1, 1))


def test_the_head_loads_for_its_time_and_stays_for_its_time(bare):
    bare().run(command(0x03, 0xA1, 0x65), read_back(1, None), delay(40000), beta.after_index(0),
               transfer(0x46, 1), wait("drq", 206000, 207000), read(256), result(),
               transfer(0x46, 2), wait("drq", 3000, 4000))


def test_seeks_overlap_and_are_sensed_one_by_one(api, lease):
    other = {"image": api.post("/v1/images", {}).json["id"]}
    drive = lease("unformatted", "upd765", more=[other])
    drive.run(READY, command(0x0F, 0, 20), command(0x0F, 1, 5), inp("status", 0x83),
              wait("intrq", 59900, 60000), inp("status", 0x83), command(0x08), result(0x21, 5),
              inp("status", 0x81), wait("intrq", 179900, 180000), command(0x08), result(0x20, 20),
              inp("status", 0x80), command(0x0F, 2, 1), delay(9), command(0x08), result(0x6A, 0))
    assert [unit["cylinder"] for unit in drive.state()["units"]] == [20, 5, 0, 0]


@pytest.mark.parametrize("chip, st0", [("upd765a", 0x70), ("i82077", 0x20)])
def test_recalibrate_gives_up_after_77_or_79_steps(bare, chip, st0):
    bare(chip=chip).run(seek(79), command(0x07, 0), wait("intrq"), command(0x08), result(st0, 0))


def test_at_8_mhz_steps_and_bytes_take_half_the_time(bare):
    bare(clock_mhz=8).run(transfer(0x46, 1), read(1), wait("drq", 12, 12), result(),
                          command(0x0F, 0, 10), wait("intrq", 59900, 60000))


def test_the_motor_decides_ready_and_only_one_select_line_is_wired(lease):
    lease("pattern", "plus3").run(
        SPECIFY, command(0x04, 0), result(0x10), out("motor", 8), delay(3000),
        command(0x08), result(0xC0, 0), command(0x08), result(0xC2, 0), command(0x08), result(0x80),
        command(0x04, 2), result(0x32), command(0x04, 1), result(0x11),
        command(0x45, 2, 0, 0, 1, 2, 1, 0x2A, 0xFF), write(pattern(0, 9)), out("motor", 0),
        result(0xCA, 0, 0, *ANY))


def test_the_plus3_has_no_terminal_count(api, lease):
    answer = api.post(lease("none", "plus3").path + "/script", {"steps": [TC]})
    assert "terminal count" in answer.problem(400)


def test_read_id_meets_each_sector_in_turn(lease):
    steps = lease("pattern", "plus3").run(READY, wait("index"), [command(0x4A, 0), result()] * 9)
    assert [int(step["data"][10:12]) for step in steps[-17::2]] == list(range(1, 10))


def test_no_data_and_missing_address_mark_are_told_apart(lease):
    lease("pattern", "plus3").run(READY, transfer(0x46, 0x20, n=2), result(0x40, 0x04, 0, *ANY),
                                  transfer(0x06, 1, n=2), result(0x40, 0x01, 0, *ANY))


def test_read_track_takes_sectors_as_they_come_whatever_their_faults(bare):
    drive = bare(faults={"bad_sectors": [{"cylinder": 0, "sector": 3}]})
    drive.run(format_track([3, 1]), transfer(0x49, 1), write(A), result(), transfer(0x42, 1, 2),
              read(999, b"\xe5" * 256 + A), result(0x40, 0xA4, 0x60, *ANY))


@pytest.mark.parametrize("fm", [False, True])
def test_a_track_written_by_either_chip_reads_on_the_other(lease, fm):
    mfm = 0 if fm else 0x40
    wd = lease("unformatted")
    upd = lease(wd.image, "plus3")
    wd.run(beta.start(beta.SIDE_0 | beta.FM * fm), beta.write_track(beta.sector(1, A, fm=fm), fm))
    upd.run(READY, read_back(1, A, opcode=6 | mfm), transfer(5 | mfm, 1), write(B), result())
    wd.run(beta.read_sector(1, B))
    upd.run(format_track([0xF5, 0xF7], fill=0xF6, mfm=mfm))
    wd.run(beta.read_sector(0xF7, b"\xf6" * 256), beta.write_sector(0xF5, A, opcode=0xA1))
    upd.run(read_back(0xF5, A, opcode=0x0C | mfm))


@pytest.mark.parametrize("stored, versions", [(1536, 4), (600, 1)])
def test_only_the_weak_half_of_a_sector_changes(api, lease, stored, versions):
    copies = b"".join(noise(256) + noise(256, seed) for seed in (1, 2, 3))
    sectors = [Sector(1), Sector(2, 2, copies[:stored], (0x20, 0x20)), Sector(3, 2, A + B)]
    steps = lease(upload(api, dsk([sectors]), "weak.dsk"), "plus3").run(
        READY, read_back(3, A + B, n=2),
        [transfer(0x46, 2, n=2), read(512), result(0x40, 0x20, 0x20, *ANY)] * 4)
    readings = {bytes.fromhex(step["data"]) for step in steps[-11::3]}
    assert len(readings) == versions and {each[:256] for each in readings} == {copies[:256]}


def recorded_sectors(content):
    """(cylinder, ID, ST1, ST2, stored bytes) of each sector in a one-sided DSK or EDSK."""
    extended, at = content.startswith(b"EXTENDED"), 256
    for cylinder in range(content[0x30]):
        size = content[0x34 + cylinder] * 256 if extended else content[0x32] + 256 * content[0x33]
        data = at + 256
        for index in range(content[at + 0x15] if size else 0):
            entry = content[at + 0x18 + 8 * index:][:8]
            stored = entry[6] + 256 * entry[7] if extended else 128 << content[at + 0x14]
            yield cylinder, entry[:4], entry[4], entry[5], content[data:data + stored]
            data += stored
        at += size


def test_real_dsk_files_give_their_recorded_statuses(api, lease, shared):
    index = json.loads((shared / "images/index.json").read_text())
    errors = deleted = weak = 0
    for facts in (each for each in index if each["format"] in ("dsk", "edsk")):
        content = unpacked(shared / "images" / facts["file"])
        drive = lease(upload(api, content, "real.dsk"), "plus3")
        drive.run(READY)
        for cylinder, (c, h, r, n), st1, st2, stored in recorded_sectors(content):
            once = [transfer(0x46, r, c=c, h=h, n=n), read(128 << n), result()]
            steps = drive.run(seek(cylinder), once, once)
            first, second, status = (bytes.fromhex(steps[at]["data"]) for at in (-5, -2, -1))
            assert (status[1] & 0x7F, status[2]) == (st1 & 0x7F, st2), (facts["file"], c, r)
            is_weak = len(stored) >= 2 * len(first)
            assert first != second if is_weak else first == second == stored[:len(first)]
            errors, deleted, weak = errors + (st2 >> 5 & 1), deleted + (st2 >> 6), weak + is_weak
    assert errors and deleted and weak
