"""One browser for all the tests. Each test fails if the page logs an error."""

from collections.abc import Iterator
from pathlib import Path

import pytest
from selenium.webdriver import Chrome

from support.browser import start_chromium
from support.client import Client
from support.daemon import Daemon

from .disks import odd_disk
from .page import Page


@pytest.fixture(scope="package")
def browser() -> Iterator[Chrome]:
    with start_chromium() as chromium:
        yield chromium


@pytest.fixture
def page(browser: Chrome, daemon: Daemon, tmp_path: Path) -> Iterator[Page]:
    opened = Page(browser, daemon.url, tmp_path)
    yield opened
    complaints = opened.complaints()
    browser.get("about:blank")
    opened.complaints()  # requests that leaving has cut short
    assert complaints == []


@pytest.fixture(scope="module")
def odd(api: Client) -> int:
    """For tests that leave it as it is."""
    return odd_disk(api)
