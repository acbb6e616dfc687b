"""The disk's map and its summary."""

import math

from selenium.webdriver import Keys

from bench.map_draw import click_to_map_ms

from .disks import formatted, job, noise, put_file

PLATTER = ".platter canvas"
GRID = ".grid canvas"
MARKS = ".grid .overlay"
CHECKS = "[aria-label='Through the controller']"


def on_platter(page, cylinder, offset):
    """Fractions of the odd disk's platter: ten rings from the rim to the hub, index at the top."""
    rim = 0.5 - 10 / page.find(PLATTER).size["width"]
    radius = rim * (1 - 0.7 * (cylinder + 0.5) / 10)
    angle = offset / 6250 * 2 * math.pi
    return 0.5 + radius * math.sin(angle), 0.5 - radius * math.cos(angle)


def in_grid(page, cylinder, position):
    """A point in a tile of the odd disk's grid, left of its sign."""
    size = page.find(GRID).size
    return ((24 + (size["width"] - 24) * (cylinder + 0.2) / 10) / size["width"],
            (18 + 12 * (position + 0.5)) / size["height"])


def test_the_grid_tells_the_states_apart_in_light_and_dark(page, odd):
    tiles = {"good": (0, 1), "empty": (0, 0), "data-crc": (1, 4), "id-crc": (2, 8),
             "deleted": (3, 12), "no-data": (4, 15), "unformatted": (6, 3)}
    seen = set()
    page.open(f"/images/{odd}")
    for scheme in "light", "dark":
        page.emulate(scheme)
        for state, tile in tiles.items():
            page.until(lambda: page.pixel(GRID, *in_grid(page, *tile)) == page.colour(state), state)
            seen.add(page.colour(state))
    assert len(seen) == 2 * len(tiles)
    assert page.texts(".legend li") == ["Good", "Empty", "Deleted mark", "ID CRC error",
                                        "Data CRC error", "No data", "Weak", "Unformatted"]
    signs = page.script("return [...document.querySelectorAll('.legend path')]"
                        ".map((path) => path.getAttribute('d'))")
    assert len(set(filter(None, signs))) == 6


def test_sectors_lie_at_their_true_angles(page, api, odd):
    sectors = api.get(f"/v1/images/{odd}/tracks/0/0").json["sectors"]
    page.open(f"/images/{odd}")
    middles = [sector["payload_offset"] + 128 for sector in sectors]
    assert [page.pixel(PLATTER, *on_platter(page, 0, middle)) for middle in middles[:3]] == [
        page.colour("empty"), page.colour("good"), page.colour("empty")]
    assert page.pixel(PLATTER, *on_platter(page, 0, sectors[1]["id_offset"] - 25)) is None

    page.click_at(PLATTER, *on_platter(page, 3, middles[12]))
    page.arrives(f"/images/{odd}/tracks/3/0?position=12")
    page.browser.back()
    page.arrives(f"/images/{odd}")
    page.click_at(GRID, *in_grid(page, 8, 5))
    page.arrives(f"/images/{odd}/tracks/8/0?position=5")


def test_the_summary_names_each_oddity_and_links_there(page, odd):
    page.open(f"/images/{odd}")
    assert page.texts(".findings li") == [
        "1 sector with an ID CRC error 2.0 #9",
        "1 sector with a data CRC error 1.0 #5",
        "1 sector without a data field 4.0 #16",
        "1 sector with a deleted mark 3.0 #13",
        "1 track of another layout 5.0",
        "1 track in another encoding 5.0",
        "1 unformatted track 6.0",
    ]
    page.click("1.0 #5")
    page.sees("Data CRC error", "tr[aria-current]")


def test_the_summary_knows_false_and_repeated_ids(page, api):
    sectors = [{"r": 1, "c": 9}, {"r": 2, "h": 7}, {"r": 2}]
    image = formatted(api, cylinders=1, sides=1, layout={"sectors": sectors}, verify=False)
    page.open(f"/images/{image}")
    assert page.texts(".findings li") == [
        "1 sector whose ID names another cylinder 0.0 #1",
        "1 sector whose ID names another side 0.0 #2",
        "1 sector with the number of an earlier one 0.0 #2",
    ]


def test_the_summary_names_the_formats_that_lose_nothing(page, api, odd):
    names = api.get(f"/v1/images/{odd}/summary").json["lossless_formats"]
    page.open(f"/images/{odd}")
    page.click(", ".join(names).upper())
    page.arrives(f"/images/{odd}/export")


def test_verify_lights_its_faults_on_the_map(page, odd):
    page.open(f"/images/{odd}")
    page.click("Verify")
    page.sees("3 bad sectors and 1 catalogue fault.", CHECKS)
    assert page.texts(f"{CHECKS} .findings li") == [
        "1 sector with a data CRC error 1.0 #5 Details",
        "1 sector with an ID CRC error 2.0 #9 Details",
        "1 sector without a data field 4.0 #16 Details",
        "1 fault in the catalogue Details"]
    page.until(lambda: page.pixel(MARKS, *in_grid(page, 1, 4)) == page.colour("lit"))
    assert page.pixel(MARKS, *in_grid(page, 3, 12)) is None
    page.click("Clear")
    page.until(lambda: page.pixel(MARKS, *in_grid(page, 1, 4)) is None)


def test_verify_lights_each_bad_sector_of_one_number(page, api):
    image = formatted(api, cylinders=10, sides=1)
    bad = {"r": 1, "data_crc_error": True}
    job(api, type="format", image=image, layout={"tracks": [
        {"cylinder": 5, "sectors": [bad, 1, bad]}]})
    page.open(f"/images/{image}")
    page.click("Verify")
    page.sees("2 bad sectors", CHECKS)
    links = page.script(f'return [...document.querySelectorAll("{CHECKS} .places a")]'
                        ".map((link) => link.hash)")
    assert [link.rpartition("position=")[2] for link in links] == ["0", "2"]


def test_verify_names_the_file_that_lacks_a_sector(page, api):
    image = formatted(api, cylinders=10, sides=1)
    put_file(api, image, "game.C", noise(512))
    page.open(f"/images/{image}")
    page.click("Verify")
    page.sees("160 sectors read, and no fault.", CHECKS)
    job(api, type="format", image=image, layout={"tracks": [{"cylinder": 1, "sectors": 1}]})
    page.open(f"/images/{image}")
    page.click("Verify")
    page.click("Details")
    page.sees('cylinder 1 side 0 sector 2: "game.C" needs it', CHECKS)
    page.sees("Absent but free, so no fault: 14 sectors.", CHECKS)
    page.until(lambda: page.pixel(MARKS, *in_grid(page, 1, 9)) == page.colour("lit"))


def test_a_copy_shows_what_it_has_lost(page, odd):
    page.open(f"/images/{odd}")
    page.click("Copy…")
    page.click("Copy")
    page.sees("The copy is exact: 138 sectors.", CHECKS)
    page.click("Copy…")
    page.type("name", "spare")
    page.choose("board", "+3 (µPD765)")
    page.click("Copy")
    page.sees("The copy differs in", CHECKS)
    page.until(lambda: page.pixel(MARKS, *in_grid(page, 4, 15)) == page.colour("lit"))
    page.click("The copy")
    page.sees("spare", "h1")


def test_arrow_keys_walk_the_grid(page, api):
    image = formatted(api, cylinders=40, sides=2)
    page.open(f"/images/{image}?cylinder=38&side=0&position=14")
    page.sees("Nothing unusual")
    page.press(Keys.RIGHT, Keys.RIGHT, Keys.DOWN, Keys.DOWN, Keys.DOWN)
    page.sees("Cylinder 39, side 1, sector 9 · ID 27 00 09 01 · 256 bytes · Empty", ".readout")
    page.press(Keys.ENTER)
    page.arrives(f"/images/{image}/tracks/39/1?position=1")
    page.browser.back()
    page.arrives(f"/images/{image}?cylinder=39&side=1&position=1")


def test_the_map_is_one_request(page, odd):
    page.open(f"/images/{odd}")
    page.until(lambda: page.script("return performance.getEntriesByName('map-drawn').length"))
    requests = page.script("return performance.getEntriesByType('resource').map((r) => r.name)")
    assert [url for url in requests if "/tracks" in url] == [
        f"{page.url}/v1/images/{odd}/tracks?lossy=true"]
    assert all(url.startswith(page.url) for url in requests)


def test_the_benchmark_sees_the_map_drawn(daemon, odd):
    [milliseconds] = click_to_map_ms(daemon.url, odd, runs=1)
    assert milliseconds > 0
