"""Work that goes through the controller: formatting, verifying and replay."""

import json
import os
import subprocess
import time

from support.cli import FDC
from support.daemon import ROOT

from .measure import faster, full_trd, medians, no_slower, row, run, scratch, session, timed
from .peers import peer_convert

QUIET_S = 7


def format_round(api):
    """The image is deleted again, so that the next round's tracks are new to the store."""
    took, job = timed(api.post, "/v1/jobs", {"type": "format", "label": "BENCH"})
    content = api.export(job["image"], "trd")
    assert len(content) == 655360 and content[0x8F5:0x8FA] == b"BENCH"
    assert json.loads(api.call("GET", f"/v1/operations/{job['operation']}"))["commands"] > 2720
    api.call("DELETE", f"/v1/images/{job['image']}")
    return took


def formatting():
    with session() as api:
        trd, cells = api.folder / "in.trd", api.folder / "out.mfm"
        trd.write_bytes(full_trd())
        ours, peer = medians([(format_round(api), peer_convert("floptool", trd, cells))
                              for _ in range(21)])
    faster("HTTP and durable, format and verify 80×2", ours, "floptool's TRD to cells", peer, 45)


def import_round(api):
    trd = full_trd()
    took, image = timed(api.upload, trd)
    assert api.export(image, "trd") == trd
    api.call("DELETE", f"/v1/images/{image}")
    return took


def quiet_round(api, call):
    time.sleep(QUIET_S)
    first, *warm = (call(api) for _ in range(6))
    return first, sorted(warm)[2]


def quiet():
    with session() as api:
        for work, call in (("format", format_round), ("import", import_round)):
            call(api)
            first, warm = medians([quiet_round(api, call) for _ in range(5)])
            no_slower(f"The first {work} after {QUIET_S} quiet seconds", first, "a warm one", warm,
                      1.3)


def verify_on(cores, folder, count):
    took, printed = timed(subprocess.check_output, [
        "taskset", "-c", ",".join(map(str, cores)), FDC, "verify", folder])
    assert printed.count(b" ok, 2560 sectors") == count
    return took


def verify():
    work, count, cores = "`fdc verify` of 500 images on two cores", 500, os.sched_getaffinity(0)
    if len(cores) < 2:
        print(f"| {work} | skipped: there is one core | | | | |")
        return
    first, second = sorted(cores)[:2]
    with scratch() as folder:
        for number in range(count):
            (folder / f"{number}.trd").write_bytes(full_trd())
        two, one = medians([(verify_on([first, second], folder, count),
                             verify_on([first], folder, count)) for _ in range(5)])
    row(work, f"{two:.0f} ms", f"on one, {one:.0f} ms", f"{one / two:.2f}× faster", "1.7×",
        one / two >= 1.7)


def replay_round(api, trace):
    image = api.post("/v1/images", {})["id"]
    ours, report = timed(api.post, f"/v1/images/{image}/replay", trace.read_bytes())
    assert report["ok"] and api.export(image, "trd")[0x8F5:0x8FD] == b"TESTDISK"
    api.call("DELETE", f"/v1/images/{image}")
    return ours, timed(run, "gzip", "-dc", trace)[0]


def replay():
    trace = ROOT.parent / "shared/traces/format-504t-ds80.trace.gz"
    if not trace.exists():
        print("| Replay the FORMAT trace | skipped: ../shared is absent | | | | |")
        return
    with session() as api:
        ours, peer = medians([replay_round(api, trace) for _ in range(7)])
    no_slower("Replay the FORMAT trace", ours, "`gzip -dc`", peer, 2.5)
