import os
from itertools import count

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

from ledprobe.cli import run
from ledprobe.generate import parse_scenario, write_scenario
from support import program

_FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--window-size=1200,2600",
)


@pytest.fixture(scope="session")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium")
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in _FLAGS + ("--no-sandbox",) * as_root:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    driver = webdriver.Chrome(options, Service(program("chromedriver")))
    yield driver
    driver.quit()


@pytest.fixture
def report(tmp_path):
    """Write a report, and give its path."""
    numbers = count()

    def write(capture, *options, suffix=".html"):
        path = tmp_path / f"report{next(numbers)}{suffix}"
        assert run(["report", str(capture), *options, "-o", str(path)]) == 0
        return path

    return write


@pytest.fixture
def page(browser, report):
    """Open a capture's report. The test fails if the console has anything to say."""

    def load(capture, *options):
        browser.get(report(capture, *options).as_uri())
        return browser

    yield load
    assert browser.get_log("browser") == []


@pytest.fixture
def synthesize(tmp_path):
    def write(scenario, name="bench.sr"):
        write_scenario(parse_scenario("version = 1\n" + scenario, name), tmp_path / name)
        return tmp_path / name

    return write
