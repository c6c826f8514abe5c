"""Which long lows were meant as resets. Each test is the bench that one rule exists for."""

import pytest

from sk6812.engine.frames.long_lows import Piece, label_lows


def labels(line, leds=None, word=24):
    """'480/2000 96/60w 384' is 480 bits, 2000 us, 96 bits, 60 us that the LEDs wait out, 384 bits.

    A question mark follows the bits of a piece that the capture cuts. Gives each low's initial.
    """
    pieces = []
    for text in line.split():
        bits, _, low = text.partition("/")
        seconds = int(low.rstrip("w")) / 1e6 if low else None
        pieces.append(Piece(int(bits.rstrip("?")), seconds, "w" not in low, "?" not in bits))
    required = [leds * word] if leds else []
    return "".join(label.name[0] for label in label_lows(pieces, word, required))[:-1]


def test_a_long_interrupt_in_one_frame_is_shown_by_the_whole_frames():
    assert labels("480/9000 480/9000 240/900 240/9000 72/9000 48/9000 96") == "RRPRRR"


def test_a_driver_that_sends_frames_in_bursts_with_short_resets():
    assert labels("480/9000 480/9000 480/100 480/100 480/9000 480") == "RRRRR"


def test_wi_fi_pauses_every_frame_in_mid_word_for_longer_than_a_reset():
    assert labels("162/1100 558/16000 604/1600 116/16000 464/600 256") == "PRPRP"


@pytest.mark.parametrize(("low", "label"), [(290, "O"), (310, "R")])
def test_equal_pieces_may_be_frames_or_the_halves_of_a_buffer(low, label):
    assert labels(f"240/{low} 240/9000 240/{low} 240") == f"{label}R{label}"


@pytest.mark.parametrize(("low", "label"), [(290, "P"), (310, "R")])
def test_halves_that_are_no_whole_words(low, label):
    assert labels(f"252/{low} 252/9000 252/{low} 252") == f"{label}R{label}"


def test_rgbw_frames_in_bursts_are_no_pieces_of_one_rgb_frame():
    assert labels("32/100 32/100 32/9000 32/100 32/100 32") == "OOROO"


@pytest.mark.parametrize(("low", "label"), [(290, "P"), (310, "O")])
def test_a_transfer_that_ends_between_the_same_words_of_every_frame(low, label):
    assert labels(f"144/{low} 336/9000 144/{low} 336") == f"{label}R{label}"


def test_a_driver_that_stops_at_the_last_changed_led():
    assert labels("144/400 336/9000 48/400 72/9000 96/400 48") == "RRRRR"
    assert labels("72/2000 24/2000 48/2000 72/2000 96/2000 120/2000 144") == "RRRRRR"


def test_frames_in_bursts_that_each_have_a_pause():
    assert labels("100/60 380/400 200/60 280/9000 50/60 430/400 10/60 470") == "PRPRPRP"


def test_a_given_count_leaves_nothing_open():
    assert labels("240/100 240/9000 240/100 240", leds=20) == "PRP"
    assert labels("240/100 240/9000 240/100 240", leds=10) == "RRR"
    assert labels("240/100 240/9000 240/100 240", leds=7) == "RRR"


def test_a_pause_as_long_as_the_rests():
    assert labels("480/2000 480/2000 144/2000 336/2000 480") == "RRPR"


@pytest.mark.parametrize(("low", "label"), [(990, "P"), (1010, "R")])
def test_the_only_frame_is_cut_in_mid_word(low, label):
    assert labels(f"100/{low} 380") == label


def test_frames_with_extra_bits_among_sound_ones_add_up_by_chance():
    assert labels("480/300 488/300 480/300 496/300 480") == "RRRR"


def test_a_capture_that_begins_inside_a_split_frame():
    assert labels("50?/70 280/9000 200/70 280/9000 200/70 20?") == "PRPRP"


@pytest.mark.parametrize(
    ("line", "meant"),
    [
        ("480/60w 480/60w 480", "RR"),
        ("100/60w 380", "P"),
        # Frames of several lengths, or one frame with pauses.
        ("240/60w 288/60w 264", "OO"),
        # Frames of one LED, or a pause after every word.
        ("24/60w 24/60w 24", "OO"),
        ("100?/60w 380/9000 480/9000 480", "PRR"),
    ],
)
def test_lows_that_a_ws2812b_v5_waits_out(line, meant):
    assert labels(line) == meant
