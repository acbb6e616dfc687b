"""A track's strip, table, bytes and cells."""

from urllib.parse import parse_qs

from selenium.webdriver import ActionChains, Keys

from .disks import formatted

STRIP = "canvas.strip"
REGION_LANE = 60 / 192
MISSING_CLOCK_FLAGS = 130 / 192

COUNT_RUNS = """
const [canvas, y, wanted] = arguments;
const copy = new OffscreenCanvas(canvas.width, 1).getContext('2d');
copy.drawImage(canvas, 0, -Math.round(y * canvas.height));
const {data} = copy.getImageData(0, 0, canvas.width, 1);
const has = (x) => [0, 1, 2].every((i) =>
  data[4 * x + i] === parseInt(wanted.slice(1 + 2 * i, 3 + 2 * i), 16));
return Array.from({length: canvas.width}, (_, x) => has(x) && !has(x - 1)).filter(Boolean).length;
"""


def runs_of(page, colour, y):
    """How many stretches of a colour a line across the strip meets."""
    return page.script(COUNT_RUNS, page.find(STRIP), y, page.colour(colour))


def parameter(page, name, default=0):
    return float(parse_qs(page.address.partition("?")[2]).get(name, [default])[0])


def span(page):
    return parameter(page, "span", 6250)


def test_the_strip_and_the_table_show_the_layout_to_scale(page, api, odd):
    track = api.get(f"/v1/images/{odd}/tracks/1/0").json
    bad = track["sectors"][4]
    page.open(f"/images/{odd}/tracks/1/0?position=4")
    assert len(page.texts("table[aria-label=Sectors] tbody tr")) == 16
    assert page.text("tr[aria-current]") == (
        f"4 1 0 5 1 256 Data CRC error {bad['id_offset']} {bad['id_crc']:04X} "
        f"{bad['data_offset']} {bad['data_crc']:04X} ✗")
    assert runs_of(page, "region-data", REGION_LANE) == 16

    start = bad["id_offset"] - 30
    page.open(f"/images/{odd}/tracks/1/0?start={start}&span=400")
    regions = [one for one in track["regions"] if start <= one["offset"] < start + 340]
    assert {one["kind"] for one in regions} == {
        "gap", "sync", "id_mark", "id", "crc", "data_mark", "data"}
    for region in regions:
        x = (region["offset"] + region["length"] / 2 - start) / 400
        kind = region["kind"].rpartition("_")[2]
        assert page.pixel(STRIP, x, REGION_LANE) == page.colour(f"region-{kind}"), region


def test_the_bytes_are_tied_to_the_strip(page, api, odd):
    payload = api.get(f"/v1/images/{odd}/tracks/0/0").json["sectors"][1]["payload_offset"]
    page.open(f"/images/{odd}/tracks/0/0?position=9&start={payload}&span=100")
    page.click_at(STRIP, 0.655, 0.5)
    page.sees("Data byte 65 of sector 2", ".inspector")
    assert page.text(".hex [aria-current]") == "41"
    assert page.text("tr[aria-current] strong") == "2"

    page.find(f".hex [data-offset='{payload + 200}']").click()
    page.press(Keys.RIGHT)
    page.sees("Data byte 201 of sector 2", ".inspector")
    page.until(lambda: f"byte={payload + 201}" in page.address)
    start = parameter(page, "start")
    assert start <= payload + 201 <= start + 100

    page.open(page.address)
    assert page.text(".hex [aria-current]") == "C9"
    page.click("Save sector")
    assert page.downloaded("cylinder0-side0-sector2.bin") == bytes(range(256))


def test_the_deepest_zoom_marks_the_missing_clocks_of_mfm(page, odd):
    page.open(f"/images/{odd}/tracks/0/0?position=3")
    assert runs_of(page, "data-crc", MISSING_CLOCK_FLAGS) == 0
    page.click("Bit cells")
    page.until(lambda: runs_of(page, "data-crc", MISSING_CLOCK_FLAGS) == 3)
    assert page.text(".cells") == f"{0x4489:016b}"
    assert page.texts(".cells :nth-child(11):is(mark)") == page.texts(".cells mark") == ["0"]


def test_fm_marks_lack_their_own_clocks(page, api, odd):
    regions = api.get(f"/v1/images/{odd}/tracks/5/0").json["regions"]
    for kind, cells, missing in ("index_mark", 0xF77A, 2), ("id_mark", 0xF57E, 3):
        offset = next(region["offset"] for region in regions if region["kind"] == kind)
        page.open(f"/images/{odd}/tracks/5/0?byte={offset}&start={offset - 1}&span=4")
        assert page.text(".cells") == f"{cells:016b}"
        assert runs_of(page, "data-crc", MISSING_CLOCK_FLAGS) == missing


def test_keys_wheel_and_buttons_zoom(page, odd):
    page.open(f"/images/{odd}/tracks/0/0")
    page.press("+", "+")
    page.until(lambda: round(span(page)) == round(6250 / 9))
    page.click("Whole")
    page.until(lambda: span(page) == 6250)
    box = page.find(STRIP).rect
    page.command("Input.dispatchMouseEvent", type="mouseWheel", deltaX=0, deltaY=-300,
                 x=box["x"] + 300, y=box["y"] + 60)
    page.until(lambda: span(page) < 3000)
    page.click("Sector")
    page.until(lambda: 318 < span(page) < 500)


def test_a_drag_pans_and_a_pinch_zooms(page, odd):
    page.open(f"/images/{odd}/tracks/0/0?start=1000&span=1000")
    strip = page.find(STRIP)
    box = strip.rect
    ActionChains(page.browser).drag_and_drop_by_offset(strip, -box["width"] // 4, 0).perform()
    page.until(lambda: 1245 < parameter(page, "start") < 1255)
    assert "byte=" not in page.address  # the drag was no click

    for event, apart in ("touchStart", 50), ("touchMove", 100), ("touchMove", 200):
        page.command("Input.dispatchTouchEvent", type=event, touchPoints=[
            {"id": finger, "x": box["x"] + 400 + finger * apart, "y": box["y"] + 60}
            for finger in (0, 1)])
    page.command("Input.dispatchTouchEvent", type="touchEnd", touchPoints=[])
    page.until(lambda: 240 < span(page) < 270)


def test_arrow_keys_move_between_sectors_and_tracks(page, api):
    tracks = f"/images/{formatted(api, cylinders=40, sides=2)}/tracks"
    page.open(f"{tracks}/0/0")
    page.press(Keys.LEFT)
    page.arrives(f"{tracks}/0/0?position=15")
    page.press(Keys.RIGHT, Keys.RIGHT, Keys.DOWN, Keys.DOWN, "s")
    page.arrives(f"{tracks}/2/1?position=1")
    page.sees("Cylinder 2, side 1", "h2")
    assert page.text("tr[aria-current] strong") == "9"
    page.browser.back()
    page.sees("Cylinder 2, side 0", "h2")

    page.click("↓ Inner")
    page.sees("Cylinder 3, side 0", "h2")
    page.press(Keys.ENTER)  # the button has kept the focus
    page.sees("Cylinder 4, side 0", "h2")


def test_an_unformatted_track_and_one_that_is_not_there(page, api, odd):
    page.open(f"/images/{odd}/tracks/6/0?position=3")
    page.press(Keys.RIGHT)
    page.click("Bit cells")
    page.sees("Unformatted", ".inspector")
    page.refusals.append(404)
    page.open(f"/images/{odd}/tracks/77/0")
    assert page.text("[role=alert]") == api.get(f"/v1/images/{odd}/tracks/77/0").problem(404)
