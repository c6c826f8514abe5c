"""The long pulses of SK6112. Its datasheet allows each 20 % either way."""

import pytest

from waves import US, Wave

SAMPLE = 5
RESET = 300 * US
SPECIFY_ALL, SET_ID_1 = b"\x40", b"\x11"


def bus():
    """A capture that opens with a frame, so that nothing in it may answer an earlier question."""
    return Wave(timing=(300, 900, 900, 300)).frame("35c96a 93a65c")


def readback(first=20 * US, low=10 * US, last=50 * US, wait=15 * US, reply=20 * US, period=80 * US):
    """Th50 and the replies of two LEDs."""
    wave = bus().pulse(first, low).pulse(last, wait)
    return wave.pulse(reply, period - reply).pulse(reply, RESET)


def setup(th20):
    return readback().pulse(th20, RESET).frame("df1f1f df1f1f")


def command(high_reset=40 * US, low=10 * US):
    return bus().pulse(high_reset, low).frame(SPECIFY_ALL)


def acknowledged(width, delay=30 * US):
    return bus().pulse(40 * US, 10 * US).frame(SET_ID_1, delay).pulse(width, RESET)


# What makes the waveform from a width, the event that it must give, and the limits in us.
TOLERANCES = {
    "th20": (setup, "th20", 16, 24),
    "th50-first-high": (lambda width: readback(first=width), "th50", 16, 24),
    "th50-low": (lambda width: readback(low=width), "th50", 8, 12),
    # The released line floats for up to 5 us, which adds to the 60.
    "th50-last-high": (lambda width: readback(last=width), "th50", 40, 65),
    "high-reset": (lambda width: command(high_reset=width), "command", 32, 48),
    # Working controllers were seen to take up to 15 us.
    "low-before-a-command": (lambda width: command(low=width), "command", 8, 15),
    # 77 us by the datasheet; 60 us has been reported of real LEDs.
    "acknowledgement": (acknowledged, "command", 60, 92.4),
    "reply-of-10-us": (lambda width: readback(reply=width), "readback", 8, 12),
    "reply-of-20-us": (lambda width: readback(reply=width), "readback", 16, 24),
    "reply-of-40-us": (lambda width: readback(reply=width), "readback", 32, 48),
    "reply-period": (lambda width: readback(period=width), "readback", 64, 96),
    # 22 us as measured. A stretched Th50 can take any amount off it.
    "wait-for-the-first-reply": (lambda width: readback(wait=width), "readback", None, 26.4),
}


def each_limit():
    """The controller's pulses are errors, but for a Th20 and a low that LEDs were seen to take."""
    for name, (make, kind, *limits) in TOLERANCES.items():
        for limit, outward in zip(limits, (-SAMPLE, SAMPLE), strict=True):
            is_error = name.startswith(("th50", "high")) or (name.startswith("low") and outward < 0)
            if limit is not None:
                arguments = (
                    make,
                    kind,
                    round(limit * US),
                    outward,
                    "error" if is_error else "warning",
                )
                yield pytest.param(*arguments, id=f"{name}-{limit}")


@pytest.mark.parametrize(("limit", "outward"), [(15 * US, -SAMPLE), (25 * US, SAMPLE)])
def test_th20_is_an_error_past_what_silicon_takes(capture, limit, outward):
    assert capture("sk6112", setup(limit)).problems == {("timing", "warning")}
    assert capture("sk6112", setup(limit + outward)).problems == {("timing", "error")}


@pytest.mark.parametrize(("make", "kind", "limit", "outward", "severity"), list(each_limit()))
def test_a_pulse_past_its_tolerance_is_still_understood(
    capture, make, kind, limit, outward, severity
):
    for width, problems in ((limit, set()), (limit + outward, {("timing", severity)})):
        judged = capture("sk6112", make(width))
        assert judged.problems == problems
        assert len(judged.events(kind)) == 1


def test_a_readback_ends_160_us_after_a_reply_rose(capture):
    def leds(period):
        return [
            event.count for event in capture("sk6112", readback(period=period)).events("readback")
        ]

    assert leds(160 * US - SAMPLE) == [2]
    assert leds(160 * US) == [1]


def test_th50_is_unanswered_after_160_us(capture):
    assert "no-reply" not in capture("sk6112", readback(wait=160 * US - SAMPLE)).codes
    assert ("no-reply", "error") in capture("sk6112", readback(wait=160 * US)).problems


@pytest.mark.parametrize("next_up", ["frame", "command"])
def test_the_leds_take_1_ms_to_wake(capture, next_up):
    def problems(after_the_rise):
        wave = bus().frame("000000 000000 5a").pulse(900, after_the_rise - 900)
        if next_up == "command":
            wave.pulse(40 * US, 10 * US).frame(SPECIFY_ALL)
        return capture("sk6112", wave.frame("35c96a 93a65c")).problems

    assert problems(1000 * US) == set()
    assert problems(1000 * US - SAMPLE) == {("early-after-wake", "error")}


def answered_after(capture, delay):
    return capture("sk6112", acknowledged(77 * US, delay))


def test_an_acknowledgement_comes_no_sooner_than_8_us(capture):
    """10 us less the tolerance; real LEDs were seen to answer after 9."""
    assert answered_after(capture, 8 * US).problems == set()
    early = answered_after(capture, 8 * US - SAMPLE)
    assert early.problems == {("timing", "warning")}
    assert [event.acks for event in early.events("command")] == [1]


def test_an_acknowledgement_past_85_us_gets_a_note(capture):
    def remarks(delay):
        return [finding.severity for finding in answered_after(capture, delay).result.findings]

    assert (remarks(85 * US), remarks(85 * US + SAMPLE)) == ([], ["note"])


def test_an_acknowledgement_is_awaited_for_150_us(capture):
    last = answered_after(capture, 150 * US - SAMPLE)
    assert [event.acks for event in last.events("command")] == [1] and last.problems == set()
    missed = answered_after(capture, 150 * US)
    assert [event.acks for event in missed.events("command")] == [0] and missed.problems


@pytest.mark.parametrize(
    ("width_us", "acks", "code"),
    [
        *((40, 1, "cut-answer"), (54, 1, "cut-answer"), (56, 1, "timing"), (109, 1, "timing")),
        *((111, 1, "duplicate-id"), (199, 1, "duplicate-id"), (201, 0, "pull-up")),
    ],
)
def test_which_highs_are_taken_for_an_acknowledgement(capture, width_us, acks, code):
    """Two that overlap are one high of up to twice 92.4 us."""
    judged = capture("sk6112", acknowledged(width_us * US))
    assert [event.acks for event in judged.events("command")] == [acks]
    assert [found for found, _ in judged.problems] == [code]


@pytest.mark.parametrize(
    ("width_us", "ma"), [(8, 5), (12, 5), (16, 12), (24, 12), (32, 20), (48, 20)]
)
def test_a_reply_means_the_same_current_all_through_its_tolerance(capture, width_us, ma):
    (found,) = capture("sk6112", readback(reply=width_us * US)).events("readback")
    assert found.currents_ma == [ma, ma]
