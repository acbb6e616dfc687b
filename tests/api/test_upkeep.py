"""Looking after the database: backup, restore, pruning and space."""

import random
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.daemon import run_fdcd
from support.damage import flip_a_bit, sql
from support.leases import lease, script_write
from support.sectors import export_trd, import_trd, random_trd, read, stamp, version_of, write


def used_bytes(daemon):
    return daemon.metric("fdcd_database_bytes") - daemon.metric("fdcd_database_free_bytes")


def refusal(*arguments):
    result = run_fdcd(*arguments)
    assert result.returncode == 1, result
    return result.stderr


@pytest.mark.parametrize("table, column, row", [("track_data", "data", 161),
                                                ("versions", "tracks", 2)])
def test_a_damaged_version_can_be_reverted_and_deleted(start_daemon, table, column, row):
    daemon = start_daemon()
    api = daemon.api
    image = import_trd(api, "list")
    write(api, image, stamp(1), expect=201)
    twin = import_trd(api, "list")
    daemon.stop()
    flip_a_bit(daemon.db, table, column, row)
    daemon.start()
    api.get(f"/v1/images/{image}/tracks/1/0").problem(500, "stored_data_damaged")
    api.post(f"/v1/images/{image}/revert", {"version": 1}, expect=200)
    assert export_trd(api, image) == random_trd("list")
    api.delete(f"/v1/images/{image}", expect=204)
    daemon.restart()
    assert export_trd(api, twin) == random_trd("list")


def test_a_second_daemon_is_refused_by_any_name(start_daemon, tmp_path):
    daemon = start_daemon()
    (tmp_path / "link.db").symlink_to(daemon.db)
    for path in (daemon.db, tmp_path / "link.db"):
        assert "in use by another fdcd" in refusal("--listen", "127.0.0.1:0", "--db", path)
    daemon.api.post("/v1/images", expect=201)


def test_a_database_that_is_newer_or_not_ours_is_refused_untouched(start_daemon, tmp_path):
    daemon = start_daemon()
    daemon.stop()
    sql(daemon.db, "PRAGMA user_version = 999")
    sql(tmp_path / "other.db", "CREATE TABLE notes (text)")
    (tmp_path / "disk.trd").write_bytes(random_trd(1))
    for path, cause in ((daemon.db, "newer release"), (tmp_path / "other.db", "not an fdcd"),
                        (tmp_path / "disk.trd", "not a database")):
        before = path.read_bytes()
        assert cause in refusal("--listen", "127.0.0.1:0", "--db", path)
        assert path.read_bytes() == before


def test_backup_under_writes_and_restore(start_daemon, tmp_path):
    daemon = start_daemon()
    api, backup, places = daemon.api, tmp_path / "backup.db", [(1, 0, 1), (70, 1, 5)]
    image = import_trd(api, "backup")
    write(api, image, stamp(2), *places, expect=201)
    done = threading.Event()

    def keep_writing():
        number = 2
        while not done.is_set():
            number += 1
            write(api, image, stamp(number), *places, expect=201)

    with ThreadPoolExecutor(1) as threads:
        writer = threads.submit(keep_writing)
        result = run_fdcd("backup", backup, "--db", daemon.db)
        done.set()
    writer.result()
    assert result.returncode == 0, result
    assert list(tmp_path.iterdir()) == [backup]
    assert "exists" in refusal("backup", backup, "--db", daemon.db)

    later = import_trd(api, "later")
    assert "in use" in refusal("restore", backup, "--db", daemon.db, "--force")
    daemon.kill()
    assert "--force" in refusal("restore", backup, "--db", daemon.db)
    (tmp_path / "cut.db").write_bytes(backup.read_bytes()[:300000])
    assert "damaged" in refusal("restore", tmp_path / "cut.db", "--db", daemon.db, "--force")
    assert run_fdcd("restore", backup, "--db", daemon.db, "--force").returncode == 0
    daemon.start()
    api.get(f"/v1/images/{later}").problem(404)
    assert [read(api, image, place) for place in places] == [stamp(version_of(api, image))] * 2
    assert export_trd(api, image, version=1) == random_trd("backup")


def test_prune_keeps_what_it_is_told_to(start_daemon):
    daemon = start_daemon()
    api = daemon.api
    image = import_trd(api, "prune")
    jobs = [write(api, image, stamp(version), expect=201).json for version in range(2, 7)]
    newest = export_trd(api, image)
    assert "--keep-versions" in refusal("prune", "--db", daemon.db)
    assert "keep_versions" in api.post("/v1/prune").problem(400)
    assert api.post("/v1/prune", {"keep_days": 1}).json == {
        "versions": 0, "operations": 0, "jobs": 0}
    result = run_fdcd("prune", "--keep-versions", 2, "--db", daemon.db)
    assert result.stdout == "Pruned 4 versions, 4 operations and 5 jobs.\n"
    daemon.restart()
    assert [item["version"] for item in api.items(f"/v1/images/{image}/versions")] == [5, 6]
    assert "5 to 6" in api.get(f"/v1/images/{image}", version=4).problem(404, "version_not_found")
    api.get(f"/v1/operations/{jobs[0]['operation']}").problem(404)
    assert (export_trd(api, image), read(api, image, version=5)) == (newest, stamp(5))


def test_shared_tracks_live_exactly_as_long_as_a_version_uses_them(start_daemon):
    daemon = start_daemon()
    api, chance, disks = daemon.api, random.Random(7), {}
    for _ in range(150):
        action = chance.choice(["import", "delete", "prune"] + ["revert", "write", "write"] * 2)
        image = chance.choice(list(disks)) if disks and action != "import" else None
        if not image:
            image = import_trd(api, chance.randrange(2))
        elif action == "write":
            write(api, image, stamp(chance.randrange(3)), (chance.randrange(1, 3), 0, 1),
                  expect=201)
        elif action == "revert":
            version = chance.choice(list(api.items(f"/v1/images/{image}/versions")))["version"]
            api.post(f"/v1/images/{image}/revert", {"version": version}, expect=200)
        elif action == "prune":
            api.post("/v1/prune", {"keep_versions": chance.randint(1, 3)}, expect=200)
        else:
            api.delete(f"/v1/images/{image}", expect=204)
            del disks[image]
            continue
        disks[image] = export_trd(api, image)
    daemon.restart()
    assert {image: export_trd(api, image) for image in disks} == disks != {}
    listed = {int.from_bytes(ids[at:at + 8], "big")
              for ids, in sql(daemon.db, "SELECT tracks FROM versions")
              for at in range(0, len(ids), 8)}
    assert {track for track, in sql(daemon.db, "SELECT track FROM track_data")} == listed


def test_deleting_gives_the_space_back(start_daemon):
    daemon = start_daemon()
    api, empty, sizes = daemon.api, used_bytes(daemon), []
    for seed in range(4):
        image = import_trd(api, seed)
        api.post("/v1/jobs", {"type": "verify", "image": image}, expect=201)
        api.delete(f"/v1/images/{image}", expect=204)
        sizes.append(daemon.metric("fdcd_database_bytes"))
        assert used_bytes(daemon) == empty
    assert sizes[-1] < sizes[0] + 50000


def test_a_change_of_one_sector_stores_one_track(start_daemon):
    daemon = start_daemon()
    image = import_trd(daemon.api, "small")
    before = used_bytes(daemon)
    for cylinder in range(1, 51):
        write(daemon.api, image, random.Random(cylinder).randbytes(256), (cylinder, 0, 1),
              expect=201)
    assert (used_bytes(daemon) - before) / 50 < 16000


@pytest.mark.parametrize("job", [
    {"type": "verify", "image": 1}, {"type": "copy", "from": 1},
    {"type": "read", "image": 1, "sectors": [{"cylinder": cylinder, "side": 1, "sector": sector}
                                             for cylinder in range(80) for sector in range(1, 17)]},
], ids=lambda job: job["type"])
def test_a_repeated_job_adds_little_and_its_records_go_with_the_last(start_daemon, job):
    daemon = start_daemon()
    api, empty = daemon.api, used_bytes(daemon)
    import_trd(api, "repeated")
    first = api.post("/v1/jobs", job, expect=201).json
    before = used_bytes(daemon)
    for _ in range(5):
        last = api.post("/v1/jobs", job, expect=201).json
    assert used_bytes(daemon) - before < 5 * 6000
    assert api.get(f"/v1/jobs/{last['id']}").json["result"] == first["result"]
    commands = [api.get(f"/v1/operations/{each['operation']}/commands", expect=200).body
                for each in (first, last)]
    assert commands[0] == commands[1]
    api.post("/v1/prune", {"keep_days": 0}, expect=200)
    for image in list(api.items("/v1/images")):
        api.delete(f"/v1/images/{image['id']}", expect=204)
    assert used_bytes(daemon) == empty


def test_equal_records_outlive_the_first_image_that_had_them(start_daemon):
    api = start_daemon().api
    jobs = [api.post("/v1/jobs", {"type": "read", "image": import_trd(api, "twins"), "sectors": [
        {"cylinder": 5, "side": 0, "sector": sector} for sector in range(1, 17)]}).json
        for _ in range(2)]
    trace = api.get(f"/v1/operations/{jobs[1]['operation']}/trace", expect=200).body
    api.delete("/v1/images/1", expect=204)
    assert [api.get(f"/v1/jobs/{job}").json["result"] for job in (1, 2)] == [
        None, jobs[1]["result"]]
    assert api.get(f"/v1/operations/{jobs[1]['operation']}/trace").body == trace


def test_restore_goes_where_a_link_leads(start_daemon, tmp_path):
    daemon, backup, link = start_daemon(), tmp_path / "backup.db", tmp_path / "link.db"
    import_trd(daemon.api, "kept")
    assert run_fdcd("backup", backup, "--db", daemon.db).returncode == 0
    import_trd(daemon.api, "later")
    daemon.kill()
    link.symlink_to(daemon.db)
    assert run_fdcd("restore", backup, "--db", link, "--force").returncode == 0
    assert link.is_symlink()
    daemon.start()
    assert [image["id"] for image in daemon.api.items("/v1/images")] == [1]


def test_no_run_gives_out_an_earlier_lease_id(start_daemon, tmp_path):
    daemon, backup = start_daemon(), tmp_path / "backup.db"
    api, image = daemon.api, import_trd(daemon.api, "leased")

    def restore():
        daemon.stop()
        assert run_fdcd("restore", backup, "--db", daemon.db, "--force").returncode == 0

    assert run_fdcd("backup", backup, "--db", daemon.db).returncode == 0
    daemon.restart()
    drives = [lease(api, image)]
    assert drives == ["/v1/drives/1"]
    for end in (daemon.stop, daemon.kill, restore, restore):
        end()
        daemon.start()
        drives.append(lease(api, image))
        for old in drives[:-1]:
            script_write(api, old, 9, stamp(0)).problem(404, "drive_not_found")


@pytest.mark.parametrize("arguments", [["--keep-days", 30], ["--force"], ["check", "--force"],
                                       ["backup", "b.db", "--keep-versions", 1],
                                       ["prune", "--keep-days", 1, "--allow-damage"]])
def test_another_commands_flag_is_a_usage_error(arguments, tmp_path):
    result = run_fdcd(*arguments, cwd=tmp_path)
    assert result.returncode == 2 and "belongs to fdcd" in result.stderr
