"""The page in a real browser."""

import json
import os
import shutil

import pytest

import mse
from tests.support import experiment, fished_stock

HOSTILE = '<img src=x onerror=alert(1)> & "$x^$" 魚 ' + "long" * 20


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    browser_path, driver_path = shutil.which("chromium"), shutil.which("chromedriver")
    if not (browser_path and driver_path):
        pytest.skip("needs chromium and chromedriver on the PATH")
    webdriver = pytest.importorskip("selenium.webdriver")
    folder = tmp_path_factory.mktemp("report")
    rules = {"name": HOSTILE, "rule": "constant_f", "f_target": [n / 50 for n in range(1, 41)]}
    mse.run(experiment(rules, title=HOSTILE, stock=fished_stock(folder)), out=folder / "out")

    options = webdriver.ChromeOptions()
    options.binary_location = browser_path
    quiet = "disable-gpu disable-background-networking disable-component-update disable-sync"
    for flag in ["headless", "no-first-run", "disable-quic", *quiet.split()]:
        options.add_argument(f"--{flag}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver_path)) as browser:
        browser.get((folder / "out" / "report.html").as_uri())
        yield browser


def test_it_loads_with_no_error_and_no_request(page):
    assert page.get_log("browser") == []
    events = [json.loads(each["message"])["message"] for each in page.get_log("performance")]
    requests = [each["params"] for each in events if each["method"] == "Network.requestWillBeSent"]
    urls = {each["request"]["url"] for each in requests if each["documentURL"] == page.current_url}
    assert {url for url in urls if not url.startswith("data:")} == {page.current_url}
    widths = page.execute_script("return [...document.images].map(each => each.naturalWidth)")
    assert len(widths) >= 8
    assert all(widths)
    assert page.find_element("tag name", "h1").text == HOSTILE


def test_the_table_sorts_both_ways(page):
    def catches():
        cells = "[...document.querySelectorAll('#procedures td:nth-child(6)')]"
        texts = page.execute_script(f"return {cells}.map(each => each.firstChild.textContent)")
        return [float(text) for text in texts]

    unsorted = catches()
    assert unsorted != sorted(unsorted)
    for reverse in (False, True):
        page.find_element("xpath", "//button[text()='Catch']").click()
        assert catches() == sorted(unsorted, reverse=reverse)


@pytest.mark.parametrize("width", [400, 1_400])
def test_nothing_overflows(page, width):
    size = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    widths = "const root = document.documentElement; return [root.scrollWidth, root.clientWidth]"
    needed, available = page.execute_script(widths)
    assert needed <= available <= width
