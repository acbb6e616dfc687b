"""A database with damage in it: what still works, and what check, backup and restore say."""

import os

import pytest

from support.daemon import run_fdcd
from support.damage import damage_track, flip_a_bit, sql, zero_page, zero_root_page
from support.leases import lease, on_sector, script_read, script_write
from support.sectors import export_trd, import_trd, random_trd, read, stamp, version_of, write

IMAGE = "/v1/images/1"
TRACK_SIZE = 4096
LOST = slice(140 * TRACK_SIZE, 141 * TRACK_SIZE)


@pytest.fixture
def daemon(start_daemon):
    """Image 1 has noise in version 1, and a file on cylinder 0 side 1 in version 2."""
    running = start_daemon()
    import_trd(running.api, "damage")
    running.api.put(IMAGE + "/files/a.C", b"hello", expect=201)
    return running


@pytest.fixture
def api(daemon):
    return daemon.api


def damage(daemon, *place, **which):
    daemon.stop()
    damage_track(daemon.db, *place, **which)
    daemon.start()


def read_job(api, cylinder, side):
    return api.post("/v1/jobs", {"type": "read", "image": 1, "sectors": [
        {"cylinder": cylinder, "side": side, "sector": 1}]})


def assert_damaged(place, *answers):
    for answer in answers:
        assert place in answer.problem(500, "stored_data_damaged")
        assert not answer.json.get("job", {}).get("result")


def test_what_does_not_touch_the_track_works_and_keeps_it_damaged(daemon, api):
    whole = export_trd(api, 1, version=1)
    damage(daemon, 70, 0)
    assert len(api.get(IMAGE + "/files", expect=200).json["items"]) == 1
    assert api.get(IMAGE + "/files/a.C").body == b"hello"
    for place in ((0, 0), (70, 1), (79, 0)):
        assert read_job(api, *place).status == 201
    api.put(IMAGE + "/files/b.C", b"more", expect=201)
    write(api, 1, stamp(1), (71, 0, 1), expect=201)
    drive = lease(api, 1)
    script_write(api, drive, 10, stamp(2), expect=200)
    assert script_read(api, drive, 10) == stamp(2)
    api.post(IMAGE + "/revert", {"version": 1}, expect=200)
    api.post("/v1/prune", {"keep_versions": 1}, expect=200)
    assert_damaged("cylinder 70 side 0", api.get(IMAGE + "/tracks/70/0"))
    import_trd(api, "damage")
    daemon.restart()
    assert export_trd(api, 1) == whole


def test_what_touches_the_track_says_so(daemon, api):
    damage(daemon, 70, 0)
    assert_damaged(
        "cylinder 70 side 0", api.get(IMAGE + "/tracks"), api.get(IMAGE + "/tracks/70/0/raw"),
        api.get(IMAGE + "/export", format="trd"), read_job(api, 70, 0),
        write(api, 1, stamp(1), (1, 0, 1), (70, 0, 1)), api.get(IMAGE + "/summary"))
    assert version_of(api, 1) == 2


def test_the_map_and_the_summary_show_the_rest_on_request(daemon, api):
    sound = api.get(IMAGE + "/tracks", lossy=True, expect=200)
    assert sound.body == api.get(IMAGE + "/tracks").body
    damage(daemon, 70, 0)
    shown, summary = (api.get(IMAGE + part, lossy=True, expect=200)
                      for part in ("/tracks", "/summary"))
    assert [answer.headers["Fdcd-Damaged-Tracks"] for answer in (sound, shown, summary)] == [
        None, "70/0", "70/0"]
    [changed] = [new for old, new in zip(sound.json["items"], shown.json["items"], strict=True)
                 if new != old]
    assert (changed["cylinder"], changed["damaged"], changed["sectors"]) == (70, True, [])
    assert (summary.json["sectors"], summary.json["lossless_formats"]) == (159 * 16, [])


@pytest.mark.parametrize("place, missing", [((70, 0), []), ((0, 1), ["a.C"]), ((0, 0), [])])
def test_verify_names_the_track_and_its_files_and_reads_the_rest(daemon, api, place, missing):
    damage(daemon, *place, version=2)
    result = api.post("/v1/jobs", {"type": "verify", "image": 1}, expect=201).json["result"]
    track, *sectors = result["bad_sectors"]
    assert (track["code"], track["cylinder"], track["side"]) == ("damaged", *place)
    assert [sector["detail"].split('"')[1] for sector in sectors] == missing
    assert (result["ok"], result["sectors"], result["unformatted_tracks"]) == (False, 159 * 16, 0)
    assert_damaged("cylinder %d side %d" % place, api.get(IMAGE + "/tracks"))


def test_a_file_on_the_track_is_not_called_missing(daemon, api):
    damage(daemon, 0, 1, version=2)
    assert_damaged("cylinder 0 side 1", api.get(IMAGE + "/files/a.C"),
                   api.put(IMAGE + "/files/b.C", b"more"))


def test_a_damaged_first_track_is_not_taken_for_unformatted(daemon, api):
    damage(daemon, 0, 0, version=2)
    drive = lease(api, 1)
    trace = "fdc-trace 1\n0 W FF 3C\n+900000 W 1F 08\n+900000 W 1F C0\n+9000000 R 1F 00\n"
    assert_damaged(
        "cylinder 0 side 0", api.get(IMAGE + "/files"), api.put(IMAGE + "/files/b.C", b"more"),
        api.post(IMAGE + "/replay", trace, commit=False),
        *(on_sector(api, drive, 0, 1, command, {"op": "read", "count": 6})
          for command in (0x80, 0xC0, 0xE0)))
    assert read_job(api, 5, 0).status == 201
    copy = api.post("/v1/jobs", {"type": "copy", "from": 1}, expect=201).json
    assert read(api, copy["image"], (79, 1, 16)) == random_trd("damage")[-256:]


@pytest.mark.parametrize("place", [(0, 0), (70, 0)])
def test_formatting_replaces_the_track(daemon, api, place):
    damage(daemon, *place, version=2)
    api.post("/v1/jobs", {"type": "format", "image": 1}, expect=201)
    daemon.restart()
    assert export_trd(api, 1)[LOST] == bytes(TRACK_SIZE)


def test_a_lossy_export_and_a_copy_rescue_the_rest(daemon, api):
    rest = bytearray(export_trd(api, 1))
    rest[LOST] = bytes(TRACK_SIZE)
    damage(daemon, 70, 0)
    rescued = api.get(IMAGE + "/export", format="trd", lossy=True, expect=200)
    assert (rescued.body, rescued.headers["Fdcd-Damaged-Tracks"]) == (rest, "70/0")
    for name in ("trd", "hfe"):
        losses = api.get(IMAGE + "/export", format=name, check=True).json["losses"]
        assert "cylinder 70 side 0 is damaged" in losses[0]
    copy = api.post("/v1/jobs", {"type": "copy", "from": 1}, expect=201).json
    loss, = copy["result"]["losses"]
    assert (copy["result"]["exact"], loss["code"], loss["cylinder"]) == (False, "damaged", 70)
    assert export_trd(api, copy["image"], lossy=True) == rest


def test_a_damaged_page_costs_only_its_tracks(daemon, api):
    daemon.stop()
    (page,), = sql(daemon.db, "SELECT pageno FROM dbstat WHERE name = 'track_data' "
                              "AND pagetype = 'leaf' LIMIT 1 OFFSET 9")
    zero_page(daemon.db, page)
    daemon.start()
    rescued = api.get(IMAGE + "/export", format="trd", lossy=True, expect=200)
    lost = rescued.headers["Fdcd-Damaged-Tracks"].split(", ")
    report = run_fdcd("check", "--db", daemon.db).stdout
    assert "structure" in report and report.count("the track at") == len(lost) < 20
    assert read(api, 1, (79, 1, 16)) == random_trd("damage")[-256:]


def test_check_names_the_images_and_versions(daemon, api):
    write(api, 1, stamp(1), (70, 0, 1), expect=201)
    api.post(IMAGE + "/revert", {"version": 1}, expect=200)
    api.post("/v1/images/import", random_trd("damage"), name="two\nlines", expect=201)
    import_trd(api, "sound")
    api.post("/v1/jobs", {"type": "verify", "image": 3}, expect=201)
    sound = run_fdcd("check", "--db", daemon.db)
    assert (sound.returncode, sound.stderr) == (0, "") and "3 images, 6 versions" in sound.stdout
    damage(daemon, 70, 0)
    flip_a_bit(daemon.db, "versions", "tracks", 3)
    flip_a_bit(daemon.db, "blobs", "data", sql(daemon.db, "SELECT max(id) FROM blobs")[0][0])
    result = run_fdcd("check", daemon.db)
    assert result.returncode == 1
    assert result.stdout.splitlines()[:-1] == [
        'image 1 "a.trd", version 3: its list of tracks is damaged',
        'image 1 "a.trd", versions 1 to 2: the track at cylinder 70 side 0 is damaged',
        'image 1 "a.trd", version 4: the track at cylinder 70 side 0 is damaged',
        'image 2 "two lines", version 1: the track at cylinder 70 side 0 is damaged',
        "operation 7: its journal is damaged"]


@pytest.mark.parametrize("harm, fault", [
    ("UPDATE tracks SET uses = 0 WHERE id = 141",
     ", version 1: the track at cylinder 70 side 0 is not counted as used"),
    ("DELETE FROM versions WHERE version = 2", ": the versions between 1 and 3 are missing"),
    ("UPDATE images SET version = 2", ": it stands at version 2, but has versions up to 3")])
def test_check_finds_rows_that_disagree(daemon, api, harm, fault):
    write(api, 1, stamp(1), expect=201)
    daemon.stop()
    sql(daemon.db, harm)
    result = run_fdcd("check", daemon.db)
    found, _ = result.stdout.splitlines()
    assert result.returncode == 1 and found.startswith('image 1 "a.trd"' + fault)


def test_a_backup_that_is_cut_short_gives_up_what_it_still_has(daemon, api, tmp_path):
    whole, backup = export_trd(api, 1), tmp_path / "backup.db"
    import_trd(api, "later")
    daemon.stop()
    assert run_fdcd("backup", backup, "--db", daemon.db).returncode == 0
    os.truncate(backup, backup.stat().st_size - 100001)
    report = run_fdcd("check", backup).stdout
    assert "cut short" in report and "image 2" in report and "image 1" not in report
    restore = ("restore", backup, "--db", daemon.db, "--force")
    assert run_fdcd(*restore).returncode == 1
    assert run_fdcd(*restore, "--allow-damage").returncode == 0
    daemon.start()
    assert export_trd(api, 1) == whole
    assert export_trd(api, 2, lossy=True)[:LOST.start // 2] == random_trd("later")[:LOST.start // 2]


@pytest.mark.parametrize("harm, words", [
    (lambda path: zero_root_page(path, "operation_images"), "structure"),
    (lambda path: zero_root_page(path, "images"), "cannot be listed"),
    (lambda path: zero_root_page(path, "versions"), "list of tracks"),
    (lambda path: damage_track(path, 70, 0), "cylinder 70 side 0")])
def test_backup_and_restore_pass_on_no_damage_in_silence(daemon, start_daemon, tmp_path, harm,
                                                         words):
    backup, sound = tmp_path / "backup.db", start_daemon()
    import_trd(sound.api, "sound")
    sound.stop()
    daemon.stop()
    harm(daemon.db)
    made = run_fdcd("backup", backup, "--db", daemon.db)
    assert made.returncode == 1 and words in made.stderr
    before = sound.db.read_bytes()
    refused = run_fdcd("restore", backup, "--db", sound.db, "--force")
    assert refused.returncode == 1 and words in refused.stderr
    assert sound.db.read_bytes() == before
    asked = run_fdcd("restore", backup, "--db", sound.db, "--force", "--allow-damage")
    assert asked.returncode == 0 and words in asked.stderr
    assert words in run_fdcd("check", sound.db).stdout
