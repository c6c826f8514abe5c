"""The page in headless Chromium."""

import json
import os

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

import ledprobe
from ledprobe.report import history
from support import ROOT, shared

GOLDENS = ROOT / "captures"
DIM = 'strip = [{leds = 2}]\nstep = [{do = "pixels", colours = ["#100800", "#002040"]}]'

# Scrolls a cell into view; gives its middle in the window, and the colour drawn there.
_CELL = """
const [number, line, led] = arguments, viewer = viewers[number], canvas = viewer.picture;
canvas.scrollIntoView({block: "center"});
const x = LEFT + Math.floor((led + 0.5) * viewer.across);
const y = TOP + Math.floor((line + 0.5) * viewer.down), box = canvas.getBoundingClientRect();
// Read from a copy: Chromium warns of a canvas that is read more than once.
const copy = document.createElement("canvas").getContext("2d");
copy.drawImage(canvas, -x, -y);
const colour = [...copy.getImageData(0, 0, 1, 1).data].slice(0, 3);
return [Math.round(box.left) + x, Math.round(box.top) + y, colour];
"""


def find(browser, selector):
    return browser.find_element(By.CSS_SELECTOR, selector)


def texts(browser, selector):
    script = "return [...document.querySelectorAll(arguments[0])].map(one => one.textContent)"
    return browser.execute_script(script, selector)


def hover(browser, line, led, number=0):
    """The lines of the tip, and the colour under the pointer."""
    x, y, colour = browser.execute_script(_CELL, number, line, led)
    actions = ActionChains(browser, duration=0)
    actions.w3c_actions.pointer_action.move_to_location(x, y)
    actions.perform()
    return find(browser, "#tip").text.splitlines(), "#" + bytes(colour).hex()


def expected_frames(name):
    events = map(json.loads, (GOLDENS / f"{name}.jsonl").read_text().splitlines())
    return [event for event in events if event["type"] == "frame"]


def test_hover_gives_the_index_and_value_of_the_colour_drawn(page):
    browser = page(GOLDENS / "sk6812.sr")
    assert find(browser, "#verdict").text.startswith("PASS")
    for index, frame in enumerate(expected_frames("sk6812")):
        for led in (0, 3, 7):
            tip, drawn = hover(browser, index, led)
            assert tip[0] == f"Frame {index} at {frame['start'] * 1e3:.3f} ms"
            assert tip[1] == f"LED {led}: {drawn}"
            assert drawn == frame["pixels"][led]


def test_findings_come_with_advice_and_a_labelled_waveform(page):
    browser = page(GOLDENS / "fault-interrupt.sr")
    result = ledprobe.verify(GOLDENS / "fault-interrupt.sr")
    assert find(browser, "#verdict").text == f"FAIL {result.reason}"
    assert texts(browser, "#notes li") == result.notes
    cards = texts(browser, ".finding")
    for card, finding in zip(cards, result.findings, strict=True):
        for text in (finding.code, finding.message, finding.effect, finding.cause, finding.cure):
            assert text in card
    assert "30 µs" in texts(browser, ".finding:first-of-type .low")
    assert texts(browser, ".bar.outside") == ["50 µs: 1 time"]
    assert hover(browser, 1, 0)[0][-1] == "findings: stall"
    assert hover(browser, 3, 5)[0][1] == "LED 5: none in this frame"


def test_dout_has_a_lane_and_a_summary(page):
    browser = page(GOLDENS / "fault-dead-led.sr", "--dout", "DOUT")
    assert texts(browser, ".lane .name") == ["DIN", "DOUT"]
    assert find(browser, "#dout").text.startswith("silent")


def test_playback_runs_to_the_last_frame(page):
    browser = page(GOLDENS / "sk6812.sr")
    assert find(browser, ".current").text.startswith("Frame 0 ")
    Select(find(browser, ".speed")).select_by_visible_text("30 frames/s")
    find(browser, ".play").click()
    WebDriverWait(browser, 30, 0.05).until(lambda _: "Frame 2 " in find(browser, ".current").text)
    assert find(browser, ".play").text == "Play"
    first_led = "return [...viewers[0].leds.getContext('2d').getImageData(16, 16, 1, 1).data]"
    drawn = "#" + bytes(browser.execute_script(first_led)[:3]).hex()
    assert drawn == expected_frames("sk6812")[2]["pixels"][0]
    find(browser, ".position").send_keys(Keys.LEFT)
    assert find(browser, ".current").text.startswith("Frame 1 ")


def test_gain_brightens_the_picture_and_leaves_the_values(page, synthesize):
    browser = page(synthesize(DIM), "--part", "sk6812", "--gain", "2")
    assert hover(browser, 0, 0)[1] == "#201000"
    find(browser, "#gain").send_keys(Keys.RIGHT * 8)
    tip, drawn = hover(browser, 0, 0)
    assert (tip[1], drawn) == ("LED 0: #100800", "#804000")
    assert hover(browser, 0, 1)[1] == "#0080ff"
    find(browser, "#fit").click()
    assert hover(browser, 0, 0)[1] == "#402000"


@pytest.mark.parametrize(
    ("part", "colour", "values", "drawn"),
    [
        ("sk6812rgbw", "#40000020", "R 64, G 0, B 0, W 32", "#602020"),
        ("sk6812-ws-rv", "#300000", "W1 48, W2 0, W3 0", "#101010"),
    ],
)
def test_white_dies(page, synthesize, part, colour, values, drawn):
    step = f'step = [{{do = "pixels", fill = "{colour}"}}]'
    browser = page(synthesize(f'part = "{part}"\nstrip = [{{leds = 1}}]\n{step}'), "--part", part)
    tip, shown = hover(browser, 0, 0)
    assert (tip[1:3], shown) == ([f"LED 0: {colour}", values], drawn)


def test_a_cut_frame_claims_no_led_numbers(page):
    browser = page(GOLDENS / "sk6812-cut.sr")
    tip, _ = hover(browser, 0, 1)
    assert tip[1].startswith("Captured word 1: ")
    assert tip[-1].startswith("incomplete")
    assert hover(browser, 1, 1)[0][1].startswith("LED 1: ")


def test_sk6112_has_a_picture_for_each_strip_and_its_conversation(page):
    browser = page(GOLDENS / "sk6112-startup.sr")
    assert texts(browser, ".history figcaption b") == ["Strips without an ID", "Strip 1", "Strip 2"]
    assert hover(browser, 0, 5, number=2)[0][1] == "LED 5: #2080ff"
    assert texts(browser, "#bus td")[:4] == ["1", "4", "12 mA", "1011"]
    assert "<- Readback of strip 1: 4 LEDs, 12 mA" in "".join(texts(browser, ".reply"))
    assert texts(browser, ".listing div")[-1].strip() == "0: #2080ff x6"


def test_an_idle_capture(page, synthesize):
    browser = page(synthesize('strip = [{leds = 1}]\nstep = [{do = "wait", length = "1 ms"}]'))
    assert find(browser, "#verdict").text.startswith("INCONCLUSIVE")
    assert "no frame with colours" in find(browser, "#strips").text


def test_thinned_rows_keep_their_own_numbers_and_colours(page, synthesize, monkeypatch):
    monkeypatch.setattr(history, "MOST_ROWS", 16)
    capture = synthesize(
        'strip = [{leds = 3}]\nstep = [{do = "pixels", pattern = "random", repeat = 50}]\n'
        'fault = [{type = "low", frames = [7], led = 1, bit = 2, width = "30 us"}]'
    )
    frames = [event for event in ledprobe.decode(capture) if event.type == "frame"]
    browser = page(capture)
    assert "14 of 50 frames are kept: one in every 4, and 1 more" in find(browser, ".history").text
    for line, index in ((1, 4), (2, 7), (3, 8), (13, 48)):
        tip, drawn = hover(browser, line, 2)
        assert tip[0].startswith(f"Frame {index} ")
        assert tip[1] == f"LED 2: {drawn}"
        assert drawn == frames[index].pixels[2]


def test_the_long_recording_is_whole_and_small(browser, report):
    capture = shared("captures/ws2812b_neopixel24_6mhz.sr")
    path = report(capture)
    assert path.stat().st_size < 5_000_000
    browser.get(path.as_uri())
    frames = [event for event in ledprobe.decode(capture) if event.type == "frame"]
    assert "Thinned" not in find(browser, ".history").text
    assert "420 of the 5680 frames" in find(browser, ".view").text
    colours = set()
    for line in range(50, 55):
        tip, drawn = hover(browser, line, 0)
        assert tip[1] == f"LED 0: {drawn}"
        assert drawn == frames[int(tip[0].split()[1])].pixels[0]
        colours.add(drawn)
    assert len(colours) > 2
    find(browser, ".position").send_keys(Keys.END)
    find(browser, ".zoom input").click()
    assert hover(browser, 28, 0)[0][0].startswith("Frame 5678 ")
    assert browser.get_log("browser") == []


@pytest.mark.skipif(os.name != "posix", reason="Windows allows no such file name")
def test_names_stay_text(page, synthesize):
    channel = "</script><img/src=x/onerror=document.title=1>"
    name = "<img src=x onerror=\"document.title='2'\">&amp;{{7*7}}.vcd"
    capture = synthesize(DIM, name)
    capture.write_text(capture.read_text().replace(" DIN ", f" {channel} "))
    browser = page(capture)
    assert browser.title == f"PASS: {name}"
    assert find(browser, "h1").text == name
    assert find(browser, "#facts code").text == channel
    assert texts(browser, "img") == []
    assert str(capture.parent) not in browser.page_source


def test_a_narrow_window_does_not_scroll_sideways_and_nothing_is_fetched(page):
    browser = page(GOLDENS / "sk6112-startup.sr", "--leds", "3")
    metrics = {"width": 380, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    try:
        assert browser.execute_script("return document.documentElement.scrollWidth") <= 380
    finally:
        browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert texts(browser, ".waveform")
    assert texts(browser, "[src], [href]") == []
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []
