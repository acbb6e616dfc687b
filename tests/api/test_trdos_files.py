"""The file calls on TR-DOS disks, and the compact job."""

import hashlib
import random

import pytest

from support.dos import Disk, image_facts, real_images, unpack


@pytest.fixture
def disk(api):
    return Disk.formatted(api, label="TESTDISK")


def noise(size):
    return random.Random(size).randbytes(size)


def names(disk):
    return [f"{item['name']}.{item['type']}" for item in disk.listing()["items"]]


def faults(disk):
    return {fault["code"] for fault in disk.job("verify")["catalogue_faults"]}


def catalogue_writes(trace):
    """What the ROM last wrote to sectors 1 and 9 of the first track, after each typed command."""
    states, registers, sectors = {}, {}, {}
    typed, data = None, bytearray()
    for line in trace.decode().splitlines():
        words = line.split()
        if line.startswith("#"):
            typed = line
        elif len(words) >= 4 and words[1] == "W":
            port, value = words[2], int(words[3], 16)
            registers[port] = value
            if port == "7F":
                data += bytes([value]) * (int(words[4][1:]) if len(words) > 4 else 1)
            elif port == "1F":
                data = bytearray()
                if value == 0xA0 and registers["FF"] & 0x10 and registers["7F"] == 0:
                    sectors[registers["5F"]] = data
                    states[typed] = dict(sectors)
    return [(bytes(state[1][:256]), bytes(state[9][:256])) for state in states.values()]


def test_each_step_leaves_the_catalogue_as_the_rom_did(api, shared):
    disk = Disk.real(api, shared / "traces/files-503.before.trd.gz")
    after = unpack(shared / "traces/files-503.after.trd.gz")
    program, squares = after[0x1000:0x1103], after[0x1200:0x1267]
    steps = [lambda: disk.put("prog.B", program, autostart=30),
             lambda: disk.put("block.C", bytes(i % 251 for i in range(3000)), start=32768),
             lambda: disk.put("squares.D", squares, start=0x5ED8),
             lambda: disk.put("noauto.B", program),
             lambda: disk.erase("block.C"),
             lambda: disk.job("compact")]
    recorded = catalogue_writes(unpack(shared / "traces/files-503.trace.gz"))
    for step, expected in zip(steps, recorded, strict=True):
        step()
        assert (disk.sector(0, 0, 1), disk.sector(0, 0, 9)) == expected
    ours = disk.export()
    for start, end in [(0, 0x1107), (0x1200, 0x126B), (0x1300, 0x1407), (0x1500, 0x1E00)]:
        assert ours[start:end] == after[start:end]
    assert [item["autostart"] for item in disk.listing()["items"]] == [30, None, None]


@pytest.mark.parametrize("name", real_images("files"))
def test_real_catalogues_have_their_known_facts(api, shared, name):
    facts = image_facts(shared, name)
    disk = Disk.real(api, shared / "images" / name)
    listing = disk.listing()
    for key in ("label_hex", "free_sectors"):
        assert listing[key] == facts.get(key, listing[key])
    seen = set()
    for item, known in zip(listing["items"], facts["files"], strict=True):
        assert {key: item[key] for key in known if key != "sha256"} | {"sha256": hashlib.sha256(
            disk.get(f"@{item['index']}", "sectors")).hexdigest()} == known
        text = f"{item['name']}.{item['type']}"
        if text not in seen:
            assert disk.get(text, "hobeta") == disk.get(f"@{item['index']}", "hobeta")
        seen.add(text)


@pytest.mark.parametrize("name", real_images("free_sectors"))
def test_changes_to_real_disks_harm_no_other_file(api, shared, name):
    disk = Disk.real(api, shared / "images" / name)

    def contents():
        return [(item["name_hex"], disk.get(f"@{item['index']}", "sectors"))
                for item in disk.listing()["items"] if not item["deleted"]]

    before = contents()
    answer = api.put(disk.file("added.C"), noise(2560))
    assert answer.status == (201 if disk.listing()["free_sectors"] else 422), answer
    added = [("6164646564202020", noise(2560))] if answer.status == 201 else []
    assert contents() == before + added
    disk.erase(next(f"@{item['index']}" for item in disk.listing()["items"] if not item["deleted"]))
    disk.job("compact")
    assert contents() == (before + added)[1:]


@pytest.mark.parametrize("size", [0, 1, 252, 253, 256, 4096, 9000, 65276])
@pytest.mark.parametrize("kind", "BCD#z")
def test_content_comes_back(api, kind, size):
    disk = Disk.formatted(api, cylinders=10)
    assert disk.put(f"file.{kind}", noise(size))["type"] == kind
    assert disk.get(f"file.{kind}") == noise(size)
    assert not faults(disk)


def test_content_that_only_starts_like_gzip_is_stored(disk):
    content = b"\x1f\x8b" + noise(100)
    disk.put("a.C", content)
    assert disk.get("a.C") == content


def test_basic_keeps_its_line_and_both_lengths(api, disk):
    lines = b"\x00\x0a\x02\x00\xfb\x0d" * 42
    item = disk.put("boot.B", lines + b"\x41\x00\x00", autostart=9999)
    assert (item["start"], item["length"], item["sectors"]) == (255, 252, 2)
    assert (item["autostart"], item["program_length"], item["size"]) == (9999, 252, 255)
    assert disk.get("boot.B", "sectors")[255:259] == b"\x80\xaa\x0f\x27"
    assert disk.put("b.B", lines, program_length=6)["length"] == 6
    disk.put("words.D", b"abc", array="w$")
    assert disk.get("words.D", "sectors")[3:7] == b"\x80\xaa\x00\xd7"


def test_a_stream_file_is_a_row_of_tracks(api, disk):
    disk.put("log.#", noise(5000))
    assert [(at["start"], at["length"], at["sectors"]) for at in disk.listing()["items"]] == [
        (0x2000, 4096, 16), (0x2001, 904, 16)]
    assert disk.get("@1") == noise(5000)[4096:]
    api.patch(disk.file("log.#"), {"name": "old"}, expect=200)
    assert names(disk) == ["old.#", "old.#"]


def test_a_name_stands_for_all_parts_and_an_index_for_one(api, disk):
    disk.put("s.#", noise(9000))
    sectors = noise(9000).ljust(3 * 4096, b"\0")
    assert (disk.get("s.#", "sectors"), disk.get("@1", "sectors")) == (sectors, sectors[4096:8192])
    assert disk.get("@1", "raw") == sectors[4096:8192]
    assert [len(api.get(disk.file(name), **{"as": "map"}).json["items"])
            for name in ("s.#", "@0")] == [48, 16]
    assert "@index" in api.get(disk.file("s.#"), **{"as": "hobeta"}).problem(400)
    api.patch(disk.file("@1"), {"name": "t"}, expect=200)
    assert names(disk) == ["t.#"] * 3 and disk.get("t.#") == noise(9000)


@pytest.mark.parametrize("order, replace", [((0, 1, 2), False), ((2, 0, 1), False),
                                            ((0, 1, 2, 0), True)])
def test_parts_move_to_another_disk_as_hobeta_files(api, disk, order, replace):
    disk.put("s.#", noise(9000))
    other = Disk.formatted(api, cylinders=10)
    for part in order:
        api.post(f"{other.path}/files", disk.get(f"@{part}", "hobeta"), replace=replace, expect=201)
    assert other.get("s.#") == noise(9000)
    api.post(f"{other.path}/files", disk.get("@1", "hobeta")).problem(409, "file_exists")


@pytest.mark.parametrize("sizes", [(9000, 9001), (100, 9000), (9000, 5000)])
def test_an_erased_file_comes_back_with_its_own_parts(api, disk, sizes):
    firsts = []
    for size in sizes:
        firsts.append(disk.put("s.#", noise(size), replace=True)["index"])
        disk.put(f"{size}.C", b"after")
    disk.erase("s.#")
    version = api.get(disk.path).json["version"]
    for first, size in zip(firsts, sizes):
        api.patch(disk.file(f"@{first}"), {"name": "t"}, expect=200)
        assert disk.get("t.#") == noise(size)
        api.post(f"{disk.path}/revert", {"version": version}, expect=200)


def test_one_part_is_replaced_or_erased_and_brought_back(api, disk):
    disk.put("s.#", noise(9000))
    with disk.unchanged():
        assert "4096" in api.put(disk.file("@1"), noise(4097), replace=True).problem(422)
    disk.erase("@1")
    api.patch(disk.file("@1"), {"name": "s"}, expect=200)
    assert disk.get("s.#") == noise(9000)
    disk.put("@1", noise(4096), replace=True)
    assert disk.get("s.#") == noise(9000)[:4096] + noise(4096) + noise(9000)[8192:]


def test_replacing_by_index_spares_namesakes(api, disk):
    for name in "abc":
        disk.put(f"{name}.C", name.encode())
    disk.poke(1, 16, b"a")
    api.put(disk.file("@1"), b"new").problem(409, "file_exists")
    disk.put("@1", b"new", replace=True)
    assert names(disk) == ["a.C", "␁.C", "c.C", "a.C"]
    assert (disk.get("@0"), disk.get("@3")) == (b"a", b"new")


@pytest.mark.parametrize("filesystem", ["trdos", "plus3dos"])
def test_an_index_may_have_a_type_unless_that_is_a_name(api, filesystem):
    disk = Disk.formatted(api, filesystem=filesystem)
    api.put(disk.file("@0.C"), b"x").problem(404, "file_not_found")
    disk.put("A.C", b"old")
    disk.put("@0.C", b"a", replace=True)
    disk.put("B.C", b"b")
    assert names(disk) == ["A.C", "B.C"] and disk.get("@0.C") == b"a"
    api.patch(disk.file("@1.C"), {"name": "@0"}, expect=200)
    assert (disk.get("@0.C"), disk.get("@0")) == (b"b", b"a")
    disk.erase("@0.C")
    assert names(disk) == ["A.C"]
    disk.erase("@0.C")
    assert names(disk) == []


def test_hobeta_goes_out_and_in(api, disk):
    disk.put("game.C", noise(700), start=25000)
    hobeta = disk.get("game.C", "hobeta")
    assert hobeta[:15] == b"game    C\xa8\x61\xbc\x02\x00\x03"
    assert int.from_bytes(hobeta[15:17], "little") == (257 * sum(hobeta[:15]) + 105) % 65536
    api.post(f"{disk.path}/files", hobeta).problem(409, "file_exists")
    other = Disk.formatted(api, label="TESTDISK")
    api.post(f"{other.path}/files", hobeta, expect=201)
    assert other.export() == disk.export()
    with disk.unchanged():
        assert api.post(f"{disk.path}/files", b"not a Hobeta file at all").status in (400, 422)


def test_every_name_can_be_fetched_by_its_listed_text(disk):
    wanted = ["a b", " a", "A B", "a.b.c", "../x/y", "@0a", "100%", "?#&+", "Привет", "", "<b>\"",
              b"\xf9\xc0\x00\x0d\x7f", b"a\x00b"]
    for number, name in enumerate(wanted):
        disk.put(name + (b".C" if isinstance(name, bytes) else ".C"), bytes([number]))
    listed = names(disk)
    assert listed[:11] == [f"{name}.C" for name in wanted[:11]]
    assert disk.listing()["items"][8]["name_hex"] == "Привет  ".encode("cp866").hex()
    for number, item in enumerate(disk.listing()["items"]):
        assert disk.get(listed[number]) == bytes([number])
        assert disk.get(bytes.fromhex(item["name_hex"]) + b".C") == bytes([number])


def test_erasing_the_last_file_gives_its_room_back(disk):
    disk.put("a.C", noise(300))
    system = disk.sector(0, 0, 9)
    disk.put("b.C", noise(5000))
    disk.erase("b.C")
    assert names(disk) == ["a.C"] and disk.sector(0, 0, 9) == system


def test_duplicates_go_together_by_name_and_singly_by_index(api, disk):
    for name in "abcd":
        disk.put(f"{name}.C", name.encode())
    for entry in (1, 2):
        disk.poke(1, 16 * entry, b"a")
    disk.erase("@1")
    assert [item["deleted"] for item in disk.listing()["items"]] == [False, True, False, False]
    disk.erase("a.C")
    assert names(disk) == ["␁.C"] * 3 + ["d.C"]
    api.get(disk.file("a.C")).problem(404, "file_not_found")
    api.patch(disk.file("@2"), {"name": "back"}, expect=200)
    assert disk.get("back.C") == b"c" and not faults(disk)


def test_replace_rename_label_and_history(api, disk):
    old = disk.put("a.C", b"old")["version"]
    disk.put("b.C", b"b")
    disk.put("a.C", b"new", replace=True)
    assert (disk.get("a.C"), disk.get("a.C", version=old)) == (b"new", b"old")
    api.patch(disk.file("a.C"), {"name_hex": "ff41", "type": "x"}, expect=200)
    api.patch(f"{disk.path}/files", {"label": "Диск"}, expect=200)
    listing = disk.listing()
    assert (listing["items"][2]["name_hex"], listing["items"][2]["type"]) == (
        "ff41" + "20" * 6, "x")
    assert (listing["label"], listing["label_hex"]) == ("Диск", "84a8e1aa20202020")
    log = [entry["type"] for entry in api.items("/v1/operations", image=disk.id)]
    assert log == ["format", "put", "put", "put", "rename", "label"]


@pytest.mark.parametrize("sides, second", [(1, (2, 0)), (2, (1, 0))])
def test_the_map_follows_the_disk_type(api, disk, sides, second):
    disk.job("format", sides=sides)
    disk.put("a.C", noise(17 * 256))
    last = api.get(disk.file("a.C"), **{"as": "map"}).json["items"][-1]
    assert (last["cylinder"], last["side"], last["sector"]) == (*second, 1)
    assert disk.sector(*second, 1) == noise(17 * 256)[-256:]


@pytest.mark.parametrize("method, name, body, query, status, words", [
    ("PUT", "a.C", b"x", {}, 409, "replace"),
    ("PUT", "big.C", bytes(65281), {}, 422, "255"),
    ("PUT", "big.B", bytes(65277), {}, 422, "255"),
    ("PUT", "a.C", bytes(65281), {"replace": True}, 422, "255"),
    ("PUT", "ninechars.C", b"x", {}, 400, "8 characters"),
    ("PUT", "notes.txt", b"x", {}, 400, "one character"),
    ("PUT", "\x01a.C", b"x", {}, 400, "01"),
    ("PUT", "c.C", b"x", {"start": 65536}, 400, "start"),
    ("PUT", "c.C", b"x", {"autostart": 1}, 400, "autostart"),
    ("PUT", "c.B", b"x", {"program_length": 2}, 400, "program_length"),
    ("PATCH", "a.C", {"name": "b"}, {}, 409, "b.C"),
    ("PATCH", "a.C", {"type": "CC"}, {}, 400, "type"),
    ("PATCH", "a.C", {"size": 1}, {}, 400, "size"),
    ("DELETE", "A.C", None, {}, 404, "A.C"),
    ("DELETE", "@2", None, {}, 404, "@2"),
    ("GET", "a.C", None, {"as": "zip"}, 400, "as"),
], ids=lambda value: str(value)[:12])
def test_a_refusal_says_why_and_changes_nothing(api, method, name, body, query, status, words):
    disk = Disk.formatted(api, cylinders=10)
    disk.put("a.C", b"a")
    disk.put("b.C", b"b")
    with disk.unchanged():
        assert words in api.request(method, disk.file(name), body, **query).problem(status)


def test_a_disk_fills_to_its_last_sector(api):
    disk = Disk.formatted(api, cylinders=40, sides=1)
    disk.put("a.C", noise(255 * 256))
    disk.put("b.C", noise(254 * 256))
    with disk.unchanged():
        answer = api.put(disk.file("c.C"), noise(115 * 256 + 1))
    assert "115 are free" in answer.problem(422, "disk_full")
    assert disk.put("c.C", noise(115 * 256))["free_sectors"] == 0
    disk.erase("a.C")
    assert "compact" in api.put(disk.file("d.C"), b"d").problem(422, "disk_full")
    assert disk.job("compact") == {
        "files": 2, "removed": 1, "freed_sectors": 255, "free_sectors": 255}
    assert disk.get("c.C") == noise(115 * 256) and not faults(disk)


def test_a_catalogue_takes_128_files(api, disk):
    for number in range(128):
        disk.put(f"{number}.C", bytes([number]))
    with disk.unchanged():
        assert "128" in api.put(disk.file("more.C"), b"x").problem(422, "catalogue_full")
    assert list(api.items(f"{disk.path}/files", limit=50)) == disk.listing()["items"]
    assert disk.get("127.C") == b"\x7f" and not faults(disk)


@pytest.mark.parametrize("offset, lie, fault", [
    (0xE1, b"\x00\x00", "first_free"), (0xE4, b"\x00", "file_count"),
    (0xF4, b"\x05", "deleted_count"), (0xE5, b"\xff\xff", "free_count"),
    (0, bytes(256), "no_mark")], ids=lambda value: str(value)[:13])
def test_a_lying_system_sector_is_found_out_and_does_no_harm(disk, offset, lie, fault):
    disk.put("a.C", noise(1000))
    disk.poke(9, offset, lie)
    assert fault in faults(disk)
    assert disk.put("b.C", noise(2000))["free_sectors"] == 2544 - 12
    assert disk.get("a.C") == noise(1000) and not faults(disk)


@pytest.mark.parametrize("cylinders, disk_type", [(80, 0x18), (80, 0x19), (40, 0x19)])
def test_two_sides_are_used_though_the_type_says_one(api, cylinders, disk_type):
    disk = Disk.formatted(api, cylinders=cylinders)
    disk.put("gap.C", b"gap")
    disk.put("a.C", noise(9000))
    disk.poke(9, 0xE3, bytes([disk_type]))
    assert disk.get("a.C") == noise(9000) and faults(disk) == {"disk_type"}
    disk.put("b.C", noise(5000))
    disk.erase("gap.C")
    disk.job("compact")
    assert (disk.get("a.C"), disk.get("b.C")) == (noise(9000), noise(5000))
    assert disk.sector(0, 1, 1) == noise(9000)[:256]


@pytest.mark.parametrize("filler", [b"\x00", b"\xe5"])
def test_a_blank_second_side_is_unused_whatever_the_free_count(api, disk, filler):
    disk.put("a.C", noise(4096))
    disk.poke(9, 0xE3, b"\x18")
    dump = disk.export()[:4096] + filler * 4096 + noise(4096) + filler * (157 * 4096)
    imported = Disk.imported(api, dump)
    assert imported.get("a.C") == noise(4096)


def test_old_data_on_the_second_side_does_not_outlive_a_one_sided_format(disk):
    disk.put("old.C", noise(9000))
    disk.job("format", label="$one")
    disk.put("a.C", noise(5000))
    assert disk.sector(0, 1, 1) == noise(9000)[:256]
    assert disk.sector(1, 0, 1) == noise(5000)[:256] and not faults(disk)


def test_stale_entries_past_the_end_stay_hidden(disk):
    disk.poke(1, 16, b"ghost   C")
    disk.put("a.C", b"a")
    assert names(disk) == ["a.C"]


def test_verify_names_files_that_overlap_or_leave_the_disk(disk):
    for name in "abc":
        disk.put(f"{name}.C", noise(600))
    disk.poke(1, 16 + 14, b"\x01")
    disk.poke(1, 32 + 15, b"\xf0")
    found = disk.job("verify")["catalogue_faults"]
    assert [(at["index"], at["code"]) for at in found] == [(1, "overlap"), (2, "outside_disk")]


@pytest.mark.parametrize("first_sector, codes", [(9, []), (8, ["outside_disk"])])
def test_a_file_may_lie_on_track_0_past_the_system_sector(disk, first_sector, codes):
    disk.put("a.C", noise(600))
    disk.poke(1, 14, bytes([first_sector, 0]))
    assert [at["code"] for at in disk.job("verify")["catalogue_faults"]] == codes


def test_a_bad_sector_is_never_served_as_content(api, disk):
    disk.put("a.C", b"a")
    disk.job("format", layout=[{"cylinder": 0, "side": 1, "sectors": 16, "data_crc_error": True}])
    assert "cylinder 0 side 1 sector 1" in api.get(disk.file("a.C")).problem(422, "crc_error")


def test_a_disk_without_a_file_system_lists_as_such(api):
    disk = Disk(api, api.post("/v1/images", {}, expect=201).json["id"])
    assert (disk.listing()["filesystem"], disk.listing()["items"]) == ("none", [])
    assert "unformatted" in api.put(disk.file("a.C"), b"a").problem(422, "no_filesystem")
    disk.try_job("compact").problem(422, "no_filesystem")


def test_sectors_of_another_cylinder_are_neither_read_nor_written(api):
    disk = Disk.formatted(api, cylinders=4, sides=1)
    disk.put("a.C", bytes(17 * 256))
    disk.job("format", layout=[
        {"cylinder": 2, "sectors": [{"c": 1, "r": r, "n": 1} for r in range(1, 17)]}])
    assert "cylinder 2 side 0 sector 1 has the ID of cylinder 1, so the disk seems double" in (
        api.get(disk.file("a.C")).problem(422))
    with disk.unchanged():
        assert "the ID of cylinder 1" in api.put(disk.file("b.C"), b"b").problem(422)
