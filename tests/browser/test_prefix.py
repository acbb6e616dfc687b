"""The page behind a reverse proxy that serves it under a path."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

PREFIX = "/disks"


@pytest.fixture
def proxy_url(api):
    class Proxy(BaseHTTPRequestHandler):
        def forward(self):
            if not self.path.startswith(f"{PREFIX}/"):
                return self.send_error(404)
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            headers = {key: self.headers[key] for key in ("Host", "Origin") if self.headers[key]}
            answer = api.request(self.command, self.path.removeprefix(PREFIX), body or None,
                                 headers=headers)
            self.send_response(answer.status)
            self.send_header("Content-Type", answer.headers["Content-Type"])
            self.end_headers()
            self.wfile.write(answer.body)

        do_GET = do_POST = forward

    class Server(ThreadingHTTPServer):
        request_queue_size = 64

    with Server(("127.0.0.1", 0), Proxy) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}{PREFIX}"
        server.shutdown()


def test_it_formats_and_shows_a_disk_under_a_prefix(proxy_url, page):
    page.url = proxy_url
    page.open()
    page.click("Format")
    page.sees("Nothing unusual")
    page.click("Track")
    page.sees("ID mark of sector 1", ".inspector")
