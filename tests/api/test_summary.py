"""What the summary finds unusual, and which formats it says keep a disk whole."""

import pytest

from support.dos import Disk
from support.image_files import Sector, dsk, noise

BAD = (0x20, 0x20)


def summary_of(disk, **query):
    return disk.api.get(f"{disk.path}/summary", expect=200, **query).json


def counts(summary):
    return {oddity["id"]: oddity["count"] for oddity in summary["oddities"]}


def plain(count=9, n=2):
    return [Sector(r, n, noise(128 << n)) for r in range(1, count + 1)]


def test_a_plain_disk_has_nothing_unusual(api):
    disk = Disk.formatted(api, cylinders=3)
    disk.put("a.C", noise(300))
    summary = summary_of(disk, formats=False)
    assert summary == {
        "cylinders": 3, "sides": 2, "filesystem": "trdos", "tracks": 6, "sectors": 96,
        "empty_sectors": 92, "usual_track": "16 × 256 bytes, MFM", "oddities": [],
        "lossless_formats": None, "track_states": [["good", "empty", "empty"]] * 2}
    assert summary_of(disk, version=1)["empty_sectors"] == 95


def test_a_blank_disk_is_unformatted(api):
    image = api.post("/v1/images", {"cylinders": 2, "sides": 1}, expect=201).json["id"]
    summary = summary_of(Disk(api, image))
    assert summary["usual_track"] is None and counts(summary) == {"unformatted": 2}
    assert summary["track_states"] == [["unformatted"] * 2]


def test_each_oddity_has_its_places(api):
    disk = Disk.formatted(api, cylinders=6, sides=1, layout={"sectors": 4, "tracks": [
        {"cylinder": 1, "sectors": [1, {"r": 2, "data_crc_error": True}, {"r": 3, "c": 9}, 4]},
        {"cylinder": 2, "sectors": [1, 2, 2, {"r": 4, "h": 1, "deleted": True}]},
        {"cylinder": 3, "encoding": "fm"},
        {"cylinder": 4, "sectors": [1, 2, {"r": 3, "no_data": True},
                                    {"r": 4, "id_crc_error": True}]}]})
    summary = summary_of(disk)
    places = {oddity["id"]: [tuple(place.values()) for place in oddity["places"]]
              for oddity in summary["oddities"]}
    assert places == {
        "id_crc_error": [(4, 0, 4, 3)], "data_crc_error": [(1, 0, 2, 1)], "no_data": [(4, 0, 3, 2)],
        "deleted": [(2, 0, 4, 3)], "other_cylinder": [(1, 0, 3, 2)], "other_side": [(2, 0, 4, 3)],
        "duplicate": [(2, 0, 2, 2)], "other_layout": [(2, 0)], "other_encoding": [(3, 0)]}
    assert summary["oddities"][0]["text"] == "1 sector with an ID CRC error"
    assert summary["track_states"] == [
        ["empty", "data_crc_error", "deleted", "unusual", "id_crc_error", "empty"]]


def signed(text):
    return Sector(1, 2, (bytes(304) + text).ljust(512, b"\0"))


@pytest.mark.parametrize("sectors, named", [
    ([signed(b"SPEEDLOCK"), Sector(2, 2, noise(512), BAD), *plain()[2:]], ["speedlock"]),
    ([signed(b"SPEED"), Sector(2, 2, noise(512), BAD), *plain()[2:]], []),
    ([signed(b"SPEEDLOCK"), *plain()[1:]], []),
    ([plain()[0], Sector(198, 2, noise(512), BAD), *plain()[2:]], ["rainbow_arts"]),
    ([*plain(), Sector(10, 1, b"KBI" + noise(253), BAD)], ["kbi_weak"]),
    ([*plain(), Sector(10, 1, bytes(256), BAD)], []),
    ([*plain(8, 1), Sector(9, 8, noise(256), BAD)], ["opera_soft"]),
])
def test_a_protection_is_named_by_its_shape_alone(api, sectors, named):
    summary = summary_of(Disk.imported(api, dsk([sectors]), "a.dsk"), formats=False)
    assert [oddity["id"] for oddity in summary["oddities"] if oddity["protection"]] == named


def test_8k_sectors_and_data_in_gaps_are_found(api):
    text = Sector(1, 2, noise(512) + b"\0\0" + b"Protected by nobody at all", BAD)
    tracks = [[Sector(1, 6, noise(6144), BAD)], [text, *plain()[1:]]]
    found = counts(summary_of(Disk.imported(api, dsk(tracks), "a.dsk")))
    assert (found["8k_sector"], found["gap_data"]) == (1, 1)


def test_only_formats_that_keep_the_data_in_a_gap_keep_the_disk_whole(api):
    text = Sector(1, 2, noise(512) + b"\0\0" + b"Protected by nobody at all")
    tracks = [plain(), [text, *plain()[1:]], plain()]
    disk = Disk.imported(api, dsk(tracks), "a.dsk")
    kept = summary_of(disk)["lossless_formats"]
    assert set(kept) == {"udi", "edsk", "hfe", "hfe3", "mfm", "scp", "dmk"}
    for name in kept:
        again = Disk.imported(api, disk.export(name), f"a.{name}")
        assert b"Protected by nobody at all" in api.get(f"{again.path}/tracks/1/0/raw").body
    assert disk.export("dsk"), "an export does not count gaps"


def test_rewritten_sectors_leave_no_data_in_gaps(api):
    disk = Disk.formatted(api, filesystem="plus3dos")
    disk.put("A.BIN", noise(20000))
    assert summary_of(disk, formats=False)["oddities"] == []


@pytest.mark.parametrize("path, named", [
    ("images/afterburner-cpc.dsk.gz", "speedlock"), ("boot/disks/badcat.dsk.gz", "rainbow_arts"),
    ("boot/disks/corsarios.dsk.gz", "opera_soft"), ("boot/disks/barbarian2.dsk.gz", "8k_sector"),
    ("boot/disks/chicago90.dsk.gz", "gap_data")])
def test_real_protections_are_named(api, shared, path, named):
    assert named in counts(summary_of(Disk.real(api, shared / path), formats=False))


@pytest.mark.parametrize("layout", [
    {"sectors": 16}, {"sectors": [1, {"r": 2, "id_crc_error": True}, {"r": 2, "encoding": "fm"}]}])
def test_the_lossless_formats_are_those_whose_export_is_not_refused(api, layout):
    disk = Disk.formatted(api, cylinders=2, layout=layout)
    writable = [row["name"] for row in api.items("/v1/formats") if row["writes"]]
    kept = [name for name in writable if api.get(f"{disk.path}/export", format=name).status == 200
            and name != "img"]  # it holds the bytes, but would come back as a PC's sectors
    assert summary_of(disk)["lossless_formats"] == kept
    assert "hfe3" in kept and kept != writable
