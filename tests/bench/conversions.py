"""Conversions, by the command and over HTTP, each beside its peers."""

import statistics
from collections import defaultdict

from support.cli import FDC

from .flux_file import as_a_drive_reads
from .measure import faster, full_trd, medians, no_slower, run, session, timed
from .peers import TO_CELLS, TO_TRD, peer_convert

ROUNDS = 11


def fdc_convert(source, target):
    target.unlink(missing_ok=True)
    return timed(run, FDC, "convert", source, target)[0]


def http_convert(api, source, target):
    """An import and an export. The image goes again, so that its tracks are new the next time."""
    content = source.read_bytes()
    importing, image = timed(api.upload, content, source.name)
    exporting, converted = timed(api.export, image, target.suffix[1:])
    api.call("DELETE", f"/v1/images/{image}")
    target.write_bytes(converted)
    return importing + exporting


def holds(trd, content):
    """Peers add blank cylinders to their cell images, which are zeros in a TRD."""
    whole = trd.read_bytes()
    return whole == content.ljust(len(whole), b"\0")


def convert_round(api, times):
    content = full_trd()
    trd, hfe, back = (api.folder / name for name in ("in.trd", "ours.hfe", "back.trd"))
    trd.write_bytes(content)
    for peer, kind in TO_CELLS.items():
        cells = api.folder / f"{peer}.{kind}"
        times["cells", peer].append(peer_convert(peer, trd, cells))
        fdc_convert(cells, back)
        assert holds(back, content), peer
    times["cells", "fdc"].append(fdc_convert(trd, hfe))
    ours = hfe.read_bytes()
    times["cells", "http"].append(http_convert(api, trd, hfe))
    assert hfe.read_bytes() == ours
    peer_convert("floptool", hfe, back)
    assert back.read_bytes() == content
    if "hxcfe" in TO_TRD:
        # It finds no side 1 where the IDs have H = 0, as TR-DOS writes them, so all read its file.
        hfe = api.folder / "hxcfe.hfe"
    readers = {"fdc": fdc_convert, "http": lambda *files: http_convert(api, *files)}
    readers |= {peer: lambda *files, peer=peer: peer_convert(peer, *files) for peer in TO_TRD}
    for name, read in readers.items():
        times["trd", name].append(read(hfe, back))
        assert holds(back, content), name


def convert():
    times = defaultdict(list)
    with session() as api:
        for _ in range(ROUNDS):
            convert_round(api, times)
    took = {key: statistics.median(values) for key, values in times.items()}
    for work, target, ours, aim, floptool_aim in [
            ("`fdc convert`, TRD to HFE", "cells", "fdc", 12, 35),
            ("`fdc convert`, HFE to TRD", "trd", "fdc", 12, 35),
            ("HTTP and durable, TRD to HFE", "cells", "http", 10, 30),
            ("HTTP and durable, HFE to TRD", "trd", "http", 10, 45)]:
        fastest = min(TO_CELLS if target == "cells" else TO_TRD, key=lambda p: took[target, p])
        if fastest != "floptool":
            faster(work, took[target, ours], fastest, took[target, fastest], aim)
        faster(work, took[target, ours], "floptool", took[target, "floptool"], floptool_aim)


def flux_round(api, scp, content):
    back = scp.with_name("back.trd")
    command = fdc_convert(scp, back)
    assert back.read_bytes() == content
    back.unlink()
    http = http_convert(api, scp, back)
    assert back.read_bytes() == content
    return command, http, timed(run, "md5sum", scp)[0]


def flux():
    content = full_trd()
    with session() as api:
        trd, clean, scp = (api.folder / name for name in ("in.trd", "clean.scp", "in.scp"))
        trd.write_bytes(content)
        fdc_convert(trd, clean)
        for revolutions, words in ((1, "one revolution"), (5, "five revolutions")):
            scp.write_bytes(as_a_drive_reads(clean.read_bytes(), revolutions))
            *ours, peer = medians([flux_round(api, scp, content) for _ in range(ROUNDS)])
            for way, took in zip(("`fdc convert`", "HTTP and durable"), ours):
                no_slower(f"{way}, SCP of {words} ({scp.stat().st_size / 1e6:.0f} MB) to TRD", took,
                          "`md5sum`", peer, 4)
