"""What an SK6112 conversation shows of the strips, and what may be concluded from it."""

import pytest

import ledprobe
from outcomes import faults, judge, only
from waves import US, Wave, codes, of_type, record

LIT = "35c96a"
CURRENT_MODE, ID_MODE = "df1f1f", "df3f1f"
SET, CLEAN, CHECK, SPECIFY = 0x10, 0x20, 0x30, 0x40


def bus():
    return Wave(timing=(300, 950, 850, 400))


def enumerated(strips):
    wave = bus().command(CLEAN)
    for id in range(1, strips + 1):
        wave.acked(SET + id)
    return wave.command(SET + strips + 1)


def decoded(folder, *waves, **sampling):
    dout = "D1" if len(waves) > 1 else None
    path = record(folder, *waves, **sampling)
    return list(ledprobe.decode(path, part="sk6112", din="D0", dout=dout))


def last_readback(folder, wave):
    found = of_type(decoded(folder, wave), "readback")[-1]
    return found.mode, found.currents_ma, found.fixed_id


def in_mode(word):
    return bus().readback(20, 20).setup(word * 2)


@pytest.mark.parametrize(
    ("before", "mode"),
    [
        (lambda: in_mode(ID_MODE).acked(SET + 1).command(SPECIFY + 1), "id"),
        (lambda: in_mode(ID_MODE).acked(SET + 1).command(CLEAN), "id"),
        (lambda: in_mode(ID_MODE).acked(SET + 1).command(SPECIFY), "id"),
        (lambda: in_mode(CURRENT_MODE).acked(SET + 1).command(SPECIFY), "current"),
        (
            lambda: bus().acked(CHECK + 1).command(SPECIFY + 1).setup(ID_MODE * 2).command(CLEAN),
            "id",
        ),
        (lambda: bus().command(SPECIFY), "unknown"),
    ],
    ids=["takes an ID", "loses it", "ID, to all", "current, to all", "only strip", "no setup"],
)
def test_a_strip_keeps_its_readback_mode_whatever_it_is_called(before, mode, tmp_path):
    currents, fixed_id = None if mode == "id" else [5, 5], None if mode == "current" else "00"
    assert last_readback(tmp_path, before().readback(10, 10)) == (mode, currents, fixed_id)


def test_a_mix_of_5_and_20_ma_is_no_fixed_id_once_the_setup_is_known(tmp_path):
    wave = in_mode(CURRENT_MODE).readback(10, 40)
    assert last_readback(tmp_path, wave) == ("current", [5, 20], None)


def test_a_later_readback_replaces_the_current_of_an_earlier_one(tmp_path):
    wave = in_mode(CURRENT_MODE).readback(10, 10).frame(LIT * 2)
    assert judge(tmp_path, wave, current=[5]).passed
    assert judge(tmp_path, wave, current=[12]).reason == "mismatch"


def test_replies_that_may_be_a_fixed_id_give_a_current_only_if_none_is_known(tmp_path):
    assert judge(tmp_path, bus().readback(10, 10).frame(LIT * 2), current=[5]).passed
    known = bus().readback(20, 20).readback(10, 10).frame(LIT * 2)
    assert judge(tmp_path, known, current=[12]).passed


def test_a_strip_that_was_only_set_up_has_not_answered(tmp_path):
    wave = bus().acked(CHECK + 1).command(SPECIFY + 2).setup(CURRENT_MODE).frame(LIT)
    assert judge(tmp_path, wave, strips=2).verdict == "inconclusive"


def test_replies_to_all_are_no_further_strip(tmp_path):
    wave = enumerated(2).command(SPECIFY).readback(20, 20).frame(LIT * 2)
    assert faults(judge(tmp_path, wave, strips=2)) == [("error", "replies-collide")]
    decoding = ledprobe.decode(tmp_path / "capture.sr")
    assert list(decoding) and [strip.id for strip in decoding.strips] == [1, 2]


@pytest.mark.parametrize(
    ("before", "verdict"),
    [
        (lambda: bus().command(CLEAN).acked(SET + 1), "fail"),
        (lambda: bus().acked(SET + 1), "fail"),
        (lambda: bus().acked(SET + 2), "inconclusive"),
        (lambda: bus().command(CLEAN + 2).acked(SET + 2), "inconclusive"),
    ],
    ids=["from Clean_ID 0", "from Set_ID 1", "from Set_ID 2", "from Clean_ID 2"],
)
def test_a_strip_is_missing_only_from_an_enumeration_that_was_seen_whole(before, verdict, tmp_path):
    wave = before().command(SET + 3).command(SPECIFY).frame(LIT)
    assert judge(tmp_path, wave, strips=2).verdict == verdict


def test_a_setup_that_the_capture_cuts_is_not_too_short(tmp_path):
    wave = in_mode(CURRENT_MODE)
    assert codes(decoded(tmp_path, wave, end=wave.time_of(len(wave.pulses) - 10))) == ["cut-frame"]
    assert codes(decoded(tmp_path, bus().readback(20, 20).setup(CURRENT_MODE))) == ["setup-length"]


def test_a_capture_that_ends_just_after_a_20_us_high_says_so(tmp_path):
    events = decoded(tmp_path, bus().frame(LIT).pulse(20 * US, 5 * US))
    assert codes(events) == ["cut-frame"] and not of_type(events, "th20")


def test_the_low_before_a_command_pulse_is_a_reset(tmp_path):
    events = decoded(tmp_path, bus().frame(LIT).readback(20))
    assert [event.type for event in events][:4] == ["reset", "frame", "reset", "th50"]


def test_sleep_needs_its_reset(tmp_path):
    def sleeps(low):
        return len(of_type(decoded(tmp_path, bus().frame("000000 5a", low)), "sleep"))

    assert (sleeps(300 * US), sleeps(30 * US)) == (1, 0)


def test_the_frame_after_a_wake_pulse_is_whole(tmp_path):
    wave = bus().frame("000000 5a").pulse(900, 1100 * US).frame(LIT)
    assert [frame.complete for frame in of_type(decoded(tmp_path, wave), "frame")] == [True, True]


def test_a_late_acknowledgement_is_marked_from_the_command_to_its_rise(tmp_path):
    wave = bus().command(SET + 1, 100 * US).pulse(81 * US, 300 * US).frame(LIT)
    note = only(judge(tmp_path, wave), "timing")
    assert note.end - note.start == pytest.approx(100e-6, abs=1e-7)
    assert "100 µs" in note.what and "85 µs" in note.what


def with_dout(wave, *first_pulses):
    """DOUT of a strip's first LED, which passes on one word from each of these pulses on."""
    out, now = Wave(None, (283, 967, 827, 423)), None
    for index in first_pulses:
        rise = wave.time_of(index) + 62
        if now is None:
            out.lead = rise
        else:
            out.low(rise - now)
        out.frame(LIT, 0)
        now = out.time_of(len(out.pulses))
    return wave, out.low(300 * US) if first_pulses else Wave()


def send(wave, strip):
    """Two words to a strip. Returns the number of the second word's first pulse."""
    wave.command(SPECIFY + strip, 40 * US).frame(LIT * 2)
    return len(wave.pulses) - 24


def test_dout_may_be_silent_while_another_strip_is_addressed(tmp_path):
    wave = bus()
    send(wave, 1)
    assert codes(decoded(tmp_path, *with_dout(wave, send(wave, 2)))) == []


def test_dout_must_not_fall_silent_on_the_strip_that_it_is_on(tmp_path):
    wave = enumerated(2)
    passed = send(wave, 1)
    send(wave.acked(CHECK + 1), 1)
    assert codes(decoded(tmp_path, *with_dout(wave, passed))) == ["dout-silent"]


def test_dout_may_fall_silent_when_another_strip_wins_its_id(tmp_path):
    wave = enumerated(2)
    passed = send(wave, 1)
    send(wave.command(CLEAN).acked(SET + 1).acked(SET + 2), 1)
    assert codes(decoded(tmp_path, *with_dout(wave, passed))) == []


@pytest.mark.parametrize("strips", [[], [0], [1, 2]], ids=["no IDs", "to all", "to each"])
def test_a_dout_that_passes_on_no_strips_data_is_silent(strips, tmp_path):
    wave = bus() if strips else bus().frame(LIT * 2)
    for strip in strips:
        send(wave, strip)
    assert codes(decoded(tmp_path, *with_dout(wave))) == ["dout-silent"]


@pytest.mark.parametrize(
    ("strip", "replies", "found"),
    [(1, 2, []), (1, 1, [("error", "cascade")]), (0, 1, [("error", "replies-collide")])],
    ids=["all further LEDs", "one too few", "a longer strip may answer too"],
)
def test_the_replies_on_dout_are_those_of_the_leds_after_it(strip, replies, found, tmp_path):
    din = enumerated(2)
    din, dout = with_dout(din, send(din, 1))
    asked = len(din.command(SPECIFY + strip).pulses)
    din.readback(20, 20, 20)
    # DOUT repeats Th50 just after it has ended on DIN.
    dout.low(0).low(din.time_of(asked + 1) + 53 * US - dout.time_of(len(dout.pulses)))
    dout.readback(*[20] * replies)
    assert faults(judge(tmp_path, din, dout, din="D0", dout="D1")) == found


def test_a_bus_that_is_only_ever_addressed_as_a_whole_is_one_strip(tmp_path):
    wave = bus().command(SPECIFY).readback(20, 20).frame(LIT * 2)
    assert judge(tmp_path, wave, current=[5]).reason == "mismatch"
    wave = bus().command(SPECIFY).setup(ID_MODE * 2).readback(10, 10)
    assert last_readback(tmp_path, wave) == ("id", None, "00")


def test_a_20_us_and_a_50_us_high_far_apart_are_no_th50(tmp_path):
    # Only at a capture's start does a 20 us high wait so long to be told.
    wave = Wave(5 * US).pulse(20 * US, 60 * US).pulse(40 * US, 300 * US).frame(LIT)
    events = decoded(tmp_path, wave)
    assert codes(events) == ["cut-frame"] and not of_type(events, "th50")


def test_a_strip_that_reads_back_under_a_cleared_id_holds_it(tmp_path):
    wave = bus().command(CLEAN).command(SPECIFY + 1).readback(20).frame(LIT)
    assert codes(decoded(tmp_path, wave)) == []


def test_the_missing_th50_is_noted_at_the_first_setup_only(tmp_path):
    wave = bus().frame(LIT).setup(CURRENT_MODE).setup(CURRENT_MODE)
    assert len(codes(decoded(tmp_path, wave))) == 1


def test_a_mistimed_pulse_is_given_with_its_width(tmp_path):
    wave = bus().command(SET + 1, 30 * US).pulse(57 * US, 300 * US).frame(LIT)
    assert only(judge(tmp_path, wave), "timing").what.startswith("an acknowledgement is 57 µs,")


def test_a_fixed_id_is_no_evidence_of_the_current(tmp_path):
    wave = bus().frame(LIT * 2).setup(ID_MODE * 2).readback(10, 10).frame(LIT * 2)
    assert judge(tmp_path, wave, current=[5]).verdict == "inconclusive"


@pytest.mark.parametrize("required", [{"strips": 2}, {}])
def test_replies_that_overlap_before_enumeration_prove_no_strips_current(tmp_path, required):
    wave = bus().readback(20, 20).command(CLEAN).acked(SET + 1).acked(SET + 2).command(SET + 3)
    wave.command(SPECIFY + 1).frame(LIT * 2)
    result = judge(tmp_path, wave, current=[12], **required)
    assert result.verdict == "inconclusive" and "readback of each strip" in result.reason


@pytest.mark.parametrize(("second", "verdict"), [(3, "pass"), (2, "fail"), (0, "inconclusive")])
def test_each_strip_that_leds_counts_must_be_seen(tmp_path, second, verdict):
    wave = enumerated(2).command(SPECIFY + 1).frame(LIT * 2)
    if second:
        wave.command(SPECIFY + 2).frame(LIT * second)
    assert judge(tmp_path, wave, leds=[2, 3]).verdict == verdict
