"""make, ls, get, put and rm."""

import gzip
import re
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
