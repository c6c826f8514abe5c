import json

import pytest

import ledprobe
from support import ROOT
from waves import US, Wave, save

RED, GREEN, BLUE = "00ff00", "ff0000", "0000ff"  # on the wire
STARTUP = ROOT / "captures" / "sk6112-startup"


def sequence(folder, *datas, name="capture.sr", **sampling):
    wave = Wave()
    for data in datas:
        wave.frame(data)
    return save(folder, wave, name=name, **sampling)


def mismatch(result):
    assert (result.verdict, result.reason) == ("fail", "mismatch")
    return result.findings[0]


@pytest.mark.parametrize("expect", ["red,#00ff00*2", "ff0000 green green", ["red", "green * 2"]])
def test_colours(expect, tmp_path):
    ledprobe.verify(sequence(tmp_path, *[RED + GREEN * 2] * 2), expect=expect).assert_passed()


def test_first_differences(tmp_path):
    path = sequence(tmp_path, RED * 3, RED + BLUE + RED)
    finding = mismatch(ledprobe.verify(path, expect="red*3"))
    assert (finding.frame, finding.led, finding.count) == (1, 1, 1)
    assert finding.what == "LED 1 is #0000ff, not #ff0000"


def test_another_length_is_a_mismatch(tmp_path):
    assert "3 LEDs" in mismatch(ledprobe.verify(sequence(tmp_path, RED * 3), expect="red*2")).what


@pytest.mark.parametrize(
    ("order", "wire"), [("RGB", "112233"), ("BRG", "331122"), ("GBR", "223311")]
)
def test_a_mere_swap_is_noticed(order, wire, tmp_path):
    path = sequence(tmp_path, wire)
    assert f"sent as {order}" in mismatch(ledprobe.verify(path, expect="112233")).what
    ledprobe.verify(path, expect="112233", order=order).assert_passed()


def test_the_expected_count_settles_the_word_size(tmp_path):
    path = sequence(tmp_path, "a1079bf2 3c5d8e00 77e1c410")
    assert [ledprobe.verify(path, leds=leds).part for leds in (3, 4)] == ["sk6812rgbw", "sk6812"]
    assert ledprobe.verify(path, leds=3, part="sk6812").reason == "word-size"


@pytest.mark.parametrize(
    ("sent", "verdict"),
    [
        ((RED, GREEN, BLUE), "pass"),
        ((RED, GREEN, BLUE, RED), "pass"),
        ((RED, GREEN), "fail"),
        ((GREEN, BLUE, RED), "pass"),
        ((GREEN, BLUE), "inconclusive"),
        ((GREEN, RED, BLUE), "fail"),
    ],
)
def test_known_good_capture(sent, verdict, tmp_path):
    good = sequence(tmp_path, RED, GREEN, BLUE, name="good.sr")
    assert ledprobe.verify(sequence(tmp_path, *sent), expect=good).verdict == verdict


def test_a_cut_capture_may_join_anywhere(tmp_path):
    good = sequence(tmp_path, RED, GREEN, BLUE, name="good.sr")
    path = sequence(tmp_path, RED, GREEN, BLUE, RED, start=310 * US)
    assert ledprobe.verify(path, expect=good).verdict == "pass"
    path = sequence(tmp_path, RED, GREEN, BLUE, start=310 * US)
    assert ledprobe.verify(path, expect=good).verdict == "inconclusive"


@pytest.mark.parametrize("suffix", [".toml", ".jsonl", ".sr"])
def test_a_conversation(suffix):
    expect = STARTUP.with_suffix(suffix)
    ledprobe.verify(STARTUP.with_suffix(".sr"), expect=expect).assert_passed()
    mismatch(ledprobe.verify(ROOT / "captures" / "sk6112-ids.sr", expect=expect))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_json_lines_however_saved(encoding, tmp_path):
    path, expect = sequence(tmp_path, RED, GREEN), tmp_path / "earlier.txt"
    lines = [json.dumps(event.to_dict()) for event in ledprobe.decode(path)]
    expect.write_bytes("\r\n\r\n".join(lines).encode(encoding))
    ledprobe.verify(path, expect=expect).assert_passed()


def test_json_lines_of_version_1(tmp_path):
    """Stored expectations must go on opening. Add to this text; never change it."""
    expect = tmp_path / "v1.jsonl"
    expect.write_text(
        '{"type": "reset", "line": "din", "start": 0.0, "end": 0.0003}\n'
        '{"type": "command", "line": "din", "name": "specify_id", "id": 1, "acks": 0}\n'
        '{"type": "readback", "line": "din", "count": 1, "mode": "current", "currents_ma": [12],'
        ' "fixed_id": null, "strip": 1}\n'
        '{"type": "setup", "line": "din", "words": [{"word": "0xdf3f1f"}], "strip": 1}\n'
        '{"type": "frame", "line": "din", "pixels": ["#ff0000"], "bits": 24, "complete": true,'
        ' "strip": 1}\n'
    )
    path = save(tmp_path, Wave().command(0x41).readback(20).setup("df3f1f").frame(RED))
    ledprobe.verify(path, expect=expect).assert_passed()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "holds no complete frame"),
        ('{"type": "frame"}', "line 1: the field 'pixels' is missing"),
        ('{"type": "reset"}\n{"type": "fra', "line 2: cannot read"),
        ('{"type": "frame", "pixels": ["#12"]}', "line 1: .* is not a colour"),
        ('{"type": "frame", "pixels": 7}', "line 1: .*no list of colours"),
        ('{"type": "setup", "words": [1]}', "line 1: cannot read"),
        ('{"type": "reset", "file": "a"}\n{"type": "reset", "file": "b"}', "several captures"),
    ],
)
def test_bad_json_lines(text, cause, tmp_path):
    (tmp_path / "bad.jsonl").write_text(text)
    with pytest.raises(ledprobe.LedprobeError, match=f"bad.jsonl: .*{cause}"):
        ledprobe.verify(sequence(tmp_path, RED), expect=tmp_path / "bad.jsonl")


@pytest.mark.parametrize("expect", ["rde", "red*", "red*0", "red*999999", "", "absent.jsonl"])
def test_bad_colours(expect, tmp_path):
    with pytest.raises(ledprobe.LedprobeError):
        ledprobe.verify(sequence(tmp_path, RED), expect=expect)


@pytest.mark.parametrize(
    ("required", "verdict"),
    [
        ({"strips": 2, "leds": [1, 2], "current": 12}, "pass"),
        ({"leds": [2, 1], "current": [12, 12]}, "pass"),
        ({"strips": 3}, "fail"),
        ({"leds": 2}, "fail"),
        ({"leds": [1, 1]}, "fail"),
        ({"leds": [1, 2, 2]}, "fail"),
        ({"current": 5}, "fail"),
    ],
)
def test_strips_counts_and_currents(required, verdict, tmp_path):
    wave = Wave().acked(0x11).acked(0x12).command(0x13)
    wave.command(0x41).readback(20).frame(RED).command(0x42).readback(20, 20).frame(RED * 2)
    assert ledprobe.verify(save(tmp_path, wave), **required).verdict == verdict


@pytest.mark.parametrize("required", [{"strips": 1}, {"current": 12}])
def test_what_the_capture_does_not_show_is_inconclusive(required, tmp_path):
    path = save(tmp_path, Wave().command(0x41).frame(RED))
    assert ledprobe.verify(path, **required).verdict == "inconclusive"


def test_an_enumeration_that_nobody_answers_counts_no_strips(tmp_path):
    path = save(tmp_path, Wave().command(0x20).command(0x11))
    result = ledprobe.verify(path, strips=1)
    assert "0 strips answered, not 1" in result.findings[0].what
    assert [cause.id for cause in result.causes] == ["no-answer"]
    assert ledprobe.verify(path).reason == "no-reply"
