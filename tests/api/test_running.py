"""The command line, the log and the metrics."""

import os
import re
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from support.daemon import Daemon, run_fdcd, unpacked_tool, wait_until
from support.sectors import import_trd


def test_help_and_version(api):
    assert run_fdcd("--version").stdout == f"fdcd {api.get('/healthz').json['version']}\n"
    result = run_fdcd("--help")
    assert result.returncode == 0
    assert re.search(r"--listen HOST:PORT .*\(127\.0\.0\.1:1793\)", result.stdout)


@pytest.mark.parametrize("arguments, env, named", [
    (["--port", "1"], {}, "--port"),
    (["--db"], {}, "--db needs a value"),
    (["--drives", "0"], {}, "--drives"),
    ([], {"FDCD_DRIVES": "many"}, "FDCD_DRIVES"),
    (["--listen", "127.0.0.1"], {}, "HOST:PORT"),
    (["--listen", "127.0.0.1:0", "--db", "no/folder.db"], {}, "no/folder.db"),
    (["backup"], {}, "file name"),
    (["backup", "b.db"], {}, "fdcd.db"),
    (["start"], {}, "start"),
])
def test_a_wrong_command_line_is_explained(tmp_path, arguments, env, named):
    result = run_fdcd(*arguments, env=env, cwd=tmp_path)
    assert result.returncode and named in result.stderr
    assert list(tmp_path.iterdir()) == []


def test_a_port_in_use_is_explained(daemon, tmp_path):
    result = run_fdcd("--listen", f"127.0.0.1:{daemon.port}", cwd=tmp_path)
    assert result.returncode == 1 and "in use" in result.stderr


def test_variables_stand_in_for_flags(start_daemon):
    env = {"FDCD_DRIVES": "7", "FDCD_QUIET": "1"}
    assert start_daemon("--drives", 3, env=env).metric("fdcd_drives") == 3
    daemon = start_daemon(env=env)
    assert daemon.metric("fdcd_drives") == 7
    daemon.stop()
    assert daemon.log.read_text() == ""


def test_one_log_line_for_each_request(start_daemon):
    daemon = start_daemon()
    daemon.api.post("/v1/images", expect=201)
    daemon.api.get("/v1/a%0Aforged", expect=404)
    daemon.stop()
    lines = [re.fullmatch(r"\S+Z 127\.0\.0\.1:\d+ (.*) [\d.]+ms(.*)", line).groups()
             for line in daemon.log.read_text().splitlines()]
    assert sorted(lines) == [("GET /v1/a%0Aforged 404", " not_found"), ("POST /v1/images 201", "")]


def test_a_log_that_nobody_reads_holds_up_no_request(tmp_path):
    os.mkfifo(tmp_path / "fdcd.log")
    with open(os.open(tmp_path / "fdcd.log", os.O_RDONLY | os.O_NONBLOCK), "rb") as log:
        daemon = Daemon(tmp_path)
        with closing(daemon.api.connect()) as connection:
            for _ in range(10000):
                connection.request("GET", "/" + "x" * 500)
                assert b"not_found" in connection.getresponse().read()
        daemon.process.terminate()
        os.set_blocking(log.fileno(), True)
        text = log.read().decode()
    assert daemon.process.wait() == 0
    dropped = sum(map(int, re.findall(r"(\d+) lines were dropped", text)))
    assert 0 < dropped == 10000 - text.count(" 404 ")


def test_metrics_count_requests_and_please_promtool(daemon, api):
    api.post("/v1/images", expect=201)
    for image in (8, 9):
        api.get(f"/v1/images/{image}", expect=404)
    series = 'fdcd_http_requests_total{method="GET",route="/v1/images/{id}",status="404"}'
    assert wait_until(lambda: daemon.metric(series) == 2)
    assert daemon.metric("fdcd_images") == 1
    subprocess.run([unpacked_tool("prometheus", "promtool"), "check", "metrics"],
                   input=api.get("/metrics").body, check=True)


def test_memory_goes_back_to_the_system_when_it_is_quiet(start_daemon):
    daemon = start_daemon()
    sectors = [{"cylinder": cylinder, "side": 0, "sector": sector}
               for cylinder in range(80) for sector in range(1, 17)]
    image = import_trd(daemon.api, "idle")
    for job in [{"type": "copy", "from": image}, {"type": "format"},
                {"type": "read", "image": image, "sectors": sectors * 2}] * 3:
        daemon.api.post("/v1/jobs", job, expect=201)

    def heap_kb():
        status = Path(f"/proc/{daemon.process.pid}/status").read_text()
        return int(status.partition("RssAnon:")[2].split()[0])

    assert heap_kb() > 11000
    wait_until(lambda: heap_kb() < 9000)
