"""The read, write, verify and copy jobs."""

import pytest

from support.dos import Disk, image_facts, place, real_images
from support.image_files import Sector, dsk, noise

BOARDS = ["beta128", "plus3"]
PATTERN = bytes(range(256))


@pytest.fixture
def disk(api):
    return Disk.formatted(api, cylinders=4)


@pytest.fixture
def damaged(api):
    return Disk.formatted(api, cylinders=2, sides=1, layout={"fill": 7, "sectors": [
        {"c": 40, "h": 3}, {"data_crc_error": True}, {"id_crc_error": True}, {"no_data": True},
        {"encoding": "fm", "deleted": True}]})


def sectors_of(disk):
    keys = ("c", "h", "r", "n", "encoding", "id_crc_ok", "data_crc_ok", "deleted")
    return {(track["cylinder"], track["side"]):
            [[at[key] for key in keys] for at in track["sectors"]]
            for track in disk.api.get(f"{disk.path}/tracks").json["items"]}


def copy_of(disk, **fields):
    job = disk.api.post("/v1/jobs", {"type": "copy", "from": disk.id} | fields, expect=201).json
    return Disk(disk.api, job["image"]), job["result"]


@pytest.mark.parametrize("board, statuses", [
    ("beta128", [{"status": 0}, {"status": 0x20}]),
    ("plus3", [{"status": 0x40, "st1": 0x80, "st2": 0}, {"st2": 0x40}])])
def test_what_is_written_is_read(disk, board, statuses):
    disk.job("write", board=board, sectors=[place(3, 0, 16, data=PATTERN.hex()),
                                            place(1, 1, 1, data="ab" * 256, deleted=True)])
    read = disk.job("read", board=board, sectors=[place(3, 0, 16), place(1, 1, 1)])["sectors"]
    assert [sector["data"] for sector in read] == [PATTERN.hex(), "ab" * 256]
    assert [sector["deleted"] for sector in read] == [False, True]
    assert [{key: sector[key] for key in keys} for sector, keys in zip(read, statuses)] == statuses
    assert disk.sector(3, 0, 16) == PATTERN
    [old] = disk.job("read", version=1, sectors=[place(3, 0, 16)])["sectors"]
    assert old["data"] == "00" * 256


@pytest.mark.parametrize("board", BOARDS)
def test_odd_and_damaged_sectors_read_with_their_status(damaged, board):
    read = damaged.job("read", board=board, sectors=[place(1, 0, r) for r in (1, 2, 5)])["sectors"]
    assert [(sector["data"], sector["data_crc_ok"], sector["deleted"]) for sector in read] == [
        ("07" * 256, True, False), ("07" * 256, False, False), ("07" * 256, True, True)]
    assert "no data" in damaged.try_job("read", board=board, sectors=[place(1, 0, 4)]).problem(422)
    assert "sector 3" in damaged.try_job("read", board=board, sectors=[place(1, 0, 3)]).problem(422)
    damaged.job("write", board=board,
                sectors=[place(1, 0, r, data=PATTERN.hex()) for r in (5, 2, 1)])
    assert [damaged.sector(1, 0, r) for r in (1, 2, 5)] == [PATTERN] * 3


@pytest.mark.parametrize("board", BOARDS)
@pytest.mark.parametrize("wrong, code, words", [
    ({"sector": 17}, "sector_not_found", "cylinder 2 side 0 sector 17"),
    ({"cylinder": 200}, "sector_not_found", "cylinder 200"),
    ({"data": "00" * 255}, "does_not_fit", "holds 256 bytes"),
    ({"data": "00" * 512}, "does_not_fit", "holds 256 bytes"),
])
def test_a_refused_write_changes_nothing(disk, board, wrong, code, words):
    good = place(2, 0, 1, data=PATTERN.hex())
    with disk.unchanged():
        answer = disk.try_job("write", board=board, sectors=[good, good | wrong])
    assert words in answer.problem(422, code)
    assert answer.json["job"]["state"] == "failed"


def test_a_one_sided_disk_has_no_second_side(damaged):
    damaged.try_job("read", sectors=[place(0, 1, 1)]).problem(422, "sector_not_found")


@pytest.mark.parametrize("board", BOARDS)
def test_a_protected_disk_refuses_every_change(api, disk, board):
    other = Disk.formatted(api, cylinders=4)
    api.patch(disk.path, {"write_protected": True}, expect=200)
    with disk.unchanged():
        for kind, fields in [("format", {}), ("copy", {"from": other.id}),
                             ("write", {"sectors": [place(0, 0, 1, data=PATTERN.hex())]})]:
            disk.try_job(kind, board=board, **fields).problem(422, "write_protected")
        api.put(disk.file("a.C"), b"a").problem(422, "write_protected")
        assert disk.job("verify", board=board)["ok"]


@pytest.mark.parametrize("body, status, words", [
    ({}, 400, "type"),
    ({"type": "wipe"}, 400, "type"),
    ({"type": "verify"}, 400, "image"),
    ({"type": "verify", "image": 99999}, 404, "99999"),
    ({"type": "verify", "image": 1, "board": "pc"}, 400, "board"),
    ({"type": "copy", "from": 1, "image": 1}, 400, "from"),
    ({"type": "read", "image": 1, "sectors": [place(0, 2, 1)]}, 400, "sectors[0].side"),
    ({"type": "write", "image": 1, "sectors": [place(0, 0, 1, data="xy")]}, 400, "sectors[0].data"),
])
def test_a_bad_job_names_its_field(api, body, status, words):
    assert words in api.post("/v1/jobs", body).problem(status)


def test_verify_lists_each_bad_sector(damaged):
    result = damaged.job("verify")
    assert not result["ok"] and result["deleted_marks"] == 2
    assert [(bad["cylinder"], bad["sector"], bad["code"]) for bad in result["bad_sectors"]] == [
        (cylinder, *fault) for cylinder in (0, 1)
        for fault in [(2, "data_crc_error"), (3, "id_crc_error"), (4, "no_data")]]


@pytest.mark.parametrize("name", real_images("data_crc_errors"))
def test_real_disks_verify_with_their_known_faults(api, shared, name):
    facts = image_facts(shared, name)
    result = Disk.real(api, shared / "images" / name).job("verify")
    codes = [bad["code"] for bad in result["bad_sectors"]]
    assert codes.count("data_crc_error") == facts["data_crc_errors"]
    assert result["deleted_marks"] == facts["deleted_marks"]
    assert result["sectors"] == facts.get("sectors", result["sectors"])


def test_a_copy_has_the_same_data_at_the_same_places(api, disk):
    disk.put("all.C", PATTERN * 30)
    copy, result = copy_of(disk, name="spare")
    assert result["exact"] and copy.export() == disk.export()
    assert copy.track(0, 1)["sectors"] == disk.track(0, 1)["sectors"]
    assert api.get(copy.path).json["name"] == "spare"


def test_a_copy_grows_its_target_and_wipes_what_the_source_lacks(api):
    source = Disk.formatted(api, cylinders=45, layout=[{"cylinder": 44, "sectors": 3}])
    target = Disk.formatted(api, cylinders=2, sides=1)
    copy_of(source, image=target.id)
    assert sectors_of(target) == sectors_of(source)


def test_a_copy_says_what_its_controller_could_not_do(damaged):
    copy, result = copy_of(damaged)
    assert sectors_of(copy) == sectors_of(damaged)
    assert {(loss["sector"], loss["code"]) for loss in result["losses"]} == {(3, "unreadable")}
    _, result = copy_of(damaged, board="plus3")
    assert not result["exact"] and {4, 5} <= {loss["sector"] for loss in result["losses"]}


@pytest.mark.parametrize("stored", [5900, 6000, 6144])
def test_a_copy_shortens_a_bad_sector_that_fills_its_track(api, stored):
    source = Disk.imported(api, dsk([[Sector(1, 6, noise(stored), (0x20, 0x20))]]), "8k.dsk")
    copy, result = copy_of(source)
    assert sectors_of(copy) == sectors_of(source)
    kept = min(stored, 6000)
    assert copy.sector(0, 0, 1)[:kept] == noise(stored)[:kept]
    whole = copy.sector(0, 0, 1) == source.sector(0, 0, 1)
    assert whole == (stored == kept)
    assert [loss["code"] for loss in result["losses"]] == ([] if whole else ["changed"])


@pytest.mark.parametrize("name", real_images("odd_tracks"))
def test_real_odd_disks_copy(api, shared, name):
    source = Disk.real(api, shared / "images" / name)
    copy, result = copy_of(source)
    assert sectors_of(copy) == sectors_of(source)
    weak = [loss for loss in result["losses"] if loss["code"] == "weak"]
    assert len(weak) == image_facts(shared, name).get("weak_sectors", 0)
    assert result["losses"] == weak
