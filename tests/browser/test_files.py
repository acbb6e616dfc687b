"""The catalogue, on both file systems."""

import gzip

import pytest
from selenium.webdriver import Keys
from support.dos import tape_file

from .disks import basic_line, basic_number, formatted, noise, put_file

ROWS = "table[aria-label=Catalogue] tbody tr"
OVERLAY = ".platter .overlay"

PROGRAM = b"".join([
    basic_line(10, b'\xf5"\x10\x02\x60\x7f<b>";\xa7:\xec' + basic_number("20", 20)),
    basic_line(20, b"\xfaa\xc7" + basic_number("5", 5) + b"\xc5b\xcb\xf1x=1.5\x0e\x81\x40\0\0\0"),
    basic_line(9999, b"\xf9\xc0" + basic_number("0", 32768)),
])
LISTING = [
    '10 PRINT "\\{16}\\{2}£©<b>";PI: GO TO 20',
    "20 IF a<=5 OR b THEN LET x=1.5",
    "9999 RANDOMIZE USR 0{32768}",
]


@pytest.fixture(params=["trdos", "plus3dos"])
def image(request, api):
    return formatted(api, filesystem=request.param, cylinders=40, sides=1)


def test_add_download_rename_and_erase(page, api, image):
    files = f"/v1/images/{image}/files"
    content = noise(3000)
    page.open(f"/images/{image}/files")
    page.sees("There are no files")
    page.pick("file", "GAME.C", content)
    page.type("start", "30000")
    page.click("Add")
    page.sees("GAME C 30000 3,000", f"{ROWS}[aria-current]")
    assert api.get(f"{files}/GAME.C").body == content
    page.click("Download")
    assert page.downloaded("GAME.C") == content

    page.click("Rename")
    page.type("name", "OTHER" + Keys.ENTER)
    page.sees("OTHER.C", "h2")
    page.click("Erase")
    page.find("dialog")
    page.click("Erase")
    page.until(lambda: "OTHER" not in page.text("main"))
    assert [file for file in api.get(files).json["items"] if not file["deleted"]] == []


def test_basic_shows_as_its_listing(page, api, image):
    put_file(api, image, "BOOT.B", PROGRAM, autostart=10)
    page.open(f"/images/{image}/files")
    page.click("BOOT")
    page.until(lambda: page.texts(".basic p") == LISTING)
    assert "line 10" in page.text(ROWS)


def test_basic_text_goes_in_and_comes_out(page, api, image):
    text = b'10 PRINT "HI": GO TO 10\n'
    page.open(f"/images/{image}/files")
    page.drop("HI.bas", text.lower().replace(b"hi", b"HI"))
    page.click("Add")
    page.until(lambda: page.texts(".basic p") == [text.decode().strip()])
    page.click("As text")
    assert page.downloaded("HI.bas") == text


def test_a_tap_and_a_loader_for_its_code(page, api, image):
    page.open(f"/images/{image}/files")
    page.drop("game.tap", tape_file(0, "LOADER", basic_line(10, b'\xef""\xaf'), 10) +
              tape_file(3, "GAME", noise(9), 40000) + tape_file(3, "PIC", noise(6912), 16384))
    page.sees("a LOAD that is for tape", "[role=status]")
    page.click("Make it start")
    page.click("Write the loader")
    page.sees("The disk now starts with", "[role=status]")
    page.until(lambda: page.texts(".basic p")[-1:] == ["40 RANDOMIZE USR 40000"])
    assert '"PIC"' in page.texts(".basic p")[1]


def test_a_gzip_file_is_stored_as_it_is(page, api, image):
    packed = gzip.compress(bytes(999))
    page.open(f"/images/{image}/files")
    page.drop("PACKED.C", packed)
    page.click("Add")
    page.sees("PACKED", ROWS)
    assert api.get(f"/v1/images/{image}/files/PACKED.C").body == packed


def test_a_screen_shows_as_its_picture(page, api, image):
    screen = bytearray(6144) + bytes([0x0A]) * 768  # red ink on blue paper
    screen[0x0800 + 3 * 256 + 2 * 32 + 5] = 0x40  # third 1, line 3, row 2, column 5, pixel 1
    screen[-1] = 0x60  # bright green paper
    put_file(api, image, "TITLE.C", bytes(screen), start=16384)
    page.open(f"/images/{image}/files?file=0")
    points = [(41, 83), (40, 83), (41, 82), (255, 191)]
    assert [page.pixel(".screen", (x + 0.5) / 256, (y + 0.5) / 192) for x, y in points] == [
        "#d70000", "#0000d7", "#0000d7", "#00ff00"]


def test_choosing_a_file_lights_up_its_sectors(page, api):
    image = formatted(api, cylinders=40, sides=1)
    for name in "outer.C", "inner.C":
        put_file(api, image, name, noise(10 * 4096))

    def lit():
        # On one radius, within a sector: about cylinders 5, 15 and 30.
        return [page.pixel(OVERLAY, 0.5 + 0.2 * radius, 0.5 - 0.98 * radius) is not None
                for radius in (0.41, 0.33, 0.21)]
    page.open(f"/images/{image}/files")
    page.click("outer")
    page.until(lambda: lit() == [True, False, False])
    page.press(Keys.DOWN)
    page.until(lambda: lit() == [False, True, False])
    page.arrives(f"/images/{image}/files?file=1")
    page.click("11.0 #2")
    page.sees("Cylinder 11, side 0", "h2")
    assert page.text("tr[aria-current] strong") == "2"


def test_hobeta_label_and_compact(page, api):
    source, image = (formatted(api, cylinders=40, sides=1) for _ in range(2))
    put_file(api, source, "boot.B", PROGRAM, autostart=10)
    for name in "gone.C", "stays.C":
        put_file(api, image, name, noise(300))
    api.delete(f"/v1/images/{image}/files/gone.C", expect=200)
    page.open(f"/images/{source}/files?file=0")
    page.click("As Hobeta")
    hobeta = page.downloaded("boot.$B")

    page.open(f"/images/{image}/files")
    assert page.texts(ROWS)[0].startswith("?one erased")
    page.drop("boot.$B", hobeta)
    page.until(lambda: page.texts(".basic p") == LISTING)
    page.click("Compact")
    page.until(lambda: page.texts(f"{ROWS} a") == ["stays", "boot"])
    page.click("Change label")
    page.type("label", "NEW" + Keys.ENTER)
    page.sees("Label NEW", ".facts")


def test_a_refused_change_shows_the_servers_detail(page, api, image):
    put_file(api, image, "TWICE.C", b"1")
    detail = api.put(f"/v1/images/{image}/files/TWICE.C", b"2").problem(409)
    page.refusals.append(409)
    page.open(f"/images/{image}/files")
    page.drop("TWICE.C", b"2")
    page.click("Add")
    page.sees(detail, "[role=alert]")


def test_a_disk_without_a_catalogue_says_so(page, api):
    image = api.post("/v1/images", {}).json["id"]
    page.open(f"/images/{image}/files")
    page.sees("no catalogue of a known kind")
