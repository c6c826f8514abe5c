"""Each fault is caught with its own code, and each healthy capture passes."""

import pytest

import ledprobe
from ledprobe.generate import parse_scenario, write_scenario
from ledprobe.generate.drivers import DRIVERS
from scenarios import toml
from waves import US, Wave, save

# The later ones in the table are for other parts.
SK6812_DRIVERS = list(DRIVERS)[: list(DRIVERS).index("zephyr") + 1]
RAINBOW = {"do": "pixels", "pattern": "rainbow", "repeat": 6}


def capture(folder, *faults, leds=20, step=RAINBOW, strip=None, **bench):
    text = toml(**bench, strip=[{"leds": leds, **(strip or {})}], step=[step], fault=list(faults))
    write_scenario(parse_scenario(text, "test"), folder / "capture.sr")
    return folder / "capture.sr"


def faults_of(result):
    return {finding.code: finding for finding in result.findings if finding.severity != "note"}


def fault(type, **keys):
    return {"type": type, **keys}


# What is injected, how the capture is made, and all the codes that it may raise.
FIELD_FAULTS = {
    "zeros too long": (fault("high", value=0, width="500 ns"), {}, "marginal-bit"),
    "stretched zero": (
        fault("high", frames=[1, 3], led=7, bit=20, width="600 ns"),
        {"driver": "neopixelbus", "step": {"do": "pixels", "fill": "#10f000", "repeat": 6}},
        "timing",
    ),
    "first high too long": (fault("high", bit=0, width="3 us"), {}, "long-high"),
    "first high a little long": (fault("high", bit=0, width="1300 ns"), {}, "long-high"),
    "rests high": (fault("high", bit=0, width="500 us"), {}, "long-high"),
    "extra high in each byte": (
        fault("high", bit=7, every=8, width="1200 ns"),
        {},
        "timing timing",
    ),
    "extra low in each byte": (fault("low", bit=3, every=8, width="25 us"), {}, "stall"),
    "timer interrupt": (fault("low", every="1 ms", width="25 us"), {"leds": 150}, "stall"),
    "early latch": (
        fault("low", frames=[2], led=5, bit=9, width="60 us"),
        {},
        "frame-length",
    ),
    "early latch between words": (
        fault("low", frames=[2], led=5, bit=23, width="60 us"),
        {},
        "frame-length",
    ),
    "pause as long as a reset": (
        fault("low", frames=[2], led=5, bit=9, width="120 us"),
        {},
        "frame-length",
    ),
    "late refill": (fault("repeat_bits", frames=[2], led=4, count=48), {}, "frame-length"),
    "reset of 30 us": (fault("reset", frames=[1], width="30 us"), {}, "stall frame-length"),
    "reset of 8 us": (fault("reset", frames=[1], width="8 us"), {}, "frame-length"),
    "lost bits": (fault("drop_bits", frames=[1], led=19, bit=20, count=4), {}, "partial-pixel"),
    "32 bits into 24": (fault("order", order="GRBW"), {}, "word-size"),
    "32 bits into 24, a length that fits both": (
        fault("order", order="GRBW"),
        {"leds": 24, "step": {"do": "pixels", "fill": "#102030", "repeat": 3}},
        "",
    ),
    "24 bits into 32": (
        fault("order", order="GRB"),
        {"leds": 21, "part": "sk6812rgbw"},
        "word-size",
    ),
    "clock 20 % slow": (
        fault("clock", from_frame=2, percent=20),
        {"driver": "spi-2.4mhz"},
        "marginal-bit",
    ),
    "clock 60 % slow": (
        fault("clock", from_frame=2, percent=60),
        {"driver": "spi-2.4mhz"},
        "timing",
    ),
    "no inverter": (fault("inverted"), {}, "inverted"),
    "ringing": (fault("glitch", every=100), {}, "glitch"),
    "ringing on the rise": (fault("glitch", every=100, after="rise"), {}, "glitch"),
    "dead LED": (fault("dead_led", led=0), {"strip": {"dout_after": 1}}, "dout-silent"),
    "corrupting LED": (fault("corrupting_led", led=2), {"strip": {"dout_after": 3}}, "cascade"),
    "swapped probes": (fault("swapped_probes"), {"strip": {"dout_after": 1}}, "probes-swapped"),
}
# Only --leds can tell these from what a driver may mean.
IN_DOUBT = ("late refill", "32 bits into 24, a length that fits both")


def verify_fault(name, folder, **more):
    injected, bench, _ = FIELD_FAULTS[name]
    probes = {"din": "DIN", "dout": "DOUT"} if "strip" in bench else {}
    path = capture(folder, injected, **bench)
    return ledprobe.verify(path, part=bench.get("part", "sk6812"), **probes, **more)


@pytest.mark.parametrize("name", FIELD_FAULTS)
def test_field_fault(name, tmp_path):
    result = verify_fault(name, tmp_path)
    found = [finding for finding in result.findings if finding.severity != "note"]
    assert sorted(finding.code for finding in found) == sorted(FIELD_FAULTS[name][2].split()), str(
        result
    )
    assert result.verdict == ("inconclusive" if name in IN_DOUBT else "fail")
    assert all(finding.effect and finding.cause and finding.cure for finding in found)
    assert (
        verify_fault(name, tmp_path, leds=FIELD_FAULTS[name][1].get("leds", 20)).verdict == "fail"
    )


@pytest.mark.parametrize(
    ("name", "rhythm"),
    [
        ("first high too long", "always the first bit"),
        ("extra high in each byte", "every 8 bits"),
        ("extra low in each byte", "every 8 bits"),
        ("timer interrupt", "every 1 ms"),
        ("zeros too long", None),
    ],
)
def test_rhythm(name, rhythm, tmp_path):
    assert verify_fault(name, tmp_path).findings[0].rhythm == rhythm


def test_each_outlier_is_placed(tmp_path):
    (finding,) = verify_fault("stretched zero", tmp_path).findings
    assert [place[1:] for place in finding.occurrences] == [(1, 7, 20), (3, 7, 20)]


@pytest.mark.parametrize("name", ["clock 20 % slow", "clock 60 % slow"])
def test_a_clock_change_is_dated(name, tmp_path):
    assert verify_fault(name, tmp_path).findings[0].frame == 2


@pytest.mark.parametrize("name", ["late refill", "reset of 8 us"])
def test_a_known_count_makes_a_length_an_error(name, tmp_path):
    result = verify_fault(name, tmp_path, leds=20)
    assert (result.verdict, result.reason) == ("fail", "frame-length")


@pytest.mark.parametrize("mhz", [8, 10, 12, 16, 24, 100])
@pytest.mark.parametrize("driver", SK6812_DRIVERS)
def test_every_driver_passes(driver, mhz, tmp_path):
    for phase in (0, 0.3, 0.7):
        path = capture(tmp_path, leds=5, driver=driver, samplerate=f"{mhz} MHz", phase=phase)
        result = ledprobe.verify(path, part="sk6812", leds=5)
        result.assert_passed()
        assert set(faults_of(result)) <= ({"short-reset"} if driver == "rpi-ws281x" else set())


def test_jitter_is_no_fault(tmp_path):
    path = capture(tmp_path, fault("jitter", amount="30 ns"), samplerate="100 MHz")
    ledprobe.verify(path, strict=True).assert_passed()


def test_the_last_led_is_rightly_silent(tmp_path):
    path = capture(tmp_path, leds=4, strip={"dout_after": 4})
    result = ledprobe.verify(path, dout="DOUT", hops=4)
    assert result.passed and "as it should be" in result.dout


@pytest.mark.parametrize("rate", ["1 MHz", "2 MHz", "4 MHz"])
def test_a_slow_capture_is_inconclusive(rate, tmp_path):
    result = ledprobe.verify(capture(tmp_path, samplerate=rate, driver="esp-idf"), leds=20)
    assert (result.verdict, {finding.code for finding in result.findings}) == (
        "inconclusive",
        {"low-samplerate"},
    )


@pytest.mark.parametrize("end", ["200 us", "500 us"])
def test_no_whole_frame_is_never_a_pass(end, tmp_path):
    assert ledprobe.verify(capture(tmp_path, fault("cut", end=end))).verdict == "inconclusive"


def test_an_inversion_that_was_corrected_is_still_said(tmp_path):
    path = capture(tmp_path, fault("inverted"))
    result = ledprobe.verify(path, leds=20)
    assert (result.verdict, list(faults_of(result))) == ("inconclusive", ["inverted"])
    ledprobe.verify(path, invert=True, strict=True).assert_passed()


def test_timing_table(tmp_path):
    step = {"do": "pixels", "fill": "#0f0f0f", "repeat": 3}
    path = capture(tmp_path, leds=2, step=step, driver="neopixelbus", samplerate="100 MHz")
    result = ledprobe.verify(path, part="sk6812mini")
    rows = {
        row.name: (row.count, round(row.typical * 1e9), round(row.margin * 1e9), row.status)
        for row in result.timing
    }
    assert rows == {
        "T0H": (72, 400, 50, "ok"),
        "T0L": (72, 850, 100, "ok"),
        "T1H": (72, 800, -50, "outside"),
        "T1L": (69, 450, 0, "unresolved"),
        "period": (141, 1250, 600, "ok"),
        "reset": (2, 80000, 0, "unresolved"),
    }
    assert result.suits == ["sk6812", "ws2812b-2014"]
    assert result.frame_rate == pytest.approx(1 / (60e-6 - 450e-9 + 80e-6), rel=1e-3)


def test_a_failure_reads_well_in_pytest(tmp_path):
    with pytest.raises(AssertionError, match=r"(?s)fail: the line rings.*Cure: "):
        verify_fault("ringing", tmp_path).assert_passed()


def lengths(folder, *bit_counts):
    wave = Wave()
    for count in bit_counts:
        wave.bits(("1101001" * count)[:count]).low(300 * US)
    return save(folder, wave)


@pytest.mark.parametrize(
    ("bit_counts", "reason"),
    [
        ((480, 480, 512, 480, 512, 480), "partial-pixel"),
        ((256, 264, 264, 264), "partial-pixel"),
        ((264, 264, 256, 264), "partial-pixel"),
        ((480, 488, 480, 496, 480, 480), "partial-pixel"),
        ((52, 52, 52, 52, 52, 52), "partial-pixel"),
        ((64, 64, 64), "word-size"),
        ((480, 100, 380, 480), "frame-length"),
        ((100, 380), "frame-length"),
    ],
)
def test_what_odd_lengths_come_to(bit_counts, reason, tmp_path):
    assert ledprobe.verify(lengths(tmp_path, *bit_counts), part="sk6812").reason == reason


def test_a_wrong_word_size_is_counted_once(tmp_path):
    (finding,) = ledprobe.verify(lengths(tmp_path, 64, 64), part="sk6812", leds=2).findings
    assert (finding.code, finding.count) == ("word-size", 2)


@pytest.mark.parametrize("repeat", [1, 3])
@pytest.mark.parametrize("between", [720, 733])
def test_a_timer_whose_pauses_latch(between, repeat, tmp_path):
    wave = Wave()
    for _ in range(repeat):
        wave.frame("a5" * 450)
        for pulse in wave.pulses[-3600 + 480 : -1 : between]:
            pulse[1] += 100 * US
    (finding,) = ledprobe.verify(save(tmp_path, wave)).findings
    assert (finding.code, finding.severity, finding.rhythm) == (
        "frame-length",
        "error",
        "every 1 ms",
    )
    assert (finding.count, finding.led, finding.bit) == (5 * repeat, 20, 1)


def test_a_change_to_another_legal_timing_is_a_warning(tmp_path):
    wave = Wave().frame("a5" * 30).frame("a5" * 30)
    wave.timing = (300, 900, 600, 600)
    result = ledprobe.verify(save(tmp_path, wave.frame("a5" * 30)))
    (finding,) = result.findings
    assert (result.verdict, finding.severity, finding.frame) == ("pass", "warning", 2)
    assert finding.what == "the highs change to 300 ns and 600 ns"


@pytest.mark.parametrize(("part", "leds"), [("ws2812b", 201), ("sk6812", 520)])
def test_delays_that_add_up_past_a_reset(part, leds, tmp_path):
    step = {"do": "pixels", "pattern": "random", "repeat": 2}
    path = capture(tmp_path, leds=leds, step=step, part=part, strip={"dout_after": leds - 1})
    result = ledprobe.verify(path, part=part, dout="DOUT", strict=True)
    assert result.passed and f"{leds - 1} LEDs between the probes, 2 frames" in result.dout


def test_dout_shows_the_leds_word_size(tmp_path):
    step = {"do": "pixels", "pattern": "random"}
    path = capture(tmp_path, leds=9, step=step, part="sk6812rgbw", strip={"dout_after": 1})
    result = ledprobe.verify(path, dout="DOUT")
    assert (result.passed, result.part) == (True, "sk6812rgbw")
    assert ledprobe.verify(path, dout="DOUT", part="sk6812").reason == "word-size"
