"""The page as a user meets it. Every look waits for its condition, never for a set time."""

import base64
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from selenium.common.exceptions import (ElementClickInterceptedException,
                                        ElementNotInteractableException, NoSuchElementException,
                                        StaleElementReferenceException, TimeoutException)
from selenium.webdriver import ActionChains, Chrome
from selenium.webdriver.common.by import By
from selenium.webdriver.remote.webelement import WebElement
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

T = TypeVar("T")
TIMEOUT_S = 60
NOT_YET = (NoSuchElementException, StaleElementReferenceException,
           ElementClickInterceptedException, ElementNotInteractableException)

FIND_CONTROL = """
const scope = document.querySelector('dialog[open]') ?? document;
return [...scope.querySelectorAll('a, button, summary')].find((control) =>
  [control.ariaLabel, control.textContent.trim()].includes(arguments[0]));
"""
DROP = """
const [zone, name, base64] = arguments;
const dataTransfer = new DataTransfer();
dataTransfer.items.add(new File([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))], name));
zone.dispatchEvent(new DragEvent('drop', {dataTransfer, bubbles: true, cancelable: true}));
"""
PIXEL = """
const [canvas, x, y] = arguments;
const copy = new OffscreenCanvas(1, 1).getContext('2d');
copy.drawImage(canvas, -Math.floor(x * canvas.width), -Math.floor(y * canvas.height));
const [r, g, b, a] = copy.getImageData(0, 0, 1, 1).data;
return a ? '#' + ((1 << 24) | (r << 16) | (g << 8) | b).toString(16).slice(1) : null;
"""


class Page:
    def __init__(self, browser: Chrome, url: str, folder: Path):
        self.browser = browser
        self.url = url
        self.folder = folder
        self.downloads = folder / "downloads"
        self.refusals: list[int] = []  # statuses that the test provokes, which Chromium logs
        self.command("Browser.setDownloadBehavior", behavior="allow",
                     downloadPath=str(self.downloads))
        self.emulate()

    def command(self, name: str, **parameters: Any) -> Any:
        return self.browser.execute_cdp_cmd(name, parameters)

    def emulate(self, scheme: str = "light", width: int = 1360, height: int = 1000) -> None:
        self.command("Emulation.setEmulatedMedia",
                     features=[{"name": "prefers-color-scheme", "value": scheme}])
        self.command("Emulation.setDeviceMetricsOverride", width=width, height=height,
                     deviceScaleFactor=1, mobile=False)

    def script(self, source: str, *arguments: Any) -> Any:
        return self.browser.execute_script(source, *arguments)

    def until(self, condition: Callable[[], T], what: str = "a condition") -> T:
        try:
            return WebDriverWait(self.browser, TIMEOUT_S, 0.03, NOT_YET).until(
                lambda _: condition())
        except TimeoutException:
            raise AssertionError(f"waited in vain for {what} at {self.address}; the page says:\n"
                                 f"{self.text('body')[:3000]}") from None

    def settle(self) -> None:
        """Waits until the view that the address names is there and painted."""
        frames = "requestAnimationFrame(() => requestAnimationFrame(arguments[0]))"
        self.browser.execute_async_script(frames)
        self.find("main[aria-busy=false]")
        self.browser.execute_async_script(frames)

    def open(self, address: str = "/") -> None:
        """Loads the page anew, as a shared link does."""
        self.browser.get("about:blank")
        self.browser.get(f"{self.url}/#{address}")
        self.settle()

    def go(self, address: str) -> None:
        """Goes to another address of the loaded page, as a link does."""
        self.browser.execute_async_script(
            "addEventListener('hashchange', () => arguments[1](), {once: true});"
            "location.hash = arguments[0]", address)
        self.settle()

    @property
    def address(self) -> str:
        return self.browser.current_url.partition("#")[2]

    def arrives(self, address: str) -> None:
        self.until(lambda: self.address == address, address)
        self.settle()

    def find(self, selector: str) -> WebElement:
        return self.until(lambda: self.browser.find_element(By.CSS_SELECTOR, selector), selector)

    def texts(self, selector: str) -> list[str]:
        """As they are now, each with its white space collapsed."""
        found = self.script("return [...document.querySelectorAll(arguments[0])]"
                            ".map((node) => node.innerText)", selector)
        return [" ".join(text.split()) for text in found]

    def text(self, selector: str) -> str:
        return "\n".join(self.texts(selector))

    def sees(self, text: str, selector: str = "body") -> None:
        self.until(lambda: text in self.text(selector), f"“{text}” in {selector}")

    def click(self, name: str) -> None:
        """The link or button with that text or label."""
        def attempt() -> bool:
            control = self.script(FIND_CONTROL, name)
            return control and not control.click()
        self.until(attempt, f"the control “{name}”")

    def click_at(self, selector: str, x: float, y: float) -> None:
        """`x` and `y` are fractions of the element's size."""
        node = self.find(selector)
        box = self.script("arguments[0].scrollIntoView({block: 'center'});"
                          "return arguments[0].getBoundingClientRect()", node)
        for event in "mouseMoved", "mousePressed", "mouseReleased":
            self.command("Input.dispatchMouseEvent", type=event, button="left", clickCount=1,
                         x=box["x"] + x * box["width"], y=box["y"] + y * box["height"])

    def type(self, name: str, text: str) -> None:
        field = self.find(f"[name={name}]")
        field.clear()
        field.send_keys(text)

    def choose(self, name: str, option: str) -> None:
        Select(self.find(f"select[name={name}]")).select_by_visible_text(option)

    def press(self, *keys: str) -> None:
        ActionChains(self.browser).send_keys(*keys).perform()

    def pick(self, picker: str, name: str, content: bytes) -> None:
        (self.folder / name).write_bytes(content)
        self.find(f"input[type=file][name={picker}]").send_keys(str(self.folder / name))

    def drop(self, name: str, content: bytes, onto: str = ".drop") -> None:
        self.script(DROP, self.find(onto), name, base64.b64encode(content).decode())

    def downloaded(self, name: str) -> bytes:
        # Chromium holds the name with an empty file until the download is whole.
        path = self.downloads / name
        return self.until(lambda: path.exists() and path.read_bytes(), f"the download {name}")

    def pixel(self, selector: str, x: float, y: float) -> str | None:
        """A canvas's colour at fractions of its size; None where nothing is painted."""
        return self.script(PIXEL, self.find(selector), x, y)

    def colour(self, name: str) -> str:
        return self.script("return getComputedStyle(document.body).getPropertyValue(arguments[0])",
                           f"--{name}")

    def complaints(self) -> list[str]:
        """The console's errors and warnings since the last call, but for the expected refusals."""
        expected = [f"the server responded with a status of {status}" for status in self.refusals]
        return [entry["message"] for entry in self.browser.get_log("browser")
                if entry["level"] in ("SEVERE", "WARNING")
                and not any(text in entry["message"] for text in expected)]
