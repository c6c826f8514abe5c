"""Holds the frames that the LEDs latch against the frames that the driver meant.

The decoder ends a frame where the part latches. Here each long low gets its second label, what was
meant by it. Where the two differ, that is a finding. The checks then see the frames as meant.
"""

from collections import Counter, OrderedDict, namedtuple
from copy import copy
from itertools import groupby
from operator import attrgetter

from .. import kinds
from ..events import Frame, Header, Reset, Words
from ..findings import Finding, Place
from ..pulses.burst import pack
from .long_lows import Meant, Piece, label_lows

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Iterator, Sequence  # novermin

    from ..events import Event


# So many earlier pieces are kept to compare new ones with, and so many may wait for later ones.
_PIECES_OF_CONTEXT = 32
# What the decoder says of a piece that it takes for a frame. The split explains it all.
_TRUE_OF_PIECES = {
    kinds.PARTIAL_PIXEL, kinds.EXTRA_PULSE, kinds.WORD_SIZE, kinds.BAD_HEADER,
    kinds.CASCADE, kinds.WORD_SIZE_BY_DOUT, kinds.WRONG_HOPS, kinds.BRIDGED, kinds.DOUT_SILENT,
}  # fmt: skip

# A low that may end a frame: what was meant by it, its length in samples, and where it begins.
LongLow = namedtuple("LongLow", "meant length place")


class Framed:
    """A stretch of a line: its events with the frames as meant, and its long lows."""

    def __init__(self) -> None:
        self.events = []  # type: list[Event]
        # The lengths of those that were meant as resets, and the others.
        self.resets = []  # type: list[int]
        self.other_lows = []  # type: list[LongLow]


class _Span:
    """Where a piece lies: in which latched frame, and from which of its bits and samples."""

    def __init__(
        self, frame: "Frame", first_bit: "int", stop_bit: "int", ss: "int", es: "int", run: "int"
    ) -> None:
        self.frame = frame
        self.first_bit = first_bit
        self.ss = ss
        self.es = es
        # It has the same number as the piece before it, unless other traffic lies between them.
        self.run = run
        self.bits = stop_bit - first_bit
        self.has_start = frame.start_seen or first_bit > 0
        # Whether the low after it ends its latched frame.
        self.latches = stop_bit == frame.bits


class Framing:
    """Takes the events of a DIN, and gives them out again once their frames are known."""

    def __init__(self, word: "int", required_bits: "Collection[int]", partial: "bool") -> None:
        self._word, self.required_bits, self._partial = word, required_bits, partial
        self._events = []  # type: list[Event]
        # The pieces that wait, after some that have been given out.
        self._spans = []  # type: list[_Span]
        self._given_out = 0
        self._run = 0
        self._last_words_end = None  # type: int | None

    def add(self, event: "Event") -> None:
        self._events.append(event)
        if isinstance(event, Frame):
            self._add_spans(event)
            # Only a reset may lie between two pieces, and not a line that rests high.
            self._run += not event.complete and event.start_seen
        elif not isinstance(event, (Finding, Reset, Header)) or (
            isinstance(event, Finding) and event.kind.fault is kinds.NOISE
        ):
            self._run += 1

    def _add_spans(self, frame: "Frame") -> None:
        ss, first_bit = frame.ss, 0
        for low in frame.long_lows:
            stop_bit = low.bit - frame.layout.header_bits
            if first_bit < stop_bit < frame.bits:
                self._spans.append(_Span(frame, first_bit, stop_bit, ss, low.ss, self._run))
                ss, first_bit = low.es, stop_bit
        self._spans.append(_Span(frame, first_bit, frame.bits, ss, frame.es, self._run))

    def release(self, has_ended: "bool") -> "Framed":
        """Unless the traffic `has_ended`, the last frames are kept: more of them may follow."""
        spans, first = self._spans, self._given_out
        labels = [label for run in self._runs() for label in self._label(run, has_ended)]
        frames = list(_meant_frames(labels, first))
        if not has_ended:
            frames = self._those_that_are_over(frames, labels)
        stop = frames[-1].stop if frames else first
        events = self._take_events(spans[stop].frame if stop < len(spans) else None)
        framed = self._compare(events, frames, labels)
        self._spans = spans[max(0, stop - _PIECES_OF_CONTEXT) :]
        self._given_out = min(stop, _PIECES_OF_CONTEXT)
        return framed

    @property
    def waiting_since(self) -> int:
        """No event that has not been given out begins before this sample."""
        waiting = self._spans[self._given_out :] or self._events
        return waiting[0].ss if waiting else self._last_words_end or 0

    def ends_in_usual_frame(self) -> bool:
        """Is the last frame as long as required, or else as long as most before it?"""
        lengths = [span.frame.bits for span in self._spans]
        return not lengths or lengths[-1] in (
            self.required_bits or [max(lengths, key=lengths.count)]
        )

    def _runs(self) -> "Iterator[list[_Span]]":
        return (list(run) for _, run in groupby(self._spans, attrgetter("run")))

    def _label(self, run: "Sequence[_Span]", has_ended: "bool") -> "list[Meant]":
        last, rate = run[-1], run[0].frame.clock.rate
        pieces = [
            Piece(span.bits, (following.ss - span.es) / rate, span.latches, span.has_start)
            for span, following in zip(run, run[1:])
        ]
        has_end = not last.latches or last.frame.complete
        has_end &= has_ended or last is not self._spans[-1]
        pieces.append(Piece(last.bits, None, last.latches, last.has_start and has_end))
        # What is given out as context may have lost the first pieces of its frame.
        pieces[0].is_whole &= run[0] is not self._spans[0] or self._given_out < _PIECES_OF_CONTEXT
        return label_lows(pieces, self._word, self.required_bits, self._partial)

    def _those_that_are_over(self, frames: "list[range]", labels: "list[Meant]") -> "list[range]":
        """Return the frames that later data cannot extend."""
        spans = self._spans
        # Of equally common lengths the longest, as the shorter ones may be its pieces.
        counts = Counter(map(self._bits, _meant_frames(labels, 0)))
        usual = max(self.required_bits or counts or [0], key=lambda bits: (counts[bits], bits))
        over, waiting = len(frames) - 1, 0
        while over > 0:
            waiting += self._bits(frames[over])
            starts_latched_frame = spans[frames[over].start].first_bit == 0
            has_waited = len(spans) - frames[over].start > _PIECES_OF_CONTEXT
            is_too_long = waiting + self._bits(frames[over - 1]) > usual
            if starts_latched_frame and (has_waited or is_too_long):
                break
            over -= 1
        return frames[: max(0, over)]

    def _bits(self, frame: "range") -> int:
        if len(frame) == 1:
            return self._spans[frame.start].bits
        return sum(self._spans[at].bits for at in frame)

    def _take_events(self, before: "Frame | None") -> "list[Event]":
        count = len(self._events) if before is None else self._events.index(before)
        events, self._events = self._events[:count], self._events[count:]
        return events

    def _compare(
        self, events: "list[Event]", frames: "list[range]", labels: "list[Meant]"
    ) -> "Framed":
        spans, framed = self._spans, Framed()
        # The latched frames that are pieces of a meant one, and the findings on each frame's lows.
        pieces_of = {}  # type: dict[int, list[Frame]]
        findings = {}  # type: dict[int, list[Finding]]
        no_resets = set()
        for frame in frames:
            # The usual frame is one piece, which is latched as it was meant.
            first = frame.start
            if len(frame) == 1 and spans[first].latches and labels[first] is Meant.RESET:
                continue
            latched = list(OrderedDict.fromkeys(spans[at].frame for at in frame))
            if len(latched) > 1:
                pieces_of.update((piece.index, latched) for piece in latched)
            offset = 0
            for at in frame:
                span = spans[at]
                offset += span.bits
                if span.latches and labels[at] is Meant.RESET:
                    continue
                led, bit = divmod(offset, self._word)
                place = Place(span.es, span.frame.index, led, bit, offset)
                low = LongLow(labels[at], spans[at + 1].ss - span.es, place)
                if low.meant is Meant.RESET:
                    framed.resets.append(low.length)
                else:
                    framed.other_lows.append(low)
                no_resets.add(span.es)
                findings.setdefault(span.frame.index, []).extend(_difference(span, low))
        for event in events:
            if isinstance(event, Reset):
                if (
                    event.complete
                    and event.ss == self._last_words_end
                    and event.ss not in no_resets
                ):
                    framed.resets.append(event.es - event.ss)
                continue
            if isinstance(event, Words):
                self._last_words_end = event.es
            if isinstance(event, Frame) and (pieces_of or findings):
                pieces = pieces_of.get(event.index, [event])
                framed.events.extend([_joined(pieces)] if event is pieces[0] else [])
                framed.events.extend(findings.get(event.index, ()))
            elif not (isinstance(event, Finding) and _is_outdated(event, pieces_of, no_resets)):
                framed.events.append(event)
        return framed


def _meant_frames(labels: "Sequence[Meant]", first: "int") -> "Iterator[range]":
    pause = Meant.PAUSE
    stops = [stop for stop, label in enumerate(labels[first:], first + 1) if label is not pause]
    return map(range, [first] + stops, stops)


def _difference(span: "_Span", low: "LongLow") -> "list[Finding]":
    """The finding on a low that is latched otherwise than it was meant, or may be."""
    length = span.frame.clock.text(low.length)
    if span.latches and low.meant is Meant.PAUSE:
        kind = kinds.SPLIT_FRAME
        what = "a pause of {} splits a frame".format(length) + " in mid-word" * bool(low.place.bit)
    elif span.latches:
        kind, what = kinds.MAYBE_SPLIT, "a pause of {} may split a frame".format(length)
    elif low.meant is Meant.RESET:
        kind, what = (
            kinds.MISSED_RESET,
            "low for {} between frames, too short for a reset".format(length),
        )
    elif low.meant is Meant.OPEN:
        kind, what = kinds.MAYBE_MISSED_RESETS, "a low of {} may be meant as a reset".format(length)
    else:
        return []
    es = span.es + low.length
    return [Finding(span.frame.source, span.es, es, kind, what, places=[low.place])]


def _is_outdated(
    finding: "Finding", pieces: "Collection[int]", no_resets: "Collection[int]"
) -> bool:
    if finding.kind.fault is kinds.SHORT_RESET:
        return finding.ss in no_resets and finding.frame in pieces
    return finding.kind in _TRUE_OF_PIECES and finding.frame in pieces


def _joined(pieces: "Sequence[Frame]") -> "Frame":
    """The frame that was meant, from the pieces in which it was latched."""
    if len(pieces) == 1:
        return pieces[0]
    digits = b"".join(
        b"".join(format(byte, "08b").encode() for byte in piece.wire) + piece.spare
        for piece in pieces
    )
    frame = copy(pieces[0])
    whole = len(digits) - len(digits) % frame.layout.bits
    frame.wire, frame.spare = pack(digits[:whole]), digits[whole:]
    frame.es, frame.bits = pieces[-1].es, sum(piece.bits for piece in pieces)
    frame.complete = all(piece.complete for piece in pieces)
    frame.doubtful = sum(piece.doubtful for piece in pieces)
    return frame
