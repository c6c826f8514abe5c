"""The widths of a bit. Every zero or every one of the frame has the width that is tested."""

import pytest

from waves import US, Wave

SAMPLE = 5
WIDTHS = ("T0H", "T0L", "T1H", "T1L")

# Bytes in a word; then T0H, T0L, T1H, T1L and the period, each (least, most).
# fmt: off
SHEETS = {
    # The two generic parts allow whatever any SK6812 datasheet does.
    "sk6812":         (3, (150, 450), (750, None), (450, 1000), (200, None), (650, None)),
    "sk6812rgbw":     (4, (150, 450), (750, None), (450, 1000), (200, None), (650, None)),
    "sk6812mini":     (3, (150, 450), (750, 1050), (450, 750),  (450, 750),  (650, 1850)),
    "sk6812-ws-rv":   (3, (200, 400), (800, None), (650, 1000), (200, None), (1200, None)),
    "sk6812-ec3210r": (3, (250, 350), (850, 950),  (850, 950),  (250, 350),  (1200, None)),
    "skc6812rgbx":    (4, (200, 400), (800, None), (650, 1000), (200, None), (1200, None)),
    "sk6112":         (3, (200, 400), (800, None), (650, 1000), (200, None), (1200, None)),
    "sk6105":         (3, (200, 400), (800, None), (650, 1000), (200, None), (1200, None)),
}
# fmt: on


def limits_of(part):
    return dict(zip((*WIDTHS, "period"), SHEETS[part][1:], strict=True))


def marginal_band(part):
    return (450, 625) if part in ("sk6112", "sk6105") else (450, 550)


def timing_with(part, name, width):
    """A legal driver's four widths, but for one. Its partner keeps the period legal if it can."""
    usual = (300, 900, 600, 600) if part == "sk6812mini" else (300, 900, 900, 300)
    timing = dict(zip(WIDTHS, usual, strict=True))
    partner = name[:2] + {"H": "L", "L": "H"}[name[2]]
    least, most = limits_of(part)[partner]
    timing[partner] = max(timing[partner], limits_of(part)["period"][0] - width, least)
    timing[partner] = min(timing[partner], most or timing[partner])
    timing[name] = width
    return tuple(timing.values())


def frames(part, timing):
    data = bytes.fromhex("35c96a 93a65c 59b2d4 c63a95")[: 2 * SHEETS[part][0]]
    return Wave(timing=timing).frame(data, 300 * US).frame(data, 300 * US)


def plain_limits():
    """Each limit, and the way out of it. Those at 150 and 450 ns have their own tests below."""
    for part in SHEETS:
        for name in WIDTHS:
            for limit, outward in zip(limits_of(part)[name], (-SAMPLE, SAMPLE), strict=True):
                if limit is not None and not (name[2] == "H" and limit in (150, 450)):
                    yield pytest.param(part, name, limit, outward, id=f"{part}-{name}-{limit}")


@pytest.mark.parametrize(("part", "name", "limit", "outward"), list(plain_limits()))
def test_a_width_past_its_limit_is_a_warning(capture, part, name, limit, outward):
    inside = capture(part, frames(part, timing_with(part, name, limit)))
    assert inside.problems == set() and inside.result.passed
    outside = capture(part, frames(part, timing_with(part, name, limit + outward)))
    assert outside.problems == {("timing", "warning")}
    assert name in [row.name for row in outside.result.timing if row.status == "outside"]


@pytest.mark.parametrize("part", [part for part in SHEETS if limits_of(part)["T0H"][0] == 150])
def test_a_zero_is_at_least_150_ns(capture, part):
    assert capture(part, frames(part, timing_with(part, "T0H", 150))).problems == set()
    outside = capture(part, frames(part, timing_with(part, "T0H", 150 - SAMPLE)))
    assert outside.codes & {"timing", "glitch"}


@pytest.mark.parametrize("part", [part for part in SHEETS if limits_of(part)["period"][0] == 1200])
@pytest.mark.parametrize("value", [0, 1])
def test_the_period_is_at_least_1200_ns(capture, part, value):
    """The other parts' limits on the period follow from those on the high and the low."""
    timing = [300, 900, 900, 300]
    assert capture(part, frames(part, timing)).problems == set()
    timing[2 * value + 1] -= SAMPLE
    assert capture(part, frames(part, timing)).problems == {("timing", "warning")}


@pytest.mark.parametrize("part", SHEETS)
def test_the_timing_table_states_the_datasheets_limits(capture, part):
    """This also holds the limits that no waveform can break alone."""
    table = capture(part, frames(part, timing_with(part, "T0H", 300))).result.timing
    stated = {
        row.name: tuple(limit and round(limit * 1e9) for limit in (row.limit_min, row.limit_max))
        for row in table
    }
    assert {name: stated[name] for name in limits_of(part)} == limits_of(part)


@pytest.mark.parametrize("part", SHEETS)
@pytest.mark.parametrize(("name", "side", "inward"), [("T0H", 0, SAMPLE), ("T1H", 1, -SAMPLE)])
def test_a_high_inside_the_marginal_band_is_an_error(capture, part, name, side, inward):
    edge = marginal_band(part)[side]
    least, most = limits_of(part)[name]
    at_the_edge = capture(part, frames(part, timing_with(part, name, edge)))
    assert at_the_edge.problems == (set() if least <= edge <= most else {("timing", "warning")})
    inside = capture(part, frames(part, timing_with(part, name, edge + inward)))
    assert ("marginal-bit", "error") in inside.problems and inside.result.verdict == "fail"


@pytest.mark.parametrize("part", SHEETS)
def test_a_high_over_525_ns_is_a_one(capture, part):
    def colours(high):
        wave = Wave(timing=(300, 900, high, 700)).frame(b"\x0f" * SHEETS[part][0])
        return [frame.pixels for frame in capture(part, wave).events("frame")]

    assert colours(525) == [["#" + "00" * SHEETS[part][0]]]
    assert colours(525 + SAMPLE) == [["#" + "0f" * SHEETS[part][0]]]
