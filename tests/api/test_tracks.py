"""Viewing tracks and sectors."""

import binascii

import pytest

from support.dos import Disk
from support.image_files import Sector, dsk, noise
from support.sectors import SECTOR, import_trd, random_trd, read


@pytest.fixture(scope="module")
def image(api):
    return import_trd(api, "tracks")


def test_the_map_has_every_track_and_agrees_with_each(api, image):
    tracks = api.get(f"/v1/images/{image}/tracks").json["items"]
    assert [(track["cylinder"], track["side"]) for track in tracks] == [
        (cylinder, side) for cylinder in range(80) for side in range(2)]
    single = api.get(f"/v1/images/{image}/tracks/7/1").json
    assert (single["encoding"], single["length"], single["cells"]) == ("mfm", 6250, 100000)
    assert sorted(sector["r"] for sector in single["sectors"]) == list(range(1, 17))
    for brief, full in zip(tracks[15]["sectors"], single["sectors"], strict=True):
        assert brief.items() < full.items()
        assert (brief["c"], brief["size"], brief["fill"]) == (7, SECTOR, None)
    assert tracks[0]["sectors"][0]["fill"] == 0


def test_regions_cover_the_raw_track_and_point_at_its_fields(api, image):
    path = f"/v1/images/{image}/tracks/2/0"
    track, raw = api.get(path).json, api.get(path + "/raw").body
    end = 0
    for region in track["regions"]:
        assert region["offset"] == end
        end += region["length"]
    assert end == track["length"] == len(raw)
    for position, sector in enumerate(track["sectors"]):
        assert raw[sector["id_offset"]:][:8] == bytes.fromhex(f"a1a1a1fe0200{sector['r']:02x}01")
        field = raw[sector["data_offset"]:sector["payload_offset"] + SECTOR]
        start = (4 * 16 + sector["r"] - 1) * SECTOR
        assert field == b"\xa1\xa1\xa1\xfb" + random_trd("tracks")[start:start + SECTOR]
        assert sector["data_crc"] == binascii.crc_hqx(field, 0xFFFF)
        assert read(api, image, (2, 0, sector["r"])) == field[4:]
        assert read(api, image, (2, 0, 0), position=position) == field[4:]


def test_cells_show_the_missing_clocks(api, image):
    path = f"/v1/images/{image}/tracks/2/0"
    first = api.get(path).json["sectors"][0]
    cells = api.get(path + "/cells").body
    assert cells[first["id_cell"] // 8:][:6] == b"\x44\x89" * 3
    assert api.get(path + "/cells", weak=True).body == bytes(len(cells))


def test_what_is_not_there_is_named(api, image):
    path = f"/v1/images/{image}/tracks"
    assert "no sector 17" in api.get(path + "/3/1/sectors/17").problem(404, "sector_not_found")
    assert "position 16" in api.get(path + "/3/1/sectors/1", position=16).problem(404)
    assert "0 to 79" in api.get(path + "/80/0").problem(404, "not_found")
    api.get(path + "/0/2/raw").problem(404, "not_found")
    api.get(path + "/-1/0").problem(404, "not_found")


@pytest.mark.parametrize("filesystem, size", [("trdos", 256), ("plus3dos", 512)])
def test_a_sector_is_put_through_the_controller(api, filesystem, size):
    disk = Disk.formatted(api, filesystem=filesystem, cylinders=40)
    path, data = f"{disk.path}/tracks/3/0/sectors/2", b"\x1f\x8b" + noise(size - 2)
    answer = api.put(path, data, headers={"If-Match": '"1"'}, deleted=True, expect=200)
    assert (answer.json["version"], answer.headers["ETag"]) == (2, '"2"')
    assert api.get(path).body == data
    assert [at["r"] for at in disk.track(3, 0)["sectors"] if at["deleted"]] == [2]
    commands = api.items(f"/v1/operations/{answer.json['operation']}/commands")
    assert [command["bytes"] for command in commands if command["bytes"]] == [size]
    with disk.unchanged():
        api.put(path, bytes(size), headers={"If-Match": '"1"'}).problem(412)
        api.put(path, b"").problem(400)
        assert f"holds {size} bytes" in api.put(path, bytes(size - 1)).problem(422, "does_not_fit")
        api.put(path, bytes(size + 1)).problem(422, "does_not_fit")
        api.put(f"{disk.path}/tracks/3/0/sectors/99", data).problem(404, "sector_not_found")
        api.put(f"{disk.path}/tracks/40/0/sectors/1", data).problem(404)
    api.patch(disk.path, {"write_protected": True}, expect=200)
    api.put(path, bytes(size)).problem(422, "write_protected")


def test_a_put_reaches_the_sector_that_a_get_reads(api):
    disk = Disk.formatted(api, cylinders=3, sides=1, layout={"sectors": [
        7, 7, {"r": 7, "encoding": "fm"}, 7, {"r": 8, "id_crc_error": True}]})
    path = f"{disk.path}/tracks/2/0/sectors/7"
    for position in (None, 1, 2, 3):
        api.put(path, bytes([1 + (position or 0)]) * 256, position=position, expect=200)
    assert [api.get(path, position=at).body for at in range(4)] == [
        bytes([at + 1]) * 256 for at in range(4)]
    assert "CRC error" in api.put(path, bytes(256), position=4).problem(422)


def test_a_sector_is_put_on_a_track_of_the_other_density(api):
    tracks = [[Sector(r, 2, noise(512)) for r in range(1, count + 1)] for count in (9, 18)]
    disk = Disk.imported(api, dsk(tracks), "a.dsk")
    api.put(f"{disk.path}/tracks/1/0/sectors/18", bytes(512), expect=200)
    assert disk.sector(1, 0, 18) == bytes(512) and disk.job("verify")["ok"]


@pytest.mark.parametrize("filesystem, size, good", [
    ("trdos", 128, True), ("plus3dos", 2048, False)])
def test_a_sector_that_the_chips_read_differently_shows_as_it_verifies(api, filesystem, size, good):
    disk = Disk.formatted(api, filesystem=filesystem, cylinders=40, sides=1)
    disk.job("format", board="beta128", layout=[{"cylinder": 9, "sectors": 1, "n": 4, "size": 128}])
    assert disk.job("verify")["ok"] == good
    for track in disk.track(9), api.get(f"{disk.path}/tracks").json["items"][9]:
        assert [(at["size"], at["data_crc_ok"]) for at in track["sectors"]] == [(size, good)]
    assert len(disk.sector(9, 0, 1)) == size
    summary = api.get(f"{disk.path}/summary", formats=False).json
    assert summary["track_states"][0][9] == ("unusual" if good else "data_crc_error")
    assert "short_for_n" in [oddity["id"] for oddity in summary["oddities"]]
