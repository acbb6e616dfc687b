"""What `make install` puts in place, and the container's entry point."""

import os
import re
import stat
import subprocess
from pathlib import Path

import pytest

from support.daemon import ROOT, Daemon, build_target, run_fdcd, unpacked_tool

from .tools import files_in, format_a_disk, make, run

UNIT = "lib/systemd/system/fdcd.service"


def test_destdir_stages_it_and_uninstall_removes_only_ours(tmp_path):
    stage = tmp_path / "a stage"
    places = f"DESTDIR={stage}", "PREFIX=/opt/disks"
    make("install", *places)
    installed = files_in(stage / "opt/disks")
    assert len(installed) == len(files_in(stage))
    assert {"bin/fdcd", "lib/libfdc.a", "include/fdc/fdc.h", "share/man/man1/fdcd.1"} <= installed
    assert "ExecStart=/opt/disks/bin/fdcd\n" in (stage / "opt/disks" / UNIT).read_text()
    assert "libdir=/opt/disks/lib\n" in (stage / "opt/disks/lib/pkgconfig/fdc.pc").read_text()

    (stage / "opt/disks/include/fdc/theirs.h").touch()
    make("uninstall", *places)
    assert files_in(stage) == {"opt/disks/include/fdc/theirs.h"}
    assert not (stage / "opt/disks/share/doc/fdcd").exists()


def test_systemd_accepts_the_unit_and_finds_it_hardened(prefix):
    analyze = unpacked_tool("systemd", "systemd-analyze")
    units = {"SYSTEMD_UNIT_PATH": f"{build_target('tools/systemd')}/lib/systemd/system:"}
    assert "fdcd" not in run(analyze, "verify", "--man=no", prefix / UNIT, env=units)
    run(analyze, "security", "--offline=true", "--threshold=20", prefix / UNIT, env=units)


def test_the_set_up_installs_no_service():
    """By what apt would add to an empty machine, and the scripts that those packages have here."""
    recipes = make("--dry-run", "test-packages", "server-packages", "lint-packages")
    wanted = " ".join(re.findall(r"scripts/need (.*)", recipes)).split()
    plan = subprocess.run(["apt-get", "--simulate", "--no-install-recommends", "-o",
                           "Dir::State::status=/dev/null", "install", *wanted],
                          capture_output=True, text=True)
    if plan.returncode:
        pytest.skip("apt has no package lists")
    added = set(re.findall(r"^Inst (\S+)", plan.stdout, re.MULTILINE))
    services = {script.stem.partition(":")[0]
                for script in Path("/var/lib/dpkg/info").glob("*.postinst")
                if re.search(b"invoke-rc.d|deb-systemd-helper", script.read_bytes())}
    assert "chromium" in added and "dpkg" in services
    # Every machine has the first three. The last only makes a folder in /tmp at boot.
    assert added & services <= {"dpkg", "libc6", "libpam0g", "x11-common"}


def test_the_man_page_and_the_defaults_file_have_every_flag(prefix):
    page = run("groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rHY=0",
               prefix / "share/man/man1/fdcd.1")
    assert "warning" not in page and "@" not in page.replace(str(prefix), "")
    flags = re.findall(r"^  --([a-z-]+)", run_fdcd("--help").stdout, re.MULTILINE)
    assert set(re.findall(r"--([a-z-]+)", page)) == set(flags)
    variables = {flag.upper().replace("-", "_") for flag in flags[:flags.index("quiet") + 1]}
    defaults = (ROOT / "deploy/fdcd.default").read_text()
    assert set(re.findall(r"FDCD_(\w+)=", defaults)) == variables


def test_the_entry_point_makes_a_token_once(prefix, tmp_path):
    tokens = tmp_path / "tokens"
    daemon = Daemon(tmp_path, program=ROOT / "deploy/docker-entrypoint",
                    env={"FDCD_TOKEN_FILE": str(tokens),
                         "PATH": f"{prefix / 'bin'}:{os.environ['PATH']}"})
    try:
        token = tokens.read_text().split()[0]
        assert len(token) == 48 and stat.S_IMODE(tokens.stat().st_mode) == 0o600
        daemon.restart()
        daemon.api.get("/v1/images").problem(401)
        daemon.api.headers["Authorization"] = f"Bearer {token}"
        format_a_disk(daemon.api)
        assert token not in daemon.log.read_text()
    finally:
        daemon.stop()
