"""Raw images with other sectors than a PC's, and exports with double steps."""

import gzip

import pytest
from support.image_files import Imported, Sector, dsk, noise, plain_tracks, trd


def stamps(cylinders, sides, numbers, size, side_after_side=False):
    """Each sector ends with its own place."""
    places = [(c, h, r) for c in range(cylinders) for h in range(sides) for r in numbers]
    if side_after_side:
        places.sort(key=lambda place: place[1])
    return bytearray(b"".join(bytes(place).rjust(size, b"\0") for place in places))


def opd(cylinders, sides, sectors=18, n=1):
    file = stamps(cylinders, sides, range(sectors), 128 << n)
    file[:5] = 0x18, 5, cylinders, sectors, n << 6 | (sides - 1) << 4
    return bytes(file)


def mdos(cylinders, sides, sectors):
    file = stamps(cylinders, sides, range(1, sectors + 1), 512)
    file[177:180] = file[181:184] = (sides - 1) << 4, cylinders, sectors
    file[204:208] = b"SDOS"
    return bytes(file)


def sad(cylinders, sides, sectors, size):
    return (b"Aley's disk backup" + bytes([sides, cylinders, sectors, size // 64]) +
            stamps(cylinders, sides, range(1, sectors + 1), size, side_after_side=True))


def assert_grid(image, shape, numbers, size):
    assert image.shape == shape
    for track in image.get("/tracks").json["items"]:
        assert sorted((s["c"], s["h"], s["r"], s["size"]) for s in track["sectors"]) == [
            (track["cylinder"], track["side"], r, size) for r in numbers]


@pytest.mark.parametrize("name", [None, "a.img", "a.mgt"])
@pytest.mark.parametrize("file, format, shape, numbers, size", [
    (opd(40, 1), "opd", (40, 1), range(18), 256), (opd(80, 2), "opd", (80, 2), range(18), 256),
    (opd(80, 2, 5, 3), "opd", (80, 2), range(5), 1024),
    (mdos(40, 2, 10), "d40", (40, 2), range(1, 11), 512),
    (mdos(80, 1, 9), "d80", (80, 1), range(1, 10), 512),
    (mdos(80, 2, 10), "d80", (80, 2), range(1, 11), 512),
    (mdos(83, 2, 10), "d80", (83, 2), range(1, 11), 512),
    (sad(80, 2, 10, 512), "sad", (80, 2), range(1, 11), 512),
    (sad(3, 2, 16, 256), "sad", (3, 2), range(1, 17), 256),
], ids=lambda value: "file" if isinstance(value, bytes) else None)
def test_a_file_that_states_its_shape_is_not_taken_by_its_size(api, name, file, format, shape,
                                                               numbers, size):
    image = Imported(api, file, name=name)
    assert image.format == format and bool(image.warnings) == bool(name)
    assert_grid(image, shape, numbers, size)
    place = 2, shape[1] - 1, numbers[3]
    assert image.sector(*place).endswith(bytes(place))
    assert image.export(format) == image.through("hfe").export(format) == file


@pytest.mark.parametrize("name, format, shape, numbers, size", [
    ("images/blank.opd", "opd", (40, 1), range(18), 256),
    ("reports/opus.opd", "opd", (40, 1), range(18), 256),
    ("images/one-side.d80", "d80", (80, 1), range(1, 10), 512),
    ("images/ten-sectors.d40", "d40", (40, 2), range(1, 11), 512),
    ("reports/didaktik.d40", "d40", (40, 2), range(1, 11), 512),
    ("images/stamped.sad", "sad", (80, 2), range(1, 11), 512)])
def test_other_peoples_files(api, shared, name, format, shape, numbers, size):
    file = gzip.decompress((shared / f"faults/{name}.gz").read_bytes())
    image = Imported(api, file)
    assert image.format == format and not image.warnings and image.export(format) == file
    assert_grid(image, shape, numbers, size)
    if file[:3] == b"C00" or format == "sad":
        assert image.sector(5, shape[1] - 1, 3).startswith(b"C05 H%d R03" % (shape[1] - 1))


def test_an_opus_track_has_its_interleave_and_skew(api):
    image = Imported(api, opd(40, 1), name="a.opu")
    for cylinder in 0, 1:
        order = [sector["r"] for sector in image.track(cylinder)["sectors"]]
        assert [order.index(r) for r in range(3)] == [13 * (cylinder + r) % 18 for r in range(3)]


@pytest.mark.parametrize("name, size, shape, sectors", [
    ("a.opd", 184320, (40, 1), 18), ("a.d40", 368640, (40, 2), 9), ("a.d80", 737280, (80, 2), 9)])
def test_without_a_first_sector_the_name_and_size_decide(api, name, size, shape, sectors):
    image = Imported(api, bytes(size), name=name)
    assert (image.format, image.shape, len(image.facts("r"))) == (name[2:], shape, sectors)
    assert "taken by its size" in image.warnings
    assert "no usual size" in api.post("/v1/images/import", bytes(5000),
                                       format=name[2:]).problem(422, "bad_image")


def test_a_file_of_another_length_than_it_states_is_warned_of(api):
    for file, cylinders in ((mdos(40, 2, 9)[:-700], 40), (mdos(40, 2, 9) + bytes(9216), 41),
                            (sad(4, 1, 10, 512)[:-1], 4), (sad(4, 1, 10, 512) + b"x", 4)):
        image = Imported(api, file)
        assert image.shape[0] == cylinders and "the file has" in image.warnings


@pytest.mark.parametrize("shape, cause", [
    ((2, 80, 0, 8), "0 sectors"), ((2, 80, 10, 7), "448 bytes"), ((3, 80, 10, 8), "3 sides"),
    ((2, 80, 60, 8), "60 sectors need")])
def test_an_impossible_sad_is_refused(api, shape, cause):
    file = b"Aley's disk backup" + bytes(shape)
    assert cause in api.post("/v1/images/import", file).problem(422, "bad_image")


def test_a_disk_that_belies_its_first_sector_cannot_come_back(api):
    tracks = plain_tracks(40, 2)
    tracks[0][0].data = mdos(80, 1, 9)[:512]
    [loss] = Imported(api, dsk(tracks, 2)).losses("d80")
    assert "take it as 80x1x9" in loss


@pytest.mark.parametrize("numbers, n", [([0xC1, 0xC3, 0xC2], 2), (range(18), 1), ([5, 4], 3)])
def test_img_takes_the_sectors_that_most_tracks_have(api, numbers, n):
    tracks = [[Sector(r, n, c=c) for r in numbers] for c in range(3)]
    file = b"".join(s.content for track in tracks for s in sorted(track, key=lambda s: s.r))
    assert Imported(api, dsk(tracks)).export("img") == file
    tracks[0].append(Sector(0x55, 0))
    image = Imported(api, dsk(tracks))
    assert image.losses("img") == [
        f"cylinder 0 side 0 sector 85 is outside the format's sectors {min(numbers)} to "
        f"{max(numbers)}"]
    assert image.export("img", lossy=True) == file


def test_double_steps_put_a_cylinder_under_two_places_of_the_head(api):
    file = trd(327680, 0x17)
    image = Imported(api, file)
    for query in {}, {"cylinders": 40}, {"cylinders": 80}:
        mfm = image.export("mfm", double_step=True, **query)
        cells = mfm[19 + 160 * 11:]
        assert mfm[7] == 80 and len(cells) == 160 * 12500
        for place in 14, 15:
            assert cells[(2 * place + 1) * 12500:][:12500] == image.get("/tracks/7/1/cells").body
    assert image.through("hfe", double_step=True).export("trd") == file
    assert "cylinder 1 side 0 sector 1 has C = 0 and H = 0 in its ID" in image.losses(
        "trd", double_step=True)


def test_double_steps_need_room(api):
    image = Imported(api, noise(128 * 8192), format="trd")
    detail = api.get(image.url + "/export", format="hfe", double_step=True).problem(400)
    assert "256 cylinders" in detail
