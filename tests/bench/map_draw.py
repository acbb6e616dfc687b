"""How long the page takes from a click on an image in its list to that image's drawn map.

    PYTHONPATH=tests python3 tests/bench/map_draw.py http://localhost:1793 1
"""

import json
import statistics
import sys
import time
from urllib.parse import urlencode
from urllib.request import urlopen

from selenium.webdriver import Chrome
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from support.browser import start_chromium

TIMEOUT_S = 60
REST_S = 1  # Chromium is busy starting processes just after a load, when no user clicks yet

# Both ends are on the page's own clock, so the driver's delays do not count.
WATCH = """
window.clickToMap = new Promise((resolve) => {
  addEventListener('click', (click) => new PerformanceObserver((entries) => {
    const [drawn] = entries.getEntriesByName('map-drawn');
    if (drawn) resolve(drawn.startTime - click.timeStamp);
  }).observe({type: 'mark'}), {capture: true, once: true});
});
"""


def _one_click(browser: Chrome, list_url: str, image: int) -> float:
    browser.get("about:blank")
    browser.get(list_url)
    link = WebDriverWait(browser, TIMEOUT_S, poll_frequency=0.05).until(
        lambda _: browser.find_element(By.CSS_SELECTOR, f'a[href="#/images/{image}"]'))
    browser.execute_script(WATCH)
    time.sleep(REST_S)
    link.click()
    return browser.execute_async_script("clickToMap.then(arguments[0])")


def click_to_map_ms(base_url: str, image: int, runs: int = 7) -> list[float]:
    """Milliseconds for each of `runs` clicks, each on a freshly loaded page.

    The image must be among the newest 20 that a search for its name finds.
    """
    base_url = base_url.rstrip("/")
    with urlopen(f"{base_url}/v1/images/{image}") as answer:
        list_url = f"{base_url}/#/?{urlencode({'q': json.load(answer)['name']})}"
    with start_chromium() as browser:
        browser.set_script_timeout(TIMEOUT_S)
        return [_one_click(browser, list_url, image) for _ in range(runs)]


if __name__ == "__main__":
    times = click_to_map_ms(sys.argv[1], int(sys.argv[2]))
    print(f"median {statistics.median(times):.0f} ms, slowest {max(times):.0f} ms")
