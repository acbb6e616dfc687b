"""What the formats of protected and damaged disks can say, and how it arrives."""

import struct

import pytest
from support.image_files import (Imported, Sector, bit_string, dsk, fdi, hfe, noise, plain_tracks,
                                 scp, udi, udi_crc)
from support.teledisk import PACKINGS, td0

STATUS = "r", "id_crc_ok", "data_crc_ok", "deleted"


@pytest.fixture(scope="module")
def plain(api):
    return Imported(api, dsk(plain_tracks(4, 1)))


def cells_of(image, cylinder=0):
    return image.get(f"/tracks/{cylinder}/0/cells").body


def test_only_eight_bytes_of_a_dsk_signature_count(api):
    file = dsk(plain_tracks(2, 1), extended=False)
    image = Imported(api, b"MV - CPC format Disk Image".ljust(34, b" ") + file[34:])
    assert image.export("dsk")[:34] == b"MV - CPCEMU Disk-File\r\nDisk-Info\r\n"
    assert image.export("edsk")[:34] == b"EXTENDED CPC DSK File\r\nDisk-Info\r\n"
    assert image.sector(1, 0, 9) == file[-512:]


def test_dsk_statuses(api):
    statuses = (0x80, 0), (0x20, 0), (0x20, 0x20), (0, 0x40), (1, 1)
    image = Imported(api, dsk([[Sector(r, status=s) for r, s in enumerate(statuses)]]))
    assert image.facts(*STATUS) == [(0, True, True, False), (1, False, True, False),
                                    (2, True, False, False), (3, True, True, True),
                                    (4, True, None, None)]


@pytest.mark.parametrize("stored, weak", [(1536, True), (600, False)])
def test_several_readings_are_weak_and_a_stored_gap_is_not(api, stored, weak):
    readings = b"".join(noise(256) + noise(256, copy + 1) for copy in range(3))
    image = Imported(api, dsk([[Sector(1), Sector(2, 2, readings[:stored], (0x20, 0x20)),
                                Sector(3)]]))
    for copy in image, image.through("edsk"), image.through("udi"), image.through("hfe3"):
        assert copy.facts("weak", "data_crc_ok") == [(False, True), (weak, False), (False, True)]
        assert copy.sector(0, 0, 2)[:256] == readings[:256]
    start = image.track()["sectors"][1]["payload_offset"] * 2
    mask = image.get("/tracks/0/0/cells", weak=True).body
    assert not any(mask[:start + 512] + mask[start + 1024:]) and any(mask) == weak


@pytest.mark.parametrize("extended", [True, False])
@pytest.mark.parametrize("status", [(0x20, 0x20), (0, 0)])
def test_an_8k_sector_fills_one_ordinary_track(api, extended, status):
    image = Imported(api, dsk([[Sector(1, 6, noise(6144), status)]], extended=extended))
    for copy in image, image.through("edsk"), image.through("dsk"), image.through("fdi"):
        assert copy.facts("size", "data_crc_ok") == [(8192, False)]
        assert copy.sector(0, 0, 1)[:6144] == noise(6144) and copy.track()["length"] == 6250


@pytest.mark.parametrize("n", [8, 9, 0x80, 0xFF])
def test_a_bad_sector_with_n_over_7_keeps_all_up_to_the_next_id(api, n):
    odd = Sector(1, n, noise(512), (0x20, 0x20))
    image = Imported(api, dsk([[odd, Sector(2)]]))
    for name in "edsk", "fdi", "dsk":
        assert odd.content in image.export(name), name
        copy = image.through(name)
        assert odd.content in copy.export("edsk"), name
        assert copy.facts("r", "data_crc_ok") == [(1, False), (2, True)]


def test_dsk_names_what_it_cuts_from_a_sector_with_n_over_7(api):
    track = [Sector(1, 8, noise(512), (0x20, 0x20)), Sector(2, 1)]
    assert Imported(api, dsk([track])).losses("dsk") == [
        "cylinder 0 side 0 sector 1 has data past the 256 bytes that the format stores"]


def test_over_29_sectors_and_fm(api):
    for track, mode, encoding in (plain_tracks(1, 1, 32, 0), 2, "mfm"), \
                                 (plain_tracks(1, 1, 10, 1), 1, "fm"):
        image = Imported(api, dsk(track, mode=mode)).through("dsk").through("edsk")
        assert image.track()["encoding"] == encoding
        assert image.sector(0, 0, track[0][-1].r) == track[0][-1].content


def test_fdi_sizes_past_n_3(api):
    sectors = [Sector(1, 5, noise(256)), Sector(2, 4, flags=0x10), Sector(3, 1, flags=0x01),
               Sector(3, 0, flags=0x81), Sector(4, 2, b"", flags=0x40)]
    image = Imported(api, fdi([sectors]))
    for copy in image, image.through("fdi"), image.through("edsk"):
        assert copy.facts("size", "data_crc_ok") == [
            (256, True), (2048, True), (256, False), (128, True), (None, None)]
        assert copy.sector(0, 0, 3, position=3) == sectors[3].content


def test_a_crowded_track_grows_and_an_impossible_one_is_refused(api):
    image = Imported(api, fdi(plain_tracks(1, 1, 6, 3) + plain_tracks(1, 1, 9, 3)))
    assert (image.track(0)["length"], image.track(1)["length"]) == (6550, 12500)
    assert "6550 bytes" in image.warnings and "high density" in image.warnings
    detail = api.post("/v1/images/import", fdi(plain_tracks(1, 1, 20, 3))).problem(422, "bad_image")
    assert "cylinder 0 side 0: 20 sectors need" in detail


@pytest.mark.parametrize("packing", PACKINGS)
def test_td0_packings(api, packing):
    tracks = plain_tracks(2, 2)
    tracks[1][0].data = b"ab" * 256
    image = Imported(api, td0(tracks, 2, packing))
    assert image.export("img", cylinders=2, sides=2) == b"".join(
        s.content for track in tracks for s in track)
    assert not image.warnings


def test_td0_methods_and_flags(api):
    sectors = [Sector(1, 0, b"ab" * 60 + b"cd" * 4), Sector(2, 0, b"xy" + b"123456" * 21),
               Sector(3, 0, b"12345678" * 16), Sector(4, flags=0x02), Sector(5, flags=0x04),
               Sector(6, flags=0x10), Sector(7, flags=0x20), Sector(8, flags=0x40),
               Sector(5, flags=0x05)]
    image = Imported(api, td0([sectors], bodies={
        1: b"\1\x3c\0ab\4\0cd", 2: b"\2\0\2xy\3\x15123456", 3: b"\2\3\x1012345678"}))
    assert [image.sector(0, 0, r) for r in (1, 2, 3)] == [s.content for s in sectors[:3]]
    assert image.facts(*STATUS)[3:] == [
        (4, True, False, False), (5, True, True, True), (6, True, True, False),
        (7, True, None, None), (5, True, True, True)]
    assert image.warnings == "1 sectors were left out as unused, and now hold zeros"
    for name in "fdi", "edsk", "dsk", "img":
        assert "cylinder 0 side 0 has 512 bytes of data without an ID" in image.losses(name)
    assert image.through("udi").losses("edsk") == image.losses("edsk")


def test_td0_rates_and_sectors_listed_twice(api):
    track = plain_tracks(1, 1)[0]
    image = Imported(api, td0([track + track[:3]], rate=1))
    assert image.facts("r") == [(r,) for r in range(1, 10)] and "twice" in image.warnings
    assert Imported(api, td0([track], rate=2)).track()["cells"] == 200000
    assert Imported(api, td0([track[:4]], rate=0x80)).track()["encoding"] == "fm"


def test_udi_crc_and_packed_tracks(api, plain):
    assert udi_crc(b"123456789") == 0x1628D64D
    file = plain.export("udi", cylinders=1)
    assert udi(file[16:-4]) == file
    packed = Imported(api, udi(file[16:-4], packed=True))
    assert cells_of(packed) == cells_of(plain) and not packed.warnings
    assert "CRC" in Imported(api, file[:-4] + bytes(4)).warnings
    detail = api.post("/v1/images/import", udi(b"\x83\0\0")).problem(422, "bad_image")
    assert "type 0x83 at offset 16" in detail


def test_hfe3_opcodes(api, plain):
    cells = cells_of(plain)
    split = bytes([0xF3, 5, cells[9000] >> 5, 0xF3, 3, cells[9000] & 31])
    stream = (cells[4000:9000] + split + b"\xf0\xf2\x48" + cells[9001:12499] + b"\xf4\xf1" +
              cells[:4000] + b"\xf2")
    image = Imported(api, hfe(stream, b"HXCHFEV3"))
    assert cells_of(image)[:-1] == cells[:-1]
    assert image.get("/tracks/0/0/cells", weak=True).body == bytes(12499) + b"\xff"
    detail = api.post("/v1/images/import", hfe(b"\0\xf9", b"HXCHFEV3")).problem(422, "bad_image")
    assert "byte 1 of cylinder 0 side 0" in detail


def test_fm_stored_with_one_bit_a_cell(api):
    cells = cells_of(Imported(api, dsk(plain_tracks(1, 1, 10, 1), mode=1)))
    single = int(bit_string(cells)[1::2], 2).to_bytes(6250, "big")
    assert cells_of(Imported(api, hfe(single, b"HXCPICFE", 125))) == cells


def test_mfm_with_a_rate_for_each_track(api, plain):
    cells = cells_of(plain)
    file = struct.pack("<7sHBHHBI", b"HXCMFM", 1, 1, 0, 250, 0x87, 19)
    file += struct.pack("<HBHHII", 0, 0, 300, 250, len(cells), 34) + cells
    assert cells_of(Imported(api, file)) == cells


def test_scp_traps(api, plain):
    tracks = [cells_of(plain, cylinder) for cylinder in range(4)]
    files = {
        "consecutive slots": scp({i: [cells] for i, cells in enumerate(tracks)}, sides=1),
        "every other cylinder": scp({4 * i: [cells] for i, cells in enumerate(tracks)}),
        "partial": scp({2 * i: [cells[3000:], cells] for i, cells in enumerate(tracks)}, flags=0),
        "empty": scp({2 * i: [b"", cells] for i, cells in enumerate(tracks)}),
        "coarse": scp({2 * i: [cells] for i, cells in enumerate(tracks)}, tick=4),
    }
    for trap, file in files.items():
        image = Imported(api, file)
        assert image.export("img") == plain.export("img"), trap
        assert image.facts("id_offset") == plain.facts("id_offset"), trap


@pytest.mark.parametrize("size, name, format, shape, second_track", [
    (368640, None, "img", (40, 2), (0, 1)), (737280, None, "img", (80, 2), (0, 1)),
    (184320, None, "img", (40, 1), (1, 0)), (1474560, None, "img", (80, 2), (0, 1)),
    (819200, None, "mgt", (80, 2), (0, 1)), (819200, "a.IMG", "img", (80, 2), (1, 0)),
    (409600, None, "mgt", (80, 1), (1, 0)), (819200, "a.trd.gz", "trd", (100, 2), (0, 1)),
    (737280, "wrong.dsk", "img", (80, 2), (0, 1))])
def test_raw_images(api, size, name, format, shape, second_track):
    file = noise(size)
    image = Imported(api, file, name=name)
    assert (image.format, image.shape) == (format, shape)
    assert file[size // shape[0] // shape[1]:].startswith(image.sector(*second_track, 1))
    assert image.export(format) == file


def test_a_boot_sector_gives_the_shape(api):
    file = struct.pack("<11xH6xH3xHH", 512, 720, 9, 1).ljust(368640, b"\0")
    image = Imported(api, file)
    assert image.shape == (80, 1) and not image.warnings


def test_a_plus3_specification_gives_the_shape(api):
    file = bytes([0, 0x80, 80, 9, 2, 1, 4, 2, 0x2A, 0x52]) + noise(368630)
    image = Imported(api, file)
    assert image.shape == (80, 1) and not image.warnings
    assert image.sector(1, 0, 1) == file[4608:5120] and image.export("img") == file


@pytest.mark.parametrize("name, shape, outcome", [
    ("img", (40, 2, 9), None), ("img", (80, 2, 9), None), ("img", (40, 1, 9), None),
    ("img", (35, 1, 9), None), ("img", (80, 1, 10), None), ("mgt", (80, 1, 10), None),
    ("img", (80, 1, 9), "as 40x2x9"), ("img", (80, 1, 8), "as 40x2x8"),
    ("img", (40, 2, 10), "as 80x1x10"), ("mgt", (40, 2, 10), "as 80x1x10"),
    ("img", (2, 1, 8), "refuse")])
def test_a_raw_export_comes_back_in_its_shape_or_is_a_loss(api, name, shape, outcome):
    cylinders, sides, _ = shape
    tracks = plain_tracks(*shape)
    image = Imported(api, dsk(tracks, sides))
    file = image.export(name, cylinders=cylinders, sides=sides)
    assert file == b"".join(s.content for track in tracks for s in track)
    if outcome:
        [loss] = image.losses(name)
        assert outcome in loss and f"sides={sides} to get it anyway" in loss
    else:
        assert image.export(name) == image.export(name, sides=sides) == file
        assert Imported(api, file, name="x." + name).shape == (cylinders, sides)


def run_script(image, board, steps):
    """The results of the steps that read something."""
    api = image.api
    lease = api.post("/v1/drives", {"board": board, "units": [{"image": image.id}]}, expect=201)
    url = f"/v1/drives/{lease.json['id']}"
    results = api.post(url + "/script", {"steps": steps}, expect=200).json["steps"]
    api.delete(url)
    return [bytes.fromhex(result["data"]) if "data" in result else result["value"]
            for step, result in zip(steps, results) if step["op"] in ("read", "result", "in")]


def wd_read(image, r):
    """The data, and whether Read Sector reports a CRC error."""
    data, status = run_script(image, "beta128", [
        {"op": "out", "reg": "system", "value": 0x3C}, {"op": "wait", "for": "idle"},
        {"op": "out", "reg": "command", "value": 0x08}, {"op": "wait", "for": "intrq"},
        {"op": "out", "reg": "sector", "value": r}, {"op": "out", "reg": "command", "value": 0x80},
        {"op": "read", "count": 8192}, {"op": "wait", "for": "intrq"},
        {"op": "in", "reg": "status"}])
    return data, bool(status & 0x08)


def upd_read(image, r, n):
    """The same for Read Data."""
    data, result = run_script(image, "plus3", [
        {"op": "out", "reg": "motor", "value": 8}, {"op": "delay", "us": 1000000},
        {"op": "command", "data": "03af03"},
        {"op": "command", "data": bytes([0x46, 0, 0, 0, r, n, r, 0x2A, 0xFF]).hex()},
        {"op": "read", "count": 8192}, {"op": "result"}])
    return data, bool(result[2] & 0x20)


def test_each_controller_takes_its_own_size_from_n(api):
    short, long = Sector(1, 5, noise(256)), Sector(2, 4, flags=0x10)
    image = Imported(api, fdi([[short, long]]))
    assert wd_read(image, 1) == (short.content, False)
    assert wd_read(image, 2) == (long.content[:128], True)
    assert upd_read(image, 2, 4) == (long.content, False)
    data, crc_error = upd_read(image, 1, 5)
    assert (len(data), data[:256], crc_error) == (4096, short.content, True)


def test_both_controllers_read_a_long_track(api):
    track = plain_tracks(1, 1, 7, 3)[0]
    image = Imported(api, fdi([track]))
    assert wd_read(image, 7) == upd_read(image, 7, 3) == (track[6].content, False)
