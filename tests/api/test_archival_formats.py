"""IPF, CT Raw, KryoFlux, IMD and DMK, and the refusal of formats that are only known."""

import gzip
import struct
from dataclasses import replace

import pytest
from support.archival_files import (SYNC, Block, ctraw, dmk, element, imd, ipf, ipf_sector,
                                    kryoflux, mfm, mfm_track, packed, zip_of)
from support.faults import Faults
from support.image_files import Imported, Sector, bit_string, dsk, noise, plain_tracks, trd
from test_failures import under_each_failing_allocation

NINE = plain_tracks(1, 1)[0]
CELLS = mfm_track(NINE)
STREAM = kryoflux([CELLS])


def contents(image, cylinder=0, side=0):
    return [image.sector(cylinder, side, s["r"]) for s in image.track(cylinder, side)["sectors"]]


def assert_holds(image, sectors, cylinder=0):
    assert contents(image, cylinder) == [s.content for s in sectors]
    assert all(s["data_crc_ok"] for s in image.track(cylinder)["sectors"])


def cells_of(image):
    """Of the first track, which the file has at the offset that its list gives."""
    file = image.export("mfm", lossy=True)
    size, at = struct.unpack_from("<II", file, 22)
    return bit_string(file[at:at + size])


def refusal(api, file, code="bad_image", **query):
    return api.post("/v1/images/import", file, **query).problem(422, code)


def spoilt(cells, at, seed):
    return cells[:at] + mfm(noise(32, seed), cells[at - 1]) + cells[at + 512:]


def everything(image):
    names = "c h r n size data_crc_ok deleted weak".split()
    return [(track["cylinder"], track["side"], [s[name] for name in names],
             s["data_crc_ok"] and image.sector(track["cylinder"], track["side"], s["r"]))
            for track in image.get("/tracks").json["items"] for s in track["sectors"]]


@pytest.mark.parametrize("name, format, twin, count", [
    ("afterburner.ipf.gz", "ipf", "afterburner-cpc.dsk.gz", 273),
    ("afterburner-kryoflux.zip", "kryoflux", "afterburner-cpc.dsk.gz", 18),
    ("sector-test-360k.imd.gz", "imd", "sector-test-360k.td0.gz", 720)])
def test_a_real_file_has_the_sectors_of_its_twin(api, shared, name, format, twin, count):
    image = Imported(api, (shared / "faults/images" / name).read_bytes())
    expected = everything(Imported(api, (shared / "images" / twin).read_bytes()))[:count]
    assert (image.format, len(expected)) == (format, count) and everything(image) == expected


@pytest.mark.parametrize("encoder, in_bits", [(1, False), (2, False), (2, True)])
@pytest.mark.parametrize("start", [0, 50001])
def test_ipf_blocks_make_a_ring_from_their_start(api, encoder, in_bits, start):
    blocks = [ipf_sector(s, 1900, in_bits=in_bits) for s in NINE]
    image = Imported(api, ipf({(0, 0): blocks, (39, 0): [], (83, 1): []}, start, encoder))
    assert (image.format, image.shape, image.warnings) == ("ipf", (40, 1), "")
    assert sorted(contents(image)) == sorted(s.content for s in NINE)
    assert all(ok for ok, in image.facts("data_crc_ok"))
    assert image.facts("r")[0] == (6 if start else 1,)


def test_ipf_weak_bytes(api):
    image = Imported(api, ipf({(0, 0): [ipf_sector(s, 1900, weak=8 * (s.r == 2)) for s in NINE]}))
    assert image.facts("weak", "data_crc_ok")[:3] == [(False, True), (True, False), (False, True)]
    assert image.sector(0, 0, 2)[:10] == NINE[1].content[:10]
    assert image.sector(0, 0, 2)[18:] == NINE[1].content[18:]


def run(byte, count=None):
    return (element(1, 8 * count) if count else b"") + element(2, 8, bytes([byte]))


@pytest.mark.parametrize("forward, backward, expected", [
    (b"", b"", b"\x4e" * 10),
    (run(1, 2) + run(2), b"", b"\1\1" + b"\2" * 8),
    (b"", run(1) + run(2, 3), b"\1" * 7 + b"\2" * 3),
    (run(1, 2), run(2), b"\1\1" + b"\2" * 8),  # the stream without a length gives and takes
    (run(1), run(2, 2), b"\1" * 8 + b"\2\2"),
    (run(1, 2), run(2, 4), b"\1" * 4 + b"\2" * 6),  # or else both do, by halves
    (run(1, 6), run(2, 8), b"\1" * 4 + b"\2" * 6),
    (run(1, 1), run(2, 30), b"\2" * 10),
    (b"", element(2, 24, b"abc"), b"cabcabcabc"),
])
def test_ipf_gap_streams(api, forward, backward, expected):
    first = Block(48, element(1, 6, packed(SYNC)), 160, forward=forward, backward=backward)
    image = Imported(api, ipf({(0, 0): [first, Block(48, first.data, 99744)]}))
    assert cells_of(image)[:256] == SYNC + mfm(expected, "1") + SYNC


def test_ipf_last_gap_has_its_splice_at_the_index(api):
    block = Block(48, element(1, 6, packed(SYNC)), 99952, forward=run(1, 1), backward=run(2, 1))
    cells = cells_of(Imported(api, ipf({(0, 0): [block]}, start=32)))
    assert cells.startswith(mfm(b"\2\2", "1") + SYNC) and cells.endswith(mfm(b"\1\1", "1"))


IPF = ipf({(0, 0): [ipf_sector(s, 1900) for s in NINE]})
CTRAW = ctraw({(0, 0): [CELLS, CELLS]})


def test_ipf_warnings(api):
    varied = Imported(api, ipf({(0, 0): [ipf_sector(s, 1900) for s in NINE]}, density=5))
    assert "cylinder 0 side 0 varies its bit rate (Copylock)" in varied.warnings
    assert "wrong CRC" in Imported(api, IPF[:-9] + b"x" + IPF[-8:]).warnings


def test_ctraw_closes_the_ring_where_the_cells_come_again(api):
    turned = (CELLS[30000:] + CELLS[:30000]).replace(mfm(b"\x4e" * 50), mfm(b"\x4e" * 50)[5:], 1)
    image = Imported(api, ctraw({(0, 0): [turned] * 3}), name="game.raw")
    assert (image.format, image.warnings) == ("ctraw", "")
    assert sorted(contents(image)) == sorted(s.content for s in NINE)
    assert all(ok for ok, in image.facts("data_crc_ok"))


@pytest.mark.parametrize("make", [
    lambda turns: ctraw({(0, 0): turns}), lambda turns: zip_of({"t00.0.raw": kryoflux(turns)})])
def test_revolutions_mend_each_other_and_show_what_is_weak(api, make):
    turns = [spoilt(spoilt(CELLS, 4000 + 20000 * i, i), 84000, i) for i in range(3)]
    image = Imported(api, make(turns))
    assert image.facts("weak", "data_crc_ok") == [(False, True)] * 8 + [(True, False)]
    assert "pieced together" in image.warnings and "now weak" in image.warnings


@pytest.mark.parametrize("clock", [None, 48000000, 6000000])
def test_kryoflux_codes_and_clocks(api, clock):
    image = Imported(api, zip_of({"disk/Track01.0.RAW": kryoflux([CELLS], clock),
                                  "disk/Track00.0.raw": STREAM, "disk/log.txt": b"hi"}))
    assert (image.format, image.shape, image.warnings) == ("kryoflux", (2, 1), "")
    assert_holds(image, NINE, 1)
    assert cells_of(image) == CELLS


def test_kryoflux_says_what_is_missing(api):
    holed = STREAM[:-200] + STREAM[-199:]
    image = Imported(api, zip_of({"t00.0.raw": STREAM[:-7], "t01.0.raw": holed,
                                  "t03.0.raw": b"\x60\x60\x0d\x0d\x0d\x0d"}))
    assert image.json["warnings"] == [
        "the stream of cylinder 0 side 0 is cut short",
        "the stream of cylinder 1 side 0 has lost some bytes",
        "cylinder 3 side 0 has no whole revolution, and is left unformatted",
        "cylinder 2 side 0 has no stream, and is left unformatted"]
    assert_holds(image, NINE)


def test_a_zip_with_the_streams_of_two_disks(api):
    file = zip_of({"a/t00.0.raw": STREAM, "a/t01.0.raw": STREAM, "b/t00.0.raw": STREAM})
    answer = api.post("/v1/images/import", file)
    assert "several disks" in answer.problem(400)
    assert answer.json["entries"] == ["a/t00.0.raw", "b/t00.0.raw"]
    assert [Imported(api, file, entry=e).shape for e in answer.json["entries"]] == [(2, 1), (1, 1)]


def test_an_image_beside_streams_comes_first(api):
    file = zip_of({"t00.0.raw": STREAM, "made.trd": trd(8192)})
    image = Imported(api, file)
    assert image.format == "trd" and "streams are passed over" in image.warnings
    assert Imported(api, file, format="kryoflux").format == "kryoflux"


def test_a_stream_has_a_limit(api):
    file = zip_of({"t00.0.raw": bytes(5 << 20)})
    assert "4 MiB" in api.post("/v1/images/import", file).problem(413)


def test_imd_maps_types_and_sizes(api):
    data = noise(256)
    head = bytes([5, 0, 0xC0, 5, 0xFF, 9, 7, 5, 3, 1] + [40] * 5 + [1] * 5)
    track = head + struct.pack("<5H", 256, 512, 128, 256, 256)
    track += b"\1" + data + b"\2\xaa" + b"\4\xbb" + b"\7" + data + b"\0"
    image = Imported(api, imd(track, bytes([2, 1, 1, 1, 0, 1, 2, 0xE5])))
    assert (image.format, image.shape, image.warnings) == ("imd", (2, 2), "")
    assert image.facts("c", "h", "r", "n", "data_crc_ok", "deleted")[:4] == [
        (40, 1, 9, 1, True, False), (40, 1, 7, 2, True, False), (40, 1, 5, 0, True, True),
        (40, 1, 3, 1, False, True)]
    assert [image.sector(0, 0, r) for r in (9, 7, 3)] == [data, b"\xaa" * 512, data]
    assert image.track(1, 1)["encoding"] == "fm"
    assert track in image.export("imd")


@pytest.mark.parametrize("size", [1228800, 1474560])
@pytest.mark.parametrize("format", ["imd", "dmk"])
def test_high_density_keeps_its_speed(api, format, size):
    image = Imported(api, noise(size))
    again = image.through(format)
    assert again.export("img") == noise(size)
    assert abs(len(cells_of(again)) - len(cells_of(image))) < 32


def test_imd_says_what_it_drops(api):
    track = bytes([5, 0, 0, 1, 0, 1, 2, 0])
    assert "cylinder 0 side 0 is listed again" in Imported(api, imd(track, track)).warnings
    image = Imported(api, dsk([[Sector(1), Sector(2, status=(0x20, 0))]]))
    assert len(image.losses("imd")) == 1 and not image.losses("dmk")


@pytest.mark.parametrize("densities, size, flags", [
    ([False] * 10, 6272, 0x10), ([True] * 8, 6272, 0x10), ([True, False] * 5, 6272, 0x10),
    ([True] * 8, 3136, 0x50), ([True, False], 3136, 0x50), ([True] * 8, 6272, 0x90),
    ([False] * 10, 0x2940 - 128, 0x10)])
def test_dmk_densities(api, densities, size, flags):
    sectors = [Sector(r + 1, 1) for r in range(len(densities))]
    sectors[0] = replace(sectors[0], data=b"\0\xa1\xa1\xa1\xfe\0\xfb\0" * 32)  # marks only in name
    image = Imported(api, dmk([list(zip(sectors, densities))], size, flags))
    assert image.format == "dmk" and ("double density" in image.warnings) == (size > 6400)
    for made in image, image.through("dmk"):
        assert_holds(made, sectors)
        assert made.facts("encoding") == [("fm" if fm else "mfm",) for fm in densities]
        assert 100000 <= len(cells_of(made)) <= 102400


def test_dmk_warnings(api):
    file = bytearray(dmk([[(s, False) for s in NINE]] * 3))
    file[18] += 1
    image = Imported(api, bytes(file[:-100]))
    assert "ends after 2 of its 3 tracks" in image.warnings
    assert "cylinder 0 side 0 has 1 pointers" in image.warnings
    assert_holds(image, NINE, 1)


def test_dmk_pads_a_short_track_where_no_field_is(api):
    short = CELLS[30000:96000] + CELLS[:30000]
    image = Imported(api, ctraw({(0, 0): [CELLS], (1, 0): [short]})).through("dmk")
    assert sorted(contents(image, 1)) == sorted(s.content for s in NINE)


@pytest.mark.parametrize("file, code, cause", [
    (IPF[:-50], "bad_image", "a track's data needs"),
    (IPF[:188], "bad_image", "cylinder 0 side 0: its DATA record is missing"),
    (ipf({(0, 0): [Block(2000, b"")]}), "bad_image", "block 0 has fewer cells"),
    (ipf({(0, 0): [Block(2000, element(2, 999))]}), "bad_image", "block 0 runs past the end"),
    (ipf({(0, 0): [Block(0, b"", 1 << 31)]}), "limit_exceeded", "2147483648 cells"),
    (ipf({(0, 0): []}, encoder=3), "bad_image", "encoder 3"),
    (ipf({(255, 0): []}), "limit_exceeded", "cylinder 255"),
    (CTRAW[:-30] + b"\xff\xff" + CTRAW[-28:], "bad_image", "cylinder 0 side 0: its packed cells"),
    (STREAM, "unknown_format", "KryoFlux streams: this file is one track"),
    (zip_of({"t00.0.raw": b"text"}), "bad_image", "stream t00.0.raw: its 4 bytes have no index"),
    (zip_of({"t00.0.raw": kryoflux([CELLS], 999999)}), "bad_image", "sck"),
    (imd(bytes([6, 0, 0, 0, 0])), "bad_image", "unknown mode 6 at offset 41"),
    (imd(bytes([5, 3, 1, 1, 0, 1, 9])), "bad_image", "cylinder 3 side 1 has the unknown sector"),
    (imd(bytes([5, 3, 1, 1, 0, 1, 1, 0])), "bad_image", "cylinder 3 side 1 needs 128 bytes"),
    (dmk([[]], flags=0x30), "unknown_format", "RX02"),
], ids=lambda value: "file" if isinstance(value, bytes) else None)
def test_a_damaged_file_is_refused_with_its_place(api, file, code, cause):
    assert cause in refusal(api, file, code)


@pytest.mark.parametrize("start, name", [
    (b"WOZ2\xff\n\r\n", "Apple WOZ"), (b"A2R3\xff\n\r\n", "A2R"), (b"RSY\0", "STX"),
    (b"86BF", "86F"), (b"PSI \0\0\0\4", "PSI"), (b"MAMEFLOPPYIMAGE\0", "MFI"),
    (b"CQ\x14", "CopyQM"), (b"DOS\0", "ADF"), (b"7z\xbc\xaf\x27\x1c", "7z archive: unpack"),
    (b"Rar!\x1a\x07", "RAR"), (b"\xfd7zXZ\0", "xz"), (b"ZXTape!\x1a", "TZX"), (b"ZXST", "snapshot"),
    (bytes(28) + struct.pack("<II", 737280, 688), "D88")])
def test_a_known_format_is_named_though_its_size_fits_a_raw_image(api, start, name):
    file = start + noise(737280 - len(start))
    assert name in refusal(api, gzip.compress(file, 1), "unknown_format")


def test_names_and_hints_around_known_formats(api):
    assert "by its name, this is a Z80" in refusal(api, noise(999), "unknown_format", name="a.Z80")
    raw = b"WOZ" + noise(737277)
    assert Imported(api, raw, name="a.img").export("img") == raw
    assert Imported(api, raw, format="img").export("img") == raw
    assert "extension" not in Imported(api, noise(737280), name="a.raw").warnings


@pytest.mark.parametrize("file", [
    ipf({(0, 0): [ipf_sector(s, 1900, weak=s.r // 9) for s in NINE]}),
    ctraw({(0, 0): [spoilt(CELLS, 4000, i) for i in range(2)]}),
    zip_of({"t00.0.raw": kryoflux([spoilt(CELLS, 4000, i) for i in range(2)])}),
    dmk([[(s, False) for s in NINE]]), imd(bytes([5, 0, 0, 1, 0, 1, 2, 0]))],
    ids="ipf ctraw kryoflux dmk imd".split())
def test_a_failing_allocation_gives_no_wrong_disk(start_daemon, tmp_path, file):
    faults = Faults.create(tmp_path / "faults")
    api = start_daemon(env=faults.env).api
    right = Imported(api, file)
    attempts = under_each_failing_allocation(
        faults, lambda _: api.post("/v1/images/import", file), stride=1)
    for answer in [answer for _, answer in attempts if answer]:
        assert answer.json["warnings"] == right.json["warnings"]
        assert api.get(f"/v1/images/{answer.json['id']}/tracks").json == right.get("/tracks").json
