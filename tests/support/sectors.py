"""Small TR-DOS disks, and writing and reading their sectors."""

import random
from typing import Any

from .client import Answer, Client

SECTOR = 256
ASYNC = {"Prefer": "respond-async"}


def random_trd(seed: object) -> bytes:
    """80 by 2, with an empty catalogue, and noise in every data sector."""
    first_track = bytearray(16 * SECTOR)
    first_track[0x8E1:0x8E8] = bytes([0, 1, 0x16, 0, 0xF0, 0x09, 0x10])
    return bytes(first_track) + random.Random(str(seed)).randbytes(159 * 16 * SECTOR)


def import_trd(api: Client, seed: object) -> int:
    return api.post("/v1/images/import", random_trd(seed), name="a.trd", expect=201).json["id"]


def export_trd(api: Client, image: int, **query: Any) -> bytes:
    return api.get(f"/v1/images/{image}/export", format="trd", expect=200, **query).body


def stamp(number: int) -> bytes:
    """A sector's worth of one number."""
    return number.to_bytes(4, "big") * (SECTOR // 4)


def write_job(image: int, data: bytes, *places: tuple[int, int, int]) -> dict[str, Any]:
    return {"type": "write", "image": image, "sectors": [
        {"cylinder": cylinder, "side": side, "sector": sector, "data": data.hex()}
        for cylinder, side, sector in places or [(1, 0, 1)]]}


def write(api: Client, image: int, data: bytes, *places: tuple[int, int, int],
          **options: Any) -> Answer:
    return api.post("/v1/jobs", write_job(image, data, *places), **options)


def read(api: Client, image: int, place: tuple[int, int, int] = (1, 0, 1), **query: Any) -> bytes:
    path = "/v1/images/{}/tracks/{}/{}/sectors/{}".format(image, *place)
    return api.get(path, expect=200, **query).body


def version_of(api: Client, image: int) -> int:
    return api.get(f"/v1/images/{image}", expect=200).json["version"]


def finished_job(api: Client, job: int) -> dict[str, Any] | None:
    answer = api.get(f"/v1/jobs/{job}", expect=200).json
    return answer if answer["state"] in ("done", "failed") else None
