"""Names stay text, tokens are asked for, and every view fits a phone."""

from urllib.parse import quote

import pytest
from selenium.webdriver import Keys

from support.client import Client

from .disks import basic_line, formatted, put_file

MARKUP = '<img src=x onerror="alert(1)"></a>&amp;'
WRITER, READER = "writer-0123456789abcdef", "reader-0123456789abcdef"

UNNAMED_CONTROLS = """
const named = (node) => node.ariaLabel || node.labels?.length || node.textContent.trim();
return [...document.querySelectorAll('a, button, input, select, textarea, [role=img]')]
  .filter((node) => !named(node)).map((node) => node.outerHTML);
"""


def views(api, image):
    """The address of each view, with something chosen in it."""
    drive = api.post("/v1/drives", {"units": [{"image": image}]}, expect=201).json["id"]
    operation = next(api.items("/v1/operations", image=image))["id"]
    tabs = ["", "/tracks/0/0", "/files?file=0", "/console", f"/console?drive={drive}", "/history",
            "/export"]
    return [*(f"/images/{image}{tab}" for tab in tabs),
            "/", "/console", "/operations", f"/operations/{operation}"]


@pytest.fixture
def hostile(api):
    image = formatted(api, name=MARKUP + "W" * 90, label="<svg/x>", cylinders=40, sides=2)
    put_file(api, image, quote("<img/#?%.B", safe=""), basic_line(1, b"\xea" + MARKUP.encode()))
    return image


def test_hostile_names_stay_text(page, api, hostile):
    seen = ""
    page.open()
    for address in views(api, hostile) + [f"/?q={quote('<img>')}", f"/{quote(MARKUP)}"]:
        page.go(address)
        if "file=" in address:
            page.sees(f"1 REM {MARKUP}", ".basic")
        assert page.texts("main :is(img, svg:not(.swatch))") == [], address
        seen += page.text("main")
    for text in MARKUP + "W", "Label <svg/x>", "<img/#?%.B", "“<img>”":
        assert text in seen


def test_the_policy_stops_inline_script(page):
    page.open()
    page.script("document.body.append(Object.assign(document.createElement('script'),"
                "{textContent: 'window.ran = true'}))")
    assert page.script("return window.ran") is None
    assert "Content Security Policy" in page.until(page.complaints)[0]


def test_every_view_fits_a_phone_and_names_its_controls(page, api, hostile):
    page.emulate("dark", width=360, height=740)
    page.open()
    for address in views(api, hostile):
        page.go(address)
        assert page.script("const root = document.documentElement;"
                           "return root.scrollWidth - root.clientWidth") <= 0, address
        assert page.script(UNNAMED_CONTROLS) == [], address


@pytest.fixture
def guarded(page, start_daemon, tmp_path):
    """An image on a daemon that wants tokens, where the page now points."""
    tokens = tmp_path / "tokens"
    tokens.write_text(f"{WRITER} read-write\n{READER} read-only\n")
    tokens.chmod(0o600)
    page.url = start_daemon("--token-file", tokens).url
    page.refusals.append(401)
    return formatted(Client(page.url, WRITER), name="secret", cylinders=40, sides=1)


def test_logging_in_and_out(page, guarded):
    page.browser.get(f"{page.url}/#/images/{guarded}/export")
    page.type("token", "wrong" + Keys.ENTER)
    page.sees("the token is not valid", "dialog")
    page.type("token", WRITER + Keys.ENTER)
    page.click("Download as TRD")
    assert len(page.downloaded("secret.trd")) == 40 * 16 * 256
    page.open(f"/images/{guarded}/console")
    page.drop("short.trace", b"fdc-trace 1\n1 W FF 3C\n2 W 5F 07\n90 R 5F 07\n")
    page.sees("no mismatch")

    page.click("Log out")
    page.click("Cancel")
    page.click("Try again")
    page.sees("This server needs an access token.", "dialog")
    assert "secret" not in page.text("body")


def test_a_read_only_token_looks_but_does_not_change(page, guarded):
    page.refusals.append(403)
    page.browser.get(page.url)
    page.type("token", READER + Keys.ENTER)
    page.sees("secret", "a.name")
    page.click("Format")
    page.sees("the token is read-only", "[role=alert]")
