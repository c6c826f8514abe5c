"""Real hardware and real drivers, in the tool and in the real sigrok-cli."""

import hashlib
import json
import re

import pytest

import ledprobe
from support import shared, sigrok_cli
from waves import codes, findings, frames, in_sigrok, of_type

CHANNELS = [
    ("ws2812b_neopixel24_24mhz.sr", "DATA_IN"),
    ("ws2812b_neopixel24_6mhz.sr", "DATA_IN"),
    ("ws2812b_neopixel24_4mhz_snippet.sr", "DATA_IN"),
    ("ws281x_RGBW_4MHz_snippet.sr", "D0"),
    *((f"ws281x_4ch_5mhz{cut}.sr", f"UNI{n}") for cut in ("", "_snippet") for n in range(1, 5)),
]


def recording(name, channel):
    answers = json.loads(shared("captures/expected.json").read_text())
    assert sum(map(len, answers.values())) == len(CHANNELS)
    return shared(f"captures/{name}"), answers[name][channel]


def digest(whole_frames):
    pixels = " ".join(pixel for frame in whole_frames for pixel in frame)
    return len(whole_frames), hashlib.sha256(pixels.encode()).hexdigest()


@pytest.mark.parametrize(("name", "channel"), CHANNELS)
def test_the_tool_gives_the_digest(name, channel):
    path, answer = recording(name, channel)
    events = list(ledprobe.decode(path, din=channel, order=answer["order"]))
    found = of_type(events, "frame")
    whole = [frame.pixels for frame in found if frame.complete]
    assert digest(whole) == (answer["complete_frames"], answer["sha256"])
    assert {finding.severity for finding in findings(events)} <= {"note"}
    assert not any(frame.doubtful for frame in found)
    for key, frame in (("cut_at_start", found[0]), ("cut_at_end", found[-1])):
        assert frame.complete == (key not in answer)
        if key in answer:
            assert (frame.bits, frame.leds) == (answer[key]["bits"], answer[key]["pixels"])
            assert answer[key].get("last_pixel") in (None, frame.pixels[-1])


@pytest.mark.parametrize(("name", "channel"), CHANNELS)
def test_sigrok_gives_the_digest(name, channel):
    path, answer = recording(name, channel)
    shown = ["-A", "sk6812=pixel:frame:warning"]
    whole, pixels = [], []
    for _, _, text in in_sigrok(
        path, "sk6812", *shown, din=channel, order=answer["order"], bits="no"
    ):
        assert not text.startswith(("Error", "Warning"))
        # This one's first four frames have the widths of 300 / 600 ns; only the fifth settles it.
        assert "uncertain" not in text or (name.endswith("4mhz_snippet.sr") and len(whole) < 4)
        if text.startswith("Frame"):
            whole += [] if "incomplete" in text else [pixels]
            pixels = []
        pixels += re.findall(r"^LED \d+: (#\w+)", text)
    assert digest(whole) == (answer["complete_frames"], answer["sha256"])


@pytest.mark.parametrize(("name", "channel"), CHANNELS)
def test_verify_passes_with_the_generic_part(name, channel):
    path, answer = recording(name, channel)
    part = "sk6812" if len(answer["order"]) == 3 else "sk6812rgbw"
    ledprobe.verify(path, din=channel, part=part, strict=True).assert_passed()


@pytest.mark.parametrize(
    ("name", "channel"),
    [channel for channel in CHANNELS if channel[1] not in ("UNI2", "UNI3", "UNI4")],
)
def test_channel_polarity_and_word_size_are_found(name, channel):
    path, answer = recording(name, channel)
    decoding = ledprobe.decode(path)
    first = next(event for event in decoding if event.type == "frame" and event.complete)
    assert (decoding.channel, first.leds) == (channel, answer["pixels_per_frame"])
    assert not any("cannot tell" in note for note in decoding.notes if "24mhz" in name)


def test_all_four_channels_give_their_digests_in_one_run():
    path, _ = recording("ws281x_4ch_5mhz.sr", "UNI1")
    found = of_type(list(ledprobe.decode(path, din="all")), "frame")
    for channel in ("UNI1", "UNI2", "UNI3", "UNI4"):
        answer = recording("ws281x_4ch_5mhz.sr", channel)[1]
        whole = [frame.pixels for frame in found if frame.complete and frame.channel == channel]
        assert digest(whole) == (answer["complete_frames"], answer["sha256"])


@pytest.mark.parametrize("name", sorted({name for name, _ in CHANNELS}))
@pytest.mark.parametrize("part", [None, "ws2812b"])
def test_no_recording_gets_an_error(name, part):
    order = "RWGB" if "RGBW" in name and part else None
    result = ledprobe.verify(shared(f"captures/{name}"), part=part, order=order)
    assert result.passed and len(result.channels) == (4 if "4ch" in name else 1), str(result)


def test_no_sample_rate_is_named_in_both_hosts():
    path = shared("captures/no-samplerate.sr")
    with pytest.raises(ledprobe.LedprobeError, match="sample rate"):
        ledprobe.decode(path)
    assert "without a sample rate" in sigrok_cli("-i", path, "-P", "sk6812").stderr


def test_avr_driver_in_a_simulator():
    events = list(ledprobe.decode(shared("captures/simavr_grb.vcd")))
    sent = [bytes((11 * i + 64 * f + 1) % 256 for i in range(24)) for f in range(3)]
    assert ([frame.wire for frame in of_type(events, "frame")], codes(events)) == (sent, [])


def test_fpga_core_in_a_simulator():
    decoding = ledprobe.decode(shared("captures/icarus_fpga.vcd"))
    found = [(frame.wire.hex(), frame.complete) for frame in of_type(list(decoding), "frame")]
    assert found == [("4080c1306091204061102031", True)] * 2 + [("", False)]
    assert not any("also like" in note for note in decoding.notes)


def test_gen2_controller_in_both_hosts():
    path = shared("captures/simavr_gen2_controller.vcd")
    events = list(ledprobe.decode(path))
    commands = [(command.name, command.id, command.acks) for command in of_type(events, "command")]
    assert commands == [
        ("clean_id", 0, 0),
        ("set_id", 1, 0),
        ("check_id", 1, 0),
        ("specify_id", 1, 0),
    ]
    assert frames(events) == [["#110121", "#413151", "#716181"]]
    assert [word.word for word in of_type(events, "setup")[0].words] == ["0x002000"] * 3
    # No LEDs were attached, so the frame, Th50 and the setup all go to an ID that nobody took.
    assert codes(events) == ["no-reply"] + ["unknown-strip"] * 3
    assert [cause.id for cause in ledprobe.verify(path).causes] == ["no-answer"]

    shown = ["-I", "vcd", "-A", "sk6112=command:pixel:th50:th20:setup:warning"]
    texts = [text.split(":")[0] for _, _, text in in_sigrok(path, "sk6112", *shown, din="PB0")]
    assert texts == [
        "Clean_ID 0", "Set_ID 1", "Error no-reply", "Check_ID 1", "Specify_ID 1",
        "LED 0", "LED 1", "LED 2", "Error unknown-strip", "Th50", "Error unknown-strip", "Th20",
        *(f"LED {led} setup 0x002000" for led in range(3)), "Error unknown-strip",
    ]  # fmt: skip
