"""The frames of a line as its driver meant them, for which the other capture gives the length."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from ledprobe.comparison.gathering import Traffic
from sk6812.engine.frames.long_lows import Meant, Piece, label_lows

# So many frames are labelled together, which keeps a long capture quick.
_FRAMES_AT_ONCE = 2048


@dataclass
class Framing:
    """How often each length in bits occurs, and the lows between and inside frames, in seconds."""

    lengths: Counter[int] = field(default_factory=Counter)
    shortest_reset: float | None = None
    longest_reset: float = 0.0
    # The low at the end of the capture, which lasted at least this long.
    last_low: float = 0.0
    # Of the pauses that are so long that the decoder ended a frame there.
    longest_split: float = 0.0

    @property
    def usual_length(self) -> int:
        """The length of the frames that hold most of the bits; 0 if there is no frame."""
        return max(self.lengths, key=lambda bits: bits * self.lengths[bits], default=0)

    def add(self, bits: int, low_after: float) -> None:
        self.lengths[bits] += 1
        if low_after > 0:
            self.shortest_reset = min(self.shortest_reset or low_after, low_after)
            self.longest_reset = max(self.longest_reset, low_after)
        else:
            self.last_low = -low_after


def frame_both(working: Traffic, failing: Traffic) -> tuple[Framing, Framing]:
    """A long pause cuts a frame into pieces, which add up to a length that is whole elsewhere."""
    first, second = _framing(working), _framing(failing)
    return _knowing(second.usual_length, working, first), _knowing(
        first.usual_length, failing, second
    )


def _knowing(length: int, traffic: Traffic, alone: Framing) -> Framing:
    """The other capture's length stands in for --leds, if it makes whole frames of these pieces."""
    if alone.usual_length >= length:
        return alone
    joined = _framing(traffic, length)
    return joined if joined.usual_length == length else alone


def _framing(traffic: Traffic, *required: int) -> Framing:
    framing, frame = Framing(), list[tuple[Piece, float]]()
    for piece, low, label in _labelled(traffic, required):
        frame.append((piece, low))
        if label is not Meant.PAUSE:
            if all(piece.is_whole for piece, _ in frame):
                framing.add(sum(piece.bits for piece, _ in frame), low)
                pauses = (pause for _, pause in frame[:-1])
                framing.longest_split = max([framing.longest_split, *pauses])
            frame = []
    return framing


def _labelled(traffic: Traffic, required: Collection[int]) -> Iterator[tuple[Piece, float, Meant]]:
    bits, lows, start = traffic.frame_bits, traffic.lows_after, 0
    while start < len(bits):
        stop = start + _FRAMES_AT_ONCE
        # Each batch ends in a low that is surely a reset.
        stop = (
            len(bits)
            if stop >= len(bits)
            else 1 + max(range(stop - 64, stop), key=lows.__getitem__)
        )
        batch = [(bits[at], lows[at], True) for at in range(start, stop)]
        # A low that the capture cuts may be a pause, with the rest of its frame beyond the cut.
        if start == 0 and traffic.opening_low:
            batch.insert(0, (0, traffic.opening_low, False))
        if stop == len(bits) and lows[-1] < 0:
            batch.append((0, 0.0, False))
        pieces = [Piece(count, abs(low), True, is_whole) for count, low, is_whole in batch]
        pieces[-1].low = 0
        labels = label_lows(pieces, traffic.layout.bits, required)
        yield from zip(pieces, (low for _, low, _ in batch), labels, strict=True)
        start = stop
