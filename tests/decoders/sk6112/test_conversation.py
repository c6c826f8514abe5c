import pytest

from waves import MHZ, US, Wave, codes, decode_wave, findings, frames, of_type

ID_MODE = "df3f1f"


def decode(wave, **sampling):
    return decode_wave(wave, "sk6112", **sampling)


def told(events):
    return [event.type for event in events if event.type not in ("reset", "finding")]


def test_plain_pixels_decode_as_in_sk6812():
    wave = Wave().frame("ff0000 123456").data("0102").low(30 * US).frame("03").frame("abcdef01")
    wave.pulses[30][0] = 20 * US
    sampling = {"start": wave.time_of(1) + 100, "rate": 24 * MHZ}
    plain, gen2 = decode_wave(wave, **sampling), decode(wave, **sampling)
    assert (frames(gen2), codes(gen2)) == (frames(plain), codes(plain))
    assert codes(plain) == ["cut-frame", "long-high", "stall", "partial-pixel"]


def test_enumeration():
    events = decode(Wave().command(0x20).acked(0x11).acked(0x31).command(0x12).command(0x32))
    commands = [(command.name, command.id, command.acks) for command in of_type(events, "command")]
    assert commands == [
        ("clean_id", 0, 0),
        ("set_id", 1, 1),
        ("check_id", 1, 1),
        ("set_id", 2, 0),
        ("check_id", 2, 0),
    ]
    assert told(events) == ["high_reset", "command"] * 5
    assert codes(events) == []
    assert of_type(events, "command")[1].widths == [pytest.approx(77e-6, abs=1e-7)]


@pytest.mark.parametrize("gap", [450, 40 * US, 150 * US, 300 * US])
def test_pixels_after_specify_id(gap):
    events = decode(
        Wave().command(0x43, gap).frame("010203").frame("040506").command(0x35).frame("070809")
    )
    assert [frame.strip for frame in of_type(events, "frame")] == [3, 3, None]
    assert (frames(events)[0], codes(events)) == (["#020103"], [])


def test_high_reset_ends_a_frame():
    events = decode(
        Wave()
        .data("010203")
        .command(0x40, 950)
        .data("040506")
        .pulse(40 * US, 30 * US)
        .frame("070809")
    )
    assert [(frame.complete, frame.strip) for frame in of_type(events, "frame")] == [
        (True, None),
        (True, 0),
        (True, 0),
    ]
    assert codes(events) == []


@pytest.mark.parametrize(
    ("widths", "mode", "currents", "fixed_id"),
    [
        ((20, 20), "current", [12, 12], None),
        ((10, 20, 40), "current", [5, 12, 20], None),
        ((10, 40, 40), "id", None, "011"),
        ((10, 10), "unknown", [5, 5], "00"),
        ((40,), "unknown", [20], "1"),
    ],
)
def test_readback_without_a_setup(widths, mode, currents, fixed_id):
    events = decode(Wave().readback(*widths))
    (readback,) = of_type(events, "readback")
    assert told(events) == ["th50", "readback"] and codes(events) == []
    assert (readback.count, readback.mode) == (len(widths), mode)
    assert (readback.currents_ma, readback.fixed_id) == (currents, fixed_id)


def test_readback_mode_is_kept_for_each_strip():
    wave = (
        Wave().command(0x41).readback(10).setup(ID_MODE).command(0x42).setup("df1f1f").readback(10)
    )
    wave.command(0x41).readback(10).command(0x43).readback(10)
    wave.command(0x40).setup(ID_MODE).command(0x42).readback(10).command(0x44).readback(10)
    modes = [(readback.strip, readback.mode) for readback in of_type(decode(wave), "readback")]
    assert modes == [
        (1, "unknown"),
        (2, "current"),
        (1, "id"),
        (3, "unknown"),
        (2, "id"),
        (4, "id"),
    ]


def test_a_command_soon_after_a_readback_is_no_reply():
    events = decode(Wave().readback(20, 20).low(125 * US).command(0x41))
    assert told(events) == ["th50", "readback", "high_reset", "command"]
    assert of_type(events, "readback")[0].count == 2


def test_setup_fields():
    events = decode(Wave().readback(20, 20).setup("df1f1f 41a243").frame("010203" * 2))
    power_on, other = of_type(events, "setup")[0].to_dict()["words"]
    assert power_on == {
        "word": "0xdf1f1f", "pwm_hz": 20000, "gain_r": 31, "gain_g": 31, "gain_b": 31,
        "update": "reset", "pwm_sync": False, "readback_mode": "current", "reserved": [],
    }  # fmt: skip
    assert other == {
        "word": "0x41a243", "pwm_hz": 2500, "gain_r": 2, "gain_g": 1, "gain_b": 3,
        "update": "immediate", "pwm_sync": True, "readback_mode": "id", "reserved": [],
    }  # fmt: skip
    assert (frames(events), codes(events)) == ([["#020103"] * 2], [])


def test_sleep_and_wake():
    events = decode(Wave().frame("000000 000000 5a").pulse(800, 1100 * US).frame("010203"))
    assert told(events) == ["frame", "sleep", "wake", "frame"]
    assert (frames(events), codes(events)) == ([["#000000"] * 2, ["#020103"]], [])


FAULTS = {
    "no-reply": lambda wave: wave.readback(),
    "no-reply to Check_ID": lambda wave: wave.acked(0x11).command(0x31),
    "duplicate-id": lambda wave: wave.acked(0x31, acks=2),
    "duplicate-id given out": lambda wave: wave.acked(0x11).acked(0x11),
    "unknown-command": lambda wave: wave.command(0x71),
    "unknown-command with data": lambda wave: wave.command(0x71, 450).frame("0102"),
    "unknown-command cut off": lambda wave: (
        wave.pulse(40 * US, 10 * US).bits("00010").low(300 * US)
    ),
    "setup-length": lambda wave: wave.readback(20, 20).setup(ID_MODE),
    "reserved-bits": lambda wave: wave.readback(20).setup("df5f1f"),
    "setup-before-th50": lambda wave: wave.setup(ID_MODE),
    "early-after-wake": lambda wave: wave.frame("0000005a").pulse(5 * US, 400 * US).frame("010203"),
    "early-after-wake by data": lambda wave: wave.frame("0000005a").frame("010203").low(2000 * US),
    "short-reset after Th20": lambda wave: (
        wave.readback(20).pulse(20 * US, 120 * US).frame(ID_MODE)
    ),
    "short-reset before Th50": lambda wave: wave.frame("010203", 50 * US).readback(20),
    "timing of a high reset": lambda wave: wave.pulse(52 * US, 10 * US).frame("41"),
    "timing of Th20": lambda wave: wave.readback(20).pulse(26 * US, 300 * US).frame(ID_MODE),
    "timing of a reply": lambda wave: wave.readback(20, 26),
    "timing of an ack": lambda wave: wave.command(0x31, 30 * US).pulse(110 * US, 300 * US),
    "timing of a late ack": lambda wave: wave.command(0x31, 90 * US).pulse(77 * US, 300 * US),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_fault_has_its_code_and_the_next_frame_is_right(fault):
    events = decode(FAULTS[fault](Wave()).command(0x42, 950).frame("a1b2c3"))
    assert codes(events) == [fault.split()[0]]
    last = of_type(events, "frame")[-1]
    assert (last.pixels, last.strip, last.complete) == (["#b2a1c3"], 2, True)


@pytest.mark.parametrize("percent", [80, 120])
def test_command_pulses_at_their_tolerance(percent):
    wave = Wave().command(0x41).readback(20).setup(ID_MODE)
    for pulse in wave.pulses:
        if pulse[0] > 5 * US and pulse is not wave.pulses[11]:
            pulse[:] = (
                pulse[0] * percent // 100,
                pulse[1] * (percent if pulse[1] == 10 * US else 100) // 100,
            )
    events = decode(wave)
    assert told(events) == ["high_reset", "command", "th50", "readback", "th20", "setup"]
    assert codes(events) == []


def test_a_capture_that_begins_anywhere_invents_nothing():
    wave = (
        Wave()
        .acked(0x11)
        .command(0x41)
        .readback(20, 20, 20)
        .setup(ID_MODE * 3)
        .readback(40, 10, 40)
    )
    wave.command(0x41, 450).frame("a1b2c3" * 3)
    whole = decode(wave)

    def claims(events, shift):
        return {
            (event.type, event.es + shift)
            for event in events
            if event.type not in ("reset", "finding") and getattr(event, "complete", True)
        }

    # In the reset between Th20 and its words, nothing on the wire tells them from pixels.
    th20, setup = of_type(whole, "th20")[0], of_type(whole, "setup")[0]
    for start_us in range(280, wave.time_of(len(wave.pulses)) // US - 300, 3):
        if th20.end - 2e-6 <= start_us / 1e6 <= setup.start:
            continue
        events = decode(wave, start=start_us * US)
        assert claims(events, start_us * 24) <= claims(whole, 0), start_us
        assert {finding.severity for finding in findings(events)} <= {"note"}, start_us


def test_a_capture_that_ends_anywhere_finds_no_fault():
    wave = Wave().acked(0x11).acked(0x31).command(0x41).readback(20, 20).setup(ID_MODE * 2)
    for end_us in range(300, wave.time_of(len(wave.pulses)) // US, 3):
        events = decode(wave, end=end_us * US)
        assert {finding.severity for finding in findings(events)} <= {"note"}, end_us
        assert all(
            readback.count == 2 for readback in of_type(events, "readback") if readback.complete
        )


def test_no_reply_is_marked_on_the_th50():
    events = decode(Wave().readback().low(30 * US).frame("010203", 20 * US))
    (th50,), (finding,) = of_type(events, "th50"), findings(events, "no-reply")
    assert (finding.ss, finding.es) == (th50.ss, th50.es)


@pytest.mark.parametrize("low", [450, 300 * US])
def test_bits_after_what_may_have_been_th20_are_no_colours(low):
    events = decode(Wave(10 * US).pulse(20 * US, low).frame(ID_MODE).frame("010203"))
    assert (frames(events), set(codes(events))) == ([[], ["#020103"]], {"cut-frame"})


@pytest.mark.parametrize(
    ("data", "sleeps"), [("000000 5a", True), ("000100 5a", False), ("5a", False)]
)
def test_sleep_needs_a_dark_frame_before_its_byte(data, sleeps):
    events = decode_wave(Wave().frame(data), "sk6112")
    assert ("sleep" in {event.type for event in events}) == sleeps
