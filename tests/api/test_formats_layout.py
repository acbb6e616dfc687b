"""Tracks from sector images. Each stored byte and status reads back through the controller as the
file has it, or the import warns and names the place."""

import gzip
import random

import pytest
from support.daemon import ROOT
from support.dsk_records import read_dsk
from support.image_files import Imported, Sector, bit_string, dsk, noise, plain_tracks
from support.odd_dumps import crc, odd_dump

SHARED = ROOT.parent / "shared"
REAL = sorted(str(path.relative_to(SHARED)) for folder in ("boot/disks", "images")
              for path in (SHARED / folder).glob("*.dsk.gz"))
BAD = 0x20, 0x20


def command(*values):
    return {"op": "command", "data": bytes(values).hex()}


def steps_to_read(track, index):
    """Read ID goes past the earlier sectors, where one of them has the same ID."""
    record, head = track.records[index], 4 * track.side
    steps = []
    if [other.id for other in track.records].count(record.id) > 1:
        steps = [{"op": "wait", "for": "index"}] + index * [command(0x4A, head), {"op": "result"}]
    return steps + [command(0x4C if record.st2 & 0x40 else 0x46, head, *record.id, record.id[2],
                            0x2A, 0xFF), {"op": "read", "count": record.size}, {"op": "result"}]


def read_through_controller(image, tracks):
    """Each record's data and result bytes."""
    steps = [{"op": "out", "reg": "motor", "value": 8}, {"op": "delay", "us": 1000000},
             command(3, 0xAF, 3)]
    for track in tracks:
        steps += [command(0x0F, 0, track.cylinder), {"op": "delay", "us": 1500000}, command(8),
                  {"op": "result"}]
        for index in range(len(track.records)):
            steps += steps_to_read(track, index)
    unit = {"image": image.id, "cylinders": 80, "sides": 2}
    lease = image.api.post("/v1/drives", {"board": "plus3", "units": [unit]}, expect=201).json
    url = f"/v1/drives/{lease['id']}"
    results = image.api.post(url + "/script", {"steps": steps}, expect=200).json["steps"]
    image.api.delete(url)
    return [(bytes.fromhex(results[i]["data"]), bytes.fromhex(results[i + 1]["data"]))
            for i, step in enumerate(steps) if step["op"] == "read"]


def bytes_from_field(image, track, index, count):
    """As a read with a larger N would go on past the field."""
    place = track.cylinder, track.side
    about = image.track(*place)
    cells = bit_string(image.get("/tracks/%d/%d/cells" % place).body)[:about["cells"]] * 4
    mark = cells.index(3 * "0100010010001001", 16 * about["sectors"][index]["data_offset"])
    return int(cells[mark + 65:mark + 64 + 16 * count:2], 2).to_bytes(count, "big")


def reads_as_stored(image, track, index, data, result):
    record = track.records[index]
    if (result[1] & 0x20, result[2] & 0x61) != (record.st1 & 0x20, record.st2 & 0x21):
        return False
    if record.st2 & 1 or not data:
        return True
    first, *others = record.readings
    if first == first[:record.size] * (len(first) // record.size) and len(first) > record.size:
        first = first[:record.size]
    if len(first) > len(data):
        data += bytes_from_field(image, track, index, len(first))[len(data):]
    return data.startswith(first) or all(byte == data[i] or any(it[i] != byte for it in others)
                                         for i, byte in enumerate(first))


def check(api, file):
    """Asserts the property. Returns the image, and the places that do not read as stored."""
    image, tracks = Imported(api, file), [track for track in read_dsk(file) if track.records]
    readings, changed = iter(read_through_controller(image, tracks)), []
    for track in tracks:
        for index, record in enumerate(track.records):
            if not reads_as_stored(image, track, index, *next(readings)):
                changed.append(
                    f"cylinder {track.cylinder} side {track.side} sector {record.id[2]} ")
    assert not [place for place in changed if place not in image.warnings]
    return image, changed


def assert_places_are_kept(image, file):
    found = image.get("/tracks").json["items"]
    for stated, track in zip(read_dsk(file), found):
        if stated.length and stated.records:
            assert abs(track["length"] - stated.length) <= 2
            for record, sector in zip(stated.records, track["sectors"], strict=True):
                assert abs(sector["id_offset"] + 3 - record.place) <= 3


@pytest.mark.parametrize("name", REAL or ["absent"])
def test_a_real_disk_reads_as_its_file_has_it(api, shared, name):
    file = gzip.decompress((shared / name).read_bytes())
    image, changed = check(api, file)
    dropped = [r for track in read_dsk(file) for r in track.records if r.st2 & 1 and r.stored]
    assert not changed and len(image.json["warnings"]) == len(dropped)
    assert_places_are_kept(image, file)
    assert_places_are_kept(image.through("edsk"), file)


@pytest.mark.parametrize("placed", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_a_true_dump_of_an_odd_disk_reads_back(api, seed, placed):
    file, _ = odd_dump(seed, 12, placed)
    image, changed = check(api, file)
    assert not changed
    assert all(track["length"] <= 6400 for track in image.get("/tracks").json["items"])
    assert_places_are_kept(image, file)
    assert not check(api, image.export("edsk"))[1]


@pytest.mark.parametrize("seed", range(6))
def test_a_dump_that_contradicts_itself_reads_back_or_warns(api, seed):
    dice = random.Random(seed)
    _, tracks = odd_dump(100 + seed, 10, True)
    for sector in (dice.choice(track) for track in tracks for _ in range(2)):
        at = dice.randrange(len(sector.data) + 1)
        if dice.random() < 0.3:
            sector.place = dice.randrange(6000)
        elif sector.data and sector.status[0]:
            sector.data = sector.data[:at] + dice.randbytes(dice.randrange(1, 900))
        else:
            sector.data = sector.data[:at] + dice.randbytes(len(sector.data) - at)
    image, changed = check(api, dsk(tracks, lengths=[6250] * 10 if seed % 2 else None))
    assert changed


def test_places_and_lengths_are_kept_and_written(api):
    tracks = plain_tracks(2, 1)
    for track, first, pitch in zip(tracks, (9, 160), (690, 600)):
        for i, sector in enumerate(track):
            sector.place = first + i * pitch
    file = dsk(tracks, lengths=[6301, 6002])
    image = Imported(api, file)
    assert image.facts("id_offset") == [(6 + 690 * i,) for i in range(9)] and not image.warnings
    assert (image.track(0)["cells"], image.track(1)["cells"]) == (16 * 6301, 16 * 6002)
    assert image.export("edsk")[-55:] == file[-55:]
    assert image.export("edsk", cylinders=3)[-57:] == file[-55:] + (6250).to_bytes(2, "little")
    assert "Offset-Info ends before cylinder 1" in Imported(api, file[:-1]).warnings


@pytest.mark.parametrize("gap3, first", [(114, 158), (125, 22)])
def test_the_headers_gap_3_counts_for_more_than_the_room_about_the_index(api, gap3, first):
    file = bytearray(dsk(plain_tracks(1, 1)))
    file[0x116] = gap3
    image = Imported(api, bytes(file))
    assert image.facts("id_offset") == [(first + (574 + gap3) * i,) for i in range(9)]


def test_stored_bytes_count_for_more_than_a_length_that_was_timed_short(api):
    image, changed = check(api, dsk([[Sector(1, 6, noise(6144), BAD, place=160)]], lengths=[6000]))
    assert not changed and "long track of 6204 bytes" in image.warnings


@pytest.mark.parametrize("gap, cells", [(0x4E, 0), (0x90, 1), (0x27, 2), (0x9C, 14), (0x21, 15)])
def test_bytes_stored_across_the_index_give_the_slip(api, gap, cells):
    stored = noise(5800) + b"\x4e" * 200 + bytes([gap]) * 150
    image, changed = check(api, dsk([[Sector(1, 6, stored, BAD, place=203)]], lengths=[6240]))
    assert image.track()["cells"] == 16 * 6240 + cells and not changed
    assert image.sector(0, 0, 1)[6150:6170] == bytes([gap]) * 20


def test_a_field_of_the_tracks_size_has_its_own_crc(api):
    file = bytearray(dsk([[Sector(1, 3, noise(256), BAD), Sector(2, 3, noise(300), BAD)]]))
    file[0x114] = 1
    image, _ = check(api, bytes(file))
    assert image.sector(0, 0, 1)[256:258] == crc(0xFB, noise(256))
    assert image.sector(0, 0, 2)[300:302] == b"\x4e\x4e"


def test_only_an_exact_multiple_is_several_readings(api):
    track = [Sector(1, 1, noise(513), BAD), Sector(2, 1, noise(512), BAD)]
    image, changed = check(api, dsk([track]))
    assert image.facts("weak") == [(False,), (True,)] and not changed


def test_a_sector_that_only_looks_like_it_holds_the_next_one_does_not(api):
    id = bytes([0, 0, 2, 2])
    copied = bytes(12) + b"\xa1\xa1\xa1\xfe" + id + crc(0xFE, id)
    image, changed = check(api, dsk([[Sector(1, 2, noise(100) + copied + noise(390)), Sector(2)]]))
    assert not changed and not image.warnings


def test_data_in_a_gap_survives_an_edsk_export(api):
    stored = noise(512) + crc(0xFB, noise(512)) + b"\xf7" * 40
    image = Imported(api, dsk([[Sector(1, 2, stored), Sector(2)]]))
    first, second = read_dsk(image.export("edsk"))[0].records
    assert first.stored.startswith(stored) and len(second.stored) == 512


def fault(shared, name):
    return gzip.decompress((shared / f"faults/images/{name}.dsk.gz").read_bytes())


def test_good_sectors_that_overlap_stay_in_double_density(api, shared):
    image, changed = check(api, fault(shared, "nested-sectors"))
    assert not changed and not image.warnings
    for cylinder in 1, 2:
        track = image.track(cylinder)
        assert track["length"] == 6250 and len(track["sectors"]) == 19
        assert {(s["size"], s["data_crc_ok"]) for s in track["sectors"]} == {(512, True)}


@pytest.mark.parametrize("name", ["big-n-crc", "long-read"])
def test_an_edsk_comes_back_with_its_bytes_and_statuses(api, shared, name):
    file = fault(shared, name)
    image, changed = check(api, file)
    assert not changed and not image.warnings
    before, after = ([(r.id, r.st1, r.st2, r.stored) for t in read_dsk(it) for r in t.records]
                     for it in (file, image.export("edsk")))
    assert before == after


def test_a_sector_without_stored_bytes_has_a_data_field(api):
    track = [Sector(1, 2, b"", BAD), Sector(2, 2, b""), Sector(3, 2, b"", (1, 1))]
    image, _ = check(api, dsk([track]))
    assert image.facts("data_crc_ok") == [(False,), (True,), (None,)]
    assert image.warnings.startswith("cylinder 0 side 0 sector 2 has only 0 of its 512 bytes")


@pytest.mark.parametrize("stored", [512, 0])
def test_a_status_reads_back_or_warns(api, stored):
    statuses = [(st1, st2) for st1 in (0, 1, 4, 5, 0x20, 0x24) for st2 in (0, 1, 0x20, 0x21)]
    file = dsk([[Sector(1, 2, noise(stored), status)] for status in statuses])
    image = Imported(api, file)
    readings = read_through_controller(image, read_dsk(file))
    for cylinder, (status, (_, result)) in enumerate(zip(statuses, readings, strict=True)):
        got = result[1] & 0x7F, result[2]
        said = (f"cylinder {cylinder} side 0 sector 1 has ST1 %02X and ST2 %02X, which no track "
                "gives: it reads with %02X and %02X" % (status + got))
        assert (said in image.warnings) == (got != status and status != (0x20, 1)), status


@pytest.mark.parametrize("extended, data, warns", [
    (True, bytes(512), True), (False, bytes(512), False), (False, noise(512), True)],
    ids=["edsk", "padding", "dsk"])
def test_bytes_without_a_data_mark_are_not_dropped_in_silence(api, extended, data, warns):
    image = Imported(api, dsk([[Sector(1, 2, data, (1, 1))]], extended=extended))
    assert ("cylinder 0 side 0 sector 1 has no data mark" in image.warnings) == warns


@pytest.mark.parametrize("count, n, stored", [(9, 3, 512), (28, 2, 0), (16, 5, 100)])
def test_filler_never_makes_a_track_high_density(api, count, n, stored):
    track = [Sector(0)] + [Sector(r + 1, n, noise(stored, r)) for r in range(count)]
    file = dsk([track])
    image, _ = check(api, file)
    assert image.track()["length"] <= 6400
    for sector, (data, _) in zip(track, read_through_controller(image, read_dsk(file))):
        assert data and data.startswith(sector.content)


def test_a_short_sector_of_a_high_density_track_is_filled(api):
    image = Imported(api, dsk([[Sector(0, 2, noise(100))] + [Sector(r) for r in range(1, 18)]]))
    assert image.facts("data_crc_ok") == [(True,)] * 18


@pytest.mark.parametrize("extended", [True, False])
def test_a_file_that_is_cut_short_keeps_its_whole_sectors(api, extended):
    tracks = plain_tracks(2, 1)
    image = Imported(api, dsk(tracks, extended=extended)[:-700])
    assert [s["r"] for s in image.track(1)["sectors"]] == [1, 2, 3, 4, 5, 6, 7]
    assert image.sector(1, 0, 7) == tracks[1][6].content
    assert image.warnings == "the file ends inside cylinder 1 side 0: 7 of its 9 sectors are kept"


def test_a_file_without_tracks_is_an_unformatted_disk(api):
    image = Imported(api, dsk([]))
    assert image.track()["encoding"] == "none" and "no tracks" in image.warnings
