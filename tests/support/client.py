"""A small HTTP client for the daemon.

    image = api.post("/v1/images", {"name": "a"}, expect=201).json
    api.get(f"/v1/images/{image['id']}/export", format="trd").body
    api.get("/v1/images/99").problem(404, "image_not_found")
"""

import http.client
import json
import ssl
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from email.message import Message
from typing import Any
from urllib.parse import urlencode, urlsplit


@dataclass
class Answer:
    method: str
    path: str  # with its query
    status: int
    headers: Message
    body: bytes

    @property
    def json(self) -> Any:
        return json.loads(self.body)

    @property
    def text(self) -> str:
        return self.body.decode()

    def problem(self, status: int, code: str | None = None) -> str:
        """Asserts that this is that problem, and returns its detail."""
        assert self.status == status, self
        assert self.headers["Content-Type"] == "application/problem+json", self
        assert self.json["status"] == status and self.json["title"], self
        assert code in (None, self.json["code"]), self
        return self.json["detail"]

    def __repr__(self) -> str:
        return f"{self.method} {self.path[:200]}: {self.status} {self.body[:600]!r}"


# Every answer that any client gets is passed to each of these.
ANSWER_CHECKS: list[Callable[[Answer], None]] = []


def _query_value(value: Any) -> Any:
    return str(value).lower() if isinstance(value, bool) else value


class Client:
    """Each call has a connection of its own, so threads can share a client."""

    def __init__(self, url: str, token: str | None = None, tls: ssl.SSLContext | None = None):
        self.url = url
        self.tls = tls
        self.headers = {"Authorization": f"Bearer {token}"} if token else {}

    def connect(self) -> http.client.HTTPConnection:
        address = urlsplit(self.url).netloc
        if self.tls:
            return http.client.HTTPSConnection(address, timeout=120, context=self.tls)
        return http.client.HTTPConnection(address, timeout=120)

    def request(self, method: str, path: str, body: Any = None, /, *,
                headers: dict[str, str] | None = None, expect: int | None = None,
                **query: Any) -> Answer:
        """A dict or list goes as JSON, an iterator in chunks. Other keywords make the query."""
        if isinstance(body, (dict, list)):
            body = json.dumps(body)
        if isinstance(body, str):
            body = body.encode()
        pairs = {name: _query_value(value) for name, value in query.items() if value is not None}
        if pairs:
            path += ("&" if "?" in path else "?") + urlencode(pairs)
        connection = self.connect()
        try:
            connection.request(method, path, body, self.headers | (headers or {}))
            response = connection.getresponse()
            answer = Answer(method, path, response.status, response.headers, response.read())
        finally:
            connection.close()
        for check in ANSWER_CHECKS:
            check(answer)
        assert expect in (None, answer.status), answer
        return answer

    def get(self, path: str, /, **options: Any) -> Answer:
        return self.request("GET", path, **options)

    def post(self, path: str, body: Any = None, /, **options: Any) -> Answer:
        return self.request("POST", path, body, **options)

    def put(self, path: str, body: Any = None, /, **options: Any) -> Answer:
        return self.request("PUT", path, body, **options)

    def patch(self, path: str, body: Any = None, /, **options: Any) -> Answer:
        return self.request("PATCH", path, body, **options)

    def delete(self, path: str, /, **options: Any) -> Answer:
        return self.request("DELETE", path, **options)

    def items(self, path: str, /, **query: Any) -> Iterator[Any]:
        """Every item of a list, page after page."""
        after = None
        while True:
            page = self.get(path, expect=200, after=after, **query).json
            yield from page["items"]
            after = page["next"]
            if after is None:
                return
