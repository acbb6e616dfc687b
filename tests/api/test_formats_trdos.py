"""TRD, SCL and Hobeta: their oddities, and the faults that other tools have had with them."""

import struct

import pytest
from support.image_files import (Imported, Sector, fdi, noise, plain_tracks, scl, trd,
                                 trdos_entry)

BASIC = trdos_entry(b"vars    B", 259, 134, 2)


@pytest.mark.parametrize("size, disk_type, shape, warning", [
    (655360, 0x16, (80, 2), ""),
    (327680, 0x17, (40, 2), ""),
    (327680, 0x18, (80, 1), ""),
    (163840, 0x19, (40, 1), ""),
    (327680, 0x16, (80, 2), "short"),
    (8448, 0x16, (80, 2), "short"),
    (8500, 0x16, (80, 2), "short"),
    (2290, 0x19, (40, 1), "short"),
    (688128, 0x16, (84, 2), "84 cylinders"),
    (1048576, 0x16, (128, 2), "128 cylinders"),
    (344064, 0x18, (84, 1), "84 cylinders"),
    (344064, 0x19, (42, 2), "42 cylinders"),
    (327000, 0x19, (40, 2), "short"),
    (655360, 0x17, (80, 2), "more than"),
    (655360, 0x18, (80, 2), "more than"),
    (655360, 0x19, (80, 2), "more than"),
    (655360, 0x00, (80, 2), "no known disk type"),
    (819200, 0x16, (100, 2), "100 cylinders"),
])
def test_trd_shapes(api, size, disk_type, shape, warning):
    file = trd(size, disk_type)
    image = Imported(api, file)
    assert (image.format, image.shape) == ("trd", shape)
    assert warning in image.warnings and bool(warning) == bool(image.warnings)
    whole = file.ljust(shape[0] * shape[1] * 4096, b"\0")
    assert image.export("trd") == whole
    assert image.sector(shape[0] - 1, shape[1] - 1, 16) == whole[-256:]


@pytest.mark.parametrize("size", [16, 100, 2048, 2270])
def test_a_trd_cut_before_its_system_sector_needs_its_name(api, size):
    file = trd(size, entries=BASIC + b"\0\1")
    api.post("/v1/images/import", file).problem(422, "unknown_format")
    assert Imported(api, file, name="CUT.TRD").export("trd") == file.ljust(655360, b"\0")


def test_a_blank_system_sector_is_no_error(api):
    file = bytes(4096) + noise(651264)
    assert Imported(api, file).export("trd") == file


@pytest.mark.parametrize("name", [b"SINCLAIR", b"FDI     ", b"SCP     ", b"EXTENDED", b"UDI!    "])
def test_a_file_name_is_no_signature(api, name):
    file = trd(8192, entries=trdos_entry(name + b"C", 0, 256, 1) + b"\0\1")
    assert Imported(api, file).format == "trd"


@pytest.mark.parametrize("hint", [{"name": "x.trd"}, {"format": "trd"}])
@pytest.mark.parametrize("name", [b"SINCLAIR", b"FDI     ", b"SCP     ", b"EXTENDED", b"UDI!    "])
def test_a_hint_settles_a_signature_without_a_system_sector(api, name, hint):
    file = (trdos_entry(name + b"C", 0, 256, 1) + b"\0\1").ljust(4096, b"\0") + noise(4096)
    image = Imported(api, file, **hint)
    assert image.format == "trd" and image.export("trd") == file.ljust(655360, b"\0")


def test_a_cut_fdi_keeps_its_own_error(api):
    file = fdi(plain_tracks(2, 1))[:4096]
    detail = api.post("/v1/images/import", file, name="x.fdi").problem(422, "bad_image")
    assert detail.startswith("ZX Spectrum FDI: cylinder 0 side 0 needs")


def test_side_1_has_head_0_and_survives_hfe(api):
    file = trd(655360)
    image = Imported(api, file)
    assert {sector["h"] for sector in image.track(5, 1)["sectors"]} == {0}
    assert image.through("hfe").export("trd") == file


def test_head_1_and_another_interleave_are_no_loss(api):
    tracks = plain_tracks(2, 2, 16, 1)
    expected = b"".join(sector.content for track in tracks for sector in track)
    assert Imported(api, fdi([track[::-1] for track in tracks], 2)).export("trd") == expected


@pytest.mark.parametrize("disk_type, place", [(0x17, (0, 1)), (0x18, (1, 0))])
def test_one_size_has_two_shapes(api, disk_type, place):
    file = trd(327680, disk_type)
    assert Imported(api, file).sector(*place, 1) == file[4096:4352]


def test_a_cut_trd_is_writable_to_its_end(api):
    image = Imported(api, trd(8500))
    last = {"cylinder": 79, "side": 1, "sector": 16, "data": "5a" * 256}
    api.post("/v1/jobs", {"type": "write", "image": image.id, "sectors": [last]}, expect=201)
    assert image.export("trd") == trd(8500).ljust(655104, b"\0") + b"\x5a" * 256


def test_cylinder_83_reads_through_the_controller(api):
    file = trd(688128)
    job = api.post("/v1/jobs", {"type": "read", "image": Imported(api, file).id,
                                "sectors": [{"cylinder": 83, "side": 1, "sector": 16}]}, expect=201)
    assert file[-256:].hex() in job.text


def test_a_one_sided_disk_in_a_two_sided_file(api):
    file = bytearray(trd(655360, 0x18, trdos_entry(b"data    C", 0, 256, 1) + b"\0\1"))
    file[0x8E1] = 1
    for track in range(1, 160, 2):
        file[track * 4096:(track + 1) * 4096] = bytes(4096)
    image = Imported(api, bytes(file))
    assert image.get("/files/data.C").body == file[8192:8448]
    assert image.export("scl")[23:-4] == file[8192:8448]
    assert "taken as one-sided" in image.warnings


def disk_with_a_file(size=655360, disk_type=0x16, sectors=40):
    """A TRD with one file at logical track 1, and the free space of an 80x2 disk."""
    file = bytearray(trd(size, disk_type, trdos_entry(b"data    C", 0, 256, sectors) + b"\0\1"))
    file[0x8E1:0x8E3] = sectors % 16, 1 + sectors // 16
    file[0x8E5:0x8E7] = struct.pack("<H", 2544 - sectors)
    return bytes(file)


def test_scl_follows_a_two_sided_file_system_whose_type_lies(api):
    file = disk_with_a_file(disk_type=0x18)
    image = Imported(api, file)
    assert "taken as two-sided" in image.warnings
    assert image.export("scl")[23:-4] == file[4096:4096 + 40 * 256]


def test_a_cut_into_a_file_is_a_loss_to_scl(api):
    file = disk_with_a_file()
    image, start = Imported(api, file), "the file at logical track 1 sector 0 "
    assert image.losses("scl", sides=1) == [start + "has sectors on side 1, which is left out"]
    assert image.losses("scl", cylinders=1) == [start + "runs past the last cylinder"]
    assert image.losses("scl", cylinders=2) == []
    assert image.export("scl", sides=1, lossy=True)[23:-4] == (
        bytes(4096) + file[8192:12288] + bytes(2048))


@pytest.mark.parametrize("first_free, sectors, lost", [
    (b"\0\0", 0, range(1, 17)), (b"\1\1", 14, [15, 16]), (b"\x0e\1", 14, [])])
def test_scl_trusts_only_a_plausible_first_free_sector(api, first_free, sectors, lost):
    file = disk_with_a_file(8192, sectors=sectors)
    assert Imported(api, file[:0x8E1] + first_free + file[0x8E3:]).losses("scl") == [
        f"cylinder 0 side 1 sector {r} is in use, but by no file" for r in lost]


def test_a_name_that_starts_with_00_hides_no_file(api):
    image = Imported(api, scl([b"\0" + BASIC[1:], BASIC]))
    assert "entry 0 starts with byte 00" in image.warnings
    assert image.export("scl") == scl([b"_" + BASIC[1:], BASIC])


def one_sided_on_two_sides(api, cylinders, content):
    image = Imported(api, bytes(655360))
    image = image.through("udi", cylinders=cylinders)
    api.post("/v1/jobs", {"type": "format", "image": image.id, "label": "$x"}, expect=201)
    api.put(image.url + "/files/a.C", content, expect=201)
    return image


def test_a_one_sided_file_system_on_42x2_comes_back(api):
    copy = one_sided_on_two_sides(api, 42, noise(9000)).through("trd")
    assert copy.shape == (42, 2) and copy.get("/files/a.C").body == noise(9000)


def test_a_trd_that_would_come_back_in_another_shape_is_a_loss(api):
    image = one_sided_on_two_sides(api, 80, noise(9000))
    [loss] = image.losses("trd", cylinders=40)
    assert "is 40x2x16" in loss and "as 80x1x16" in loss and "sides=1" in loss
    assert len(image.export("trd", cylinders=40, sides=2)) == 327680
    for query in {}, {"sides": 1}:
        assert image.through("trd", **query).get("/files/a.C").body == noise(9000)


def test_the_shape_follows_a_later_format(api):
    image = Imported(api, trd(327680, 0x18))
    job = {"type": "format", "image": image.id, "cylinders": 80, "sides": 2}
    api.post("/v1/jobs", job, expect=201)
    file = image.export("trd")
    assert (len(file), file[0x8E3], file[0x8E5:0x8E7]) == (655360, 0x16, struct.pack("<H", 2544))


def test_basic_with_variables_keeps_both_lengths(api):
    content = noise(259)
    sectors = (content + b"\x80\xaa\x0a\0").ljust(512, b"\0")
    image = Imported(api, scl([BASIC])[:23] + sectors)
    hobeta = image.get("/files/vars.B", **{"as": "hobeta"}).body
    for copy in image, image.through("scl"), Imported(api, hobeta):
        disk = copy.export("trd")
        assert disk[:16] == BASIC + b"\0\1" and disk[4096:4608] == sectors
        assert copy.get("/files/vars.B").body == content


@pytest.mark.parametrize("change, warning", [
    (lambda file: file[:-1] + b"\x55", "checksum at offset 535 is wrong"),
    (lambda file: file[:-4], "checksum at offset 535 is missing"),
    (lambda file: file + b"\x1a" * 5, "5 trailing bytes")])
def test_scl_oddities_are_warnings(api, change, warning):
    image = Imported(api, change(scl([BASIC])))
    assert warning in image.warnings
    assert image.export("scl") == scl([BASIC])


def test_an_scl_larger_than_a_disk_gets_more_cylinders(api):
    file = scl([trdos_entry(b"part%d   C" % i, 0, 0, 255) for i in range(10)] + [BASIC])
    image = Imported(api, file)
    assert image.shape == (81, 2) and "81 cylinders" in image.warnings
    assert image.export("scl") == file


@pytest.mark.parametrize("file, cause", [
    (scl([BASIC])[:300], "needs 512 bytes at offset 23"),
    (scl([BASIC] * 129), "129 files"),
    (scl([trdos_entry(b"part    C", 0, 0, 255)] * 17), "4335 sectors")], ids=["cut", "many", "big"])
def test_an_scl_that_no_disk_holds_is_refused(api, file, cause):
    assert cause in api.post("/v1/images/import", file).problem(422, "bad_image")


def test_scl_drops_erased_files_and_names_data_outside_any_file(api):
    file = bytearray(trd(8192, entries=b"\1" + BASIC[1:] + b"\0\1" + BASIC + b"\2\1"))
    file[0x8E1] = 5
    image = Imported(api, bytes(file))
    assert image.losses("scl") == ["cylinder 0 side 1 sector 5 is in use, but by no file"]
    assert image.export("scl", lossy=True)[8:-4] == b"\1" + BASIC + file[4608:5120]


def test_trd_names_each_thing_that_it_cannot_hold(api):
    tracks = plain_tracks(4, 1, 16, 1)
    tracks[0][1].flags, tracks[0][2].flags, tracks[0][3].flags = 0x00, 0x82, 0x40
    tracks[0][4] = Sector(5, 0)
    tracks[0][5].c = 9
    tracks[0][6] = Sector(1, 1, bytes(256))
    tracks[0].append(Sector(17, 1))
    tracks[1] = tracks[3] = []
    image = Imported(api, fdi(tracks))
    answer = api.get(image.url + "/export", format="trd", cylinders=4, sides=1)
    assert "cylinder 0 side 0 sector 2 has a data CRC error" in answer.problem(422, "lossy_export")
    assert sorted(answer.json["losses"]) == [f"cylinder 0 side 0 sector {loss}" for loss in (
        "1 has a duplicate", "17 is outside the format's sectors 1 to 16", "2 has a data CRC error",
        "3 has a deleted data mark", "4 has no data field", "5 has 128 bytes (N = 0), not 256",
        "6 has C = 9 and H = 0 in its ID", "7 is missing")] + ["cylinder 1 side 0 is unformatted"]
    assert image.export("trd", lossy=True)[:768] == b"".join(s.content for s in tracks[0][:3])
