"""The WS2812B and the other relatives: widths, threshold, marginal band, reset and word."""

import math
from collections import namedtuple

import pytest

from waves import US, Wave

SAMPLE = 5
WIDTHS = ("T0H", "T0L", "T1H", "T1L")
OPEN = (None, None)

# Each width is (least, most). `word` is the order on the wire, with a letter for each byte.
Sheet = namedtuple("Sheet", "T0H T0L T1H T1L reset_us word")
V5 = ((220, 380), (580, 1000), (580, 1000), (580, 1000), 280)
# fmt: off
SHEETS = {
    # What either die's datasheet allows, up to the longest zero that all of today's dies read.
    "ws2812b":      Sheet((220, 458), (580, None),  (580, 1000),  (300, None),  280,  "GRB"),
    "ws2812b-v5":   Sheet(*V5, "GRB"),
    "ws2812b-2014": Sheet((250, 550), (700, 1000),  (650, 950),   (300, 600),   50,   "GRB"),
    # It spans two sheets.
    "ws2811":       Sheet((220, 380), (580, 1600),  (580, 1600),  (220, 1000),  280,  "RGB"),
    "ws2811-400":   Sheet((350, 650), (1850, 2150), (1050, 1350), (1150, 1450), 50,   "RGB"),
    "ws2813":       Sheet((220, 450), (300, None),  (580, 1600),  (220, None),  280,  "GRB"),
    "ws2814":       Sheet(*V5, "WRGB"),
    "ws2815":       Sheet((220, 380), (580, 5000),  (580, 1600),  (220, 5000),  280,  "GRB"),
    "ws2805":       Sheet(*V5, "RGBWC"),
    "ws2816":       Sheet((200, 320), (800, 1200),  (520, 800),   (480, 1000),  280,  "GgRrBb"),
    # 150 ns either way from the nominal 400, 850, 800 and 450.
    "ucs8903":      Sheet((250, 550), (700, 1000),  (650, 950),   (300, 600),   1000, "RrGgBb"),
    "apa106":       Sheet((200, 500), (1210, 1510), (1210, 1510), (200, 500),   50,   "RGB"),
    "sm16703":      Sheet((200, 400), (800, None),  (800, 1000),  (200, None),  200,  "RGB"),
    "ucs1903":      Sheet((350, 650), (1850, 2150), (1850, 2150), (350, 650),   24,   "RGB"),
    "tm1809":       Sheet((300, 390), OPEN,         (650, 1000),  OPEN,         40,   "RGB"),
    "tm1814":       Sheet((310, 410), OPEN,         (650, 1000),  OPEN,         200,  "WRGB"),
}
# fmt: on

# The band's lower edge, the threshold and the upper edge, where a die was measured.
MEASURED = {
    "ws2812b": (458, 500, 542),
    "ws2812b-v5": (479, 510.5, 542),
    "ws2812b-2014": (550, 550, 650),
    # Only the lower edge, which is the PL9823's.
    "apa106": (600, 700, 1032.5),
    # Not its own die: NeoPixelBus's zeros of 400 ns must not be an error.
    "ws2816": (450, 475, 500),
}
LIT = bytes.fromhex("35c96a 93a65c 59b2d4 c63a95")
HEADER = bytes.fromhex("20202020 dfdfdfdf")


def switching(part):
    """With no measured die, the band is the middle half between the zeros and the ones."""
    zero, one = SHEETS[part].T0H[1], SHEETS[part].T1H[0]
    return MEASURED.get(part) or [zero + (one - zero) * share for share in (0.25, 0.5, 0.75)]


def down(ns):
    return math.floor(ns / SAMPLE) * SAMPLE


def up(ns):
    return math.ceil(ns / SAMPLE) * SAMPLE


def driver(part, **changed):
    """Each width in the middle of its limits, but for those that are given."""
    usual = {}
    for name in WIDTHS:
        least, most = getattr(SHEETS[part], name)
        usual[name] = down((least + most) / 2) if most else (900 if name == "T0L" else 500)
    return Wave(100 * US, tuple({**usual, **changed}.values()))


def send(part, wave, data=None, resets=(None, None)):
    """One frame before each of the resets. It has two LEDs unless `data` is given."""
    data = data or LIT[: 2 * len(SHEETS[part].word)]
    for reset in resets:
        wave.frame(HEADER * (part == "tm1814") + data, reset or (SHEETS[part].reset_us + 20) * US)
    return wave


def with_width(capture, part, name, width):
    return capture(part, send(part, driver(part, **{name: width})))


def plain_limits():
    """Each limit, and the way out of it, but for those that are also the marginal band's edges."""
    for part, sheet in SHEETS.items():
        for name in WIDTHS:
            for limit, outward in zip(getattr(sheet, name), (-SAMPLE, SAMPLE), strict=True):
                if limit is not None and not (name[2] == "H" and limit in switching(part)):
                    yield pytest.param(part, name, limit, outward, id=f"{part}-{name}-{limit}")


@pytest.mark.parametrize(("part", "name", "limit", "outward"), list(plain_limits()))
def test_a_width_past_its_limit_is_a_warning(capture, part, name, limit, outward):
    # Ones this short suit today's WS2812B, and not the die of 2014.
    old_die = {("marginal-bit", "warning")} if (part, name, limit) == ("ws2812b", "T1H", 580) else 0
    inside = with_width(capture, part, name, limit)
    outside = with_width(capture, part, name, limit + outward)
    assert inside.problems == (old_die or set())
    assert outside.problems == (old_die or {("timing", "warning")}) and outside.result.passed
    for judged, broken in ((inside, []), (outside, [name])):
        assert [row.name for row in judged.result.timing if row.status == "outside"] == broken


@pytest.mark.parametrize("part", SHEETS)
def test_the_timing_table_states_the_limits(capture, part):
    stated = {
        row.name: tuple(round(s * 1e9) if s else None for s in (row.limit_min, row.limit_max))
        for row in capture(part, send(part, driver(part))).result.timing
    }
    assert [stated[name] for name in WIDTHS] == list(SHEETS[part][:4])
    assert stated["period"] == ((650, 1850) if part == "ws2812b-2014" else OPEN)


@pytest.mark.parametrize("part", SHEETS)
@pytest.mark.parametrize("name", ["T0H", "T1H"])
def test_a_high_inside_the_marginal_band_is_an_error(capture, part, name):
    lowest, _, highest = switching(part)
    clear, marginal = {
        "T0H": (down(lowest), up(lowest) + SAMPLE),
        "T1H": (up(highest), down(highest) - SAMPLE),
    }[name]
    assert with_width(capture, part, name, clear).result.passed
    result = with_width(capture, part, name, marginal).result
    assert (result.verdict, result.reason) == ("fail", "marginal-bit")


@pytest.mark.parametrize("part", SHEETS)
def test_a_high_over_the_threshold_is_a_one(capture, part):
    def wire(high):
        wave = send(part, driver(part, T1H=high), b"\x0f" * len(SHEETS[part].word), [None])
        return {byte for frame in capture(part, wave).events("frame") for byte in frame.wire}

    threshold = down(switching(part)[1])
    assert (wire(threshold), wire(threshold + SAMPLE)) == ({0x00}, {0x0F})


@pytest.mark.parametrize(
    ("part", "timing", "problems"),
    [
        ("ws2816", (400, 850, 800, 450), {("timing", "warning")}),
        ("ws2811", (300, 950, 900, 350), set()),
    ],
)
def test_neopixelbus_passes(capture, part, timing, problems):
    judged = capture(part, send(part, Wave(100 * US, timing)))
    assert judged.result.passed and judged.problems == problems


@pytest.mark.parametrize(
    ("part", "one", "is_told"),
    [("ws2811", 625, True), ("ws2811", 650, True), ("ws2811", 660, False), ("ws2813", 650, False)],
)
def test_the_reports_of_short_ones_on_a_ws2811_are_mentioned(capture, part, one, is_told):
    judged = with_width(capture, part, "T1H", one)
    assert judged.result.passed and judged.problems == set()
    assert ("public reports" in " ".join(str(judged.result).split())) == is_told


def with_reset(capture, part, low):
    return capture(part, send(part, driver(part), resets=(low, None)))


@pytest.mark.parametrize("part", SHEETS)
def test_reset(capture, part):
    reset = SHEETS[part].reset_us * US
    assert with_reset(capture, part, reset).problems == set()
    short = with_reset(capture, part, reset - SAMPLE)
    if part.startswith("ws2812b"):
        assert short.problems == {("short-reset", "warning")}
    else:
        # A low under 44 us that is no reset does not end the frame.
        assert short.problems == {("short-reset" if reset > 44 * US else "stall", "error")}


@pytest.mark.parametrize(("part", "latch_us"), [("ws2812b", 244), ("ws2812b-v5", 238)])
def test_a_reset_that_todays_ws2812b_misses_is_an_error(capture, part, latch_us):
    assert with_reset(capture, part, latch_us * US).problems == {("short-reset", "warning")}
    assert with_reset(capture, part, latch_us * US - SAMPLE).problems == {("short-reset", "error")}


@pytest.mark.parametrize(
    ("part", "longest_us", "severity"),
    [
        ("ws2812b", 10, "warning"),
        ("ws2812b-v5", 20, "warning"),
        ("ws2813", 20, "error"),
    ],
)
def test_a_stall_is_an_error_unless_the_die_is_known_to_wait(capture, part, longest_us, severity):
    def stalls(low):
        wave = send(part, driver(part))
        wave.pulses[10][1] = low
        return {grade for code, grade in capture(part, wave).problems if code == "stall"}

    assert (stalls(longest_us * US), stalls(longest_us * US + SAMPLE)) == (set(), {severity})


@pytest.mark.parametrize("part", SHEETS)
def test_word(capture, part):
    """A colour reads red, green, blue and then the whites, whatever the order on the wire."""
    word = SHEETS[part].word
    colour = "#" + "".join(letter for letter in "RrGgBbWC" if letter in word).encode().hex()
    judged = capture(part, send(part, driver(part), word.encode() * 3), leds=3)
    assert [frame.pixels for frame in judged.events("frame")] == [[colour] * 3] * 2
    assert judged.problems == set() and judged.result.passed


def with_header(capture, settings, flipped_bit=None):
    check = int.from_bytes(settings, "big") ^ 0xFFFFFFFF
    if flipped_bit is not None:
        check ^= 1 << flipped_bit
    data = bytes(settings) + check.to_bytes(4, "big") + LIT[:8]
    return capture("tm1814", driver("tm1814").frame(data).frame(data))


@pytest.mark.parametrize("colour", "WRGB")
def test_a_tm1814_current_runs_from_0_to_63(capture, colour):
    def settings(value):
        return [value if component == colour else 0 for component in "WRGB"]

    highest = with_header(capture, settings(63))
    assert highest.problems == set()
    currents = [38 if component == colour else 6.5 for component in "RGBW"]
    assert [header.currents_ma for header in highest.events("header")] == [currents] * 2
    assert with_header(capture, settings(64)).problems == {("bad-header", "error")}


@pytest.mark.parametrize("bit", [0, 7, 8, 15, 16, 23, 24, 31])
def test_one_wrong_bit_in_a_tm1814_complement_is_an_error(capture, bit):
    assert with_header(capture, [32] * 4, bit).problems == {("bad-header", "error")}
