"""Verify and copy pass over nothing, and call only what is needed missing."""

import itertools
from http.client import HTTPException

import pytest

from support.dos import Disk, place
from support.faults import Faults
from support.image_files import Sector, dsk, noise

BOARDS = ["beta128", "plus3"]


def track_of(count, bad=()):
    return [Sector(r, 2, bytes([r]) + noise(511), (0x20, 0x20) if r in bad else (0, 0))
            for r in range(1, count + 1)]


def faults(result, key="bad_sectors"):
    return [(bad["cylinder"], bad["side"], bad["sector"], bad["code"]) for bad in result[key]]


@pytest.mark.parametrize("board", BOARDS)
@pytest.mark.parametrize("counts", [(9, 18, 9), (18, 9, 18)])
def test_a_track_of_the_other_density_is_read_and_copied(api, board, counts):
    tracks = [track_of(counts[0]), track_of(counts[1], bad={7}), track_of(counts[2])]
    disk = Disk.imported(api, dsk(tracks), "a.dsk")
    result = disk.job("verify", board=board)
    assert (result["sectors"], faults(result)) == (sum(counts), [(1, 0, 7, "data_crc_error")])
    [read] = disk.job("read", board=board, sectors=[place(1, 0, 9)])["sectors"]
    assert read["data"] == tracks[1][8].data.hex()
    job = api.post("/v1/jobs", {"type": "copy", "from": disk.id, "board": board}, expect=201).json
    assert job["result"]["exact"] and job["result"]["sectors"] == sum(counts)
    assert Disk(api, job["image"]).sector(1, 0, 9) == tracks[1][8].data


@pytest.mark.parametrize("filesystem, name, absent", [
    ("trdos", "a.C", 16), ("plus3dos", "A.BIN", 9)])
def test_absent_free_space_is_only_counted(api, filesystem, name, absent):
    disk = Disk.formatted(api, filesystem=filesystem, cylinders=40, sides=1)
    disk.put(name, noise(700))
    disk.job("format", layout=[{"cylinder": 5, "sectors": [99]}])
    result = disk.job("verify")
    assert result["ok"] and result["absent_free_sectors"] == absent


def test_what_a_file_needs_is_missing_until_it_is_erased(api):
    disk = Disk.formatted(api, cylinders=4)
    disk.put("game.C", noise(3 * 256))
    disk.put("last.C", noise(256))
    disk.job("format", layout=[{"cylinder": 0, "side": 1, "sectors": [1, {"r": 2, "n": 0}, 4]}])
    result = disk.job("verify")
    assert faults(result) == [(0, 1, 2, "missing"), (0, 1, 3, "missing")]
    assert all('"game.C" needs' in bad["detail"] for bad in result["bad_sectors"])
    assert result["absent_free_sectors"] == 12
    api.delete(disk.file("game.C"), expect=200)
    assert faults(disk.job("verify")) == []


@pytest.mark.parametrize("name, sectors, cause", [
    (b"GAME       ", [0x53], "the track has another format"),
    (b"           ", [1], "it is not found"), (b"           ", [0x53], None)])
def test_a_nameless_entry_only_reserves_tracks_of_another_format(api, name, sectors, cause):
    disk = Disk.formatted(api, filesystem="plus3dos")
    disk.put("GAME", noise(4096))
    disk.poke(1, 1, name, cylinder=1)
    disk.job("format", layout=[{"cylinder": 2, "sectors": sectors, "n": 2}])
    result = disk.job("verify")
    causes = {bad["detail"].rpartition(", and ")[2] for bad in result["bad_sectors"]}
    assert causes == {cause} - {None} and result["ok"] == (not cause)


@pytest.mark.parametrize("lost, catalogue_faults", [(1, ["unreadable"]), (5, [])])
def test_a_sector_of_the_directory_is_missing(api, lost, catalogue_faults):
    disk = Disk.formatted(api, cylinders=4)
    system = disk.sector(0, 0, 9).hex()
    disk.job("format", layout=[{"cylinder": 0, "side": 0, "sectors": [
        {"r": r, "data": system} if r == 9 else r for r in range(1, 17) if r != lost]}])
    result = disk.job("verify")
    assert faults(result) == [(0, 0, lost, "missing")]
    assert [fault["code"] for fault in result["catalogue_faults"]] == catalogue_faults


@pytest.mark.parametrize("board", BOARDS)
def test_an_id_without_data_does_not_pass_for_its_namesake(api, board):
    disk = Disk.formatted(api, cylinders=1, sides=1,
                          layout={"sectors": [{"r": 1, "no_data": True}, 2, 1]})
    assert faults(disk.job("verify", board=board)) == [(0, 0, 1, "no_data")]


@pytest.mark.parametrize("filesystem, board, other, sectors", [
    ("trdos", "beta128", "plus3", [{"r": 1, "n": 4, "fill": 7}, 0xF7]),
    ("plus3dos", "plus3", "beta128", [1, {"r": 2, "no_data": True}, {"r": 3, "encoding": "fm"}])])
def test_the_other_chip_copies_what_the_disks_own_cannot(api, filesystem, board, other, sectors):
    disk = Disk.formatted(api, filesystem=filesystem, cylinders=40, sides=1)
    disk.job("format", board=other, layout=[{"cylinder": 9, "sectors": sectors}])
    copy = {"type": "copy", "from": disk.id}
    assert not api.post("/v1/jobs", copy | {"board": board}).json["result"]["exact"]
    job = api.post("/v1/jobs", copy).json
    assert job["result"]["exact"] and job["result"]["board"] == board
    assert Disk(api, job["image"]).sector(9, 0, 1) == disk.sector(9, 0, 1)


@pytest.mark.parametrize("first_track, good", [({"sectors": 9, "n": 2}, False),
                                               ({"sectors": 10, "n": 2}, True)])
def test_without_a_file_system_the_first_track_says_which_chip_judges(api, first_track, good):
    disk = Disk.formatted(api, cylinders=2, sides=1, board="beta128", layout=[
        {"cylinder": 0, "fill": 7} | first_track,
        {"cylinder": 1, "sectors": 1, "n": 4, "size": 128}])
    result = disk.job("verify")
    assert result["filesystem"] == "none"
    assert result["ok"] == disk.track(1)["sectors"][0]["data_crc_ok"] == good
    assert disk.job("verify", board="beta128")["ok"]


def test_a_good_long_sector_is_bad_only_for_a_wd179x(api):
    disk = Disk.formatted(api, cylinders=40, sides=1)
    disk.job("format", board="plus3", layout=[{"cylinder": 9, "sectors": 2, "n": 4}])
    assert disk.job("verify")["ok"]
    assert faults(disk.job("verify", board="beta128")) == [
        (9, 0, r, "data_crc_error") for r in (1, 2)]


@pytest.mark.parametrize("kind", ["verify", "copy", "summary"])
def test_a_failing_allocation_never_changes_the_result(start_daemon, tmp_path, kind):
    failing = Faults.create(tmp_path / "faults")
    api = start_daemon(env=failing.env).api
    disk = Disk.imported(api, dsk([track_of(9), track_of(18, bad={7}),
                                   [Sector(1, 2, b"", (1, 1))]]), "a.dsk")

    def ask():
        if kind == "summary":
            return api.get(f"{disk.path}/summary")
        source = "image" if kind == "verify" else "from"
        return api.post("/v1/jobs", {"type": kind, source: disk.id})

    right = ask().json
    for nth in itertools.count(1, 3):
        failing.allocation_countdown = nth
        try:
            answer = ask()
        except (OSError, HTTPException):
            answer = None
        unreached, failing.allocation_countdown = failing.allocation_countdown, 0
        if answer and answer.status >= 400:
            answer.problem(503, "out_of_memory")
        elif answer:
            assert answer.json.get("result", answer.json) == right.get("result", right), nth
        if unreached:
            break


def test_a_blank_disk_is_not_ok_and_has_no_bad_sector(api):
    disk = Disk(api, api.post("/v1/images", {"cylinders": 3}, expect=201).json["id"])
    result = disk.job("verify")
    assert (result["ok"], result["unformatted_tracks"], faults(result)) == (False, 6, [])


def test_verify_agrees_with_the_map_of_each_protected_disk(api, shared):
    for path in sorted((shared / "boot/disks").iterdir()):
        disk = Disk.real(api, path)
        sectors = [(track["cylinder"], track["side"], at["r"],
                    at["id_crc_ok"] and at["data_crc_ok"])
                   for track in api.get(f"{disk.path}/tracks").json["items"]
                   for at in track["sectors"]]
        result = disk.job("verify")
        assert result["sectors"] == len(sectors), path.name
        assert [bad[:3] for bad in faults(result) if bad[3] != "missing"] == [
            sector[:3] for sector in sectors if not sector[3]], path.name
