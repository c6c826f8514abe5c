from fractions import Fraction

import pytest

from waves import MHZ, US, Wave, codes, decode_wave, findings, frames, of_type

DATA = "f0f0f0 0f0f0f 5aa53c"
PIXELS = ["#f0f0f0", "#0f0f0f", "#a55a3c"]


def changed(index, high=None, low=None, data=DATA):
    wave = Wave().frame(data)
    pulse = wave.pulses[index]
    pulse[:] = high or pulse[0], low or pulse[1]
    return wave


def only_finding(events):
    (finding,) = findings(events)
    return finding


@pytest.mark.parametrize(
    ("change", "code", "severity", "led", "bit"),
    [
        ({"index": 29, "low": 30 * US}, "stall", "error", 1, 6),
        ({"index": 29, "high": 3 * US}, "long-high", "warning", 1, 5),
        ({"index": 29, "high": 100 * US}, "long-high", "error", 1, 5),
        ({"index": 25, "high": 500}, "marginal-bit", "error", 1, 1),
        ({"index": 25, "low": 600}, "timing", "warning", 1, 1),
        ({"index": 29, "high": 1200}, "timing", "warning", 1, 5),
        ({"index": 0, "high": 1200}, "long-high", "warning", 0, 0),
    ],
)
def test_fault_is_placed_and_decoding_goes_on(change, code, severity, led, bit):
    events = decode_wave(changed(**change))
    finding = only_finding(events)
    assert (finding.code, finding.severity, finding.led, finding.bit) == (code, severity, led, bit)
    assert frames(events) == [PIXELS]


@pytest.mark.parametrize(("high", "code"), [(1200, "timing"), (3 * US, "long-high")])
def test_the_same_stretch_in_a_zero_is_an_error(high, code):
    finding = only_finding(decode_wave(changed(25, high=high)))
    assert (finding.code, finding.severity, finding.led, finding.bit) == (code, "error", 1, 1)


@pytest.mark.parametrize("high", [700, 1200, 3 * US])
def test_a_first_zero_that_stands_out_is_an_error(high):
    finding = only_finding(decode_wave(changed(0, high=high, data="0f0f0f f0f0f0")))
    assert (finding.code, finding.severity, finding.led, finding.bit) == (
        "long-high",
        "error",
        0,
        0,
    )


def test_a_low_under_20_us_is_no_fault():
    assert codes(decode_wave(changed(29, low=19 * US))) == []


def test_a_stretched_zero_is_told_from_the_ones():
    finding = only_finding(decode_wave(changed(25, high=600, low=650)))
    assert (finding.code, finding.severity, finding.led, finding.bit) == ("timing", "error", 1, 1)


@pytest.mark.parametrize(("mhz", "expected"), [(100, ["timing"]), (12, [])])
def test_a_violation_needs_the_whole_interval(mhz, expected):
    wave = Wave(timing=(415, 850, 800, 450)).frame(DATA)
    assert codes(decode_wave(wave, "sk6812-ws-rv", mhz * MHZ)) == expected


def test_a_fault_on_every_bit_is_one_finding():
    wave = Wave(timing=(400, 850, 800, 450)).frame(DATA)
    finding = only_finding(decode_wave(wave, "sk6812-ec3210r", 100 * MHZ))
    assert (finding.code, finding.count) == ("timing", 72)
    assert "T0H is 400 ns" in finding.message and "T1H is 800 ns" in finding.message


@pytest.mark.parametrize(
    ("part", "reset_us", "severity"),
    [("sk6812", 46, "error"), ("sk6812", 55, "warning"), ("sk6812", 70, "warning"),
     ("sk6812mini", 55, "error"), ("sk6812-ws-rv", 80, "warning"), ("sk6112", 150, "error")],
)  # fmt: skip
def test_short_reset(part, reset_us, severity):
    events = decode_wave(
        Wave(timing=(300, 900, 700, 550)).frame(DATA, reset_us * US).frame(DATA), part
    )
    finding = only_finding(events)
    assert (finding.code, finding.severity, len(frames(events))) == ("short-reset", severity, 2)


@pytest.mark.parametrize(
    ("extra", "code"), [("101", "partial-pixel"), ("0" * 24 + "1" * 32, "word-size")]
)
def test_spare_bits(extra, code):
    events = decode_wave(Wave().data(DATA).bits(extra).low(300 * US))
    assert (codes(events), frames(events)[0][:3]) == ([code], PIXELS)


@pytest.mark.parametrize("mhz", [8, 12, 24, 100])
@pytest.mark.parametrize("where", ["after the fall", "in the low", "after the rise", "in the high"])
def test_a_glitch_is_left_out(where, mhz):
    tick = Fraction(1000, mhz)
    wave = Wave().frame(DATA)
    wave.pulses[29:30] = {
        "after the fall": [[800, tick], [tick, 450 - 2 * tick]],
        "in the low": [[750, 250], [tick, 250 - tick]],
        "after the rise": [[tick, tick], [800 - 2 * tick, 450]],
        "in the high": [[375, tick], [425 - tick, 450]],
    }[where]
    events = decode_wave(wave, rate=mhz * MHZ)
    assert frames(events) == [PIXELS]
    assert [
        (finding.code, finding.led, finding.bit)
        for finding in findings(events)
        if finding.severity != "note"
    ] == [("glitch", 1, 5)]


def test_a_short_legal_zero_is_no_glitch():
    wave = Wave(timing=(200, 1010, 800, 410)).frame(DATA)
    events = decode_wave(wave, rate=8 * MHZ)
    assert (frames(events), codes(events)) == ([PIXELS], ["low-samplerate"])


def test_noise_on_an_idle_line_is_one_finding():
    wave = Wave()
    for _ in range(50):
        wave.pulse(50, 5 * US)
    events = decode_wave(wave.low(300 * US).frame(DATA))
    assert (only_finding(events).count, frames(events)) == (50, [PIXELS])


@pytest.mark.parametrize(
    ("every", "rhythm"), [(8, "every 8 bits"), (24, "every 24 bits"), (780, "every 1 ms")]
)
def test_rhythm(every, rhythm):
    wave = Wave().frame("00" * 600)
    for pulse in wave.pulses[7:-1:every]:
        pulse[1] += 25 * US
    assert only_finding(decode_wave(wave)).rhythm == rhythm


@pytest.mark.parametrize(
    ("scale", "words"), [(2.0, "every zero reads as 1"), (0.5, "every one reads as 0")]
)
def test_a_wrong_clock_is_an_error(scale, words):
    wave = Wave(timing=[int(width * scale) for width in (417, 833, 833, 417)]).frame(DATA)
    finding = only_finding(decode_wave(wave))
    assert (finding.code, finding.severity) == ("timing", "error") and words in finding.message


class TestRestingHigh:
    @pytest.mark.parametrize("data", [DATA, "00" * 9])
    @pytest.mark.parametrize("timing", [(300, 950, 800, 450), (417, 833, 833, 417)])
    def test_inverted(self, timing, data):
        wave = Wave(timing=timing).frame(data).frame(data)
        assert set(codes(decode_wave(wave, invert=True))) == {"inverted"}

    @pytest.mark.parametrize("reset", [833, 100 * US])
    def test_merging_into_bit_0_is_no_inversion(self, reset):
        wave = Wave(0, (417, 833, 833, 417))
        for _ in range(3):
            wave.frame(DATA, reset).pulses[-72][0] = 500 * US
        events = decode_wave(wave.low(300 * US))
        assert [(finding.code, finding.led, finding.bit) for finding in findings(events)] == [
            ("long-high", 0, 0)
        ] * 3
        assert frames(events) == [PIXELS] * 3

    def test_a_high_between_resets_is_only_a_warning(self):
        events = decode_wave(Wave().pulse(900 * US, 300 * US).frame(DATA))
        assert (only_finding(events).severity, frames(events)) == ("warning", [PIXELS])

    def test_a_high_before_the_first_reset_is_nothing(self):
        events = decode_wave(Wave(0).pulse(900 * US, 300 * US).frame(DATA))
        assert codes(events) == [] and of_type(events, "frame")[0].complete

    def test_going_high_without_a_reset_is_an_error(self):
        wave = Wave().data(DATA).pulse(900 * US, 1)
        finding = only_finding(decode_wave(wave, end=wave.time_of(72) + 800 * US))
        assert (finding.code, finding.severity) == ("long-high", "error")
