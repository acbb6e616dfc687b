"""make, ls, get, put and rm."""

import gzip
import re
import struct
import subprocess
from pathlib import Path

import pytest

MACHINES = [("a.trd", [], ["title.C", "game.C", "boot.B"], "RUN"),
            ("a.dsk", [], ["TITLE.SCR", "GAME.BIN", "DISK"], "Loader"),
            ("a.dsk", ["--filesystem", "amsdos"], ["TITLE.SCR", "GAME.BIN", "DISC"], 'RUN"DISC')]


def names(fdc, image):
    return [".".join(filter(None, [item["name"], item["type"]]))
            for item in fdc("ls", image, "--json").json["items"] if not item["deleted"]]


def renamed(fdc, *new_names):
    """A TRD whose files have names that no command would give them."""
    fdc("make", "odd.trd")
    for number in range(len(new_names)):
        fdc("put", "odd.trd", "--name", f"f{number}", "-", stdin=b"file %d" % number)
    disk = bytearray(Path("odd.trd").read_bytes())
    for number, name in enumerate(new_names):
        disk[16 * number:16 * number + 9] = name
    Path("odd.trd").write_bytes(disk)
    return "odd.trd"


@pytest.mark.parametrize("image, flags, files, start", MACHINES)
def test_one_command_makes_a_disk_with_a_loader(fdc, image, flags, files, start):
    command = ["make", image, *flags, "--run", "32768", "title.scr", "game.bin@0x8000"]
    assert fdc(*command).text.endswith(f"start it with {start}\n")
    assert names(fdc, image) == files
    assert fdc("get", image, files[1]).out == Path("game.bin").read_bytes()
    assert fdc("ls", image, "--json").json["items"][1]["start"] == 32768
    first = Path(image).read_bytes()
    fdc(*command, before=["env", "TZ=Asia/Tokyo"])
    assert Path(image).read_bytes() == first
    fdc("verify", image)


def test_it_makes_the_disk_and_the_answers_of_the_api(fdc, api):
    fdc("make", "a.trd", "--label", "ИГРА", "--run", "32768", "game.bin@32768")
    image = api.post("/v1/jobs", {"type": "format", "label": "ИГРА"}, expect=201).json["image"]
    path = f"/v1/images/{image}"
    api.put(f"{path}/files/game.C?start=32768", Path("game.bin").read_bytes(), expect=201)
    api.post(f"{path}/loader", {"files": ["game.C"], "run": 32768}, expect=201)
    assert api.get(f"{path}/export?format=trd").body == Path("a.trd").read_bytes()
    assert fdc("ls", "a.trd", "--json").json == api.get(f"{path}/files").json
    ours = fdc("put", "a.trd", "menu.bas@10", "--json").json
    theirs = api.put(f"{path}/files/menu.B?autostart=10", b'10 PRINT "HI"\n', expect=201).json
    assert ours["autostart"] == 10 and ours.pop("losses") == []
    assert ours == {name: theirs[name] for name in ours}


def test_the_only_code_loads_where_it_runs_and_other_data_stays_on_the_disk(fdc):
    assert fdc("make", "a.trd", "--run", "40000", "game.bin", "--json").json["start"] == 40000
    Path("level.dat").write_bytes(b"level")
    made = fdc("make", "a.trd", "--run", "40000", "game.bin@40000", "level.dat")
    assert "level.dat has no @address" in made.errors
    listing = fdc("get", "a.trd", "boot.B", "--as", "text").text
    assert '"game"' in listing and "level" not in listing


@pytest.mark.parametrize("image, flags", [machine[:2] for machine in MACHINES])
@pytest.mark.parametrize("source", ["plus3dos", "amsdos"])
def test_code_with_a_header_loads_at_its_own_address(fdc, source, image, flags):
    fdc("make", "first.dsk", "--filesystem", source, "game.bin@32768")
    fdc("get", "first.dsk", "game.bin", "headed.bin", "--as", "raw")
    for operand, start in [("headed.bin", 32768), ("headed.bin@32000", 32000)]:
        made = fdc("make", image, *flags, "--run", "33000", operand, "--json").json
        assert (made["items"][0]["start"], made["run"]) == (start, 33000)
        assert fdc("get", image, "@0").out == Path("game.bin").read_bytes()


def test_a_tape_from_an_assembler_gets_a_loader(fdc):
    Path("p.asm").write_text(" org 33000\n ld a,2\n ret\n")
    subprocess.run(["pasmo", "--tap", "p.asm", "p.tap"], check=True)
    made = fdc("make", "a.trd", "--run", "33000", "p.tap", "--json").json
    assert (made["start"], made["run"], made["items"][-1]["name"]) == (33000, 33000, "boot")
    assert fdc("get", "a.trd", "@0").out == b"\x3e\x02\xc9"


def test_a_mistake_in_basic_names_the_file_and_the_place(fdc):
    Path("bad.bas").write_text('10 PRINT "HI"\n20 PRINT "open\n')
    errors = fdc("make", "a.trd", "bad.bas", status=1).errors
    assert re.search(r"bad\.bas.*line 2.*column", errors) and not Path("a.trd").exists()


def test_a_file_is_stored_as_it_is_even_if_gzipped_or_named_with_an_at(fdc):
    packed = gzip.compress(b"level" * 99)
    Path("l@2").write_bytes(packed)
    fdc("make", "a.trd", "l@2")
    assert fdc("get", "a.trd", "l@2.C").out == packed


def test_a_hobeta_file_goes_from_disk_to_disk(fdc):
    fdc("make", "a.trd", "game.bin@40000")
    assert fdc("get", "a.trd", "game.C", ".", "--as", "hobeta").text == "./game.$C\n"
    fdc("make", "b.trd", "game.$C")
    assert Path("a.trd").read_bytes() == Path("b.trd").read_bytes()


@pytest.mark.parametrize("image", ["a.trd", "a.scl", "a.hfe", "a.udi", "a.trd.gz"])
def test_put_and_rm_change_an_image_in_its_own_format(fdc, image):
    fdc("make", image, "menu.bas")
    signature = Path(image).read_bytes()[:3]
    fdc("put", image, "game.bin@32768", "title.scr")
    assert "--replace" in fdc("put", image, "game.bin", status=1).errors
    fdc("put", image, "--replace", "--name", "game.C", "-", stdin=b"new")
    fdc("rm", image, "title.C")
    assert names(fdc, image) == ["menu.B", "game.C"]
    assert fdc("get", image, "game.C").out == b"new"
    assert Path(image).read_bytes()[:3] == signature


def test_sectors_are_appended_to_the_last_file(fdc):
    before = fdc("make", "a.trd", "menu.bas", "--json").json
    after = fdc("put", "a.trd", "--append", "menu.B", "game.bin", "title.scr", "--json").json
    assert (after["sectors"], after["length"]) == (1 + 20 + 27, before["length"])
    sectors = fdc("get", "a.trd", "menu.B", "--as", "sectors").out
    assert sectors[21 * 256:] == Path("title.scr").read_bytes()


def test_user_areas(fdc):
    fdc("make", "a.dsk")
    fdc("put", "a.dsk", "--user", "3", "game.bin")
    assert "user 3" in fdc("ls", "a.dsk").text
    fdc("get", "a.dsk", "game.bin", status=1)
    assert fdc("get", "a.dsk", "game.bin", "--user=3").out[:5000] == Path("game.bin").read_bytes()


def test_the_list_is_aligned(fdc):
    fdc("make", "a.trd", "--label", "GAME", "game.bin@32768", "title.scr", "menu.bas@10")
    fdc("put", "a.trd", "--name", "игра", "game.bin@40000")
    fdc("rm", "a.trd", "@1")
    assert fdc("ls", "a.trd").text == (
        'TR-DOS "GAME", 2476 sectors free (619 KB)\n'
        "   @  name            bytes  sectors\n"
        "   0  game.C           5000       20  at 32768\n"
        "   2  menu.B             10        1  line 10\n"
        "   3  игра.C           5000       20  at 40000\n"
        "and 1 erased, which --all shows\n")
    assert "erased" in fdc("ls", "a.trd", "--all").text.splitlines()[3]


def test_names_from_a_disk_stay_in_the_folder(fdc):
    image = renamed(fdc, b"../../x C", b"/etc/x  C", b".       .", b"same    C", b"SAME    C",
                    b"same    C", b"-rf     C", b"link    C")
    Path("out/in").mkdir(parents=True)
    Path("out/in/link.C").symlink_to("../../game.bin")
    game = Path("game.bin").read_bytes()
    written = fdc("get", "--all", image, "out/in").text.splitlines()
    assert sorted(map(Path, written)) == sorted(Path("out").rglob("*"))[1:]
    assert [Path(path).read_bytes() for path in written] == [b"file %d" % n for n in range(8)]
    assert not [path for path in written if Path(path).name[0] in ".-"]
    assert Path("game.bin").read_bytes() == game


def test_names_send_no_control_codes(fdc):
    image = renamed(fdc, b"\x1b[2J\x07\x9b\n \x1b")
    Path(image).rename(name := "e\x1b[2J\u009b\u202e.trd")
    for command in (["ls", name], ["verify", name], ["info", name], ["get", name, "\x1b[2J"],
                    ["get", "--all", name, "out"], ["verify", "--json", name]):
        sent = fdc.on_terminal(*command, NO_COLOR="1").decode()
        assert sent and not re.search("[\0-\t\x0b\x0c\x0e-\x1f\x7f-\x9f\u202e]", sent), command


def test_colour_is_only_for_a_terminal_and_binary_is_not(fdc):
    fdc("make", "a.trd", "game.bin", "menu.bas")
    assert b"\x1b[32mok" in fdc.on_terminal("verify", "a.trd")
    assert b"\x1b" not in fdc("verify", "a.trd").out
    assert b"no text for a terminal" in fdc.on_terminal("get", "a.trd", "game.C")
    assert b'PRINT "HI"' in fdc.on_terminal("get", "a.trd", "menu.B", "--as", "text")
    assert b"is a terminal" in fdc.on_terminal("convert", "a.trd", "-", "--format", "hfe")
    assert b"is a terminal" in fdc.on_terminal("ls", "-")


@pytest.mark.parametrize("text, complaint", [
    ("10 CLS\n".encode("utf-16"), "UTF-16"), (b"\xfe\xff\x001\x000", "UTF-16"), (b"", "empty"),
    (b'10 CLS\n20 PRINT "\x1b[1m"\n', "line 2, column 11"),
    (b"# a\n10 CLS\0\n", "line 2, column 7")])
@pytest.mark.parametrize("image", ["a.trd", "a.dsk"])
def test_a_spoilt_listing_is_refused(fdc, image, text, complaint):
    Path("bad.bas").write_bytes(text)
    assert complaint in fdc("make", image, "bad.bas", status=1).errors


@pytest.mark.parametrize("form", ["content", "raw"])
def test_a_bas_file_may_be_in_tokens(fdc, form):
    Path("long.bas").write_text(f"9000 REM {'x' * 8300}\n9001 CLS")  # four printable bytes first
    fdc("make", "a.dsk", "long.bas")
    fdc("get", "a.dsk", "long.bas", "tokens.bas", "--as", form)
    fdc("make", "b.dsk", "tokens.bas")
    assert fdc("get", "b.dsk", "@0").out == fdc("get", "a.dsk", "@0").out


@pytest.mark.parametrize("source, target, warning", [
    ("amsdos", "plus3dos", "a +3 does not read"), ("plus3dos", "amsdos", "a CPC does not read")])
def test_the_other_machines_header_is_pointed_out(fdc, source, target, warning):
    fdc("make", "a.dsk", "--filesystem", source, "game.bin@32768")
    fdc("get", "a.dsk", "game.bin", "headed.bin", "--as", "raw")
    assert warning in fdc("make", "b.dsk", "--filesystem", target, "headed.bin").errors
    assert not fdc("make", "b.dsk", "--filesystem", source, "headed.bin").errors


def test_a_file_is_found_by_the_name_that_it_was_put_with(fdc):
    Path("long name 1.bin").write_bytes(b"1")
    fdc("make", "a.trd", "game.bin", "menu.bas", "title.scr", "long name 1.bin")
    assert fdc("get", "a.trd", "game.bin").out == Path("game.bin").read_bytes()
    for doubtful in ["game", "long name 2.bin", "game.bas", "@0.bin"]:
        fdc("rm", "a.trd", doubtful, status=1)
    fdc("rm", "a.trd", "title.scr", "menu.bas")
    assert names(fdc, "a.trd") == ["game.C", "long nam.C"]


def test_compacting_makes_room_on_a_full_disk(fdc):
    Path("large.bin").write_bytes(bytes(60000))
    fdc("make", "a.trd", "--cylinders", "20", "--sides", "1", "large.bin", "game.bin")
    assert "fdc rm --compact" in fdc("put", "a.trd", "--replace", "large.bin", status=1).errors
    fdc("rm", "a.trd", "--compact", "large.C")
    fdc("put", "a.trd", "large.bin")
    fdc("rm", "a.trd", "--compact")
    assert names(fdc, "a.trd") == ["game.C", "large.C"]
    assert fdc("get", "a.trd", "game.C").out == Path("game.bin").read_bytes()


def test_warnings_name_their_file_and_explain_a_refusal(fdc):
    Path("odd.bas").write_text("10 FOR i=1\n")
    assert "odd.bas: line 1" in fdc("make", "a.trd", "menu.bas", "odd.bas").errors
    Path("more.bin").write_bytes(b"more")
    refused = fdc("make", "a.trd", "--run", "32768", "title.scr", "game.bin", "more.bin", status=1)
    assert "game.bin has no @address" in refused.errors


@pytest.fixture
def fat(fdc):
    """pc.img, whose files hold their own paths."""
    def mtools(command, *arguments, data=None):
        subprocess.run([command, "-i", "pc.img", *arguments], input=data, check=True)
    mtools("mformat", "-C", "-f", "360", "::")
    mtools("mmd", "::A", "::A/DEEP", "::BBBBBBBB", "::NONE")
    paths = ["A/X", "A/DEEP/X", "A_X", "BBBBBBBB/X"]
    for path in paths:
        mtools("mcopy", "-", "::" + path, data=path.encode())
    return paths


def files_below(folder):
    return {str(path.relative_to(folder)): path.read_text()
            for path in Path(folder).rglob("*") if path.is_file()}


def test_all_files_keep_their_folders(fdc, fat):
    for _ in range(2):
        fdc("get", "--all", "pc.img", "out")
        assert files_below("out") == {path: path for path in fat} and Path("out/NONE").is_dir()
    assert fdc("get", "pc.img", "A/DEEP/X", ".").text == "./X\n"


def test_a_folder_does_not_lead_outside(fdc, fat):
    Path("pc.img").write_bytes(Path("pc.img").read_bytes().replace(b"BBBBBBBB   ", b"B/../..    "))
    Path("out").mkdir()
    Path("elsewhere").mkdir()
    Path("out/A").symlink_to("../elsewhere")
    fetched = fdc("get", "--all", "pc.img", "out", "--json", status=1).json
    assert files_below("elsewhere") == {}
    assert sorted(item["file"] for item in fetched["items"]) == ["out/A_X", "out/B_.._../X"]


def test_the_list_shows_a_files_fault(fdc, fat):
    disk = bytearray(Path("pc.img").read_bytes())
    disk[disk.index(b"A_X     ") + 29] = 0x20  # its size, now far over its chain's
    Path("pc.img").write_bytes(disk)
    damaged = [line for line in fdc("ls", "pc.img").text.splitlines() if "damaged: " in line]
    assert len(damaged) == 1 and "chain ends" in damaged[0] and " A_X " in damaged[0]


def test_a_slow_cpc_loader_is_pointed_out(fdc):
    make = ["make", "a.dsk", "--filesystem", "amsdos", "--run", "64"]
    for name, size in [("whole.bin", 0xBFC0), ("low.bin", 0x9FC0), ("high.bin", 0x2000)]:
        Path(name).write_bytes(bytes(size))
    assert "slower" in fdc(*make, "whole.bin").errors
    assert "slower" not in fdc(*make, "low.bin@64", "high.bin@0xA000").errors


def test_folders_as_deep_as_a_disk_lists_are_fetched(fdc):
    subprocess.run(["mformat", "-i", "pc.img", "-C", "-f", "1440", "::"], check=True)
    disk = bytearray(Path("pc.img").read_bytes())
    root, data = 19 * 512, 33 * 512
    disk[512 + 3:512 + 2000] = disk[5120 + 3:5120 + 2000] = b"\xff" * 1997  # chains of one cluster
    for depth in range(1100):
        at = data + (depth - 1) * 512 if depth else root
        entries = [(b".", depth + 1), (b"..", depth)] if depth else []
        for slot, (name, cluster) in enumerate([*entries, (b"A", depth + 2)]):
            struct.pack_into("<11sB14xH", disk, at + 32 * slot, name.ljust(11), 0x10, cluster)
    Path("pc.img").write_bytes(disk)
    try:
        assert "not listed in full" in fdc("get", "--all", "pc.img", "out", status=1).errors
        assert Path("out", *["A"] * 512).is_dir()
    finally:
        subprocess.run(["rm", "-rf", "out"], check=True)  # too deep for shutil
