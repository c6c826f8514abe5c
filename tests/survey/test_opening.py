"""The start of a line that is held back to decide on."""

import random
from array import array
from copy import deepcopy
from itertools import accumulate

import pytest

from sk6812.engine.clock import Clock
from sk6812.engine.detect import opening
from sk6812.engine.detect.opening import Opening, opening_of
from sk6812.engine.detect.plan import plan_line
from sk6812.engine.detect.waveform import Waveform, find_stills
from sk6812.engine.settings import Choices
from waves import MHZ, US, Wave

CLOCK = Clock(24 * MHZ)
RGB, RGBW, DARK = "102030" * 5, "10203040" * 5, "00" * 20


def sampled(wave, level=0):
    widths = (width for pulse in wave.pulses for width in pulse)
    *edges, end = (int(ns * 0.0240007) for ns in accumulate(widths, initial=100 * US))
    return Waveform(level, edges, end, CLOCK)


def line_of(*frames, reset=400 * US):
    wave = Wave()
    for data in frames:
        wave.frame(data, reset)
    return wave


def boot_log(chance, lines):
    wave = Wave()
    for _ in range(lines):
        for _ in range(40):
            wave.pulse(8680 * chance.randint(1, 4), 8680 * chance.randint(1, 4))
        wave.low(2000 * US)
    return wave


def test_a_healthy_line_is_decided_at_its_third_rest():
    start = opening_of(sampled(line_of(*[RGB] * 20)), Choices())
    assert len(start.edges) == 3 * 240
    assert start.until == start.edges[-1] + CLOCK.samples(300 * US)


@pytest.mark.parametrize("choices", [Choices(), Choices("sk6812rgbw")])
def test_it_goes_on_past_a_dark_start(choices):
    start = opening_of(sampled(line_of(*[DARK] * 20, *[RGBW] * 100)), choices)
    assert 22 * 320 <= len(start.edges) <= 44 * 320


def test_it_goes_on_while_both_word_sizes_fit():
    grey, orange = "20" * 24, "40ff0000" * 6
    start = opening_of(sampled(line_of(*[grey] * 5, *[orange] * 50)), Choices())
    assert plan_line(start, Choices()).settings.part.id == "sk6812rgbw"
    assert len(opening_of(sampled(line_of(*[grey] * 50)), Choices(), True, [8]).edges) == 3 * 384


@pytest.mark.parametrize("level", [0, 1])
def test_it_goes_on_past_a_boot_log(level):
    wave = boot_log(random.Random(1), 10)
    wave.pulses += line_of(*[RGBW] * 30).pulses
    plan = plan_line(opening_of(sampled(wave, level), Choices()), Choices())
    assert (plan.settings.part.id, plan.inverted) == ("sk6812rgbw", bool(level))


def test_an_odd_high_is_held_against_more_frames():
    wave = line_of(*[RGB] * 20)
    wave.pulses[130][0] = 1500
    assert len(opening_of(sampled(wave), Choices()).edges) == 6 * 240


def test_it_is_bounded(monkeypatch):
    monkeypatch.setattr(opening, "MOST_EDGES", 5000)
    assert len(opening_of(sampled(line_of(*[DARK] * 50)), Choices()).edges) == 5000


@pytest.mark.parametrize("seed", range(40))
def test_the_cut_does_not_depend_on_the_pieces(seed, monkeypatch):
    chance = random.Random(seed)
    monkeypatch.setattr(opening, "MOST_EDGES", chance.choice([3200, 3201, 9600]))
    monkeypatch.setattr(opening, "_EDGES_WITHOUT_RESTS", chance.choice([320, 1001, 1280]))
    wave = boot_log(chance, chance.choice([0, 0, 4]))
    frames = chance.choice([[RGBW], [DARK], [DARK] * 6 + [RGBW], [RGB, RGBW]])
    resets = chance.choice([[80], [400], [80, 299, 300, 2000]])
    for _ in range(chance.choice([2, 40, 40])):
        wave.frame(chance.choice(frames), chance.choice(resets) * US)
    line = sampled(wave, chance.randrange(2))
    edges, held, at = line.edges, Opening(Choices(), CLOCK, line.level), 0
    while at < len(edges):
        piece = edges[at : at + chance.choice([1, 48, 320, 2000])]
        at += len(piece)
        following = edges[at] if at < len(edges) else line.until
        held.add(piece, chance.randint(piece[-1] + 1, following))
        if chance.random() < 0.5 or at == len(edges):
            held = deepcopy(held) if chance.random() < 0.1 else held
            held.add([], following)
    view = Waveform(line.level, memoryview(array("q", edges)), line.until, CLOCK)
    whole, pieces = opening_of(view, Choices()), held.waveform()
    assert (list(pieces.edges), pieces.until) == (list(whole.edges), whole.until)


@pytest.mark.parametrize("seed", range(30))
def test_the_quick_search_finds_every_still(seed):
    chance = random.Random(seed)
    weights = [chance.choice([3, 500]), 1, 1]
    widths = chance.choices([10, 335, 336], weights, k=chance.choice([0, 1, 11, 12, 2000]))
    stills = [at for at, width in enumerate(widths) if width == 336]
    assert list(find_stills(list(accumulate(widths, initial=5)), 14 * US, CLOCK)) == stills
