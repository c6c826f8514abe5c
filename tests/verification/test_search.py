"""The search for causes: what it accepts, what it claims, what it may cost, and its excerpts."""

import random
from array import array
from copy import deepcopy
from itertools import accumulate

import pytest

from outcomes import RAINBOW, faults, judge
from sk6812.engine.causes import retrial, search, table
from sk6812.engine.causes.candidate import Candidate
from sk6812.engine.causes.codes import UNDOABLE_CODES
from sk6812.engine.causes.evidence import Undo
from sk6812.engine.causes.pulses import Pulses
from sk6812.engine.causes.recorder import Recorder
from waves import MHZ, US, repeated

LONG_ZEROS = (520, 730, 900, 350)


def try_first(monkeypatch, alter):
    def undo(evidence):
        yield Undo(alter(evidence.pulses), *["made up"] * 5)

    candidates = (Candidate("made-up", undo, UNDOABLE_CODES), *table.CANDIDATES)
    monkeypatch.setattr(table, "CANDIDATES", candidates)


def ids(result):
    return [cause.id for cause in result.causes]


@pytest.mark.parametrize(
    "alter",
    [
        lambda pulses: Pulses(pulses.lead, [7], [pulses.lead], pulses.rate),
        lambda pulses: Pulses(pulses.lead, [], [], pulses.rate),
        lambda pulses: pulses.with_lows({5: -40}),
        lambda pulses: pulses.with_highs({5: float("nan")}),
    ],
    ids=["no frame left", "no pulse left", "negative", "no number"],
)
def test_an_undo_that_destroys_the_frames_explains_nothing(alter, monkeypatch, tmp_path):
    try_first(monkeypatch, alter)
    assert ids(judge(tmp_path, repeated(RAINBOW, timing=LONG_ZEROS))) == ["long-zeros"]


def test_a_bug_in_an_undo_costs_only_that_undo(monkeypatch, tmp_path):
    try_first(monkeypatch, lambda pulses: pulses.highs[len(pulses)])
    wave = repeated(RAINBOW, timing=LONG_ZEROS)
    with pytest.warns(search.SearchWarning, match="made-up.*IndexError"):
        assert ids(judge(tmp_path, wave)) == ["long-zeros"]
    # In any other test, such a bug is an error.
    with pytest.raises(search.SearchWarning):
        judge(tmp_path, wave)


def test_a_bug_in_the_search_leaves_the_verdict(monkeypatch, tmp_path):
    monkeypatch.setattr(retrial.Retrial, "__call__", lambda self, pulses: 1 / 0)
    with pytest.warns(search.SearchWarning):
        result = judge(tmp_path, repeated(RAINBOW, timing=LONG_ZEROS))
    assert (result.verdict, ids(result)) == ("fail", ["unknown"])


def test_bursts_shorter_than_a_word_have_no_bits_to_spare(tmp_path):
    wave = repeated(b"", 0)
    for _ in range(40):
        wave.bits("00").low(70 * US)
    assert "extra-bits" not in ids(judge(tmp_path, wave, din=0))


def test_checked_says_that_the_frames_pass_only_if_they_do(tmp_path):
    wave = repeated(RAINBOW, timing=LONG_ZEROS)
    assert judge(tmp_path, wave).causes[0].check.endswith("the frames pass.")
    # A spike in the middle of a low has no undo.
    at = next(at for at in range(700, 800) if wave.pulses[at][0] == 520)
    wave.pulses[at : at + 1] = [[520, 350], [45, 335]]
    known, unknown = judge(tmp_path, wave).causes
    assert known.check.endswith("those errors are gone.") and not unknown.confirmed


def test_a_lost_low_explains_the_bit_that_its_frame_lacks(tmp_path):
    wave = repeated(RAINBOW)
    wave.pulses[700] = [1200, 50]
    del wave.pulses[710]
    assert faults(judge(tmp_path, wave, leds=20)) == [("error", "glitch")]


def test_the_search_keeps_to_its_budget_of_edges(monkeypatch, tmp_path):
    verified, verify = [], retrial.Retrial.__call__

    def counted(self, pulses):
        verified.append(2 * len(pulses))
        return verify(self, pulses)

    def undo(evidence):
        yield from [Undo(evidence.pulses, *["made up"] * 5)] * 100

    monkeypatch.setattr(retrial.Retrial, "__call__", counted)
    monkeypatch.setattr(table, "CANDIDATES", [Candidate("made-up", undo, UNDOABLE_CODES)])
    monkeypatch.setattr(search, "_BUDGET", 90_000)
    assert ids(judge(tmp_path, repeated(RAINBOW, timing=LONG_ZEROS))) == ["unknown"]
    assert len(verified) > 2 and sum(verified) <= 90_000


def edges_of(frames, bits):
    return list(accumulate([7200, *([7, 23] * (bits - 1) + [7, 9000]) * frames]))[:-1]


def excerpts_of(edges, moments, chunks, kind):
    """Each moment is wanted a while after its edges came, as a finding is."""
    recorder, waiting, at = Recorder(0, 24 * MHZ), list(moments), 0
    while at < len(edges):
        chunk = kind(edges[at : at + chunks()])
        at += len(chunk)
        recorder.add(chunk, chunk[-1] + 1)
        if kind is list:
            chunk.clear()
        settled = edges[max(0, at - 30_000)]
        while waiting and waiting[0] < settled:
            recorder.want(waiting.pop(0))
        recorder.tidy(settled)
    recorder.add([], edges[-1] + 9000)
    for moment in waiting:
        recorder.want(moment)
    held = sum(map(len, recorder._pieces))
    excerpts = deepcopy(recorder).finish()
    return [(cut.start, cut.stop, cut.pulses.widths) for cut in excerpts], held


@pytest.mark.parametrize("bits", [24, 7200])
def test_excerpts_do_not_depend_on_how_the_edges_come(bits):
    edges, chance = edges_of(350_000 // bits, bits), random.Random(bits)
    moments = [edges[at] for at in (10, 12, 14, 16, 350_000, len(edges) - 100)]

    def view(chunk):
        return memoryview(array("q", chunk))

    whole, _ = excerpts_of(edges, moments, lambda: len(edges), view)
    assert len(whole) == 3
    assert excerpts_of(edges, moments, lambda: chance.choice([9, 5000, 90_000]), view)[0] == whole
    in_words, held = excerpts_of(edges, moments, lambda: chance.randint(1, 96), list)
    assert in_words == whole and held < 200_000
