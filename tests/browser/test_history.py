"""Versions, their differences, and operations."""

from selenium.webdriver import Keys

from .disks import formatted, job

CHOSEN = "table[aria-label=Commands] tr[aria-current]"


def write(api, image, cylinder, sector):
    place = {"cylinder": cylinder, "side": 0, "sector": sector, "data": "ab" * 256}
    return job(api, type="write", image=image, sectors=[place])


def test_changes_between_versions_and_revert(page, api):
    image = formatted(api, cylinders=40, sides=1)
    write(api, image, 5, 3)
    write(api, image, 7, 9)
    page.open(f"/images/{image}/history")
    assert page.texts(".findings li") == ["1 sector changed 7.0 #9"]
    page.choose("from", "1 · Job")
    page.until(lambda: page.texts(".findings li") == ["2 sectors changed 5.0 #3 7.0 #9"])
    page.click("5.0 #3")
    page.sees("Empty (AB)", "tr[aria-current]")
    page.browser.back()

    page.click("Revert to version 1")
    page.click("Revert")
    page.sees("version 4", ".image-head")
    assert api.get(f"/v1/images/{image}/tracks/5/0/sectors/3").body == bytes(256)
    assert "Revert" in page.texts("table[aria-label=Operations] tbody tr")[0]


def test_an_old_version_is_kept_from_view_to_view(page, api):
    image = formatted(api, cylinders=40, sides=1)
    write(api, image, 0, 1)
    page.open(f"/images/{image}/history")
    page.click("Version 1")
    page.sees("You are looking at version 1.")
    page.click("Files")
    page.sees("There are no files")
    assert page.texts(".drop") == []
    page.click("Track")
    page.sees("Empty (00)", "tr[aria-current]")
    page.click("Go to the newest")
    page.sees("Empty (AB)", "tr[aria-current]")


def test_an_operations_commands_on_the_time_line(page, api):
    made = job(api, type="format", cylinders=40, sides=1)
    operation = f"/operations/{made['operation']}"
    commands = list(api.items(f"/v1{operation}/commands"))
    page.open(f"/images/{made['image']}/history")
    page.click(f"{made['operation']} · Job: format")
    page.arrives(operation)

    page.click_at(".timeline", 0.5, 0.5)
    page.until(lambda: "command=" in page.address)
    index = int(page.address.rpartition("=")[2])
    assert 18 <= commands[index]["cylinder"] <= 22
    page.press(Keys.RIGHT, "+")
    following = commands[index + 1]
    page.sees(f"{index + 1} {following['time_us'] / 1e6:.6f} {following['name']}", CHOSEN)

    page.open(f"{operation}?time={commands[250]['time_us']}")
    assert page.text(CHOSEN).startswith("250 ")
    page.click("Later →")
    page.until(lambda: page.text(CHOSEN).startswith("300 "))


def test_an_operation_downloads_as_a_trace(page, api):
    operation = write(api, formatted(api, cylinders=40, sides=1), 1, 1)["operation"]
    page.open(f"/operations/{operation}")
    for control, form, extension in ("Save trace", "text", "trace"), ("Save VCD", "vcd", "vcd"):
        page.click(control)
        assert page.downloaded(f"operation-{operation}.{extension}") == api.get(
            f"/v1/operations/{operation}/trace", format=form).body


def test_a_failed_operation_is_in_the_log_with_its_reason(page, api, odd):
    absent = {"cylinder": 0, "side": 0, "sector": 99}
    refusal = api.post("/v1/jobs", {"type": "read", "image": odd, "sectors": [absent]})
    page.open("/operations")
    page.click(f"{refusal.json['job']['operation']} · Job: read")
    page.sees(refusal.problem(422), "[role=alert]")
