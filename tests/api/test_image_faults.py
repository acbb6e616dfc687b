"""Each awkward image of ../shared/faults opens as what it is, and is verified and copied truly."""

import pytest

from support.dos import Disk

# The format, shape and count of sectors; the CRC errors, as (cylinder, sector).
IMAGES = {
    "afterburner-kryoflux.zip": ("kryoflux", (2, 1), 18, [(0, 0x48)]),
    "afterburner.ipf.gz": ("ipf", None, 273, [(0, 0x48)]),
    "big-n-crc.dsk.gz": ("edsk", (2, 1), 14, None),
    "blank.opd.gz": ("opd", (40, 1), 720, []),
    "cut-short.dsk.gz": ("edsk", (3, 1), 25, []),
    "double-step.hfe.gz": ("hfe", (40, 2), 1280, []),
    "empty-bad-sector.dsk.gz": ("edsk", (2, 1), 14, [(1, 0xC5)]),
    "few-tracks.dsk.gz": ("edsk", (40, 1), 18, []),
    "file-with-tail.dsk.gz": ("edsk", (40, 1), 360, []),
    "long-read.dsk.gz": ("edsk", (2, 1), 27, [(1, 1)]),
    "nested-sectors.dsk.gz": ("edsk", (3, 1), 47, []),
    "no-tracks.dsk.gz": ("edsk", None, 0, []),
    "one-dense-track.dsk.gz": ("edsk", (4, 1), 45, []),
    "one-side.d80.gz": ("d80", (80, 1), 720, []),
    "sector-test-360k.imd.gz": ("imd", (40, 2), 720, []),
    "stamped.sad.gz": ("sad", (80, 2), 1600, []),
    "ten-sectors.d40.gz": ("d40", (40, 2), 800, []),
}


@pytest.fixture
def fault(api, shared):
    return lambda name: Disk.imported(api, (shared / "faults/images" / name).read_bytes(), name)


def sectors_of(disk):
    """Each sector's place, ID and statuses, in an order that a copy keeps."""
    keys = ("r", "c", "h", "n", "id_crc_ok", "data_crc_ok", "deleted", "weak")
    return [(track["cylinder"], track["side"], *(at[key] for key in keys))
            for track in disk.api.get(f"{disk.path}/tracks").json["items"]
            for at in track["sectors"]]


def copy_of(disk):
    job = disk.api.post("/v1/jobs", {"type": "copy", "from": disk.id}, expect=201).json
    return Disk(disk.api, job["image"]), job["result"]


@pytest.mark.parametrize("name", IMAGES)
def test_it_opens_and_verifies_as_what_it_is(api, fault, name):
    source_format, shape, sectors, crc_errors = IMAGES[name]
    disk = fault(name)
    image, result = api.get(disk.path).json, disk.job("verify")
    assert image["source_format"] == source_format
    assert shape in (None, (image["cylinders"], image["sides"]))
    assert result["sectors"] == sectors
    bad = [(bad["cylinder"], bad["sector"]) for bad in result["bad_sectors"]
           if bad["code"] == "data_crc_error"]
    assert bad == crc_errors if crc_errors is not None else (1, 4) in bad
    assert result["ok"] == (sectors > 0 and not bad)


@pytest.mark.parametrize("name", IMAGES)
def test_its_copy_has_each_sector_or_a_loss_for_it(fault, name):
    disk = fault(name)
    copy, result = copy_of(disk)
    lost = {(loss["cylinder"], loss["side"], loss["sector"]) for loss in result["losses"]}
    assert result["sectors"] == IMAGES[name][2] and result["exact"] == (not lost)
    assert {sector[:3] for sector in set(sectors_of(disk)) ^ set(sectors_of(copy))} <= lost


def test_the_dense_track_is_copied(fault):
    disk = fault("one-dense-track.dsk.gz")
    copy, result = copy_of(disk)
    assert result["exact"]
    numbers = [at["r"] for at in disk.track(3, 0)["sectors"]]
    assert len(numbers) == 18
    assert [copy.sector(3, 0, r) for r in numbers] == [disk.sector(3, 0, r) for r in numbers]


def test_unformatted_free_space_is_a_count(fault):
    result = fault("few-tracks.dsk.gz").job("verify")
    assert (result["bad_sectors"], result["absent_free_sectors"]) == ([], 342)


def test_nested_sectors_are_named_as_kbis(api, fault):
    summary = api.get(f"{fault('nested-sectors.dsk.gz').path}/summary").json
    assert (summary["oddities"][0]["protection"], summary["oddities"][0]["count"]) == ("KBI", 24)
    assert "other_density" not in [oddity["id"] for oddity in summary["oddities"]]


@pytest.mark.parametrize("name, last", [
    ("one-side.d80.gz", (79, 0, 9)), ("ten-sectors.d40.gz", (39, 1, 10)),
    ("stamped.sad.gz", (79, 1, 10))])
def test_stamped_sectors_lie_where_they_say(fault, name, last):
    disk = fault(name)
    for place in (5, last[1], 3), (1, 0, 1), last:
        assert disk.sector(*place).startswith("C{:02} H{} R{:02}".format(*place).encode())


def test_a_file_with_a_tail_is_whole_when_raw(api, fault):
    path = fault("file-with-tail.dsk.gz").file("LOADER")
    raw = api.get(path, expect=200, **{"as": "raw"}).body
    assert len(raw) == 1536 and raw == api.get(path, **{"as": "sectors"}).body[:1536]


def test_a_file_that_is_cut_short_says_where(api, shared):
    file = (shared / "faults/images/cut-short.dsk.gz").read_bytes()
    [warning] = api.post("/v1/images/import", file, expect=201).json["warnings"]
    assert "cylinder 2" in warning
