"""Viewing tracks and sectors."""

import binascii

import pytest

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
