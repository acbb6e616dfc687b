"""Disks and files for the page to show, made through the API."""

import random
from pathlib import Path
from typing import Any

from support.client import Client


def job(api: Client, **fields: Any) -> Any:
    return api.post("/v1/jobs", fields, expect=201).json


def formatted(api: Client, **fields: Any) -> int:
    return job(api, type="format", **fields)["image"]


def imported(api: Client, path: Path) -> int:
    return api.post("/v1/images/import", path.read_bytes(), name=path.stem, expect=201).json["id"]


def put_file(api: Client, image: int, name: str, content: bytes, **query: Any) -> None:
    api.put(f"/v1/images/{image}/files/{name}", content, expect=201, **query)


def sixteen(**odd: dict[str, Any]) -> list[dict[str, Any]]:
    """Sectors 1 to 16, where `r5={...}` adds to sector 5."""
    return [{"r": r} | odd.get(f"r{r}", {}) for r in range(1, 17)]


def odd_disk(api: Client) -> int:
    """Of 10 cylinders and one side; each cylinder from 1 to 6 has an oddity."""
    tracks = [
        {"cylinder": 1, "sectors": sixteen(r5={"data_crc_error": True})},
        {"cylinder": 2, "sectors": sixteen(r9={"id_crc_error": True})},
        {"cylinder": 3, "sectors": sixteen(r13={"deleted": True})},
        {"cylinder": 4, "sectors": sixteen(r16={"no_data": True})},
        {"cylinder": 5, "sectors": 10, "encoding": "fm", "n": 0, "index_mark": True},
        {"cylinder": 6, "sectors": 0},
    ]
    image = formatted(api, name="odd", cylinders=10, sides=1,
                      layout={"sectors": 16, "n": 1, "tracks": tracks})
    job(api, type="write", image=image,
        sectors=[{"cylinder": 0, "side": 0, "sector": 2, "data": bytes(range(256)).hex()}])
    return image


def noise(size: int, seed: int = 0) -> bytes:
    return random.Random(seed).randbytes(size)


def basic_line(number: int, text: bytes) -> bytes:
    return number.to_bytes(2, "big") + (len(text) + 1).to_bytes(2, "little") + text + b"\r"


def basic_number(shown: str, value: int) -> bytes:
    return shown.encode() + b"\x0e\0\0" + value.to_bytes(2, "little") + b"\0"
