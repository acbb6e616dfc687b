"""Many clients, and many images."""

import json
import random
import re
import statistics
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

from .measure import full_trd, medians, no_slower, row, session, timed
from .jobs import format_round

# Both loads go through this script, so that wrk's own work is the same.
WRK_SCRIPT = """
local requests, at = {}, 0
function init(args)
  for k = 0, 2559 do
    local n = k * 1103 % 2560
    requests[k] = wrk.format("GET", args[1]:format(math.floor(n / 32), math.floor(n / 16) % 2,
                                                   n % 16 + 1))
  end
end
function request() at = (at + 1) % 2560 return requests[at] end
"""
MS = {"us": 0.001, "ms": 1, "s": 1000}


def wrk(api, path):
    """(requests a second, p99 in milliseconds)"""
    script = api.folder / "load.lua"
    script.write_text(WRK_SCRIPT)
    command = ["wrk", "-t1", "-c32", "-d3s", "--latency", "-s", script, api.url, "--", path]
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    assert "Non-2xx" not in output and "Socket errors" not in output, output
    p99 = re.search(r"99%\s+([\d.]+)(\w+)", output)
    return float(re.search(r"Requests/sec:\s+([\d.]+)", output)[1]), float(p99[1]) * MS[p99[2]]


def while_formatting(api, work):
    """(the work's result, how many formats were done meanwhile)"""
    done = threading.Event()

    def format_on():
        count = 0
        while not done.is_set():
            assert api.post("/v1/jobs", {"type": "format", "label": str(count)})["state"] == "done"
            count += 1
        return count

    with ThreadPoolExecutor(1) as thread:
        formats = thread.submit(format_on)
        try:
            result = work()
        finally:
            done.set()
    return result, formats.result()


def sectors():
    with session() as api:
        trd = full_trd()
        path = f"/v1/images/{api.upload(trd)}/tracks/%d/%d/sectors/%d"
        assert api.call("GET", path % (79, 1, 16)) == trd[-256:]
        health, ours = medians([(wrk(api, "/healthz")[0], wrk(api, path)[0]) for _ in range(3)])
        p99, formats = medians([while_formatting(api, lambda: wrk(api, path)[1]) for _ in range(3)])
    row("Read a sector, 32 connections", f"{ours:,.0f}/s", f"`/healthz`, {health:,.0f}/s",
        f"{ours / health:.2f} of its rate", "0.5", ours / health >= 0.5)
    row("The same while formats run", f"{formats / 3:.0f} formats/s", "", f"p99 {p99:.1f} ms",
        "under 10 ms", p99 < 10)


def read_sectors(api, sectors):
    for path, content in sectors:
        assert api.call("GET", path) == content


def calls_round(api, unread):
    trd = full_trd()
    importing, image = timed(api.upload, trd)
    exporting, cells = timed(api.export, image, "mfm")
    again = api.upload(cells, "a.mfm")
    assert api.export(again, "trd") == trd
    for each in (image, again):
        api.call("DELETE", f"/v1/images/{each}")
    reading = timed(read_sectors, api, [unread.pop() for _ in range(20)])[0]
    listing, page = timed(api.call, "GET", "/v1/images?limit=50&order=newest")
    assert len(json.loads(page)["items"]) == 50
    return importing + exporting, format_round(api), reading, listing


def fill_store(api, count):
    """Six whole disks among short ones, all different. Returns a sector of each of the six's
    tracks, as its path and its content."""
    sectors = []
    for number in range(count):
        whole = number % (count // 6 + 1) == 0
        trd = full_trd() if whole else full_trd(8192)
        image = api.upload(trd)
        sectors += [(f"/v1/images/{image}/tracks/{track // 2}/{track % 2}/sectors/1",
                     trd[4096 * track:4096 * track + 256]) for track in range(160 * whole)]
    return random.sample(sectors, len(sectors))


def scale():
    with session() as few, session() as many:
        stores = [(many, fill_store(many, 10000)), (few, fill_store(few, 100))]
        times = medians([sum((calls_round(*store) for store in stores), ()) for _ in range(41)])
    for work, large, small in zip(["import and export", "format", "20 sector reads", "list"],
                                  times[:4], times[4:]):
        no_slower(f"With 10,000 images: {work}", large, "with 100", small, 1.3)


def import_ms(api):
    trd = full_trd()
    took, image = timed(api.upload, trd)
    assert api.export(image, "trd") == trd
    return took


def full_store():
    """Means, so that the checkpoints count, which some imports meet and others do not."""
    with session() as empty, session() as full:
        for _ in range(2000):
            full.upload(full_trd())
        rounds = [(import_ms(full), import_ms(empty)) for _ in range(60)]
    large, small = map(statistics.mean, zip(*rounds))
    no_slower("Import into a store of 2,000 full disks", large, "into a new one", small, 1.3)
