"""The engine by itself, as a sigrok decoder drives it: the tool's answer, however it is fed."""

import random

import pytest

import ledprobe
from outcomes import RAINBOW
from sk6812.engine.clock import Clock
from sk6812.engine.demands import Demands
from sk6812.engine.detect.opening import opening_of
from sk6812.engine.detect.plan import plan_line
from sk6812.engine.detect.waveform import Waveform
from sk6812.engine.family import FAMILY
from sk6812.engine.line import Line
from sk6812.engine.settings import Choices
from waves import MHZ, REAL, US, repeated, write_sr

RATE = 24 * MHZ


def split_by_an_interrupt():
    wave = repeated(RAINBOW, 6, reset=2000 * US)
    wave.pulses[1700][1] = 120 * US
    return wave


def split_between_words():
    wave = repeated(RAINBOW, 6, reset=2000 * US)
    wave.pulses[3 * 480 + 143][1] = 2000 * US
    return wave


BENCHES = {
    "healthy": lambda: repeated(RAINBOW, 6),
    "rgbw": lambda: repeated(bytes.fromhex("10200030") * 10, 6),
    "long zeros": lambda: repeated(RAINBOW, 6, (520, 730, 850, 400)),
    "interrupt": split_by_an_interrupt,
    "long interrupt": split_between_words,
}


def new_line(level, edges, length, **callbacks):
    choices = Choices()
    opening = opening_of(Waveform(level, edges, length, Clock(RATE)), choices)
    return Line(plan_line(opening, choices), opening, FAMILY, choices, Demands(), **callbacks)


def feed(line, edges, start, stop):
    line.feed([[edge for edge in edges if start <= edge < stop]], stop)


def answer(result):
    causes = [(cause.id, cause.summary, cause.cure, cause.check) for cause in result.causes]
    findings = [finding.message for finding in result.findings]
    return result.verdict, result.why, result.part, result.leds, causes, findings, result.timing


@pytest.mark.parametrize("bench", BENCHES)
def test_it_gives_the_tools_answer_in_pieces_of_any_size(bench, tmp_path):
    level, edges, length = BENCHES[bench]().sampled(RATE, **REAL)
    line = new_line(level, edges, length)
    stops = [*sorted(random.Random(bench).sample(range(1, length), 80)), length]
    for start, stop in zip([0, *stops], stops, strict=False):
        feed(line, edges, start, stop)
    by_tool = ledprobe.verify(write_sr(tmp_path / "a.sr", [(level, edges)], length, RATE), din="D0")
    assert answer(line.finish()) == answer(by_tool)
    assert by_tool.passed == (bench in ("healthy", "rgbw"))


@pytest.mark.parametrize("bench", BENCHES)
def test_a_fork_gives_the_result_so_far_and_leaves_the_line_as_it_was(bench):
    level, edges, length = BENCHES[bench]().sampled(RATE, **REAL)
    events, undisturbed_events = [], []
    line = new_line(level, edges, length, deliver=events.append)
    stops = sorted(random.Random(bench).sample(range(1, length), 4))
    for start, stop in zip([0, *stops], stops, strict=False):
        feed(line, edges, start, stop)
        cut_there = new_line(level, edges, length)
        feed(cut_there, edges, 0, stop)
        assert answer(line.fork().finish()) == answer(cut_there.finish())
    feed(line, edges, stops[-1], length)
    undisturbed = new_line(level, edges, length, deliver=undisturbed_events.append)
    feed(undisturbed, edges, 0, length)
    assert answer(line.finish()) == answer(undisturbed.finish())
    assert list(map(repr, events)) == list(map(repr, undisturbed_events))


@pytest.mark.parametrize("first_word", [1, 6, 19])
def test_a_frame_that_later_data_could_extend_is_not_settled(first_word):
    """The pause is as long as the rests, so the first piece looks like a whole, short frame."""
    wave = repeated(RAINBOW, 6, reset=2000 * US)
    wave.pulses[3 * 480 + 24 * first_word - 1][1] = 2000 * US
    wave.pulses[3 * 480 + 24 * first_word + 11][1] = 2000 * US
    level, edges, length = wave.sampled(RATE, **REAL)
    line = new_line(level, edges, length)
    stops = [*range(2000, length, 2000), length]
    for start, stop in zip([0, *stops], stops, strict=False):
        feed(line, edges, start, stop)
        line.verification.settle(has_ended=False)
    (finding,) = line.finish().findings
    assert (finding.what, finding.count) == ("a pause of 2 ms splits a frame", 2)
