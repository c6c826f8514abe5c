"""A simulator's dump of a whole design: only its outputs are judged unasked."""

import pytest

import ledprobe
from ledprobe.capture import open_capture
from ledprobe.survey.overview import survey_channels
from outcomes import RAINBOW
from waves import US, Wave


def frames(timing=(400, 850, 800, 450), extra="", data=RAINBOW[:9]):
    wave = Wave(US, timing)
    for _ in range(3):
        wave.data(data).bits(extra).low(400 * US)
    return wave


SOUND, FAULTY = frames(), frames(extra="10101")
# A bit of a counter: two widths at the bit rate, and no whole words.
COUNTER = frames((180, 1070, 640, 610), extra="0110")
STROBE = frames((100, 1150, 100, 1150), extra="0")
LONG_STROBE = frames((500, 750, 500, 750))
# Too few bits for a word.
BROKEN = frames(data=RAINBOW[:2])


def dump(folder, signals, padding=0):
    """As Icarus writes one. `signals` holds a Wave for each path, and `padding` adds idle wires."""
    signals = {f"tb.uut.idle{n}": Wave() for n in range(padding)} | signals
    header, changes, end = ["$version Icarus Verilog $end $timescale 1ns $end"], [], 0
    for code, (path, wave) in enumerate({"tb.address[3]": Wave(), **signals}.items()):
        *scopes, name = path.split(".")
        header += [f"$scope module {scope} $end" for scope in scopes]
        # A reader takes a one-bit variable for a wire, whatever its name.
        header.append(f"$var reg {1 + name.endswith(']')} c{code} {name.split('[')[0]} $end")
        header += ["$upscope $end"] * len(scopes)
        _, edges, length = wave.sampled(10**9)
        changes += [(time, f"b{at & 1} c{code}") for at, time in enumerate([0, *edges])]
        end = max(end, length)
    body = [f"#{time}\n{change}" for time, change in sorted(changes)]
    path = folder / "dump.vcd"
    path.write_text("\n".join([*header, "$enddefinitions $end", *body, f"#{end}\n"]))
    return path


INSIDES = {"tb.uut.counter[0]": COUNTER, "tb.uut.state": SOUND, "tb.uut.tick": STROBE}


@pytest.mark.parametrize("pin", ["tb.din", "tb.wire7", "tb.gpio_out[0]", "tb.uut.led_o"])
def test_the_pin_is_judged_and_decoded(pin, tmp_path):
    path = dump(tmp_path, {"tb.uut.counter[0]": COUNTER, "tb.uut.tick": STROBE, pin: SOUND})
    result = ledprobe.verify(path)
    assert result.passed and [line.channel for line in result.channels] == [pin.split(".")[-1]]
    assert ledprobe.decode(path).channel == result.channel


def test_a_pin_is_found_behind_hundreds_of_inner_signals(tmp_path):
    path = dump(tmp_path, INSIDES | {"tb.gpio[0]": SOUND}, padding=300)
    assert ledprobe.verify(path).channel == "gpio[0]"
    capture = open_capture(path)
    activities, _ = survey_channels(capture, lambda share: None)
    roles = {capture.channels[index].name: seen.description for index, seen in activities.items()}
    assert roles["gpio[0]"].startswith("DIN")


def test_a_faulty_pin_fails_though_an_inner_signal_is_sound(tmp_path):
    result = ledprobe.verify(dump(tmp_path, INSIDES | {"tb.din": FAULTY}))
    assert (result.verdict, result.channel) == ("fail", "din")


def test_a_pin_that_is_hardly_led_data_is_not_passed_over(tmp_path):
    result = ledprobe.verify(dump(tmp_path, {"tb.din": BROKEN, "tb.uut.dout": SOUND}))
    assert result.verdict == "inconclusive" and "din may be LED data" in result.reason


def test_a_flat_design_has_strobes_beside_its_output(tmp_path):
    signals = {"top.ce": STROBE, "top.wait": LONG_STROBE, "top.count[0]": COUNTER, "top.x": SOUND}
    result = ledprobe.verify(dump(tmp_path, signals))
    assert result.passed and [line.channel for line in result.channels] == ["x"]


def test_every_output_is_judged(tmp_path):
    result = ledprobe.verify(dump(tmp_path, INSIDES | {"tb.led_a": SOUND, "tb.led_b": FAULTY}))
    assert [line.verdict for line in result.channels] == ["pass", "fail"]


def test_an_unsound_wire_at_the_top_neither_fails_nor_passes(tmp_path):
    result = ledprobe.verify(dump(tmp_path, {"tb.left": SOUND, "tb.right": FAULTY}))
    assert result.verdict == "inconclusive" and "right may be LED data" in result.reason


def test_an_open_choice_lists_the_candidates(tmp_path):
    path = dump(tmp_path, INSIDES | {"tb.uut.phase": SOUND})
    result = ledprobe.verify(path)
    assert (result.verdict, result.channel) == ("inconclusive", "state")
    assert "phase" in result.reason and "--din" in result.reason
    assert ledprobe.verify(path, din="phase").passed
