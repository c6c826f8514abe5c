"""The test pattern through a driver, with no options unless a test gives some."""

import random
import re

import pytest

import ledprobe
from support import shared
from waves import DRIVERS, REAL, US, Wave, bits_of, in_sigrok, record, save

both_orders = pytest.mark.parametrize("order", ["GRB", "GRBW"])


def wire(leds, frame, order="GRB", white=None):
    white = "W" in order if white is None else white
    colours = ledprobe.pattern(leds, frame, white)
    return bytes((*led, 0)["RGBW".index(letter)] for led in colours for letter in order)


def frames(leds=60, order="GRB", first=37, count=4, **options):
    return [wire(leds, frame, order, **options) for frame in range(first, first + count)]


def played(datas, **options):
    wave = Wave(**options)
    for data in datas:
        wave.bits(data if isinstance(data, str) else bits_of(data)).low(400 * US)
    return wave


@pytest.fixture
def verify(tmp_path):
    def run(sent, sampling=None, **options):
        wave = sent if isinstance(sent, Wave) else played(sent)
        return ledprobe.verify(record(tmp_path, wave, **(sampling or {})), **options)

    return run


def only_cause(result, id="mismatch", mistake=None):
    assert result.verdict == "fail", result
    assert [(cause.id, cause.mistake) for cause in result.causes] == [(id, mistake)], str(result)
    return result.causes[0].summary


def with_frame(datas, number, change):
    """`change` is given that frame's bits as text."""
    return [change(bits_of(data)) if at == number else data for at, data in enumerate(datas)]


def flipped(bits, at):
    return bits[:at] + "10"[int(bits[at])] + bits[at + 1 :]


def any_order(chance):
    return "".join(chance.sample("RGBW"[: (size := chance.choice([3, 4]))], size))


@pytest.mark.parametrize("seed", range(40))
def test_a_healthy_driver_passes_from_any_frame_cut_anywhere(seed, verify):
    chance = random.Random(seed)
    leds, order = chance.choice([4, 4, 5, 8, 12, 60, chance.randint(4, 200)]), any_order(chance)
    timing = DRIVERS[chance.choice(["esp-idf", "fastled", "adafruit", "pico"])][:4]
    wave = played(frames(leds, order, chance.randrange(256), 4), timing=timing)
    bits = leds * 8 * len(order)
    start = chance.uniform(0, wave.time_of(bits - 1))
    end = chance.uniform(wave.time_of(3 * bits), wave.time_of(4 * bits))
    result = verify(wave, {"start": start, "end": end})
    assert (result.verdict, result.pattern, result.leds, result.order) == (
        "pass",
        True,
        leds,
        order,
    )
    assert f"{result.frames * bits} bits of the test pattern arrived as meant" in str(result)
    assert result.records()[-1]["pattern"] is True and "mismatch" not in str(result)


@pytest.mark.parametrize("seed", range(60))
def test_any_one_changed_bit_fails(seed, verify):
    chance = random.Random(seed)
    leds, order = chance.choice([4, 4, 4, 5, 7, 8, 60]), any_order(chance)
    datas = frames(leds, order, chance.randrange(256), chance.choice([1, 1, 3]))
    frame, bit = chance.randrange(len(datas)), chance.randrange(8 * len(datas[0]))
    result = verify(with_frame(datas, frame, lambda bits: flipped(bits, bit)))
    only_cause(result)
    assert result.pattern
    assert (result.findings[0].frame, result.findings[0].led) == (frame, bit // 8 // len(order))


@both_orders
def test_4096_leds(order, verify):
    datas = frames(4096, order, 255, 2)
    assert verify(datas).leds == 4096
    result = verify(with_frame(datas, 1, lambda bits: flipped(bits, len(bits) - 1)))
    assert "LED 4095" in only_cause(result)


def test_a_piece_of_one_frame_tells_the_strip_and_may_fail(verify):
    wave = played(frames(300, "GRBW", count=1))
    cut = {"start": wave.time_of(1003), "end": wave.time_of(2000)}
    result = verify(wave, cut)
    assert (result.verdict, result.pattern, result.leds) == ("inconclusive", True, 300)
    only_cause(verify(played([flipped(bits_of(wire(300, 37, "GRBW")), 1500)]), cut))


def each_byte(change):
    return lambda data, size: bytes(map(change, data))


def each_word(change):
    def changed(data, size):
        return b"".join(change([data[at : at + size] for at in range(0, len(data), size)]))

    return changed


def serpentine(words, width=8):
    rows = [words[at : at + width] for at in range(0, len(words), width)]
    return [word for number, row in enumerate(rows) for word in row[:: -1 if number % 2 else 1]]


MISTAKES = {
    "bit-order": (each_byte(lambda byte: int(f"{byte:08b}"[::-1], 2)), "lowest first"),
    "shift late": (lambda data, size: "0" + bits_of(data)[:-1], "1 bit late"),
    "shift early": (lambda data, size: bits_of(data)[3:] + "000", "3 bits early"),
    "shift byte": (lambda data, size: b"\0" + data[:-1], "8 bits late"),
    "complement": (each_byte(lambda byte: 255 - byte), "inverted"),
    "stuck 7": (each_byte(lambda byte: byte & 0x7F), "Bit 7 .* each byte is always 0"),
    "stuck 4": (each_byte(lambda byte: byte | 0x10), "Bit 4 .* each byte is always 1"),
    "stuck 0": (each_byte(lambda byte: byte & 0xFE), "Bit 0 .* each byte is always 0"),
    "offset on": (each_word(lambda words: [bytes(len(words[0]))] * 3 + words[:-3]), "3 LEDs fur"),
    "offset round": (each_word(lambda words: words[1:] + words[:1]), "1 LED nearer"),
    "layout serpentine": (each_word(serpentine), "8x8 picture is sent serpentine, not progressive"),
    "layout reversed": (each_word(lambda words: words[::-1]), "reverse order"),
    "layout columns": (each_word(lambda w: [w[i % 8 * 8 + i // 8] for i in range(64)]), "columns"),
}
SPOILERS = {
    "stuck white": (each_byte(lambda byte: 255), "[Oo]nly 1-bits"),
    "stuck dark": (each_byte(lambda byte: 0), "[Oo]nly 0-bits"),
    "brightness half": (each_byte(lambda byte: byte // 2), "scaled by 0.5"),
    "brightness eighth": (each_byte(lambda byte: byte * 33 >> 8), "scaled by 0.1[23]"),
    "brightness most": (each_byte(lambda byte: byte * 201 >> 8), "scaled by 0.7[89]"),
    "brightness gamma": (each_byte(lambda byte: round(255 * (byte / 255) ** 2.6)), "of 2.[5-7]"),
}


@both_orders
@pytest.mark.parametrize("name", MISTAKES)
def test_a_mistake_is_named(name, order, verify):
    change, text = MISTAKES[name]
    result = verify([change(data, len(order)) for data in frames(64, order)])
    assert re.search(text, only_cause(result, mistake=name.split()[0]))
    assert (result.pattern, result.order) == (True, order)


@both_orders
@pytest.mark.parametrize("leds", [4, 60])
@pytest.mark.parametrize("name", [*SPOILERS, "complement", "stuck 7", "shift late", "bit-order"])
def test_a_mistake_is_named_where_the_pattern_is_required(name, leds, order, verify):
    change, text = (MISTAKES | SPOILERS)[name]
    result = verify([change(data, len(order)) for data in frames(leds, order)], expect="pattern")
    assert re.search(text, only_cause(result, mistake=name.split()[0]))


@pytest.mark.parametrize("number", [0, 2, 3])
@pytest.mark.parametrize("name", ["stuck white", "stuck dark", "brightness half", "complement"])
def test_one_frame_with_a_mistake_among_good_ones(name, number, verify):
    datas = frames()
    datas[number] = (MISTAKES | SPOILERS)[name][0](datas[number], 3)
    result = verify(datas)
    only_cause(result, mistake=name.split()[0])
    assert (result.findings[0].frame, result.findings[0].count) == (number, 1)


@pytest.mark.parametrize("named", [{"part": "sk6812"}, {"order": "GRB"}, {"expect": "pattern"}])
def test_the_byte_order_is_a_mistake_only_where_one_is_asked_for(named, verify):
    summary = only_cause(verify(frames(order="RGB"), **named), mistake="byte-order")
    assert "sent as RGB, not GRB" in summary
    assert verify(frames(order="RGB"), **named | {"order": "RGB"}).passed


@pytest.mark.parametrize(
    ("order", "white", "options"),
    [
        ("GRB", True, {}),
        ("GRBW", False, {}),
        ("GRBW", True, {"part": "sk6812"}),
        ("GRB", False, {"part": "sk6812rgbw"}),
    ],
)
@pytest.mark.parametrize("leds", [10, 12])
def test_word_size(leds, order, white, options, verify):
    only_cause(verify(frames(leds, order, white=white), **options), "word-size")


def test_rgbw_leds_may_be_sent_the_pattern_without_white(verify):
    result = verify(frames(12, "GRBW", white=False), part="sk6812rgbw")
    assert result.passed and result.pattern


@both_orders
def test_led_count(order, verify):
    size = len(order)
    summary = only_cause(verify([data[: 53 * size] for data in frames(60, order)]), "led-count")
    assert "53 LEDs, not 60" in summary
    padded = verify([data + bytes(4 * size) for data in frames(60, order)])
    assert padded.passed and [finding.code for finding in padded.findings] == ["frame-length"]


@pytest.mark.parametrize(("number", "leds"), [(0, 2), (1, 20), (3, 59)])
def test_aborted_frame(number, leds, verify):
    datas = with_frame(frames(), number, lambda bits: bits[: 24 * leds])
    assert f"after {leds} of 60 LEDs" in only_cause(verify(datas), "aborted-frame")
    assert verify(datas, partial=True).passed


@pytest.mark.parametrize("seed", range(12))
def test_lost_and_extra_bits(seed, verify):
    chance = random.Random(seed)
    at, count = chance.randrange(100, 1300), chance.choice([1, 2, 8, 13])
    lost = seed % 2
    added = "1" * count * (1 - lost)
    datas = with_frame(frames(), seed % 4, lambda b: b[:at] + added + b[at + count * lost :])
    result = verify(datas)
    assert f"{count} bit" in only_cause(result, "lost-bits" if lost else "extra-bits")
    assert abs(result.causes[0].findings[0].led - at // 24) <= 1


@pytest.mark.parametrize("changed", [0, 2])
@pytest.mark.parametrize(("size", "at"), [(32, 640), (64, 128), (48, 480), (192, 960)])
def test_a_block_sent_twice(size, at, changed, verify):
    def repeat(bits):
        copy = bits[at - size : at]
        return bits[:at] + (flipped(flipped(copy, 5), 9) if changed else copy) + bits[at:]

    summary = only_cause(verify(with_frame(frames(), 1, repeat)), "repeated-block")
    assert f"block of {size} bits" in summary and f"again at LED {at // 24}" in summary


@both_orders
@pytest.mark.parametrize("struck", [[0], [2], [0, 1, 2, 3]])
@pytest.mark.parametrize(("first", "count"), [(0, 45), (16, 8), (30, 30), (59, 1)])
def test_a_block_from_the_frame_before(first, count, struck, order, verify):
    size, old, datas = len(order), frames(60, order, 36), frames(60, order, 37)
    start, stop = first * size, (first + count) * size
    for number in struck:
        datas[number] = datas[number][:start] + old[number][start:stop] + datas[number][stop:]
    summary = only_cause(verify(datas), "repeated-block")
    assert re.search(rf"\({count} LEDs?\) at LED {first} is a copy from the frame before", summary)


@pytest.mark.parametrize("places", [[16], [8, 40]])
@pytest.mark.parametrize("count", [1, 2, 4])
def test_a_half_buffer_that_is_not_refilled(count, places, verify):
    data = bytearray(wire(60, 38))
    for led in places:
        data[3 * led : 3 * (led + count)] = data[3 * (led - 2 * count) : 3 * (led - count)]
    summary = only_cause(verify([wire(60, 37), data, wire(60, 39)]), "repeated-block")
    assert f"{24 * count} bits" in summary
    assert f"at LED {places[0]} is a copy from LED {places[0] - 2 * count}" in summary


def test_a_stale_led_that_differs_in_few_bits(verify):
    data = wire(16, 38, "GRBW")
    for led in range(2, 16):
        stale = data[: 4 * led] + data[4 * led - 8 : 4 * led - 4] + data[4 * led + 4 :]
        summary = only_cause(verify([wire(16, 37, "GRBW"), stale]), "repeated-block")
        assert f"at LED {led} is a copy from LED {led - 2}" in summary


@pytest.mark.parametrize("at", range(76, 96, 3))
def test_damaged_leds_do_not_pass_for_a_longer_strip(at, verify):
    result = verify([bits[:at] + bits[at + 1 :] for bits in map(bits_of, frames(6, count=2))])
    assert "mismatch" not in [cause.id for cause in result.causes] and result.verdict == "fail"


def test_frames_with_no_reset_between_them(verify):
    datas = frames(count=6)
    only_cause(verify([b"".join(datas[:3]), b"".join(datas[3:])]), "no-reset")


def zero_in_second_frame(wave, after=1440 + 700):
    return next(at for at in range(after, len(wave.pulses)) if wave.pulses[at][0] < 400)


@pytest.mark.parametrize("high", [800, 1100, 4000])
def test_where_timing_explains_the_wrong_bits_it_alone_is_named(high, verify):
    wave = played(frames())
    wave.pulses[zero_in_second_frame(wave)][0] = high
    only_cause(verify(wave), "interrupt")


def test_a_pause_that_halves_every_frame_needs_no_count(verify):
    wave = played(frames())
    for at in range(719, len(wave.pulses), 1440):
        wave.pulses[at][1] = 120 * US
    only_cause(verify(wave), "split-transfer")


def test_a_mistake_is_named_beside_a_fault_of_timing(verify):
    wave = played(frames(order="RGB"))
    wave.pulses[2000][1] = 30 * US
    found = {(cause.id, cause.mistake) for cause in verify(wave, part="sk6812").causes}
    assert found == {("interrupt", None), ("mismatch", "byte-order")}


def test_it_settles_a_bit_that_timing_leaves_open(verify):
    def disturbed(datas):
        wave = played(datas, timing=(300, 900, 600, 900))
        next(pulse for pulse in wave.pulses[2000:] if pulse[0] == 600)[0] = 1500
        return verify(wave).verdict

    assert disturbed([data[::-1][1:] + b"\x55" for data in frames()]) == "inconclusive"
    assert disturbed(frames()) == "pass"


def test_what_may_come_before_it(verify):
    dark, other = bytes(180), random.Random(1).randbytes(180)
    assert verify([dark, dark, *frames(first=0)]).passed
    result = verify([other, *frames(first=0)])
    assert result.verdict == "inconclusive" and "1 frame of other colours" in result.reason
    assert verify([dark, other, *frames()]).verdict == "inconclusive"
    only_cause(verify([*frames(first=0), other]))


def test_a_wrong_bit_in_the_few_leds_that_open_a_capture_is_no_pass(verify):
    wave = played(with_frame(frames(), 0, lambda bits: bits[:1400] + "1" * 9 + bits[1409:]))
    assert verify(wave, {"start": wave.time_of(1370)}).verdict != "pass"


def test_frames_may_be_held_or_numbered_by_a_clock(verify):
    for numbers in ([9] * 4, [3, 20, 36, 53, 70]):
        result = verify([wire(8, number) for number in numbers], strict=True)
        assert result.passed and result.pattern


def test_a_dropped_frame_is_a_warning(verify):
    result = verify([wire(8, number) for number in (254, 255, 0, 2, 3, 4)])
    [warning] = result.findings
    assert result.passed and warning.what == "frame 2 of the test pattern follows frame 0"


def test_a_wrong_bit_after_a_thousand_frames(verify):
    datas = with_frame(frames(4, count=1500), 1400, lambda bits: flipped(bits, 50))
    result = verify(datas, {"rate": 12_000_000})
    only_cause(result)
    assert [(finding.frame, finding.count) for finding in result.findings] == [(1400, 1)]


@both_orders
@pytest.mark.parametrize("name", ["brightness half", "brightness most", "brightness gamma"])
def test_a_dimmed_pattern_passes_with_a_warning(name, order, verify):
    change, text = SPOILERS[name]
    result = verify([change(data, len(order)) for data in frames(60, order)])
    [warning] = result.findings
    assert result.passed and not result.pattern and re.search(text, warning.what)


def test_a_bit_that_the_analyzer_may_have_misread_is_left_open(verify):
    """At 5 MHz a 1-bit of 600 ns now and then measures two samples, as 0-bits do."""
    result = verify(played(frames(30), timing=(300, 900, 600, 600)), {"rate": 5_000_000})
    assert result.verdict == "inconclusive" and "low sample rate" in result.reason
    datas = with_frame(frames(30), 1, lambda bits: flipped(bits, 9))
    only_cause(verify(played(datas, timing=(300, 950, 900, 350)), {"rate": 5_000_000}))


def test_it_can_be_required(verify):
    assert verify(frames(), expect="pattern").passed
    other = [random.Random(1).randbytes(30)] * 2
    result = verify(other, expect="pattern")
    assert "not the test pattern" in only_cause(result) and not result.pattern
    assert verify(other).records()[-1]["pattern"] is False


def test_commands_alone_do_not_meet_the_requirement(verify):
    assert verify(Wave().acked(0x11)).passed
    assert verify(Wave().acked(0x11), expect="pattern").verdict == "inconclusive"


@pytest.mark.parametrize("dark", range(90, 94))
def test_it_may_begin_just_where_the_findings_are_first_weighed(dark, verify):
    assert verify([bytes(180)] * dark + frames(first=0, count=2), {"rate": 12_000_000}).passed


def test_other_expected_colours_outrank_it(verify):
    meant = [ledprobe.pattern(60, frame) for frame in range(37, 41)]
    assert verify(frames(), expect=meant).passed
    only_cause(verify(frames(order="RGB"), expect=meant), mistake="byte-order")


def test_each_strip_of_a_bus_has_its_own(tmp_path):
    def bus(wrong):
        wave = Wave().acked(0x11).acked(0x12)
        for frame in range(3):
            wave.command(0x41).frame(wire(5, frame))
            bits = bits_of(wire(9, frame))
            wave.command(0x42).bits(flipped(bits, 100) if wrong else bits).low(300 * US)
        return ledprobe.verify(save(tmp_path, wave, **REAL))

    assert "5 + 9 LEDs" in bus(wrong=False).reason
    only_cause(bus(wrong=True))


def test_the_decoder_needs_no_options(tmp_path):
    def texts(datas):
        return [text for *_, text in in_sigrok(record(tmp_path, played(datas)), "sk6812")]

    datas = frames(12, "RGBW")
    proof = "1536 bits of the test pattern arrived as meant (12 LEDs of 32 bits, in the order RGBW"
    assert any(text.startswith("PASS") and proof in text for text in texts(datas))
    wrong = texts(with_frame(datas, 2, lambda bits: flipped(bits, 100)))
    assert any(text.startswith("Cause mismatch: LED 3 is") for text in wrong)


def test_no_recording_is_taken_for_it():
    paths = sorted(shared("captures").glob("ws28*.sr"))
    assert paths and not any(ledprobe.verify(path).pattern for path in paths)
