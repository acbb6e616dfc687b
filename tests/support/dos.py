"""Disks, jobs and files through the API."""

import gzip
import json
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from functools import reduce
from operator import xor
from pathlib import Path
from typing import Any
from urllib.parse import quote

from .client import Answer, Client
from .daemon import ROOT


def unpack(path: Path) -> bytes:
    return gzip.decompress(path.read_bytes())


def real_images(field: str) -> list[Any]:
    """The names of the real images whose facts have that field; one stand-in if they are absent."""
    index = ROOT.parent / "shared/images/index.json"
    if not index.exists():
        return ["absent"]
    return [facts["file"] for facts in json.loads(index.read_text()) if field in facts]


def image_facts(shared: Path, name: str) -> dict[str, Any]:
    index = json.loads((shared / "images/index.json").read_text())
    return next(facts for facts in index if facts["file"] == name)


class Disk:
    """One image."""

    def __init__(self, api: Client, image: int):
        self.api = api
        self.id = image
        self.path = f"/v1/images/{image}"

    @classmethod
    def formatted(cls, api: Client, **fields: Any) -> "Disk":
        return cls(api, api.post("/v1/jobs", {"type": "format"} | fields, expect=201).json["image"])

    @classmethod
    def imported(cls, api: Client, data: bytes, name: str = "disk.trd") -> "Disk":
        return cls(api, api.post("/v1/images/import", data, name=name, expect=201).json["id"])

    @classmethod
    def real(cls, api: Client, path: Path) -> "Disk":
        return cls.imported(api, unpack(path), path.stem)

    @property
    def shape(self) -> tuple[int, int]:
        image = self.api.get(self.path, expect=200).json
        return image["cylinders"], image["sides"]

    def export(self, kind: str = "trd") -> bytes:
        return self.api.get(f"{self.path}/export", format=kind, expect=200).body

    def track(self, cylinder: int, side: int = 0) -> dict[str, Any]:
        return self.api.get(f"{self.path}/tracks/{cylinder}/{side}", expect=200).json

    def sector(self, cylinder: int, side: int, number: int, **query: Any) -> bytes:
        return self.api.get(f"{self.path}/tracks/{cylinder}/{side}/sectors/{number}", expect=200,
                            **query).body

    def try_job(self, kind: str, **fields: Any) -> Answer:
        return self.api.post("/v1/jobs", {"type": kind, "image": self.id} | fields)

    def job(self, kind: str, **fields: Any) -> dict[str, Any]:
        """The result of a job that succeeds."""
        answer = self.try_job(kind, **fields)
        assert answer.status == 201 and answer.json["state"] == "done", answer
        return answer.json["result"]

    def poke(self, sector: int, offset: int, data: bytes, cylinder: int = 0) -> None:
        """Changes some bytes of a sector on side 0."""
        content = bytearray(self.sector(cylinder, 0, sector))
        content[offset:offset + len(data)] = data
        self.job("write", sectors=[place(cylinder, 0, sector, data=content.hex())])

    def listing(self) -> dict[str, Any]:
        return self.api.get(f"{self.path}/files", expect=200).json

    def file(self, name: str | bytes) -> str:
        return f"{self.path}/files/{quote(name, safe='')}"

    def put(self, name: str | bytes, data: bytes, **query: Any) -> dict[str, Any]:
        return self.api.put(self.file(name), data, expect=201, **query).json

    def get(self, name: str | bytes, form: str | None = None, **query: Any) -> bytes:
        return self.api.get(self.file(name), expect=200, **{"as": form}, **query).body

    def erase(self, name: str) -> None:
        self.api.delete(self.file(name), expect=200)

    @contextmanager
    def unchanged(self) -> Iterator[None]:
        before = self.api.get(self.path, expect=200).json
        yield
        assert self.api.get(self.path, expect=200).json == before


def place(cylinder: int, side: int, sector: int, **more: Any) -> dict[str, Any]:
    return {"cylinder": cylinder, "side": side, "sector": sector} | more


def tape_block(flag: int, data: bytes) -> bytes:
    return struct.pack("<HB", len(data) + 2, flag) + data + bytes([reduce(xor, data, flag)])


def tape_file(kind: int, name: str, data: bytes, start: int) -> bytes:
    """A header and its data, as in a TAP. A program is taken to have no variables."""
    header = struct.pack("<B10sHHH", kind, name.ljust(10).encode(), len(data), start,
                         32768 if kind else len(data))
    return tape_block(0, header) + tape_block(255, data)
