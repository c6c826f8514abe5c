import pytest

from sk6812.engine import kinds
from waves import MHZ, US, Wave, bits_of, codes, decode_wave, findings, of_type

DATA = "ff0000 00ff00 0000ff 123456"
BITS = bits_of(DATA)
DIN = Wave().frame(DATA)


def dout(digits, hops=1, delay=102):
    wave = Wave(DIN.time_of(24 * hops) + delay * hops, (287, 963, 612, 638))
    return wave.bits(digits).low(300 * US) if digits else wave


def compare(out, din=DIN, part="sk6812", **settings):
    return decode_wave(din, part, 100 * MHZ, out, settings)


@pytest.mark.parametrize("hops", [1, 2, 3])
def test_hops_kept_words_and_delay(hops):
    events = compare(dout(BITS[24 * hops :], hops))
    (passed,) = of_type(events, "frame", "dout")
    assert codes(events) == []
    assert (passed.hops, passed.kept) == (hops, ["#00ff00", "#ff0000", "#0000ff"][:hops])
    assert passed.delay == pytest.approx(102e-9 * hops, abs=10e-9)


def test_an_leds_own_widths_are_not_held_against_it():
    assert codes(compare(dout(BITS[24:]), part="sk6812-ws-rv")) == []


def test_first_bit_that_differs():
    (finding,) = findings(compare(dout(BITS[24:53] + "1" + BITS[54:])))
    assert (finding.code, finding.line, finding.led, finding.bit) == ("cascade", "dout", 2, 5)


def test_a_dout_that_stops_early_is_not_taken_for_more_hops():
    din = Wave().frame("102030" * 4)
    (finding,) = findings(compare(dout(bits_of("102030" * 2)), din))
    assert "carries 48 bits and should carry 72" in finding.message


@pytest.mark.parametrize(
    ("hops", "expected"), [(None, ["dout-silent"]), (3, ["dout-silent"]), (4, [])]
)
def test_silence_is_right_only_after_the_last_led(hops, expected):
    assert codes(compare(dout(""), hops=hops)) == expected


def test_wrong_hops():
    (finding,) = findings(compare(dout(BITS[48:], 2), hops=1))
    assert "less 2 words, but hops is 1" in finding.message


def test_swapped_probes():
    assert codes(compare(DIN, dout(BITS[24:]))) == ["probes-swapped"]


def test_both_probes_on_one_wire():
    assert [finding.kind for finding in findings(compare(DIN))] == [kinds.BRIDGED]


def test_slow_led():
    assert [finding.kind for finding in findings(compare(dout(BITS[24:], delay=700)))] == [
        kinds.SLOW_DOUT
    ]


@pytest.mark.parametrize("end_bit", [30, 50, 95])
@pytest.mark.parametrize("delay", [102, 400])
def test_a_cut_end_is_no_fault(end_bit, delay):
    out = dout(BITS[24:], delay=delay)
    events = decode_wave(DIN, "sk6812", 100 * MHZ, out, end=DIN.time_of(end_bit) + 1000)
    assert codes(events) == ["cut-frame"]


def test_dout_is_not_held_against_bits_that_din_leaves_in_doubt():
    # At 8 MHz these highs measure 500 ns, which may be either value. The LED reads them as 1.
    din = Wave(timing=(500, 750, 500, 750)).frame("ff" * 9)
    events = decode_wave(din, rate=8_000_000, dout=din.passed_on(1, one=875))
    assert [frame.doubtful for frame in events if frame.type == "frame"] == [72, 0]
    assert "cascade" not in {finding.code for finding in events if finding.type == "finding"}
