"""deploy/nginx.conf in a real nginx on loopback, with each of its two sections alone."""

import http.client
import os
import re
import socket
import ssl
import subprocess
from contextlib import ExitStack

import pytest

from support.client import Client
from support.daemon import ROOT, Daemon, unpacked_tool

from .tools import fetch_the_page, format_a_disk, run

NAME = "disks.example.org"
TOKEN = "a-token-for-the-test"
OTHER_SECTION = {"": "/fdcd/", "/fdcd": "/"}


class Visitor(Client):
    """Sends what a browser would on the site's page, with every path under the prefix."""

    def __init__(self, port, prefix, certificate):
        super().__init__(f"https://127.0.0.1:{port}", TOKEN,
                         ssl.create_default_context(cafile=certificate))
        self.prefix = prefix
        self.headers |= {"Host": f"{NAME}:{port}", "Origin": f"https://{NAME}:{port}"}

    def connect(self):
        connection = super().connect()
        send = connection.request
        connection.request = lambda method, path, *rest: send(method, self.prefix + path, *rest)
        return connection


def configure(folder, prefix, port, daemon):
    site = (ROOT / "deploy/nginx.conf").read_text()
    for old, new in ((rf"location {OTHER_SECTION[prefix]} {{.*?}}", ""),
                     ("listen 443", f"listen 127.0.0.1:{port}"),
                     (":1793", f":{daemon.port}"), ("/etc/fdcd", str(folder))):
        site, count = re.subn(old, new, site, flags=re.DOTALL)
        assert count, old
    temporary = "".join(f"{kind}_temp_path {kind};"
                        for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    user = "user root;" if os.geteuid() == 0 else ""  # the workers must reach the folder
    (folder / "nginx.conf").write_text(
        f"{user} daemon off; pid nginx.pid; error_log error.log; events {{}}\n"
        f"http {{ access_log off; {temporary}\n{site}}}\n")


def start_nginx(folder, listener):
    """It inherits the listening socket, so the port cannot be lost and needs no waiting for."""
    program = unpacked_tool("nginx", "nginx")
    return subprocess.Popen([program, "-p", folder, "-c", "nginx.conf", "-e", "error.log"],
                            env={"NGINX": f"{listener.fileno()};"}, pass_fds=[listener.fileno()])


@pytest.fixture(scope="module", params=OTHER_SECTION, ids=["whole site", "prefix"])
def site(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("nginx")
    (folder / "tokens").write_text(TOKEN)
    run("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
        "-subj", f"/CN={NAME}", "-addext", "subjectAltName=IP:127.0.0.1",
        "-keyout", "key.pem", "-out", "cert.pem", cwd=folder)
    with ExitStack() as stack:
        daemon = Daemon(folder, "--allow-host", NAME, "--token-file", folder / "tokens")
        stack.callback(daemon.stop)
        with socket.create_server(("127.0.0.1", 0)) as listener:
            port = listener.getsockname()[1]
            listener.setblocking(False)
            configure(folder, request.param, port, daemon)
            nginx = stack.enter_context(start_nginx(folder, listener))
        stack.callback(nginx.terminate)
        yield Visitor(port, request.param, folder / "cert.pem")


def test_the_page_and_its_files_arrive(site):
    assert len(fetch_the_page(site)) > 40


def test_a_prefix_without_its_slash_leads_to_the_page(site):
    connection = site.connect()
    http.client.HTTPConnection.request(connection, "GET", site.prefix or "/")
    answer = connection.getresponse()
    connection.close()
    assert (answer.status, answer.headers["Location"]) == (
        (301, "/fdcd/") if site.prefix else (200, None))


def test_names_and_locations_pass_unharmed(site):
    files = f"/v1/images/{format_a_disk(site)}/files"
    written = site.put(files + "/%2F%2F..%2F%20%3F%25.C", b"odd", start=25000, expect=201)
    assert (written.json["name"], written.json["start"]) == ("//../ ?%", 25000)
    assert written.headers["Location"] == f"{site.prefix}{files}/@0"
    assert site.post("/v1/drives", expect=201).headers["Location"] == f"{site.prefix}/v1/drives/1"


def test_strangers_are_still_refused(site):
    site.post("/v1/images", headers={"Origin": "https://other.example"}).problem(
        403, "foreign_origin")
    site.get("/v1/images", headers={"Host": "other.example"}).problem(403, "unknown_host")
    site.get("/v1/images", headers={"Authorization": ""}).problem(401)


def test_large_bodies_go_both_ways(site):
    flux = site.get(f"/v1/images/{format_a_disk(site)}/export", format="scp", expect=200).body
    assert len(flux) > 8 << 20
    pieces = (flux[start:start + 65536] for start in range(0, len(flux), 65536))
    for body in (flux, pieces):
        image = site.post("/v1/images/import", body, expect=201).json["id"]
        assert site.get(f"/v1/images/{image}/files").json["label"] == "DEPLOYED"
