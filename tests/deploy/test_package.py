"""A clone of HEAD is installed and packaged, and then deleted. The machine is not changed."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from support.daemon import ROOT

from .tools import fetch_the_page, files_in, format_a_disk, make, run

QUICK_BUILD = "CFLAGS=-O0"


@pytest.fixture(scope="module")
def left(tmp_path_factory):
    """What the clone leaves: prefix/, fdcd.deb, and the package unpacked in root/."""
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    folder = tmp_path_factory.mktemp("package")
    clone = folder / "clone"
    run("git", "clone", "--quiet", "--depth=1", ROOT.as_uri(), clone)
    make("install", f"PREFIX={folder / 'prefix'}", QUICK_BUILD, cwd=clone)
    assert "warning" not in make("deb", QUICK_BUILD, cwd=clone)
    assert run("git", "status", "--porcelain", cwd=clone) == ""
    [package] = clone.glob("build/fdcd_*.deb")
    package.rename(folder / "fdcd.deb")
    shutil.rmtree(clone)
    run("dpkg-deb", "--raw-extract", folder / "fdcd.deb", folder / "root")
    return folder


@pytest.mark.parametrize("program", ["prefix/bin/fdcd", "root/usr/bin/fdcd"])
def test_it_formats_a_disk_and_serves_the_page(left, program, start_daemon, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    api = start_daemon(program=left / program).api
    format_a_disk(api)
    fetch_the_page(api)
    api.get("/v1/openapi.json", expect=200)


@pytest.mark.parametrize("program", ["prefix/bin/fdc", "root/usr/bin/fdc"])
def test_the_command_makes_a_disk(left, program, tmp_path):
    run(left / program, "make", "disk.trd", "--label", "DEPLOYED", cwd=tmp_path)
    assert (tmp_path / "disk.trd").read_bytes()[0x8F5:0x8FD] == b"DEPLOYED"


def test_the_package_depends_on_each_library_that_it_loads(left):
    depends = run("dpkg-deb", "--field", left / "fdcd.deb", "Depends")
    names = {each.split()[0] for each in depends.split(",")}
    needed = re.findall(r"NEEDED +(lib\S+)", run("objdump", "-p", left / "root/usr/bin/fdcd"))
    owners = run("dpkg-query", "--search", *(f"*/{library}" for library in needed))
    for library in needed:
        assert names & set(re.findall(rf"^([^:]+):.*/{re.escape(library)}$", owners, re.MULTILINE))
    assert len(needed) > 5 and "adduser" in names


def test_the_package_is_whole(left):
    root = left / "root"
    assert {"usr/share/man/man1/fdcd.1.gz", "usr/share/man/man1/fdc.1.gz",
            "usr/share/doc/fdcd/copyright", "usr/share/bash-completion/completions/fdc",
            "usr/include/fdc/fdc.h", "etc/default/fdcd"} <= files_in(root)
    assert "ExecStart=/usr/bin/fdcd\n" in (root / "lib/systemd/system/fdcd.service").read_text()
    assert (root / "DEBIAN/conffiles").read_text() == "/etc/default/fdcd\n"
    version = run("dpkg-deb", "--field", left / "fdcd.deb", "Version")
    assert run(root / "usr/bin/fdcd", "--version") == f"fdcd {version}"
    run("md5sum", "--check", "--quiet", "DEBIAN/md5sums", cwd=root)
    for script in ("postinst", "prerm", "postrm"):
        run("sh", "-n", root / "DEBIAN" / script)
    entries = run("dpkg-deb", "--contents", left / "fdcd.deb").splitlines()
    assert {" ".join(entry.split()[:2]) for entry in entries} == {
        f"{mode} root/root" for mode in ("drwxr-xr-x", "-rwxr-xr-x", "-rw-r--r--", "lrwxrwxrwx")}


def test_apt_installs_and_purges_it(left, tmp_path):
    script = Path(__file__).with_name("apt-round-trip")
    traces = [Path("/usr/bin/fdcd"), Path("/var/lib/fdcd"), Path("/etc/default/fdcd")]
    if any(path.exists() for path in traces):
        pytest.skip("this machine has an fdcd of its own")
    lists = [Path("/var/lib/dpkg/status"), Path("/etc/passwd")]
    before = [path.read_bytes() for path in lists]
    done = subprocess.run([script, left / "fdcd.deb", tmp_path], text=True, timeout=300,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode == 77:
        pytest.skip("a throw-away root needs root's rights, namespaces and overlayfs")
    assert done.returncode == 0 and done.stdout.endswith("purged\n"), done.stdout[-4000:]
    assert [path.read_bytes() for path in lists] == before
    assert not any(path.exists() for path in traces)
