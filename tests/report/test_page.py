"""The page in headless Chromium."""

import json
import math
import os

import pytest
from PIL import Image
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

import ledprobe
from ledprobe.report import history
from scope import frames_of, probed, save_csv
from support import ROOT, shared
from waves import Wave, save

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
    assert find(browser, "#verdict").text == f"FAIL {result.why}"
    (cause,) = result.causes
    for text in (cause.summary, cause.effect, cause.cure, "meant", "shown"):
        assert text in find(browser, ".cause").text
    assert texts(browser, "#notes li") == result.notes
    cards = texts(browser, ".finding")
    for card, finding in zip(cards, result.findings, strict=True):
        assert finding.code in card and finding.message in card and finding.cure not in card
    assert "30 µs" in texts(browser, ".finding:first-of-type .low")
    assert any(label.endswith("the low after frame 2") for label in texts(browser, ".mark-label"))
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


@pytest.mark.parametrize(
    ("part", "wire", "colour", "values", "drawn"),
    [
        ("ws2805", "4000001020", "#4000001020", "R 64, G 0, B 0, W 16, C 32", "#703030"),
        ("ws2816", "8080ffff0001", "#ffff80800001", "R 65535, G 32896, B 1", "#ff8000"),
    ],
)
def test_wider_words(page, report, tmp_path, part, wire, colour, values, drawn):
    capture = save(
        tmp_path, Wave(timing=(300, 900, 700, 600)).frame("00" * (len(wire) // 2) + wire)
    )
    tip, shown = hover(page(capture, "--part", part), 0, 1)
    assert (tip[1:3], shown) == ([f"LED 1: {colour}", values], drawn)
    with Image.open(report(capture, "--part", part, suffix=".png")) as image:
        assert tuple(bytes.fromhex(drawn[1:])) in {colour for _, colour in image.getcolors(1 << 16)}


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


def test_the_conversation_marks_the_exchange_that_went_wrong(page):
    wrong = texts(page(GOLDENS / "fault-th50.sr"), ".listing .wrong")
    assert len(wrong) == 2 and "-> Th50" in wrong[0]
    assert "last high is 30 µs, the limit is 40 µs to 65 µs" in wrong[1]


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


THREE_OUTPUTS = """
strip = [{leds = 3}]
step = [{do = "pixels", colours = ["#102030", "#000000", "#ff00ff"], repeat = 2}]
[[output]]
name = "left"
[[output]]
name = "middle"
fault = [{type = "high", frames = [1], led = 1, bit = 3, width = "500 ns"}]
[[output]]
name = "right"
part = "sk6812rgbw"
strip = [{leds = 5, dout_after = [1, 3]}]
step = [{do = "pixels", pattern = "random", repeat = 2}]
fault = [{type = "corrupting_led", led = 2}]
"""


def test_each_channel_has_its_verdict_its_picture_and_its_own_waveforms(page, synthesize):
    browser = page(synthesize(THREE_OUTPUTS))
    assert texts(browser, "#channels td:first-child") == ["left", "middle", "right"]
    assert texts(browser, "#channels .badge") == ["PASS", "FAIL", "FAIL"]
    assert texts(browser, ".history .badge") == ["PASS", "FAIL", "FAIL"]
    assert hover(browser, 1, 0, number=0)[0][1:] == ["LED 0: #102030", "R 16, G 32, B 48"]
    assert hover(browser, 1, 0, number=1)[0][-1] == "findings: marginal-bit"
    assert ", W " in hover(browser, 0, 4, number=2)[0][2]
    assert "500 ns" in texts(browser, ".finding:nth-of-type(1) .high")
    assert texts(browser, ".finding:nth-of-type(2) .name") == ["DIN", "DOUT 1", "DOUT 2"]
    assert len(texts(browser, "#timing table")) == 3


def test_meant_and_shown_colours_and_the_dies(page, synthesize):
    capture = synthesize(THREE_OUTPUTS)
    browser = page(capture, "--din", "middle")
    assert texts(browser, "#misread th") == ["", "LED 1"]
    assert texts(browser, "#misread code") == ["#000000", "#001000"]
    swatch = find(browser, ".shown .swatch").value_of_css_property("background-color")
    assert swatch == "rgba(0, 16, 0, 1)"
    assert texts(browser, ".bar.outside") == ["500 ns: 1 time"]
    dies = ledprobe.verify(capture, din="middle").dies
    for outcome in ("fails", "risk", "works"):
        expected = {die.id for die in dies if die.outcome == outcome}
        assert set(texts(browser, f"#dies .{outcome} code")) == expected
    assert "too long" in find(browser, "#dies .fails").text
    assert texts(page(capture, "--din", "left"), "#misread") == []


def test_the_trace_of_the_current_is_called_an_estimate_and_shows_the_supply(page, tmp_path):
    wave = Wave().frame("ff0000 000000").frame("ffffff ffffff")
    browser = page(save(tmp_path, wave), "--colour-ma", "10", "--supply", "31mA")
    assert find(browser, "#current").text.startswith("an estimated 62 mA at its peak, in frame 1")
    assert "an estimated 12 mA" in find(browser, ".current").text
    # Places on the trace, in the widths of an LED's cell, which is how `hover` counts.
    left, step = browser.execute_script(
        "const {across, traceWidth} = viewers[0];"
        "return [2 + TRACE_GAP / across - 0.5, traceWidth / 62 / across]"
    )
    tip, under = hover(browser, 0, left + 11.4 * step)
    assert (tip[1], under) == ("an estimated 12 mA", "#1f5fb0")
    assert hover(browser, 1, left + 61.4 * step)[1] == "#c81e28"
    assert hover(browser, 0, left + 30.8 * step)[1] == "#1f242c"


# The volts at the top and the bottom of a drawing's paths, going by its lines for VIH and VIL.
_VOLTS = """
const figure = document.querySelector(arguments[0]), box = (one) => one.getBBox();
const limits = [...figure.querySelectorAll(".limit:not(.absolute)")].map((one) => box(one).y);
const vih = limits[0], vil = limits.at(-1);
const { y, height } = box(figure.querySelector(arguments[1]));
return [y, y + height].map((place) => 1.5 + (2 * (place - vil)) / (vih - vil));
"""


def test_an_electrical_finding_has_its_voltage_and_the_page_an_eye_diagram(page, tmp_path):
    volts = probed(frames_of("000000" * 2), rise=300, fall=8, noise=0.01)
    browser = page(save_csv(tmp_path / "scope.csv", volts))
    peak = 5 - 5 * math.exp(-1)
    for figure, path in ((".finding .voltage", ".trace"), (".eye", ".shade-of-bits")):
        assert browser.execute_script(_VOLTS, figure, path) == pytest.approx([peak, 0], abs=0.12)
    assert {"VIH 3.5 V", "VIL 1.5 V"} <= set(texts(browser, ".eye .limit-label"))
    assert "lost at the LED's thresholds" in texts(browser, "#levels td")
    assert hover(browser, 1, 0)[0][-1] == "findings: slow-edge"


def test_levels_that_are_not_judged_have_no_limits_drawn(page, tmp_path):
    browser = page(save_csv(tmp_path / "x10.csv", probed(frames_of(), high=3.3) / 10))
    assert "--probe 10" in find(browser, "#verdict").text
    assert texts(browser, ".shade-of-bits") and not texts(browser, ".eye .limit")
