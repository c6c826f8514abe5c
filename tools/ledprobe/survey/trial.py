"""Trial decodes, which tell the generation of the LEDs and the size of their words."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from ledprobe.capture.model import Ticks
from ledprobe.slicer import numpy_session
from ledprobe.survey.signal import GEN2_FRAME_END_NS, Likeness, Signal
from sk6812.core.events import Event, Frame
from sk6812.core.findings import Finding
from sk6812.core.settings import Settings
from sk6812.core.symbols import GAP_NS

_PIECE = 16384
_FRAMES_ENOUGH = 16
_BYTES_ENOUGH = 24
_PLACES_TRIED = 6
_LONGEST_BIT_NS = 3000
# Bytes must resemble those one word on this many times more closely than under the other size.
_MARGIN = {24: 1.5, 32: 4.0}


class WordSize(NamedTuple):
    bits: int
    evidence: Literal["length", "pattern", "none"]
    frame_bits: int  # of the first whole frame, or 0


def _trial(signal: Signal, part: str, level: int, edges: Ticks, until: int) -> Iterator[Event]:
    events: list[Event] = []
    session = numpy_session(Settings(part), signal.clock, [level], events.append)
    for at in range(0, len(edges), _PIECE):
        following = edges[at + _PIECE : at + _PIECE + 1].tolist() or [until]
        session.feed([edges[at : at + _PIECE].data], following[0])
        yield from events
        events.clear()
    session.finish()
    yield from events


def _around_gen2_signs(signal: Signal) -> Iterator[Event]:
    """Decode around the first pulses and frames that only SK6112 would have."""
    edges = signal.from_rise
    resets = np.flatnonzero(signal.lows >= signal.clock.timeout(GEN2_FRAME_END_NS)) + 1
    starts = np.concatenate(([0], resets, [len(signal.highs)]))
    lengths = np.diff(starts)
    # One word and the sleep byte are also a word of RGBW.
    sleeps = starts[:-1][lengths % 24 == 8] if np.any(lengths % 32) else starts[:0]
    for pulse in [*signal.gen2_pulses()[:_PLACES_TRIED], *sleeps[:_PLACES_TRIED]]:
        burst = int(np.searchsorted(starts, pulse, "right")) - 1
        first, stop = 2 * starts[burst], 2 * starts[min(burst + 2, len(starts) - 1)]
        until = int(edges[stop]) if stop < len(edges) else signal.until
        yield from _trial(signal, "sk6112", 0, edges[first:stop], until)


def is_gen2(signal: Signal) -> bool:
    high_resets = set()
    whole_words = False
    for event in _around_gen2_signs(signal):
        if event.type == "high_reset":
            # One alone, between resets or in mid-word, is more likely a fault.
            if whole_words:
                return True
            high_resets.add(event.ss)
        if not isinstance(event, Finding):
            whole_words = isinstance(event, Frame) and event.bits % 24 == 0
        if event.type in ("command", "th50", "setup", "sleep") or len(high_resets) > 1:
            return True
    return False


def likeness(signal: Signal) -> Likeness:
    rating = signal.likeness()
    if rating == Likeness.NO:
        # A readback has no bits at all. Any slow signal has pulses, so ask for good timing.
        events = list(_around_gen2_signs(signal))
        mistimed = any(isinstance(event, Finding) and event.code == "timing" for event in events)
        if any(event.type == "th50" for event in events) and not mistimed:
            return Likeness.YES
    return rating


def _frames(signal: Signal) -> Iterator[Frame]:
    events = _trial(signal, "sk6812", signal.level, signal.edges, signal.until)
    return (event for event in events if isinstance(event, Frame))


def word_size(signal: Signal) -> WordSize:
    frames: list[Frame] = []
    lit = 0
    for frame in _frames(signal):
        frames.append(frame)
        lit += frame.complete and any(frame.wire)
        if lit >= _FRAMES_ENOUGH:
            break
    lengths = [frame.bits for frame in frames if frame.complete]
    if not lengths and frames and _ends_with_its_frame(signal, frames[-1]):
        lengths = [frames[-1].bits]
    fits = {bits: sum(length % bits == 0 for length in lengths) for bits in (24, 32)}
    frame_bits = lengths[0] if lengths else 0
    for bits, other in ((24, 32), (32, 24)):
        # A few faulty frames can fit either size by chance.
        if 2 * fits[bits] > len(lengths) >= 2 * fits[other]:
            return WordSize(bits, "length", frame_bits)
    patterned = _by_pattern([frame for frame in frames if frame.complete] or frames)
    return WordSize(patterned or 24, "pattern" if patterned else "none", frame_bits)


def _ends_with_its_frame(signal: Signal, frame: Frame) -> bool:
    """A frame with no reset after it may still be whole: many files end on their last edge."""
    tail = signal.until - frame.es
    at_rest = tail <= 1 or tail > signal.clock.samples(_LONGEST_BIT_NS)
    return at_rest and frame.es == signal.edges[-1] and frame.ss >= signal.clock.timeout(GAP_NS)


def word_size_by_dout(din: Signal, dout: Signal) -> int | None:
    """The LEDs between the probes keep a whole number of words."""
    sent, passed = (
        next((one for one in _frames(line) if one.complete), None) for line in (din, dout)
    )
    if sent is None or passed is None or not sent.ss < passed.ss < sent.es:
        return None
    fitting = [size for size in (24, 32) if (sent.bits - passed.bits) % size == 0]
    return fitting[0] if len(fitting) == 1 else None


def _is_one_colour(data: Ticks) -> bool:
    """Three equal RGBW words, unless they are also the test pattern red, green, blue, off."""
    return len(data) >= 12 and bool((data[4:] == data[:-4]).all() and data[1:4].any())


def _by_pattern(frames: list[Frame]) -> int | None:
    """Neighbouring LEDs tend to be alike."""
    contrast = {24: 0.0, 32: 0.0}
    for frame in frames:
        data = np.frombuffer(frame.wire, np.uint8).astype(np.int64)
        if len(data) >= _BYTES_ENOUGH or _is_one_colour(data):
            for bits in contrast:
                contrast[bits] += float(abs(data[bits // 8 :] - data[: -bits // 8]).mean())
    for bits, other in ((24, 32), (32, 24)):
        if contrast[bits] * _MARGIN[bits] < contrast[other]:
            return bits
    return None
