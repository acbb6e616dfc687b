"""Memory, stored size, and the page."""

import os
import sqlite3
import statistics
import time
from contextlib import closing

from support.beta import read_sector, seek, start
from support.rig import flatten

from .map_draw import click_to_map_ms
from .measure import full_trd, row, session

IDLE_WAIT_S = 15


def memory():
    with session() as api:
        fresh, drives = api.memory_mb(), []
        for _ in range(64):
            trd = full_trd()
            drives.append(api.post("/v1/drives", {"units": [{"image": api.upload(trd)}]})["id"])
            steps = flatten([start(), seek(79), read_sector(1, trd[79 * 8192:][:256])])
            assert api.post(f"/v1/drives/{drives[-1]}/script", {"steps": steps})["ok"]
        peak = api.memory_mb("VmHWM")
        for drive in drives:
            api.call("DELETE", f"/v1/drives/{drive}")
        time.sleep(IDLE_WAIT_S)
        idle = api.memory_mb()
    row("Memory with 64 leased drives", "", "", f"{peak:.0f} MB at its peak", "under 256 MB",
        peak < 256)
    row("Memory when idle", f"{fresh:.0f} MB at the start", "", f"{idle:.0f} MB after that work",
        "under 20 MB", max(fresh, idle) < 20)


def stored_bytes(api):
    with closing(sqlite3.connect(f"file:{api.daemon.db}?mode=ro", uri=True)) as db:
        pages, free, size = (db.execute(f"PRAGMA {name}").fetchone()[0]
                             for name in ("page_count", "freelist_count", "page_size"))
    return (pages - free) * size


def change():
    with session() as api:
        image = api.upload(full_trd())
        before = stored_bytes(api)
        for cylinder in range(80):
            data = os.urandom(256)
            api.post("/v1/jobs", {"type": "write", "image": image, "sectors": [
                {"cylinder": cylinder, "side": 1, "sector": 5, "data": data.hex()}]})
            assert api.call("GET", f"/v1/images/{image}/tracks/{cylinder}/1/sectors/5") == data
        size = (stored_bytes(api) - before) / 80 / 1024
    row("Stored size of a one-sector change", "", "", f"{size:.1f} KB", "under 16 KB", size < 16)


def page():
    with session() as api:
        took = statistics.median(click_to_map_ms(api.url, api.upload(full_trd())))
    row("From a click to the drawn map", "", "", f"{took:.0f} ms", "200 ms", took <= 200)
