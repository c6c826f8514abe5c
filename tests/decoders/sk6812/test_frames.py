import random

import pytest

from sk6812.engine import kinds
from sk6812.engine.frames import protocol
from sk6812.engine.layout import LISTED_ORDERS
from sk6812.engine.parts import PARTS
from sk6812.engine.settings import Settings
from waves import DRIVERS, MHZ, US, Wave, codes, decode_wave, findings, frames, of_type

DATA = "ff0000 00ff00 123456"
PIXELS = ["#00ff00", "#ff0000", "#341256"]


def test_frames_and_resets():
    events = decode_wave(Wave().frame(DATA).frame("010203"))
    assert [event.type for event in events] == ["reset", "frame", "reset", "frame", "reset"]
    assert frames(events) == [PIXELS, ["#020103"]]
    assert [event.complete for event in events] == [False, True, True, True, False]
    assert (events[1].start, events[1].bits) == (300e-6, 72)


@pytest.mark.parametrize("order", [order for order in LISTED_ORDERS if order != "WWW"])
def test_any_byte_order(order):
    values = {"R": "11", "G": "22", "B": "33", "W": "44", "C": "55"}
    wave = Wave().frame("".join(values[letter] for letter in order))
    assert frames(decode_wave(wave, settings={"order": order})) == [
        ["#1122334455"[: 1 + 2 * len(order)]]
    ]


def test_white_only_part_keeps_wire_order():
    assert frames(decode_wave(Wave().frame("010203"), "sk6812-ws-rv")) == [["#010203"]]


def test_the_duty_cycle_says_nothing():
    wave = Wave(timing=(420, 300, 600, 1900)).frame("a5a5a5")
    assert frames(decode_wave(wave)) == [["#a5a5a5"]]


def test_threshold_overrides():
    wave = Wave(timing=(600, 1400, 1200, 800)).frame("a5a5a5")
    assert frames(decode_wave(wave, settings={"threshold": 900})) == [["#a5a5a5"]]


def test_the_old_ws2812b_reads_its_longest_legal_zero():
    wave = Wave(timing=(540, 800, 800, 450)).frame("a5a5a5")
    events = decode_wave(wave, "ws2812b-2014", 100 * MHZ)
    assert (frames(events), codes(events)) == ([["#a5a5a5"]], [])


@pytest.mark.parametrize(
    "arguments", [("sk6813",), ("sk6812", "GRR"), ("sk6812", None, 0.5), ("sk6812", None, None, 0)]
)
def test_bad_settings(arguments):
    with pytest.raises(ValueError):
        Settings(*arguments)


@pytest.mark.parametrize("mhz", [8, 12, 16, 24, 100])
@pytest.mark.parametrize("driver", DRIVERS)
def test_every_driver_at_every_phase(driver, mhz):
    *timing, reset = DRIVERS[driver]
    chance = random.Random(driver)
    for phase in range(16):
        sent = [chance.randbytes(6), bytes(11) + b"\x01", b"\xff" * 11 + b"\xfe"]
        wave = Wave(timing=timing)
        for data in sent:
            wave.frame(data, reset * US)
        events = decode_wave(wave, rate=mhz * MHZ, phase=phase / 16)
        assert [frame.wire for frame in of_type(events, "frame")] == sent
        assert not any(frame.doubtful for frame in of_type(events, "frame"))
        assert not [finding for finding in findings(events) if finding.severity == "error"]


@pytest.mark.parametrize("part", PARTS.values(), ids=PARTS)
def test_timing_inside_a_parts_limits_has_no_finding(part):
    limits = part.limits
    t0h, t1h = (sum(span) // 2 for span in (limits.t0h, limits.t1h))
    t0l, t1l = (
        min(max(1220 - high, least + 10), most or 1220)
        for high, (least, most) in ((t0h, limits.t0l), (t1h, limits.t1l))
    )
    data = "01020304fefdfcfb" * bool(part.layout.header_bits) + "5a" * 60
    wave = Wave(timing=(t0h, t0l, t1h, t1l)).frame(data, 1100 * US).frame(data)
    assert codes(decode_wave(wave, part.id, 100 * MHZ)) == []


class TestSlowCaptures:
    def test_what_cannot_be_settled_is_said(self):
        wave = Wave(timing=DRIVERS["esp-idf"]).frame("a5" * 6)
        events = decode_wave(wave, rate=4 * MHZ)
        (frame,) = of_type(events, "frame")
        (doubt,) = (finding for finding in findings(events) if finding.kind is kinds.UNSETTLED_BIT)
        _, edges, _ = wave.sampled(4 * MHZ)
        two_samples = sum(
            fall - rise == 2 for rise, fall in zip(edges[::2], edges[1::2], strict=True)
        )
        assert frame.doubtful == doubt.count == two_samples > 0

    def test_one_width_alone_settles_nothing(self):
        events = decode_wave(Wave(timing=(417, 800, 0, 0)).frame("00" * 6), rate=8 * MHZ)
        assert of_type(events, "frame")[0].doubtful == 0
        events = decode_wave(Wave(timing=(500, 750, 0, 0)).frame("00" * 6), rate=8 * MHZ)
        assert of_type(events, "frame")[0].doubtful == 48

    def test_a_change_of_driver_is_not_read_with_the_old_verdict_in_silence(self):
        wave = Wave(timing=(410, 800, 820, 390)).frame("a5" * 9)
        wave.timing = DRIVERS["esp-idf"]
        _, changed, after = of_type(
            decode_wave(wave.frame("a5" * 9).frame("a5" * 9), rate=8 * MHZ), "frame"
        )
        assert changed.doubtful
        assert (after.wire, after.doubtful) == (b"\xa5" * 9, 0)

    @pytest.mark.parametrize("mhz", [1, 2])
    def test_under_4_mhz_bursts_are_listed_without_pixels(self, mhz):
        events = decode_wave(Wave().frame("a5" * 9).frame("a5" * 9), rate=mhz * MHZ)
        assert frames(events) == [[], []]
        assert codes(events) == ["low-samplerate"]
        assert all(
            frame.end - frame.start == pytest.approx(90e-6, abs=3e-6)
            for frame in of_type(events, "frame")
        )

    @pytest.mark.parametrize("mhz", [4, 5, 6, 8])
    @pytest.mark.parametrize("driver", DRIVERS)
    def test_a_bit_is_right_or_in_doubt(self, driver, mhz):
        sent = [bytes(6), b"\xff" * 6, bytes.fromhex("a5013cff0080"), b"\xff" * 6, bytes(6)]
        wave = Wave(timing=DRIVERS[driver][:4])
        for data in sent:
            wave.frame(data)
        for phase in range(8):
            found = of_type(decode_wave(wave, rate=mhz * MHZ, phase=phase / 8), "frame")
            assert all(
                frame.wire == data or frame.doubtful
                for frame, data in zip(found, sent, strict=True)
            )

    def test_coarse_timing_is_noted_once(self):
        assert codes(decode_wave(Wave().frame(DATA).frame(DATA), rate=8 * MHZ)) == [
            "low-samplerate"
        ]


class TestCutFrames:
    wave = Wave().frame(DATA).frame(DATA)

    @pytest.mark.parametrize("into_bit", [100, 1000])
    def test_start_is_aligned_from_the_end(self, into_bit):
        events = decode_wave(self.wave, start=self.wave.time_of(10) + into_bit)
        assert frames(events) == [PIXELS[1:], PIXELS]
        assert [(frame.bits, frame.complete) for frame in of_type(events, "frame")] == [
            (61, False),
            (72, True),
        ]
        assert codes(events) == ["cut-frame"]

    def test_trigger_on_the_first_edge_loses_that_bit(self):
        assert frames(decode_wave(self.wave, start=300 * US))[0] == PIXELS[1:]

    @pytest.mark.parametrize(("lead", "complete"), [(19, False), (20, True)])
    def test_opening_low(self, lead, complete):
        (frame,) = of_type(decode_wave(Wave(lead * US).frame(DATA)), "frame")
        assert (frame.pixels, frame.complete) == (PIXELS, complete)

    def test_end_keeps_whole_pixels(self):
        events = decode_wave(self.wave, end=self.wave.time_of(60) + 100)
        assert (frames(events), codes(events)) == ([PIXELS[:2]], ["cut-frame"])

    def test_last_falling_edge_counts(self):
        (frame,) = of_type(decode_wave(self.wave, end=self.wave.time_of(71) + 350), "frame")
        assert (frame.pixels, frame.complete) == (PIXELS, False)

    def test_cut_at_both_ends_invents_no_pixels(self):
        events = decode_wave(self.wave, start=self.wave.time_of(3), end=self.wave.time_of(70))
        assert (frames(events), codes(events)) == ([[]], ["cut-frame"])


def test_an_endless_frame_comes_in_pieces(monkeypatch):
    monkeypatch.setattr(protocol, "MAX_LEDS", 2)
    events = decode_wave(Wave().frame(DATA + "000001 000002"))
    assert frames(events) == [PIXELS[:2], [PIXELS[2], "#000001"], ["#000002"]]
    assert not any(frame.complete for frame in of_type(events, "frame"))
    assert codes(events) == ["frame-length"] * 2
