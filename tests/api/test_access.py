"""Tokens, TLS, and keeping other sites' pages out."""

import ssl
import subprocess

import pytest

from support.client import Client
from support.daemon import run_fdcd


@pytest.fixture
def token_file(tmp_path):
    path = tmp_path / "tokens"
    path.write_text("\ufeff# who may call\r\nwriter rw\r\n\r\nreader ro # a guest\r\nplain")
    return path


def test_an_address_beyond_loopback_needs_tokens(tmp_path):
    result = run_fdcd("--listen", "0.0.0.0:0", cwd=tmp_path)
    assert result.returncode == 1 and "--token-file" in result.stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("text, cause", [("# nobody\n", "no token"), ("a\nb r0\n", "line 2"),
                                         ("ro\n", "line 1")])
def test_a_doubtful_token_file_stops_the_start(tmp_path, text, cause):
    (tmp_path / "tokens").write_text(text)
    result = run_fdcd("--listen", "127.0.0.1:0", "--token-file", "tokens", cwd=tmp_path)
    assert result.returncode == 1 and cause in result.stderr


def test_tokens_decide_who_reads_and_who_writes(start_daemon, token_file):
    daemon = start_daemon("--token-file", token_file)
    for token in ("writer", "plain"):
        Client(daemon.url, token).post("/v1/images", expect=201)
    reader = Client(daemon.url, "reader")
    for method, path in (("POST", "/v1/jobs"), ("PATCH", "/v1/images/1"), ("POST", "/v1/drives"),
                         ("DELETE", "/v1/images/1"), ("PUT", "/v1/images/1/files/a.C")):
        reader.request(method, path, "{}").problem(403, "read_only_token")
    assert len(reader.get("/v1/images").json["items"]) == 2
    for token in (None, "write", "writers", "WRITER", "rw", "guest"):
        for path in ("/v1/images", "/metrics", "/v1/nothing"):
            answer = Client(daemon.url, token).get(path)
            answer.problem(401, "unauthorized")
            assert answer.headers["WWW-Authenticate"].startswith("Bearer")
    daemon.api.get("/healthz", expect=200)
    daemon.api.get("/", expect=200)
    assert "writer" not in daemon.log.read_text()


def test_tls(start_daemon, tmp_path):
    certificate, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                    "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=test", "-addext",
                    "subjectAltName=IP:127.0.0.1", "-out", certificate, "-keyout", key],
                   check=True, capture_output=True)
    daemon = start_daemon("--tls-cert", certificate, "--tls-key", key)
    api = Client(daemon.url, tls=ssl.create_default_context(cafile=certificate))
    assert daemon.url.startswith("https://")
    image = api.post("/v1/jobs", {"type": "format"}, expect=201).json["image"]
    assert len(api.get(f"/v1/images/{image}/export", format="trd").body) == 655360
    with pytest.raises(ConnectionError):
        daemon.api.get("/healthz")
    for flags in (["--tls-cert", certificate], ["--tls-cert", key, "--tls-key", certificate]):
        result = run_fdcd("--listen", "127.0.0.1:0", *flags, cwd=tmp_path)
        assert result.returncode and "--tls-key" in result.stderr


def test_another_sites_page_is_refused(daemon, api):
    for origin in ("https://other.example", "null", "http://127.0.0.1:1", daemon.url + ".example"):
        answer = api.post("/v1/images", headers={"Origin": origin})
        assert origin in answer.problem(403, "foreign_origin")
        assert "Access-Control-Allow-Origin" not in answer.headers
    embedded = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "no-cors"}
    api.get("/v1/images", headers=embedded).problem(403, "foreign_origin")
    api.get("/", headers=embedded | {"Sec-Fetch-Mode": "navigate"}, expect=200)
    assert api.get("/v1/images").json["items"] == []
    api.post("/v1/images", headers={"Origin": daemon.url}, expect=201)


def test_a_name_that_points_here_is_not_enough(api):
    for host in ("other.example", "localhost.example:1793", "127.0.0.1.example"):
        answer = api.get("/v1/images", headers={"Host": host, "Origin": f"http://{host}"})
        assert "--allow-host" in answer.problem(403, "unknown_host")
    for host in ("localhost", "LOCALHOST:80", "[::1]:1793"):
        api.get("/v1/images", headers={"Host": host}, expect=200)


def test_flags_allow_hosts_and_origins(start_daemon, token_file):
    daemon = start_daemon("--allow-host", "a.example,b.example", "--allow-host", "c.example",
                          "--allow-origin", "https://app.example/", "--token-file", token_file)
    api, origin = Client(daemon.url, "writer"), {"Origin": "https://app.example"}
    for host, status in (("a.example", 200), ("b.example:8", 200), ("c.example", 200),
                         ("example", 403)):
        api.get("/v1/images", headers={"Host": host}, expect=status)
    preflight = daemon.api.request("OPTIONS", "/v1/images/1", expect=204,
                                   headers=origin | {"Access-Control-Request-Method": "DELETE"})
    assert "Authorization" in preflight.headers["Access-Control-Allow-Headers"]
    for answer in (preflight, api.post("/v1/images", headers=origin, expect=201),
                   daemon.api.get("/v1/images", headers=origin, expect=401)):
        assert answer.headers["Access-Control-Allow-Origin"] == origin["Origin"]
    api.get("/v1/images", headers={"Origin": "http://app.example"}, expect=403)


def test_the_page_has_a_strict_policy_and_nothing_else_is_served(api):
    policy = api.get("/", expect=200).headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy
    for path in ("/../schema/001_initial.sql", "/%2e%2e/Makefile", "/fdcd.db"):
        api.get(path).problem(404)
