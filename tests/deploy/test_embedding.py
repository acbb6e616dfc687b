"""Programs that are built against the installed libfdc, through pkg-config."""

import re
import subprocess

import pytest

from support.daemon import ROOT, run_fdcd

from .tools import run

STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Werror"]


def pkg_config(prefix, *arguments):
    found_in = {"PKG_CONFIG_PATH": str(prefix / "lib/pkgconfig")}
    return run("pkg-config", *arguments, env=found_in).split()


def build(prefix, compiler, source, program, *libraries):
    run(*compiler.split(), *STRICT, source, *pkg_config(prefix, "--cflags", "--libs", "libfdc"),
        *libraries, "-o", program)
    return program


@pytest.fixture(scope="module")
def z80(prefix, tmp_path_factory):
    return build(prefix, "cc -std=c11 -O1", ROOT / "examples/z80.c",
                 tmp_path_factory.mktemp("z80") / "z80", "-lz80ex")


# A byte lasts 112 T-states. The loops take 101 with a delay of 2, and 114 with one of 3.
@pytest.mark.parametrize("delays", [(0, 0), (2, 2)])
def test_a_z80_formats_a_track_and_reads_it_back(z80, delays):
    assert "Formatted 16 sectors, and read 4096 bytes back unchanged" in run(z80, *delays)


@pytest.mark.parametrize("delays, command", [(["3", "0"], "Write Track"),
                                             (["0", "3"], "Read Sector")])
def test_a_slow_loop_gets_lost_data(z80, delays, command):
    done = subprocess.run([z80, *delays], capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout) == (1, f"{command} ended with status 04: Lost Data\n")


@pytest.mark.parametrize("compiler", ["cc -std=c11", "g++ -x c++ -std=c++11",
                                      "clang++ -x c++ -std=c++20"])
def test_the_manuals_program_runs_as_c_and_as_cpp(prefix, tmp_path, compiler):
    manual = (ROOT / "docs/embedding.md").read_text()
    source = tmp_path / "first.c"
    source.write_text(re.search(r"```c\n(.*?)```", manual, re.DOTALL)[1])
    printed = run(build(prefix, compiler, source, tmp_path / "first"))
    assert printed == "status 00, 256 bytes, the first 5A\n" and printed.strip() in manual


def test_the_library_has_two_names_and_keeps_to_its_own_symbols(prefix):
    version = run_fdcd("--version").stdout.split()[1]
    for name in ("libfdc", "fdc"):
        assert pkg_config(prefix, "--modversion", name) == [version]
    symbols = re.findall(r"^\w+ \w (\S+)$", run("nm", "-g", "--defined-only",
                                                prefix / "lib/libfdc.a"), re.MULTILINE)
    assert symbols and [name for name in symbols if not name.startswith("fdc_")] == []
