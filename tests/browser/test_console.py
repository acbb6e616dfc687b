"""Scripts on a leased drive, and replays."""

import gzip
import json

import pytest

from .disks import formatted

RESULTS = "table[aria-label=Results] tbody td:last-child"
TRACE = """fdc-trace 1
board beta128
1000 W FF 3C
+90000 W 5F 09
+100 R 5F 09
# the next line is wrong
+100 R 5F 0A
+100 R 5F 09
"""


def lease(page, image, controller=None):
    page.open(f"/images/{image}/console")
    if controller:
        page.choose("controller", controller)
    page.click("Lease a drive")
    page.find("[name=script]")


def run(page, example=None):
    """What the steps gave."""
    if example:
        page.choose("example", example)
    page.click("Run")
    page.find(".results > *")
    return page.texts(RESULTS)


def set_bits(page, register):
    return [text.removeprefix("1 ") for text in page.texts(f"[data-register={register}] .on")]


@pytest.fixture(autouse=True)
def free_drives(api):
    yield
    for drive in api.items("/v1/drives"):
        api.delete(f"/v1/drives/{drive['id']}")


@pytest.mark.parametrize("controller", ["Beta128, WD1793", "Beta128, WD1797"])
def test_the_wd179x_examples(page, api, controller):
    image = formatted(api, cylinders=40, sides=1)
    lease(page, image, controller)
    results = run(page, "Read a sector")
    assert (results[-3], results[-1]) == ("256 bytes", "00")
    assert run(page, "Read the next ID")[-3].startswith("14 00")
    assert run(page, "Read a whole track")[-3].startswith("6,2")
    assert run(page, "Look for a missing sector")[-1] == "10"
    assert set_bits(page, "status") == ["Record not found"]
    assert set_bits(page, "system") == ["Side 0", "HLT", "Not reset"]
    assert run(page, "Write a sector (changes the disk)")[-1] == "00"
    assert "version 2" in page.text(".image-head")
    assert api.get(f"/v1/images/{image}/tracks/0/0/sectors/16").body.startswith(b"Hello")
    run(page, "Seek to cylinder 20")
    assert "Head loaded" in set_bits(page, "status")


@pytest.mark.parametrize("controller", [None, "Bare µPD765A"])
def test_the_upd765_examples(page, api, controller):
    image = formatted(api, filesystem="plus3dos")
    lease(page, image, controller)
    page.sees(controller or "+3, µPD765A")
    assert run(page, "Read a sector")[-2:] == ["512 bytes", "40 80 00 00 00 01 02"]
    assert (set_bits(page, "st0"), set_bits(page, "st1")) == (["Abnormal end"], ["End of cylinder"])
    assert run(page, "Seek to cylinder 20")[-1] == "20 14"
    assert run(page, "Read the next ID")[-1].startswith("00 00 00 14 00")
    assert run(page, "Sense the drive")[-1] == "30"
    run(page, "Look for a missing sector")
    assert set_bits(page, "st1") == ["No data"]
    run(page, "Write a sector (changes the disk)")
    assert api.get(f"/v1/images/{image}/tracks/0/0/sectors/9").body.startswith(b"Hello")


def test_the_head_shows_on_the_map_and_the_lease_outlives_the_page(page, api):
    def head_at(cylinder):
        rim = 0.5 - 10 / page.find(".platter").size["width"]
        x = 0.5 + rim * (1 - 0.7 * (cylinder + 0.5) / 40)
        return page.pixel(".platter .overlay", x, 0.5) == page.colour("lit")
    lease(page, formatted(api, cylinders=40, sides=1))
    page.until(lambda: head_at(0))
    run(page, "Seek to cylinder 20")
    page.until(lambda: head_at(20) and not head_at(0))
    page.open(page.address)
    page.sees("unit 0, cylinder 20, side 0")
    page.click("Release")
    page.sees("Lease a drive")
    assert api.get("/v1/drives").json["items"] == []


def test_an_edited_script_and_its_faults(page, api, odd):
    lease(page, odd)
    steps = [{"op": "out", "reg": "system", "value": 60}, {"op": "wait", "for": "idle"},
             {"op": "in", "reg": "sector", "expect": 7}]
    page.type("script", json.dumps({"steps": steps}))
    assert run(page)[-1] == "01 ✗"
    page.sees("1 not as expected")

    page.type("script", "[oops")
    run(page)
    page.sees("The script is not JSON", "[role=alert]")

    [drive] = api.items("/v1/drives")
    refusal = api.post(f"/v1/drives/{drive['id']}/script", {"steps": [{"op": "jump"}]})
    page.refusals.append(refusal.status)
    page.type("script", '[{"op": "jump"}]')
    run(page)
    assert page.text("[role=alert]") == refusal.json["detail"]


def test_the_list_of_drives(page, api, odd):
    drive = api.post("/v1/drives", {"board": "plus3", "units": [{"image": odd}]}).json["id"]
    page.open("/console")
    page.click(f"Image {odd}")
    page.sees(f"Drive {drive}", "h2")
    page.browser.back()
    page.click(f"Release drive {drive}")
    page.sees("No drive is leased.")
    page.browser.forward()
    page.sees(f"The lease of drive {drive} has ended.")


@pytest.mark.parametrize("trace", [
    TRACE.encode(), gzip.compress(TRACE.replace("\n", "\r\n").encode("utf-16")),
], ids=["plain", "gzipped UTF-16"])
def test_a_replay_lands_on_the_first_mismatch(page, api, odd, trace):
    mismatch = api.post(f"/v1/images/{odd}/replay", trace, commit=False).json["first_mismatch"]
    page.open(f"/images/{odd}/console")
    page.drop("mine.trace", trace)
    page.sees("First mismatch, at line 7")
    assert page.text(".mismatch .notice") == mismatch["explanation"]
    assert page.text(".listing [aria-current]") == "7 +100 R 5F 0A"
    assert "The trace has 0A The chip gives 09" in page.text(".mismatch .facts")
    page.click("Cylinder 0, side 0")
    page.find("[data-view=track]")
    page.browser.back()
    page.sees("First mismatch, at line 7")


def test_a_replay_shows_progress_and_writes_only_when_told(page, api):
    made = api.post("/v1/jobs", {"type": "format", "cylinders": 40, "sides": 1}).json
    trace = api.get(f"/v1/operations/{made['operation']}/trace").body
    image = api.post("/v1/images", {"cylinders": 40, "sides": 1}).json["id"]
    page.open(f"/images/{image}/console")
    page.script("new MutationObserver(() => window.hadBar ||= !!document.querySelector('progress'))"
                ".observe(document.body, {childList: true, subtree: true})")
    page.pick("trace", "dry.gz", gzip.compress(trace, 1))
    page.sees("dry.gz: no mismatch")
    assert page.script("return window.hadBar")
    assert api.get(f"/v1/images/{image}").json["version"] == 1
    page.find("[name=commit]").click()
    page.pick("trace", "kept.trace", trace)
    page.sees("kept.trace: no mismatch")
    assert "version 2" in page.text(".image-head")


def test_a_broken_trace_shows_the_servers_detail(page, api, odd):
    # The server refuses it while the browser is still sending.
    trace = TRACE.replace("W 5F", "X 5F").encode() + b"+1 R 5F 09\n" * 400_000
    refusal = api.post(f"/v1/images/{odd}/replay", trace[:1000], commit=False)
    page.refusals.append(refusal.status)
    page.open(f"/images/{odd}/console")
    page.pick("trace", "broken.trace", trace)
    page.sees(refusal.json["detail"], "[role=alert]")
