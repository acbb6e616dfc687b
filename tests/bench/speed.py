"""Conversions, formatting and replay, each beside its peer."""

import json

from support.daemon import ROOT

from .measure import full_trd, medians, row, run, session, timed


def ours_convert(api, content, source, target):
    return api.export(api.upload(content, f"a.{source}"), target)


def peer_convert(api, content, source, target):
    (api.folder / f"in.{source}").write_bytes(content)
    took, _ = timed(run, "floptool", "flopconvert", source, target, api.folder / f"in.{source}",
                    api.folder / f"out.{target}")
    return took, (api.folder / f"out.{target}").read_bytes()


def convert_round(api):
    trd = full_trd()
    to_cells, our_cells = timed(ours_convert, api, trd, "trd", "mfm")
    peer_to_cells, peer_cells = peer_convert(api, trd, "trd", "mfm")
    # The peer's cells have other gaps and IDs than ours, so the store has not seen them.
    to_trd, our_trd = timed(ours_convert, api, peer_cells, "mfm", "trd")
    peer_to_trd, peer_trd = peer_convert(api, peer_cells, "mfm", "trd")
    assert our_trd == peer_trd == peer_convert(api, our_cells, "mfm", "trd")[1] == trd
    return to_cells, peer_to_cells, to_trd, peer_to_trd


def convert():
    with session() as api:
        times = medians([convert_round(api) for _ in range(15)])
    for work, ours, peer, aim in [("TRD in, bit cells out", *times[:2], 20),
                                  ("Bit cells in, TRD out", *times[2:], 30)]:
        row(work, f"{ours:.1f} ms", f"floptool, {peer:.0f} ms", f"{peer / ours:.0f}× faster",
            f"{aim}×", peer / ours >= aim)


def format_round(api):
    """The image is deleted again, so that the next round's tracks are new to the store."""
    took, job = timed(api.post, "/v1/jobs", {"type": "format", "label": "BENCH"})
    content = api.export(job["image"], "trd")
    assert len(content) == 655360 and content[0x8F5:0x8FA] == b"BENCH"
    assert json.loads(api.call("GET", f"/v1/operations/{job['operation']}"))["commands"] > 2720
    api.call("DELETE", f"/v1/images/{job['image']}")
    return took, job["emulated_us"] / 1000


def formatting():
    with session() as api:
        ours, emulated = medians([format_round(api) for _ in range(41)])
    row("Format and verify 80×2", f"{ours:.1f} ms", f"emulated, {emulated / 1000:.0f} s",
        f"{emulated / ours:,.0f}× real time", "10,000×", emulated / ours >= 10000)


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
    row("Replay the FORMAT trace", f"{ours:.0f} ms", f"`gzip -dc`, {peer:.0f} ms",
        f"{ours / peer:.2f}× its time", "at most 3×", ours / peer <= 3)
