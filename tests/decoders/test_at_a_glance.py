"""What a user of PulseView learns without zooming: the verdict, the place and the colours."""

import re

import pytest

import ledprobe
import sigrokdecode
import sk6112
import sk6812
from sk6812.outputs import pulseview_hue
from waves import MHZ, REAL, US, Wave, record, repeated

RAINBOW = "00ff00 ffff00 ff0000 ff00ff 0000ff 00ffff"


def shown(wave, decoder=sk6812, host="pulseview", sampling=None, **options):
    level, edges, length = wave.sampled(**{**REAL, **(sampling or {})})
    lines = [(level, edges)]
    return sigrokdecode.run(decoder.Decoder, lines, length, 24 * MHZ, host, **options).annotations


def in_row(annotations, row, decoder=sk6812):
    (numbers,) = [numbers for name, _, numbers in decoder.Decoder.annotation_rows if name == row]
    names = {decoder.Decoder.annotations[number][0] for number in numbers}
    return [entry for entry in annotations if entry.name in names]


def texts(annotations, row, decoder=sk6812):
    return [entry.texts[0] for entry in in_row(annotations, row, decoder)]


def hue(name, decoder=sk6812, trace=0):
    number = [name for name, _ in decoder.Decoder.annotations].index(name)
    rows = [number in numbers for _, _, numbers in decoder.Decoder.annotation_rows]
    return pulseview_hue(trace, rows.index(True), number)


def degrees_apart(first, second):
    return abs((first - second + 180) % 360 - 180)


def startup():
    wave = Wave().acked(0x11).command(0x12).command(0x41).readback(10, 10, 10)
    return wave.setup("df1f1f" * 3).frame("010203" * 3).frame("000000" * 3 + "5a")


def interrupted(frames=500, struck=300):
    wave = repeated("102030" * 2, frames)
    wave.pulses[48 * struck + 29][1] = 30 * US
    return wave


def long_zeros():
    return repeated(RAINBOW, timing=(500, 750, 900, 350))


def cut(wave, bits):
    return wave, {"end": wave.time_of(bits)}


def stuck_high():
    """Well after the opening, the line rises in mid-byte and stays high."""
    wave = repeated("102030" * 4, 40).bits("01011").pulse(2000 * US, 1)
    return wave, {"end": wave.time_of(len(wave.pulses) - 1) + 1500 * US}


CAPTURES = {
    "stuck high": stuck_high(),
    "rgb": (repeated(RAINBOW), {}),
    "rgbw": (repeated("10200030" * 6), {}),
    "inverted": (repeated(RAINBOW), {"invert": True}),
    "long zeros": (long_zeros(), {}),
    "half speed": (repeated(RAINBOW, timing=(600, 1900, 1600, 900)), {}),
    "interrupt": (interrupted(6, 3), {}),
    "no reset": (repeated(RAINBOW, 20, reset=5 * US), {}),
    "one frame": (repeated(RAINBOW, 1), {}),
    "part of a frame": cut(repeated(RAINBOW, 1), 100),
    "faulty and cut": cut(long_zeros(), 100),
}


@pytest.mark.parametrize("host", sigrokdecode.HOSTS)
@pytest.mark.parametrize("name", CAPTURES)
def test_every_host_gives_the_answer_of_verify(name, host, tmp_path):
    wave, sampling = CAPTURES[name]
    path = record(tmp_path, wave, **sampling)
    result, annotations = ledprobe.verify(path, din="D0"), shown(wave, sk6812, host, sampling)
    (verdict,) = in_row(annotations, "verdicts")
    assert verdict.name == result.verdict and verdict.texts[0].startswith(result.verdict.upper())
    causes = [entry.texts[0] for entry in annotations if entry.name == "cause"]
    causes = [re.match(r"Cause ([\w-]+): ", text)[1] for text in causes]
    assert causes == [cause.id for cause in result.causes]
    frames = [event for event in ledprobe.decode(path, din="D0") if event.type == "frame"]
    pixels = [re.search(r"#\w+", text)[0] for text in texts(annotations, "pixels")]
    assert pixels == [pixel for frame in frames for pixel in frame.pixels]
    assert not any("--" in text for entry in annotations for text in entry.texts)


def test_the_verdict_has_the_figures_and_spans_a_long_idle_end():
    wave = repeated(RAINBOW, 1, reset=50_000 * US)
    (verdict,) = in_row(shown(wave), "verdicts")
    assert re.search(r"6 LEDs, sk6812 \(assumed\), T0H \d+ ns, T1H \d+ ns", verdict.texts[1])
    assert verdict.ss == 0 and 0.99 < verdict.es / wave.sampled(**REAL)[2] <= 1


def test_a_failure_has_its_cause_and_cure_across_the_capture():
    annotations = shown(long_zeros())
    bars = [in_row(annotations, row)[0] for row in ("verdicts", "causes", "advice")]
    assert [bar.texts[0].split(":")[0] for bar in bars] == ["FAIL", "Cause long-zeros", "Cure"]
    assert len({(bar.ss, bar.es) for bar in bars}) == 1


def test_one_fault_in_500_frames_has_a_dot_at_its_bit():
    wave = interrupted()
    (mark,) = in_row(shown(wave, bits="no"), "faults")
    assert mark.ss == mark.es == wave.sampled(**REAL)[1][2 * (48 * 300 + 29) + 1]
    assert mark.texts == ["Fault stall in frame 300, LED 1, bit 6", "!"]


def test_dots_never_merge_however_many_faults_there_are():
    marks = in_row(shown(repeated("1020f0", 300, timing=(500, 750, 900, 350))), "faults")
    starts = [mark.ss for mark in marks]
    assert len(marks) > 20 and min(map(int.__sub__, starts[1:], starts)) > starts[-1] / 60


def test_the_option_leds_finds_what_no_single_frame_shows():
    annotations = shown(repeated(RAINBOW), leds=7)
    assert texts(annotations, "verdicts")[0].startswith("FAIL")
    assert texts(annotations, "warnings") == [] and len(texts(annotations, "checks")) == 4
    assert texts(shown(repeated(RAINBOW), leds=6), "verdicts")[0].startswith("PASS")


def test_options_overrule_what_was_assumed():
    rgbw = repeated("10200030" * 6)
    assert len(texts(shown(rgbw), "pixels")) == 24
    assert len(texts(shown(rgbw, part="sk6812"), "pixels")) == 32
    verdicts = [
        in_row(shown(rgbw, sampling={"invert": True}, invert=invert), "verdicts")[0].name
        for invert in ("auto", "yes", "no")
    ]
    assert verdicts == ["inconclusive", "pass", "fail"]


@pytest.mark.parametrize("decoder", [sk6812, sk6112])
def test_hues_tell_the_verdicts_and_severities_apart(decoder):
    wanted = {
        0: "fail cause fault warning check-error",
        55: "inconclusive doubt warning-cover check-warning",
        125: "pass",
        225: "note-cover check-note",
    }
    for degrees, names in wanted.items():
        assert all(degrees_apart(hue(name, decoder), degrees) <= 10 for name in names.split())


@pytest.mark.parametrize(("decoder", "wave"), [(sk6812, repeated(RAINBOW)), (sk6112, startup())])
def test_nothing_healthy_is_red(decoder, wave):
    # A cut start gives a note, and an early end no verdict.
    annotations = shown(wave, decoder)
    annotations += shown(repeated(RAINBOW), decoder, sampling={"start": 310 * US})
    annotations += shown(repeated(RAINBOW), decoder, sampling={"end": 400 * US})
    assert {"pass", "note-cover", "cause-cover"} <= {entry.name for entry in annotations}
    for row, _, _ in decoder.Decoder.annotation_rows:
        on_top = {(entry.ss, entry.es): entry.name for entry in in_row(annotations, row, decoder)}
        reds = {name for name in on_top.values() if degrees_apart(hue(name, decoder), 0) < 40}
        assert not reds or row == "colours"


def test_the_class_warning_has_every_finding_and_only_pulseview_gets_covers():
    wave, sampling = repeated(RAINBOW, timing=(300, 600, 800, 450)), {"start": 310 * US}
    plain = in_row(shown(wave, host="sigrok-cli", sampling=sampling), "warnings")
    covered = in_row(shown(wave, sampling=sampling), "warnings")
    assert {entry.texts[0].split()[0] for entry in plain} == {"Note", "Warning"}
    assert covered[::2] == plain == in_row(shown(wave, sampling=sampling, tint="off"), "warnings")
    assert [entry.name for entry in covered[1::2]] == [
        entry.texts[0].split()[0].lower() + "-cover" for entry in plain
    ]


@pytest.mark.parametrize(
    ("data", "options", "names"),
    [
        ("002000" * 60, {}, ["LEDs 0-59: dim red"]),
        ("000000 000000 0000ff 000000", {}, ["LEDs 0-1: off", "LED 2: blue", "LED 3: off"]),
        ("ffffff 010101 80ff00", {}, ["LED 0: white", "LED 1: dim white", "LED 2: orange"]),
        ("000000ff ff000010", {"order": "GRBW"}, ["LED 0: white (W)", "LED 1: green + W"]),
        ("ff0000", {"order": "RGB"}, ["LED 0: red"]),
        ("000000010000", {"part": "ws2816"}, ["LED 0: dim red"]),
        ("00ff00", {"order": "WWW"}, ["LED 0: white"]),
    ],
)
def test_colours_are_named_and_joined_within_a_frame(data, options, names):
    assert texts(shown(repeated(data, 2), **options), "colours") == names * 2


@pytest.mark.parametrize("decoder", [sk6812, sk6112])
@pytest.mark.parametrize(("trace", "tint"), [*enumerate(["first", "second", "third", "fourth"])])
def test_the_tint_is_near_the_colour_on_each_trace(decoder, trace, tint):
    entries = in_row(
        shown(repeated(RAINBOW, 1), decoder, order="GRB", tint=tint), "colours", decoder
    )
    hues = [hue(entry.name, decoder, trace) for entry in entries]
    errors = list(map(degrees_apart, hues, range(0, 360, 60)))
    assert len(errors) == 6 and max(errors) <= (15 if trace == 0 else 30)


def test_without_tint_all_colours_look_alike():
    assert (
        len({entry.name for entry in in_row(shown(repeated(RAINBOW), tint="off"), "colours")}) == 1
    )


def test_the_overview_joins_equal_frames_and_leaves_no_gap():
    first, second = in_row(shown(repeated("002000" * 4, 5).frame("0000ff" * 4)), "overview")
    assert first.texts[0] == "Sent in frames 0-4: 4 LEDs, all dim red" and first.es == second.ss
    assert second.texts[0] == "Sent in frame 5: 4 LEDs, all blue"


def test_an_sk6112_bus_is_told_in_phases_with_its_strips():
    annotations = shown(startup(), sk6112)
    assert texts(annotations, "overview", sk6112)[:3] == [
        "IDs: 1 taken, 2 not taken",
        "Readback: 3 LEDs from strip 1",
        "Setup: 3 LEDs of strip 1",
    ]
    (strips,) = texts(annotations, "strips", sk6112)
    assert strips == "Found: ID 1 with 3 LEDs, 5 mA or fixed ID 000, set up"
    assert in_row(annotations, "summaries", sk6112)[0].texts[1:3] == ["Set_ID: 1 taken", "1 taken"]


GEN2_TRAFFIC = {
    "start-up": lambda wave: wave.acked(0x11).command(0x41).frame(RAINBOW),
    "readback": lambda wave: wave.readback(10, 10, 10),
    "sleep": lambda wave: wave.frame("000000" * 6 + "5a"),
}


@pytest.mark.parametrize("frames_before", [0, 200])
@pytest.mark.parametrize("name", GEN2_TRAFFIC)
def test_sk6812_sends_gen2_traffic_to_the_other_decoder(name, frames_before):
    wave = GEN2_TRAFFIC[name](repeated(RAINBOW, frames_before))
    annotations = shown(wave, bits="no")
    (verdict,) = texts(annotations, "verdicts")
    assert verdict.startswith("INCONCLUSIVE") and "use the SK6112 decoder" in verdict
    assert not [
        text for row in ("warnings", "faults", "causes") for text in texts(annotations, row)
    ]


def test_a_named_part_is_judged_on_gen2_traffic_with_a_remark():
    annotations = shown(startup(), part="sk6812")
    assert texts(annotations, "verdicts")[0].startswith("FAIL")
    assert "SK6112" in texts(annotations, "advice")[0]


def test_sk6112_remarks_on_traffic_for_the_other_decoder_only():
    assert (
        "use the SK6812 decoder"
        in texts(shown(repeated("10200030" * 6), sk6112), "advice", sk6112)[0]
    )
    assert "SK6812" not in texts(shown(repeated(RAINBOW), sk6112), "advice", sk6112)[0]


@pytest.mark.parametrize(
    ("rate", "options", "words"),
    [(0, {}, "without a sample rate"), (24 * MHZ, {"timing": "<b>fast"}, "timing")],
)
def test_pulseview_shows_why_it_cannot_decode(rate, options, words):
    output = sigrokdecode.run(sk6812.Decoder, [(0, [5])], 10**6, rate, "pulseview", **options)
    (bar,) = output.annotations
    assert bar.texts[0].startswith("INCONCLUSIVE: ") and words in bar.texts[0]
    assert "<" not in bar.texts[0] and bar.es > 0.99 * 10**6


def test_a_long_capture_has_a_verdict_before_its_end(monkeypatch):
    monkeypatch.setattr("sk6812.edge_pump._EDGES_BEFORE_INTERIM", 4000)
    verdicts = texts(shown(interrupted(300, 100), bits="no"), "verdicts")
    assert [text.split(":")[0] for text in verdicts] == ["PASS so far", "FAIL so far", "FAIL"]
