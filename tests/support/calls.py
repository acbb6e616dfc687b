"""One request or more for each call of the API, on disks that are small enough to sweep."""

import gzip
import io
import subprocess
import tempfile
import zipfile
from dataclasses import dataclass, field
from functools import cache, partial, reduce
from itertools import count
from operator import xor
from pathlib import Path
from typing import Any

from .leases import starting
from .openapi import SPEC

IMAGE = "/v1/images/{id}"
TRACK = IMAGE + "/tracks/{cylinder}/{side}"
FILE = IMAGE + "/files/{name}"
DRIVE = "/v1/drives/{id}"
KEYS = count()
FORMATS = {"trdos": {"cylinders": 2}, "plus3dos": {"filesystem": "plus3dos"},
           "amsdos": {"filesystem": "amsdos"}}


@cache
def fat_disk():
    with tempfile.TemporaryDirectory() as folder:
        image = Path(folder) / "disk.img"
        for command, *arguments in (["mformat", "-C", "-f", "160", "::"], ["mmd", "::FOLDER"],
                                    ["mcopy", "-", "::FOLDER/Long name"], ["mcopy", "-", "::a.C"]):
            subprocess.run([command, "-i", image, *arguments], input=bytes(700), check=True)
        return image.read_bytes()


def mgt_disk():
    """One file of code, in the first sector after the catalogue."""
    disk, header = bytearray(819200), b"\3\4\0\0\x80\xff\xff\0\0"
    disk[:16] = b"\4a.C       \0\1\4\1\1"
    disk[211:220] = disk[40960:40969] = header
    return bytes(disk)


FOREIGN = {"fat": fat_disk, "mgt": mgt_disk}


class Scene:
    """An image with a file on it, and what a call asks for beside that. `renew` replaces them."""

    def __init__(self, api):
        self.api, self.made = api, {}

    def renew(self):
        for drive in list(self.api.items("/v1/drives")):
            self.api.delete(f"/v1/drives/{drive['id']}", expect=204)
        self.made = {}
        return self

    def once(self, name, make):
        if name not in self.made:
            self.made[name] = make()
        return self.made[name]

    def job(self, filesystem):
        def bring():
            image = self.api.post("/v1/images/import", FOREIGN[filesystem](), expect=201).json["id"]
            return self.api.post("/v1/jobs", {"type": "verify", "image": image}, expect=201).json

        def make():
            job = self.api.post("/v1/jobs", {"type": "format"} | FORMATS[filesystem], expect=201)
            files = f"/v1/images/{job.json['image']}/files/"
            for name in ("gone.C", "a.C"):
                self.api.put(files + name, bytes(range(256)) * 3, start=32768, expect=201)
            if filesystem == "trdos":
                self.api.put(files + "basic.B", BASIC, expect=201, autostart=10,
                             **{"as": "text"})
            self.api.delete(files + "gone.C", expect=200)
            return job.json
        return self.once("job", bring if filesystem in FOREIGN else make)

    def replay(self, image):
        path = f"/v1/images/{image}"
        return self.once("replay", lambda: self.api.post(
            path + "/replay", recorded(self.api, path), expect=200).json["operation"])

    def drive(self, image):
        return self.once("drive", lambda: self.api.post(
            "/v1/drives", {"units": [{"image": image}]}, expect=201).json["id"])


@dataclass
class Call:
    method: str
    route: str
    body: Any = None  # "{image}" in it is the scene's; or a function of the API and its path
    query: dict[str, Any] = field(default_factory=dict)
    status: int = 200
    filesystem: str = "trdos"
    file: str = "a.C"
    keyed: bool = False
    of_replay: bool = False
    library_leak: str = ""  # a function of a library that loses a few bytes when it fails
    compared: int = 4  # of status, header names, body and disk; fewer where time changes the body

    def prepare(self, scene):
        """Sets the scene, and returns the function that sends the request with a client."""
        job = scene.job(self.filesystem)
        image = job["image"]
        owner = {"jobs": lambda: job["id"],
                 "operations": lambda: scene.replay(image) if self.of_replay else job["operation"],
                 "drives": lambda: scene.drive(image)}.get(self.route[4:].partition("/")[0])
        path = self.route.format(id=owner() if owner else image, cylinder=0, side=0, r=9, unit=0,
                                 name=self.file, file="main.js")
        body = filled(self.body, image)
        if callable(body):
            body = scene.once("body", lambda: body(scene.api, f"/v1/images/{image}"))
        headers = {"Idempotency-Key": str(next(KEYS))} if self.keyed else {}
        return lambda api: api.request(self.method, path, body, headers=headers, **self.query)


def filled(value, image):
    if isinstance(value, dict):
        return {name: filled(member, image) for name, member in value.items()}
    if isinstance(value, list):
        return [filled(item, image) for item in value]
    return image if value == "{image}" else value


def exported(name, pack=bytes):
    cylinders, sides = {"opd": (40, 1), "d40": (40, 2), "d80": (80, 2)}.get(name, (None, None))
    return lambda api, image: pack(api.get(image + "/export", format=name, lossy=True, expect=200,
                                           cylinders=cylinders, sides=sides).body)


def zipped(content):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as folder:
        folder.writestr("disk.udi", content)
    return archive.getvalue()


def tape(flag, content):
    block = bytes([flag]) + content
    return (len(block) + 1).to_bytes(2, "little") + block + bytes([reduce(xor, block)])


def recorded(api, image, form="text"):
    """The trace of the last change to the disk, which no longer reads as it did."""
    last = api.get("/v1/operations", image=image.rpartition("/")[2], order="newest").json["items"]
    operation = next(each["id"] for each in last if each["state"] == "done")
    return gzip.compress(api.get(f"/v1/operations/{operation}/trace", format=form, expect=200).body)


def job(kind, status=201, filesystem="trdos", **fields):
    return Call("POST", "/v1/jobs", {"type": kind} | fields, status=status, filesystem=filesystem)


SECTOR = {"cylinder": 1, "side": 0, "sector": 1}
BASIC = b'10 PRINT "hello";1.5\n20 GO TO 10\n'
ON_IMAGE = {"image": "{image}"}
SCRIPT = {"steps": starting(0, 3, 0xA0) + [
    {"op": "write", "data": "5a" * 256}, {"op": "wait", "for": "idle"},
    {"op": "out", "reg": "command", "value": 0x80}, {"op": "read", "count": 256}]}
WRITTEN = SPEC["paths"][IMAGE + "/export"]["get"]["parameters"][0]["schema"]["enum"]

CALLS = {
    **{route: Call("GET", route) for route in (
        "/", "/{file}", "/healthz", "/v1/openapi.json", "/v1/formats", IMAGE, IMAGE + "/tracks",
        TRACK, TRACK + "/raw", TRACK + "/cells", TRACK + "/sectors/{r}", IMAGE + "/versions",
        IMAGE + "/diff", IMAGE + "/files", FILE, "/v1/jobs/{id}", "/v1/drives", DRIVE,
        "/v1/operations/{id}", "/v1/operations/{id}/commands")},
    **{route: Call("GET", route, query={"limit": 2})
       for route in ("/v1/images", "/v1/jobs", "/v1/operations")},
    "metrics": Call("GET", "/metrics", compared=2),
    "summary": Call("GET", IMAGE + "/summary", query={"formats": True}),
    "findings": Call("GET", "/v1/operations/{id}", of_replay=True),
    "waveform": Call("GET", "/v1/operations/{id}/trace", query={"format": "vcd"}),
    "trace": Call("GET", "/v1/operations/{id}/trace"),
    "file map": Call("GET", FILE, query={"as": "map"}),
    "file as Hobeta": Call("GET", FILE, query={"as": "hobeta"}),
    **{f"{name} {route}": Call("GET", route, filesystem=name)
       for name in ("plus3dos", *FOREIGN) for route in (IMAGE + "/files", FILE)},
    "listing": Call("GET", FILE, query={"as": "text"}, file="basic.B"),
    "missing file": Call("GET", FILE, file="none.C", status=404),
    **{f"export {name}": Call("GET", IMAGE + "/export", query={"format": name, "lossy": True})
       for name in WRITTEN},
    "refused export": Call("GET", IMAGE + "/export", query={"format": "mgt"}, status=422),

    "create": Call("POST", "/v1/images", {"name": "new"}, status=201),
    **{f"import {name}": Call("POST", "/v1/images/import", exported(name), {"format": name}, 201)
       for name in WRITTEN},
    "import gzip": Call("POST", "/v1/images/import", exported("udi", gzip.compress), status=201,
                        keyed=True),
    "import zip": Call("POST", "/v1/images/import", exported("udi", zipped), status=201,
                       library_leak="zip_fopen_index"),
    "rename": Call("PATCH", IMAGE, {"name": "other"}),
    "delete": Call("DELETE", IMAGE, status=204, compared=3),
    "revert": Call("POST", IMAGE + "/revert", {"version": 1}),
    "prune": Call("POST", "/v1/prune", {"keep_versions": 1}, compared=2),

    "put": Call("PUT", FILE, b"code" * 200, file="b.C", status=201),
    "put +3DOS": Call("PUT", FILE, b"code", file="b.bin", status=201, filesystem="plus3dos"),
    "put Hobeta": Call("POST", IMAGE + "/files", lambda api, image: api.get(
        image + "/files/a.C", **{"as": "hobeta"}).body, {"replace": True}, 201),
    **{f"put BASIC on {name}": Call("PUT", FILE, BASIC, {"as": "text"}, 201, name, file)
       for name, file in (("trdos", "b.B"), ("plus3dos", "b.bas"))},
    "put TAP": Call("POST", IMAGE + "/files", tape(0, b"\3tape      \4\0\0\x80\0\x80") + tape(
        255, b"code"), status=201),
    "put gzip": Call("PUT", FILE, gzip.compress(b"code"), file="b.C", status=201),
    **{f"loader on {name}": Call("POST", IMAGE + "/loader", {"files": ["a.C"], "run": 32768},
                                 status=201, filesystem=name) for name in FORMATS},
    "rename file": Call("PATCH", FILE, {"name": "b"}),
    "erase": Call("DELETE", FILE),
    "label": Call("PATCH", IMAGE + "/files", {"label": "OTHER"}),

    "format": job("format", cylinders=2),
    "format +3DOS": Call("POST", "/v1/jobs", {"type": "format", "filesystem": "plus3dos"},
                         status=201),
    "format a layout": Call("POST", "/v1/jobs", {
        "type": "format", "filesystem": "none", "cylinders": 1,
        "layout": {"sectors": 5, "size": 1024}}, status=201, keyed=True),
    "read": job("read", sectors=[SECTOR | {"sector": n} for n in range(1, 6)], **ON_IMAGE),
    "refused read": job("read", 422, sectors=[SECTOR | {"sector": 99}], **ON_IMAGE),
    "write": job("write", sectors=[SECTOR | {"data": "a5" * 256}], **ON_IMAGE),
    "put a sector": Call("PUT", TRACK + "/sectors/{r}", b"s" * 256),
    "verify": job("verify", **ON_IMAGE),
    **{f"verify {name}": job("verify", filesystem=name, **ON_IMAGE)
       for name in ("plus3dos", *FOREIGN)},
    "copy": job("copy", **{"from": "{image}"}),
    "compact": job("compact", **ON_IMAGE),

    "lease": Call("POST", "/v1/drives", {"units": [ON_IMAGE]}, status=201),
    "release": Call("DELETE", DRIVE, status=204),
    "change a disk": Call("PUT", DRIVE + "/units/{unit}", ON_IMAGE | {"write_protected": True}),
    "script": Call("POST", DRIVE + "/script", SCRIPT),
    "replay on a lease": Call("POST", DRIVE + "/replay", recorded),
    "replay": Call("POST", IMAGE + "/replay", recorded),
    "replay of wires": Call("POST", IMAGE + "/replay", partial(recorded, form="vcd")),
    "dry replay": Call("POST", IMAGE + "/replay", recorded, {"commit": False, "version": 1}),
}
