"""The decoders as a sigrok host sees them."""

import ast
import json
import random
import re
import subprocess
import sys
from itertools import pairwise

import pytest

import sigrokdecode
import sk6112
import sk6812
from sk6812.host import Host
from support import ROOT, sigrok_cli
from waves import MHZ, REAL, US, Wave, decode_wave, findings, in_sigrok, in_standin, save, write_sr

WAVE = Wave().frame("112233 445566")


def standin(wave, part="sk6812", host="sigrok-cli", sampling=None, **options):
    level, edges, length = wave.sampled(**(sampling or {}))
    return in_standin([(level, edges)], length, 24 * MHZ, part, host, **options)


def texts(output, name):
    return [annotation.texts[0] for annotation in output.annotations if annotation.name == name]


def test_rows():
    output = standin(WAVE)
    assert "".join(texts(output, "bit")) == f"{0x112233445566:048b}"
    assert texts(output, "component")[:3] == [
        "Green: 17 (0x11)",
        "Red: 34 (0x22)",
        "Blue: 51 (0x33)",
    ]
    assert texts(output, "pixel") == ["LED 0: #221133", "LED 1: #554466"]
    assert output.binary == [
        ("rgb", bytes.fromhex("221133554466")),
        ("wire", bytes.fromhex("112233445566")),
    ]
    assert [data for _, _, data in output.packets if data[0] == "PIXEL"] == [
        ["PIXEL", (0, "#221133")],
        ["PIXEL", (1, "#554466")],
    ]


def test_frame_rate():
    wave = Wave().frame("000000", 970950).frame("000000")
    assert texts(standin(wave), "frame")[1] == "Frame 1: 1 LED, 29.1 µs, 1000.0 frames/s; off"


def test_texts_run_from_long_to_short():
    wave = Wave().acked(0x11).command(0x41).readback(10, 10).setup("df5f1f").frame("0000005a")
    output = standin(wave.pulse(800, 300 * US).frame("01020304"), "sk6112")
    released = [name for name, _ in sk6112.Decoder.annotations[:21] if "dout" not in name]
    assert {annotation.name for annotation in output.annotations} > {
        *released,
        "stretch",
        "strips-found",
    }
    for annotation in output.annotations:
        # The first text of one cause may be shorter than the summary of several.
        ordered = annotation.texts[annotation.name == "cause" :]
        assert ordered == sorted(ordered, key=len, reverse=True)


def test_options():
    assert texts(standin(WAVE, bits="no"), "bit") == []
    assert texts(standin(WAVE, order="BGR"), "pixel")[0] == "LED 0: #332211"
    assert texts(standin(WAVE, threshold=900), "pixel")[0] == "LED 0: #000000"
    upright = standin(WAVE, sampling={"invert": True}, invert="yes")
    assert upright.annotations == standin(WAVE).annotations


@pytest.mark.parametrize("timing", ["t0h=150-220;t1h=280-900", "t0h 150-220 t1h 280-900"])
def test_timing_gets_through_sigrok_cli(timing, tmp_path):
    path = save(tmp_path, Wave(timing=(170, 1080, 400, 850)).frame("112233"))
    pixels = in_sigrok(path, "sk6812", "-A", "sk6812=pixel", din="D0", timing=timing)
    assert [text for _, _, text in pixels] == ["LED 0: #221133"]


@pytest.mark.parametrize(("captured_inverted", "invert"), [(False, "no"), (True, "yes")])
def test_a_part_that_rests_high_needs_no_invert(captured_inverted, invert):
    wave = Wave(timing=(360, 890, 720, 530)).frame("20202020 dfdfdfdf 44112233")
    output = standin(wave, "tm1814", sampling={"invert": not captured_inverted}, invert=invert)
    assert texts(output, "pixel")[-1].endswith("#11223344") and texts(output, "warning") == []


@pytest.mark.parametrize(
    ("decoder", "part", "right_decoder"),
    [(sk6812.Decoder, "SK6105", "sk6112"), (sk6112.Decoder, "ws2812b", "sk6812")],
)
def test_a_part_of_the_other_family_is_refused(decoder, part, right_decoder):
    with pytest.raises(ValueError, match=f"needs the decoder {right_decoder}"):
        sigrokdecode.run(decoder, [(0, [])], 100, 24 * MHZ, part=part)


@pytest.mark.parametrize(
    "options", [{"order": "RGX"}, {"invert": "true"}, {"threshold": 3}, {"timing": "fast"}]
)
def test_a_bad_option_is_named(options):
    with pytest.raises(ValueError, match=r"order|invert|threshold|timing"):
        standin(WAVE, **options)


@pytest.mark.parametrize("host", sigrokdecode.HOSTS)
def test_pixels_are_put_before_a_cut_end(host):
    output = standin(WAVE, host=host, sampling={"end": WAVE.time_of(30)})
    assert texts(output, "pixel") == ["LED 0: #221133"]


@pytest.mark.parametrize("host", sigrokdecode.HOSTS)
def test_a_single_inverted_frame_is_named_in_every_host(host):
    (warning,) = texts(standin(WAVE, host=host, sampling={"invert": True}), "warning")
    assert warning.startswith("Error inverted")


@pytest.mark.parametrize("host", sigrokdecode.HOSTS)
def test_dout_is_read_in_every_host(host):
    passed_on = Wave(WAVE.time_of(24) + 100).frame("445566")
    din, dout = WAVE.sampled(), passed_on.sampled()
    output = in_standin([din[:2], dout[:2]], din[2], 24 * MHZ, host=host)
    assert texts(output, "dout-pixel") == ["LED 0: #554466"]
    assert texts(output, "warning") == []


def test_the_dsview_standin_fails_a_decoder_that_keeps_the_pins():
    class Keeper(sk6812.Decoder):
        def decode(self):
            kept = [self.wait()]
            kept.append(self.wait())

    with pytest.raises(SystemError, match="still holds"):
        sigrokdecode.run(Keeper, [(0, [])], 100, 24 * MHZ, "dsview")


@pytest.mark.parametrize("host", ["master", "dsview"])
def test_the_last_reset_ends_with_the_capture_where_the_host_tells_its_length(host):
    resets = [shown for shown in standin(WAVE, host=host).annotations if shown.name == "reset"]
    assert resets[-1].es == WAVE.sampled()[2]


def test_the_json_trace_of_sigrok_cli_is_json(tmp_path):
    path = save(tmp_path, WAVE)
    done = sigrok_cli("-i", path, "-P", "sk6812:din=D0", "--protocol-decoder-jsontrace")
    names = [event["name"] for event in json.loads(done.stdout)["traceEvents"]]
    assert "LED 1: #554466" in names and any(name.startswith("Frame 0") for name in names)


@pytest.mark.parametrize(
    ("command_line", "flushed"),
    [
        (["/usr/bin/pulseview", "capture.sr"], False),
        (["C:/Program Files/sigrok/PulseView/pulseview.exe"], False),
        (["sigrok-cli", "-i", "from-pulseview.sr"], True),
        (["sigrok-cli", "--protocol-decoder-jsontrace"], False),
        ([""], True),
    ],
)
def test_a_stopped_decoder_flushes_only_where_that_does_no_harm(command_line, flushed):
    assert Host(command_line).flushes_on_stop == flushed


@pytest.mark.parametrize("end", [None, 24 * 45 + 7])
def test_sigrok_cli_loses_no_word_of_a_batch(end, tmp_path):
    wave = Wave().frame(bytes(range(210)))
    sampling = {"end": end and wave.time_of(end)}
    shown = in_sigrok(save(tmp_path, wave, **sampling), "sk6812", din="D0", part="sk6812")
    word_by_word = standin(wave, sampling=sampling).annotations
    assert shown == [
        (annotation.ss, annotation.es, annotation.texts[0]) for annotation in word_by_word
    ]
    assert sum(bool(re.match(r"LED \d+: #", text)) for _, _, text in shown) == (45 if end else 70)


@pytest.mark.parametrize("host", ["sigrok-cli", "dsview"])
@pytest.mark.parametrize("delay", [0, 100, 300, 700], ids=["with-rise", "high", "with-fall", "low"])
def test_a_dout_that_wakes_late_is_read_from_its_first_edge(delay, host):
    din = Wave().frame("112233 445566").frame("112233 445566").frame("112233 445566")
    dout = Wave(din.time_of(2 * 48 + 24) + delay).frame("445566")
    din, dout = din.sampled(), dout.sampled()
    output = in_standin([din[:2], dout[:2]], din[2], 24 * MHZ, host=host)
    (pixel,) = [annotation for annotation in output.annotations if annotation.name == "dout-pixel"]
    assert (pixel.ss, pixel.texts[0]) == (dout[1][0], "LED 0: #554466")
    assert texts(output, "pixel") == ["LED 0: #221133", "LED 1: #554466"] * 3


def test_a_dout_that_sigrok_cli_assigns_unasked_gives_no_error(tmp_path):
    path = save(tmp_path, Wave().frame("112233" * 2).frame("112233" * 2), Wave())
    (warning,) = in_sigrok(path, "sk6812", "-A", "sk6812=warning")
    assert warning[2].startswith("Warning dout-silent") and "name din=" in warning[2]
    meant = in_sigrok(path, "sk6812", "-A", "sk6812=warning", din="D0", dout="D1", hops=1)
    assert [text.split(":")[0] for _, _, text in meant] == ["Error dout-silent"] * 2


def test_a_silent_dout_fails_the_line_only_if_it_was_named(tmp_path):
    path = save(tmp_path, Wave().frame("112233" * 2).frame("112233" * 2), Wave())
    ((_, _, unasked),) = in_sigrok(path, "sk6812", "-A", "sk6812=verdicts")
    ((_, _, named),) = in_sigrok(path, "sk6812", "-A", "sk6812=verdicts", din="D0", dout="D1")
    assert unasked.startswith("PASS: 1 warning") and named.startswith("FAIL")


def waking_dout(hops, data, word=24, **sampling):
    """Two frames with DOUT silent, as behind a bad joint, and two that it passes on."""
    din = Wave().frame(data).frame(data)
    woken = Wave(din.time_of(len(din.pulses))).frame(data).frame(data)
    din.pulses += woken.pulses
    sampling = {**REAL, "end": din.time_of(len(din.pulses)), **sampling}
    level, edges, length = din.sampled(**sampling)
    return [(level, edges), woken.passed_on(hops, word).sampled(**sampling)[:2]], length


def named_and_unasked(lines, length, rate, part):
    return [
        in_standin(lines, length, rate, part, command=["sigrok-cli", "-P", spec])
        for spec in ("sk6812:din=D0:dout=D1", "sk6812")
    ]


@pytest.mark.parametrize("rate", [8 * MHZ, 24 * MHZ])
@pytest.mark.parametrize(("part", "word"), [("sk6812", 24), ("sk6812rgbw", 32)])
@pytest.mark.parametrize("hops", [1, 2, 5, 14])
def test_an_unasked_dout_wakes_without_loss(hops, part, word, rate):
    lines, length = waking_dout(hops, bytes(range(60)), word, rate=rate)
    named, unasked = named_and_unasked(lines, length, rate, part)
    assert len(texts(named, "dout-pixel")) == 2 * (480 // word - hops)
    assert texts(unasked, "dout-pixel") == texts(named, "dout-pixel")
    assert texts(unasked, "dout-frame") == texts(named, "dout-frame")
    assert texts(unasked, "warning") == texts(named, "warning")


def test_a_dout_that_wakes_far_down_the_strip_is_judged_though_nobody_named_it(tmp_path):
    lines, length = waking_dout(30, bytes(range(120)))
    # One bit of the first frame that is passed on becomes a 1.
    lines[1][1][1] += 8
    path = write_sr(tmp_path / "joint.sr", lines, length, 24 * MHZ)
    shown = in_sigrok(path, "sk6812", "-A", "sk6812=dout-frame:warning")
    assert sum("cascade" in text for _, _, text in shown) == 1
    assert not any("incomplete" in text for _, _, text in shown)


def test_binary_output_in_sigrok(tmp_path):
    done = sigrok_cli("-i", save(tmp_path, WAVE), "-P", "sk6812:din=D0", "-B", "sk6812=rgb")
    assert done.stdout.encode() == bytes.fromhex("221133554466")


@pytest.mark.parametrize("order", [("sk6112", "sk6812"), ("sk6812", "sk6112")])
def test_both_load_in_either_order(order, tmp_path):
    specs = [word for name in order for word in ("-P", f"{name}:din=D0")]
    done = sigrok_cli("-i", save(tmp_path, WAVE), *specs)
    assert all(f"{name}-1: LED 1: #554466" in done.stdout for name in order)


def test_sigrok_lists_both_without_complaint():
    done = sigrok_cli("-L")
    assert re.findall(r"(?m)^ +(sk6\d+)", done.stdout) == ["sk6112", "sk6812"] and not done.stderr


def test_the_core_imports_without_sigrok_or_site_packages():
    script = "import sk6112.engine.session, sk6812; assert not hasattr(sk6812, 'Decoder')"
    subprocess.run(
        [sys.executable, "-S", "-E", "-B", "-c", script], cwd=ROOT / "decoders", check=True
    )


def test_no_syntax_that_vermin_misses():
    """Before 3.6 no comma may follow *args, and the formatter adds one when it wraps a line."""
    for path in (ROOT / "decoders").rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        ast.parse(source, feature_version=(3, 4))
        assert not re.search(r"(?m)^ +\*.*,\n *\)", source), path


@pytest.mark.parametrize("seed", range(20))
def test_no_finding_covers_another(seed):
    chance = random.Random(seed)
    # A warning on every bit, a wrong length, and a few faults in single bits.
    wave = Wave(timing=(300, 600, 800, 450)).frame("a5" * 13).frame("5a" * 13)
    for _ in range(chance.randint(0, 8)):
        pulse = chance.choice(wave.pulses[1:100])
        pulse[chance.randrange(2)] = chance.choice([500, 3 * US, 25 * US])
    spans = [(ss, es) for ss, es, name, _ in standin(wave).annotations if name == "warning"]
    assert len(spans) == len(findings(decode_wave(wave))) > 2
    assert all(ss < es <= later for (ss, es), (later, _) in pairwise(spans))
