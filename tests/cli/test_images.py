"""How image files are read and replaced; convert, info and verify."""

import binascii
import gzip
import os
import re
import resource
import struct
import signal
import subprocess
import zipfile
from pathlib import Path

import pytest

from support.cli import FDC
from support.image_files import Sector, dsk


@pytest.fixture
def trd(fdc):
    fdc("make", "a.trd", "game.bin@32768")
    return Path("a.trd").read_bytes()


def damage(fdc, name):
    """An HFE with a CRC error in the first sector of game.C."""
    fdc("convert", "a.trd", name, "--format", "hfe")
    cells = bytearray(Path(name).read_bytes())
    cells[1024 + 512 + 256 + 100] ^= 0x22
    Path(name).write_bytes(cells)
    return name


def folder_now():
    return {path: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize("name", ["b.hfe", "b.UDI", "b.fdi", "b.scp", "b.dsk", "b.mfm.gz"])
def test_a_disk_converts_and_comes_back(fdc, trd, name):
    assert fdc("convert", "a.trd", name).out == b""
    first = Path(name).read_bytes()
    fdc("convert", name, "back.trd")
    fdc("convert", "a.trd", name)
    assert Path("back.trd").read_bytes() == trd and Path(name).read_bytes() == first


def test_it_writes_what_the_api_exports(fdc, trd, api):
    image = api.post("/v1/images/import?name=a.trd", trd, expect=201).json["id"]
    for flags, query in (([], ""), (["--double-step", "--cylinders", "40"],
                                    "&double_step=true&cylinders=40")):
        ours = fdc("convert", "-", "-", "--format", "hfe", *flags, stdin=gzip.compress(trd)).out
        assert ours == api.get(f"/v1/images/{image}/export?format=hfe{query}", expect=200).body


def test_a_zip_is_read_but_not_changed(fdc, trd):
    with zipfile.ZipFile("two.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.trd", trd)
        archive.writestr("disks/b.trd", trd.replace(b"game    C", b"other   C"))
    refusal = fdc("ls", "two.zip", "--json", status=1)
    assert "--entry" in refusal.errors and len(refusal.json["entries"]) == 2
    assert "other.C" in fdc("ls", "two.zip", "--entry", "b.trd").text
    with zipfile.ZipFile("one.zip", "w") as archive:
        archive.writestr("a.trd", trd)
    assert "ZIP" in fdc("rm", "one.zip", "game.C", status=1).errors


def test_a_loss_is_refused_or_told(fdc, trd):
    damage(fdc, "bad.hfe")
    before = folder_now()
    refusal = fdc("convert", "bad.hfe", "a.trd", "--json", status=1)
    assert refusal.json["code"] == "lossy_export" and "CRC" in refusal.json["losses"][0]
    assert "cylinder 0 side 1" in refusal.errors and "--lossy" in refusal.errors
    assert folder_now() == before
    assert "lost: cylinder 0 side 1" in fdc("convert", "bad.hfe", "a.trd", "--lossy").errors


def test_a_dsk_is_extended_where_it_has_to_be(fdc):
    fdc("make", "a.dsk")
    assert Path("a.dsk").read_bytes().startswith(b"MV - CPC")
    fdc("convert", "a.dsk", "b.dsk", "--cylinders", "42")
    assert fdc("info", "b.dsk", "--json").json["tracks"] == 40


def test_a_change_is_all_or_nothing(fdc, trd):
    Path("huge.bin").write_bytes(bytes(70000))
    before = folder_now()
    fdc("put", "a.trd", "title.scr", "huge.bin", status=1)
    assert "none.bin" in fdc("put", "a.trd", "title.scr", "none.bin", status=1).errors
    fdc("rm", "a.trd", "game.C", "none.C", status=1)
    fdc("get", "a.trd", "game.C", "a.trd", status=1)
    full = fdc("put", "a.trd", "title.scr", status=1,
               preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)))
    assert "cannot write a.trd" in full.errors
    assert folder_now() == before


def test_what_the_import_left_is_not_dropped_in_place(fdc, trd):
    fdc("convert", "a.trd", "a.scp")
    flux = bytearray(Path("a.scp").read_bytes())
    flux[-9] ^= 1
    flux[12:16] = sum(flux[16:]).to_bytes(4, "little")
    Path("a.scp").write_bytes(flux)
    fdc("convert", "a.trd", "a.scl")
    Path("a.scl").write_bytes(Path("a.scl").read_bytes() + b"a note after the checksum")
    before = folder_now()
    for image in ("a.scp", "a.scl"):
        assert "would lose" in fdc("put", image, "title.scr", status=1).errors
    assert folder_now() == before
    fdc("put", "a.scl", "title.scr", "--lossy")


def test_a_double_stepped_or_short_image_is_changed_in_place(fdc, trd):
    fdc("make", "a.hfe", "--cylinders", "40", "--double-step")
    size = Path("a.hfe").stat().st_size
    Path("short.trd").write_bytes(trd[:3 * 4096])
    for image in ("a.hfe", "short.trd"):
        fdc("put", image, "title.scr")
        assert fdc("get", image, "title.C").out == Path("title.scr").read_bytes()
    assert Path("a.hfe").stat().st_size == size


def test_a_change_keeps_links_and_modes_and_is_synced(fdc, trd):
    Path("link.trd").symlink_to("a.trd")
    os.chmod("a.trd", 0o640)
    fdc("put", "link.trd", "title.scr",
        before=["strace", "-o", "calls", "-e", "trace=fsync,/^rename"])
    calls = re.findall(r"^(fsync|rename)", Path("calls").read_text(), re.MULTILINE)
    assert calls == ["fsync", "rename", "fsync"]
    assert Path("link.trd").is_symlink() and Path("a.trd").stat().st_mode & 0o777 == 0o640
    assert "title.C" in fdc("ls", "a.trd").text


def test_changes_side_by_side_all_arrive(fdc, trd):
    running = [subprocess.Popen([FDC, "put", "a.trd", "--name", f"f{number}", "game.bin"],
                                stdout=subprocess.DEVNULL) for number in range(12)]
    assert [process.wait() for process in running] == [0] * 12
    assert len(fdc("ls", "a.trd", "--json").json["items"]) == 13


def test_an_image_is_changed_in_a_pipe_and_a_failed_write_is_a_failure(fdc, trd):
    changed = fdc("put", "-", "title.scr", stdin=trd).out
    assert "title.C" in fdc("ls", "-", stdin=changed).text
    for command in (["ls", "a.trd"], ["get", "a.trd", "game.C"]):
        with open("/dev/full", "wb") as full:
            assert subprocess.run([FDC, *command], stdout=full, stderr=subprocess.PIPE).returncode


def test_info_has_a_map_and_the_apis_summary(fdc, trd, api):
    shown = fdc("info", damage(fdc, "bad.hfe")).text
    assert re.search(r"^side 0  ##-{78}\nside 1  C-{79}$", shown, re.MULTILINE)
    assert "cylinder 0 side 1 sector 1" in shown
    kept = shown.partition("Kept whole by:")[2].split()
    assert "udi" in kept and "trd" not in kept
    image = api.post("/v1/images/import", Path("bad.hfe").read_bytes(), expect=201).json["id"]
    summary = api.get(f"/v1/images/{image}/summary", expect=200).json
    assert fdc("info", "bad.hfe", "--json").json == summary | {"source_format": "hfe",
                                                               "warnings": []}


def test_verify_gives_the_apis_result(fdc, trd, api):
    ours = fdc("verify", damage(fdc, "bad.hfe"), "--json", status=1).json
    image = api.post("/v1/images/import", Path("bad.hfe").read_bytes(), expect=201).json["id"]
    job = api.post("/v1/jobs", {"type": "verify", "image": image}, expect=201).json
    assert ours["result"] == job["result"] and ours["result"]["bad_sector_count"] == 1
    assert "  cylinder 0 side 1 sector 1" in fdc("verify", "bad.hfe", status=1).text


def test_verify_prints_a_line_for_each_file_of_a_folder(fdc, trd):
    Path("d/more").mkdir(parents=True)
    for number in range(12):
        Path(f"d/disk{number}.trd").write_bytes(trd)
    Path("d/notes.txt").write_text("no disk")
    assert fdc("verify", "d").text.count(" ok, 2560 sectors") == 12
    damage(fdc, "d/more/bad.hfe")
    Path("d/more/cut.hfe").write_bytes(Path("d/more/bad.hfe").read_bytes()[:9000])
    printed = fdc("verify", "d", "gone.trd", status=1).text
    assert re.findall(r"^(\S+): +(\w+)", printed, re.MULTILINE) == [
        *((f"d/disk{number}.trd", "ok") for number in range(12)), ("d/more/bad.hfe", "BAD"),
        ("d/more/cut.hfe", "UNREADABLE"), ("d/notes.txt", "skipped"), ("gone.trd", "UNREADABLE")]
    assert printed.count("\n") == 16
    assert fdc("verify", "d", "gone.trd", "--jobs", "1", status=1).text == printed
    assert len(fdc("verify", "d", "--json", status=1).json["items"]) == 15


def test_verify_agrees_with_the_daemon_on_every_odd_image(fdc, shared, api):
    folder = shared / "faults/images"
    items = fdc("verify", folder, "--json", status=1).json["items"]
    assert len(items) == len(list(folder.iterdir()))
    for item in items:
        path = Path(item["file"])
        image = api.post(f"/v1/images/import?name={path.name}", path.read_bytes(), expect=201).json
        job = api.post("/v1/jobs", {"type": "verify", "image": image["id"]}, expect=201).json
        assert (item["result"], item["warnings"]) == (job["result"], image["warnings"]), path


def test_a_folder_of_kryoflux_streams_is_one_disk(fdc, shared):
    archive = shared / "faults/images/afterburner-kryoflux.zip"
    zipfile.ZipFile(archive).extractall("flux")
    stream = min(Path("flux").rglob("*.raw"))
    expected = fdc("info", archive, "--json").json
    assert expected["sectors"] == 18
    for source in (stream.parent, stream):
        assert fdc("info", source, "--json").json["oddities"] == expected["oddities"]
    assert len(re.findall("18 sectors", fdc("verify", "flux", status=1).text)) == 1


def test_verify_calls_a_file_system_as_people_do(fdc):
    for system, title in [("trdos", "TR-DOS"), ("plus3dos", "+3DOS"), ("amsdos", "AMSDOS")]:
        fdc("make", "a.dsk", "--filesystem", system)
        assert fdc("verify", "a.dsk").text.endswith(f" sectors, {title}\n")


def test_many_losses_fit_on_a_screen(fdc, trd):
    refused = fdc("convert", "a.trd", "a.mgt", "--json", status=1)
    assert len(refused.errors.splitlines()) < 20 < len(refused.json["losses"])
    assert ".dsk +3DOS" in fdc("make", "a.trd", "--filesystem", "plus3dos", status=1).errors


def test_a_cut_that_takes_data_is_told(fdc, trd):
    assert "1 track with data" in fdc("convert", "a.trd", "b.hfe", "--sides", "1").errors
    cut = fdc("convert", "a.trd", "b.hfe", "--cylinders", "1", "--sides", "1", "--json")
    assert cut.json["warnings"] == ["the cut leaves out 2 tracks with data"]
    assert not fdc("convert", "a.trd", "b.hfe", "--cylinders", "40").errors


def test_double_steps_are_for_40_cylinders(fdc, trd):
    assert "--cylinders 40" in fdc("convert", "a.trd", "b.hfe", "--double-step").errors
    assert not fdc("convert", "a.trd", "b.hfe", "--double-step", "--cylinders", "40").errors
    fdc("make", "c.hfe", "--double-step")
    assert Path("b.hfe").read_bytes()[9] == Path("c.hfe").read_bytes()[9] == 80


def test_a_change_in_place_tells_of_gaps_that_it_does_not_keep(fdc):
    fdc("make", "a.dsk", "--format", "edsk")
    assert not fdc("put", "a.dsk", "menu.bas").errors
    disk = bytearray(Path("a.dsk").read_bytes())
    disk = disk[:disk.index(b"Offset-Info")]
    track = 256 + 39 * 0x1300
    crc = binascii.crc_hqx(b"\xa1\xa1\xa1\xfb" + b"\xe5" * 512, 0xFFFF)
    gap = crc.to_bytes(2, "big") + b"\x24" * 30  # shifted gap bytes, after the last sector
    struct.pack_into("<H", disk, track + 24 + 8 * 8 + 6, 512 + len(gap))
    disk[52 + 39] += 1
    Path("a.dsk").write_bytes(disk + gap.ljust(256, b"\0"))
    assert "1 track, from cylinder 39 side 0" in fdc("put", "a.dsk", "game.bin").errors


def test_messages_name_flags_and_not_parameters(fdc, trd):
    with zipfile.ZipFile("two.zip", "w") as archive:
        archive.writestr("one.trd", trd)
        archive.writestr("two.trd", trd)
    for command in [["ls", "two.zip"], ["ls", "two.zip", "--entry", "x"], ["verify", "two.zip"],
                    ["ls", "a.trd", "--entry", "x"]]:
        refused = fdc(*command, status=1)
        assert "--entry" in refused.errors + refused.text and '"entry"' not in refused.errors
    assert "--user is" in fdc("put", "a.trd", "--user", "1", "menu.bas", status=1).errors


def test_a_change_in_place_tells_of_a_comment_that_it_does_not_keep(fdc):
    fdc("make", "a.imd")
    assert not fdc("put", "a.imd", "menu.bas").errors
    Path("a.imd").write_bytes(Path("a.imd").read_bytes().replace(b"\x1a", b"From box 3\x1a", 1))
    assert "a comment" in fdc("put", "a.imd", "game.bin").errors


def test_a_dsk_is_extended_for_the_data_in_a_gap(fdc):
    text = b"Protected by nobody at all"
    Path("a.dsk").write_bytes(dsk([[Sector(1, 2, bytes(514) + text), Sector(2, 2)]]))
    fdc("convert", "a.dsk", "a.hfe")
    fdc("convert", "a.hfe", "b.dsk")
    assert text in Path("b.dsk").read_bytes()


def test_an_extended_dsk_stays_one(fdc):
    fdc("make", "a.dsk.gz", "--format", "edsk", "game.bin")
    fdc("convert", "a.dsk.gz", "b.dsk")
    assert Path("b.dsk").read_bytes() == gzip.decompress(Path("a.dsk.gz").read_bytes())


def test_an_opus_disk_is_not_written_as_tr_dos(fdc):
    opus = bytes([0x18, 5, 40, 18, 0x40]).ljust(40 * 18 * 256, b"\0")
    Path("a.opd").write_bytes(opus)
    assert "no file system" in fdc("put", "a.opd", "game.bin", status=1).errors
    assert Path("a.opd").read_bytes() == opus


def test_no_spare_thread_takes_an_interrupt_that_a_write_holds_off(fdc):
    if len(os.sched_getaffinity(0)) < 2:
        pytest.skip("there are no spare threads on one core")
    fdc("make", "a.trd")
    command = [FDC, "convert", "a.trd", "-", "--format", "hfe"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as running:
        assert running.stdout.read(8) == b"HXCPICFE"
        masks = [int((task / "status").read_text().partition("SigBlk:")[2].split()[0], 16)
                 for task in Path(f"/proc/{running.pid}/task").iterdir()
                 if task.name != str(running.pid)]
        running.stdout.read()
    assert masks and all(mask >> (signal.SIGINT - 1) & 1 for mask in masks)
