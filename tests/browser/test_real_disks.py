"""Every view, on disks that other people made."""

import gzip
import hashlib
import json

import pytest
from selenium.webdriver import Keys

from .disks import imported

ROWS = "table[aria-label=Catalogue] tbody tr"


def recorded(shared, name):
    index = json.loads((shared / "images/index.json").read_text())
    return next(entry for entry in index if entry["file"] == name)


@pytest.mark.parametrize("name, oddity, state, lossy, faithful", [
    ("eyeache.trd.gz", None, None, "mgt", "trd"),
    ("voron1.fdi.gz", "1 sector with a data CRC error", "Data CRC error", "trd", "fdi"),
    ("afterburner-cpc.dsk.gz", "1 sector like Speedlock's weak one", "Weak", "trd", "edsk"),
])
def test_every_flow(page, api, shared, name, oddity, state, lossy, faithful):
    page.open()
    page.pick("image", name, (shared / "images" / name).read_bytes())
    page.sees(f"Sectors {recorded(shared, name)['sectors']:,}", "[aria-label=Summary]")
    image = page.address.rpartition("/")[2]
    if oddity:
        assert page.texts(".findings p")[0] == oddity
        page.find(".findings a").click()
        page.sees(state, "tr[aria-current]")
    else:
        page.sees("Nothing unusual")
        page.click("Track")
    page.click("Bit cells")
    page.sees("Missing clocks 1", ".inspector")
    page.press(Keys.RIGHT, Keys.DOWN)
    page.settle()

    page.click("Files")
    page.find("[data-view=files]")

    page.find(".tabs a[href$=console]").click()
    page.click("Lease a drive")
    page.choose("example", "Read the next ID")
    page.click("Run")
    page.sees("unit 0, cylinder 20")
    page.click("See its commands")
    page.find(".timeline")
    page.browser.back()
    page.click("Release")
    page.sees("Lease a drive")

    page.click("History")
    page.sees("Script", "table[aria-label=Operations]")

    page.click("Export")
    page.find(f"[data-format={lossy}] :is(.lossy, .failed)")
    page.find(f"[data-format={faithful}] .ok")
    page.click(f"Download as {faithful.upper()}")
    assert page.downloaded(name.removesuffix(".gz")) == api.get(
        f"/v1/images/{image}/export", format=faithful).body


@pytest.mark.parametrize("name", ["ts_my.trd.gz", "plus3basic.dsk.gz"])
def test_every_file_of_a_real_catalogue_opens(page, api, shared, name):
    image = imported(api, shared / "images" / name)
    files = api.get(f"/v1/images/{image}/files").json["items"]
    page.open(f"/images/{image}/files")
    assert len(page.texts(ROWS)) == len(files) > 1
    for file in files:
        page.press(Keys.DOWN)
        page.sees(file["name"].strip(), ".files > div h2")
        page.find(".files :is(.basic, .screen, .hex)")


def test_a_real_trace_with_one_wrong_byte(page, api, shared):
    lines = gzip.decompress((shared / "traces/files-503.trace.gz").read_bytes()).split(b"\n")
    wrong = [i for i, line in enumerate(lines) if line.endswith(b" R 7F 00")][300]
    lines[wrong] = lines[wrong][:-2] + b"99"
    page.open(f"/images/{imported(api, shared / 'traces/files-503.before.trd.gz')}/console")
    page.pick("trace", "files.trace", b"\n".join(lines))
    page.sees(f"First mismatch, at line {wrong + 1:,}")
    assert page.text(".listing [aria-current]").endswith("R 7F 99")
    page.find(".mismatch a[href*=operations]").click()
    page.sees("Read Sector", "tr[aria-current]")


def test_a_file_that_hides_behind_its_length_downloads_whole(page, api, shared):
    name = "zx-format8.trd.gz"
    first = recorded(shared, name)["files"][0]
    page.open(f"/images/{imported(api, shared / 'images' / name)}/files?file=0")
    page.click("Download them all")
    assert first["length"] == 0
    assert hashlib.sha256(page.downloaded("ZF#08.1.C.sectors")).hexdigest() == first["sha256"]
