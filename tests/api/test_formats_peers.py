"""What we write, as floptool, scl2trd and libdsk read it, and the other way round."""

import subprocess

import pytest
from support.image_files import Imported, dsk, noise, plain_tracks, scl, trd, trdos_entry
from support.teledisk import td0


@pytest.fixture
def convert(tmp_path):
    def run(command, file, suffix):
        source, target = tmp_path / f"in.{suffix}", tmp_path / "out"
        source.write_bytes(file)
        subprocess.run([*command.split(), source, target], check=True, capture_output=True)
        return target.read_bytes()
    return run


@pytest.mark.parametrize("name", ["trd", "mfm", "hfe"])
def test_floptool_reads_a_trdos_disk(api, convert, name):
    disk = trd(655360)
    file = Imported(api, disk).export(name)
    assert convert(f"floptool flopconvert {name} trd", file, name) == disk


@pytest.mark.parametrize("name, theirs", [
    ("img", "pc"), ("mfm", "mfm"), ("hfe", "hfe"), ("dsk", "dsk"), ("edsk", "dsk"),
    ("imd", "imd"), ("dmk", "dmk")])
@pytest.mark.parametrize("size", [368640, 737280])
def test_floptool_reads_a_pc_disk(api, convert, name, theirs, size):
    disk = noise(size)
    # floptool takes no HFE of under 43 cylinders, so unformatted ones are added.
    file = Imported(api, disk).export(name, cylinders=83 if name in ("hfe", "mfm") else None)
    cells = convert(f"floptool flopconvert {theirs} mfm", file, theirs)
    assert Imported(api, cells).export("img", cylinders=size // 9216) == disk


def test_floptool_reads_an_mgt_disk(api, convert):
    disk = noise(819200)
    assert convert("floptool flopconvert mfm mgt", Imported(api, disk).export("mfm"), "mfm") == disk


def test_scl2trd_makes_the_same_disk(api, convert):
    file = scl([trdos_entry(b"boot    B", 259, 134, 2), trdos_entry(b"game    C", 1, 65280, 255)])
    image = Imported(api, file)
    assert image.export("scl") == file
    ours, theirs = image.export("trd"), convert("scl2trd", file, "scl")
    assert ours[:0x8E8] == theirs[:0x8E8] and ours[4096:len(theirs)] == theirs[4096:]


@pytest.mark.parametrize("name", ["dsk", "edsk"])
def test_libdsk_reads_and_writes_dsk(api, convert, name):
    tracks = plain_tracks(40, 1)
    disk = b"".join(sector.content for track in tracks for sector in track)
    file = Imported(api, dsk(tracks)).export(name)
    assert convert(f"dsktrans -itype {name} -otype raw -format pcw180", file, "dsk") == disk
    theirs = convert(f"dsktrans -itype raw -otype {name} -format pcw180", disk, "img")
    assert Imported(api, theirs).export("img") == disk


def test_libdsk_reads_and_writes_imd(api, convert):
    disk = b"\xe5" * 512 + noise(183808)
    theirs = convert("dsktrans -itype raw -otype imd -format pcw180", disk, "img")
    image = Imported(api, theirs)
    assert image.format == "imd" and image.export("img") == disk
    assert convert("dsktrans -itype imd -otype raw -format pcw180", image.export("imd"),
                   "imd") == disk


def test_libdsk_agrees_on_lzhuf_long_enough_to_halve_its_weights(api, convert):
    tracks = plain_tracks(40, 1)
    for sector in (sector for track in tracks[18:] for sector in track):
        sector.data = noise(8, sector.r) * 64
    file = td0(tracks, packing="lzhuf")
    disk = b"".join(sector.content for track in tracks for sector in track)
    assert convert("dsktrans -itype tele -otype raw -format pcw180", file, "td0") == disk
    assert Imported(api, file).export("img") == disk
