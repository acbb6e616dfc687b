"""Help, wrong usage, the man page and completion."""

import re
import shlex
import subprocess

import pytest

from support.cli import FDC
from support.daemon import ROOT

COMMANDS = "make convert ls get put rm info verify replay".split()


def flags_of(fdc, command):
    return set(re.findall(r"^  --([a-z-]+)", fdc(command, "--help").text, re.MULTILINE))


def test_it_links_neither_the_http_server_nor_sqlite():
    linked = subprocess.check_output(["ldd", FDC], text=True)
    assert "libc.so" in linked and "microhttpd" not in linked and "sqlite" not in linked


def test_the_help_names_every_command(fdc):
    assert re.findall(r"^  (\w+) +[A-Z]{2}", fdc("--help").text, re.MULTILINE) == COMMANDS
    assert fdc(status=2).errors == fdc("help").text
    assert fdc("help", "ls").text == fdc("ls", "-h").text
    assert re.fullmatch(r"fdc \d+\.\d+\.\d+\n", fdc("--version").text)


def test_each_commands_example_works(fdc):
    (fdc.folder / "level2.bin").write_bytes(b"two")
    (fdc.folder / "game.trace").write_text("fdc-trace 1\n0 W FF 3C\n900 W 3F 04\n990 R 3F 04\n")
    for command in COMMANDS:
        example = shlex.split(fdc(command, "--help").text.partition("Example:\n")[2])
        assert example[:2] == ["fdc", command]
        fdc(*example[1:])


@pytest.mark.parametrize("arguments, complaint", [
    ("dir a.trd", 'no command "dir"'), ("ls", "too few"), ("ls a b", "too many"),
    ("ls a.trd --lossy", "no flag --lossy"), ("ls -x a.trd", "no flag -x"),
    ("ls a.trd --al", "did you mean --all"), ("ls a.trd --all=1", "takes no value"),
    ("make a.trd --label", "needs a value"), ("make a.trd --label a --label b", "twice"),
    ("make a.trd --label 123456789", "at most 8"), ("make a.trd --run 65536 game.bin", "65535"),
    ("make a.trd game.bin@65536", "address"), ("make a.trd menu.bas@10000", "9999"),
    ("make a.trd --run 1", "needs a file"), ("make a.trd --filesystem none", "trdos"),
    ("make a.xyz", "--format"), ("make -", "--format"), ("make a.zip", ".gz"),
    ("make a.trd --format xyz", "xyz"), ("make a.td0", "not written"),
    ("make - --format trd --json", "standard output"), ("make a.trd -", "--name"),
    ("get a.trd", "NAME"), ("get a.trd x --as y", "hobeta"), ("put a.trd --name x a b", "one file"),
    ("replay - -", "standard input"), ("replay a b --chip z80", "z80"),
    ("verify a --from xyz", "xyz")])
def test_wrong_usage_is_explained_and_writes_nothing(fdc, arguments, complaint):
    before = sorted(fdc.folder.iterdir())
    errors = fdc(*arguments.split(), status=2).errors
    assert complaint in errors and "--help" in errors
    assert sorted(fdc.folder.iterdir()) == before


def test_a_refusal_is_the_apis_problem_in_json(fdc):
    fdc("make", "a.trd")
    refusal = fdc("--json", "get", "a.trd", "none.C", "out", status=1)
    assert (refusal.json["code"], refusal.json["status"]) == ("file_not_found", 404)
    assert "fdc ls" in refusal.errors


def test_the_man_page_has_every_flag(fdc):
    page = subprocess.run(["groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rHY=0",
                           ROOT / "deploy/fdc.1.in"], capture_output=True, text=True, check=True)
    assert page.stderr == ""
    flags = set().union(*(flags_of(fdc, command) for command in COMMANDS))
    assert set(re.findall(r"--([a-z-]+)", page.stdout)) == flags | {"version"}


def completions(*words):
    script = ('source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); '
              '_fdc "$1" "${@: -1}" "${@: -2:1}"; printf "%s\\n" "${COMPREPLY[@]}"')
    printed = subprocess.check_output(["bash", "-c", script, "-", ROOT / "deploy/fdc.bash", FDC,
                                       *words], text=True)
    return printed.splitlines()


def test_completion_offers_commands_flags_formats_and_names(fdc):
    fdc("make", "a.trd", "game.bin@32768", "menu.bas")
    fdc("put", "a.trd", "--name", "$(>x) y", "game.bin")
    assert completions("") == COMMANDS
    assert set(completions("put", "--")) == {f"--{flag}" for flag in flags_of(fdc, "put")}
    assert completions("convert", "--format", "hf") == ["hfe", "hfe3"]
    assert completions("rm", "a.trd", "") == ["game.C", "menu.B", "$(>x) y.C"]
    assert not (fdc.folder / "x").exists()
