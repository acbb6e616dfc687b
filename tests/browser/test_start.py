"""Getting a disk in and out, and finding it again."""

import io
import zipfile

import pytest

from support.archival_files import kryoflux
from support.image_files import bit_string

from .disks import formatted, noise

TRD = noise(2048).replace(b"\0", b"\1") + bytes(655360 - 2048)


def zip_of(files):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as entries:
        for name, content in files.items():
            entries.writestr(name, content)
    return archive.getvalue()


def shown_image(page):
    page.find("[data-view=disk]")
    return int(page.address.rpartition("/")[2])


@pytest.mark.parametrize("kind, shape, filesystem, layout", [
    ("TR-DOS, 40 × 2 (320K)", (40, 2), "trdos", "16 × 256 bytes, MFM"),
    ("+3DOS, 40 × 1 (180K)", (40, 1), "plus3dos", "9 × 512 bytes, MFM"),
    ("AMSDOS data, 40 × 1 (178K)", (40, 1), "plus3dos", "9 × 512 bytes, MFM"),
    ("Unformatted, 80 × 2", (80, 2), "none", "160 unformatted tracks"),
])
def test_a_new_disk_opens_on_its_map(page, api, kind, shape, filesystem, layout):
    page.open()
    page.type("label", "MINE")
    page.choose("kind", kind)
    page.click("Format")
    path = f"/v1/images/{shown_image(page)}"
    page.sees(layout, "[aria-label=Summary]")
    image, files = api.get(path).json, api.get(f"{path}/files").json
    assert (image["cylinders"], image["sides"]) == shape
    assert files["filesystem"] == filesystem
    assert files["label"] == ("MINE" if filesystem == "trdos" else "")


def test_a_dropped_image_opens_with_its_warnings(page, api):
    short = api.get(f"/v1/images/{formatted(api)}/export", format="trd").body[:5000]
    warnings = api.post("/v1/images/import", short, name="cut.trd").json["warnings"]
    page.open()
    page.drop("cut.trd", short, onto="body")
    shown_image(page)
    assert page.text("h1") == "cut.trd"
    assert warnings and page.texts(".notice li") == warnings


def test_a_file_that_is_no_image_shows_the_servers_detail(page, api):
    refusal = api.post("/v1/images/import", b"dear diary", name="diary.txt")
    page.refusals.append(refusal.status)
    page.open()
    page.pick("image", "diary.txt", b"dear diary")
    page.sees(refusal.json["detail"], "[role=alert]")
    page.click("Dismiss")
    page.click("Log")
    page.sees(refusal.json["detail"], "[aria-label=Operations] tbody tr:first-child")


def test_a_zip_of_several_images_asks_which(page, api):
    archive = zip_of({"a.trd": bytes(655360), "b.trd": TRD})
    page.refusals.append(api.post("/v1/images/import", archive).status)
    page.open()
    page.pick("image", "two.zip", archive)
    page.choose("entry", "b.trd")
    page.click("Import")
    assert api.get(f"/v1/images/{shown_image(page)}/export", format="trd").body == TRD


def test_many_files_are_imported_in_turn_and_each_has_its_line(page, api):
    files = {"one.trd": TRD, "diary.txt": b"dear diary", "cut.trd": bytes(5000),
             "two.zip": zip_of({"a.trd": bytes(655360), "b.trd": TRD})}
    for name, content in files.items():
        (page.folder / name).write_bytes(content)
    refusal = api.post("/v1/images/import", b"dear diary", name="diary.txt")
    page.refusals += [refusal.status, api.post("/v1/images/import", files["two.zip"]).status]
    page.open()
    page.find("[name=image]").send_keys("\n".join(str(page.folder / name) for name in files))
    page.sees("4 images imported, 1 refused", "[aria-label=Import]")
    assert page.texts("[aria-label=Import] .name") == [
        "diary.txt", "one.trd", "cut.trd", "a.trd", "b.trd"]
    assert page.text("[aria-label=Import] .failed") == refusal.json["detail"]
    page.until(lambda: page.texts("table[aria-label=Images] .name")[:1] == ["b.trd"])
    page.click("one.trd")
    shown_image(page)
    page.browser.back()
    page.click("Close")
    assert not page.texts("[aria-label=Import]")


def test_loose_kryoflux_streams_become_a_disk_for_each_name(page, api):
    source = api.post("/v1/images/import", TRD, name="a.trd").json["id"]
    paths = []
    for stem, side in ("één", 0), ("two", 0), ("één", 1), ("two", 1):
        cells = api.get(f"/v1/images/{source}/tracks/0/{side}/cells").body
        paths.append(page.folder / f"{stem}00.{side}.raw")
        paths[-1].write_bytes(kryoflux([bit_string(cells)]))
    page.open()
    page.find("[name=image]").send_keys("\n".join(map(str, paths)))
    page.sees("2 images imported", "[aria-label=Import]")
    assert page.texts("[aria-label=Import] .ok") == ["KRYOFLUX, 1 × 2"] * 2
    page.click("één.zip")
    assert api.get(f"/v1/images/{shown_image(page)}/tracks/0/0/sectors/1").body == TRD[:256]


def test_a_zip_can_be_imported_whole(page, api):
    archive = zip_of({"a.trd": bytes(655360), "b.trd": TRD})
    page.refusals.append(api.post("/v1/images/import", archive).status)
    page.open()
    page.pick("image", "two.zip", archive)
    page.choose("entry", "All 2")
    page.click("Import")
    page.sees("2 images imported", "[aria-label=Import]")


def test_search_and_paging(page, api):
    names = [f"needle {number}" for number in range(23)]
    for name in names + ["hay"]:
        api.post("/v1/images", {"name": name, "cylinders": 1}, expect=201)
    names.reverse()
    page.open()
    assert page.texts("a.name")[0] == "hay"
    page.type("q", "needle")
    page.arrives("/?q=needle")
    page.until(lambda: page.texts("a.name") == names[:20] and "q=needle&" in page.find(
        "[aria-label=Pages] a").get_attribute("href"))
    page.click("Older →")
    page.until(lambda: page.texts("a.name") == names[20:])
    page.open(page.address)
    assert page.texts("a.name") == names[20:]
    page.click("← Newer")
    page.until(lambda: page.texts("a.name") == names[:20])
    page.type("q", "absent")
    page.sees("No image has “absent” in its name.")


def test_export_warns_only_where_something_is_lost(page, api, odd):
    path = f"/v1/images/{odd}/export"
    page.open(f"/images/{odd}/export")
    page.until(lambda: "Checking" not in page.text("main"))
    assert len(page.texts("[data-format]")) == sum(
        row["writes"] for row in api.items("/v1/formats"))
    assert page.text("[data-format=hfe] .verdict") == "Keeps all sectors and marks"
    page.click("Download as HFE")
    assert page.downloaded("odd.hfe") == api.get(path, format="hfe").body

    losses = api.get(path, format="trd", check=True).json["losses"]
    assert losses[0] in page.text("[data-format=trd] .verdict")
    page.click("Download as TRD")
    page.until(lambda: page.texts("dialog li") == losses)
    page.click("Export anyway")
    assert page.downloaded("odd.trd") == api.get(path, format="trd", lossy=True).body


def test_a_40_track_disk_exports_double_stepped(page, api):
    image = formatted(api, cylinders=40, name="forty")
    page.open(f"/images/{image}/export")
    page.find("[name=double_step]").click()
    page.arrives(f"/images/{image}/export?double_step=true")
    page.click("Download as HFE")
    assert page.downloaded("forty.hfe") == api.get(
        f"/v1/images/{image}/export", format="hfe", double_step=True).body


def test_settings_and_delete(page, api):
    image = formatted(api, cylinders=40, sides=1)
    page.open(f"/images/{image}")
    page.click("Settings")
    page.type("name", "Kept")
    page.find("[name=protected]").click()
    page.click("Save")
    page.sees("write-protected", ".image-head")
    assert page.text("h1") == "Kept"
    page.click("Delete")
    page.click("Cancel")
    page.until(lambda: not page.texts("dialog"))
    assert api.get(f"/v1/images/{image}").json["write_protected"]
    page.click("Delete")
    page.find("dialog")
    page.click("Delete")
    page.arrives("/")

    detail = api.get(f"/v1/images/{image}").problem(404)
    page.refusals.append(404)
    page.browser.back()
    page.sees(detail, "[role=alert]")
