"""A viewer never signals the end, so a timer guesses it. A wrong guess must lose nothing."""

import threading
from collections import Counter

from hypothesis import given, settings
from hypothesis import strategies as st

import sigrokdecode
import sk6112
import sk6812
from sk6812.stall_timer import StallTimer
from waves import MHZ, REAL, US, Wave, repeated

DATA = "102030 405060 a0b0c0"


def faulty():
    wave = repeated(DATA, 8)
    wave.pulses[300][1] = 30 * US
    wave.pulses[500][0] = 3 * US
    return wave


CAPTURES = [
    (sk6812, [repeated(DATA, 8)]),
    (sk6812, [faulty()]),
    (sk6812, [repeated(DATA, 5), repeated(DATA, 5).passed_on(1)]),
    (sk6812, [repeated(DATA, 5), Wave()]),
    (sk6112, [Wave().acked(0x11).command(0x41).readback(10, 10, 10).frame(DATA).frame(DATA)]),
]


def hashable(annotations):
    return [(ss, es, name, *texts) for ss, es, name, texts in annotations]


@settings(max_examples=40)
@given(st.sampled_from(CAPTURES), st.lists(st.floats(0, 1), min_size=1, max_size=3))
def test_a_wrong_guess_loses_nothing_and_repeats_nothing(capture, shares):
    decoder, waves = capture
    lines, length = [wave.sampled(**REAL)[:2] for wave in waves], waves[0].sampled(**REAL)[2]
    arguments = decoder.Decoder, lines, length, 24 * MHZ, "pulseview"
    steady = sigrokdecode.run(*arguments)
    stalled = sigrokdecode.run(*arguments, [int(share * length) for share in shares])
    counts = Counter(hashable(stalled.annotations))
    assert all(counts[entry] == 1 for entry in hashable(steady.annotations))
    verdicts = [
        [entry for entry in output.annotations if entry.name in ("pass", "fail", "inconclusive")]
        for output in (steady, stalled)
    ]
    assert verdicts[0][-1] == verdicts[1][-1]
    assert all(packet in stalled.packets for packet in steady.packets)


def test_stacked_decoders_get_no_frame_twice_and_no_piece_of_one():
    wave = repeated(DATA, 8)
    level, edges, length = wave.sampled(**REAL)
    arguments = sk6812.Decoder, [(level, edges)], length, 24 * MHZ, "pulseview"
    steady, stalled = (sigrokdecode.run(*arguments, stalls) for stalls in ((), edges[250::170]))
    assert len(steady.binary) == 16
    assert (stalled.packets, stalled.binary) == (steady.packets, steady.binary)


def test_a_cause_that_later_samples_rule_out_is_covered():
    level, edges, length = repeated("10200030" * 2, 8).sampled(**REAL)
    wave = [(level, edges)], length, 24 * MHZ, "pulseview"
    shown = sigrokdecode.run(sk6812.Decoder, *wave, edges[10::10][:40]).annotations
    texts = [entry.texts[0] for entry in shown if entry.name in ("cause", "cause-cover")]
    assert texts[0].startswith("Cause ") and texts[-1].startswith("No cause")


class Watched:
    """A timer on a position that the test moves."""

    def __init__(self):
        self.position, self.lock, self.stalls = 0, threading.Lock(), threading.Semaphore(0)
        self.timer = StallTimer(lambda: self.position, self.lock, self.on_stall)

    def on_stall(self, stands_still):
        self.stands_still, self.was_locked = stands_still, self.lock.locked()
        self.stalls.release()


def test_the_timer_goes_off_once_for_each_stand_and_never_beside_the_decoders_work():
    watched, threads = Watched(), threading.active_count()
    with watched.lock, watched.timer:
        assert not watched.stalls.acquire(timeout=0.5)
    watched = Watched()
    with watched.timer:
        assert watched.stalls.acquire(timeout=60) and watched.was_locked and watched.stands_still()
        assert not watched.stalls.acquire(timeout=0.5)
        watched.position += 1
        assert watched.stalls.acquire(timeout=60)
    assert not watched.stands_still() and threading.active_count() == threads
