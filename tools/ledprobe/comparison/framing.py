"""The frames of a line as its driver meant them, for which the other capture gives the length."""

from collections import Counter
from dataclasses import dataclass, field

from ledprobe.comparison.gathering import Traffic

# The lows between pieces must be shorter than the resets around them by these factors. Equal pieces
# may be whole frames of a shorter strip, so they need clearer evidence.
_UNEQUAL_PIECES_FACTOR = 1.1
_EQUAL_PIECES_FACTOR = 4
# More pieces than this are not tried as one frame, which keeps the search quick.
_MOST_PIECES = 64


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
    usual = {Framing(Counter(traffic.frame_bits)).usual_length for traffic in (working, failing)}
    whole_lengths = sorted(usual, reverse=True)
    return _framing(working, whole_lengths), _framing(failing, whole_lengths)


def _framing(traffic: Traffic, whole_lengths: list[int]) -> Framing:
    framing, bits, lows = Framing(), traffic.frame_bits, traffic.lows_after
    first = 0
    while first < len(bits):
        if bits[first] >= whole_lengths[0]:
            framing.add(bits[first], lows[first])
            first += 1
            continue
        ends = (_end_of_pieces(traffic, first, length) for length in whole_lengths)
        end = next(filter(None, ends), first + 1)
        if end > first + 1:
            framing.longest_split = max(framing.longest_split, *lows[first : end - 1])
        if end > first + 1 or not _may_be_cut_in_a_pause(traffic, first):
            framing.add(sum(bits[first:end]), lows[end - 1])
        first = end
    return framing


def _end_of_pieces(traffic: Traffic, first: int, length: int) -> int | None:
    """The index after the frames from `first` on that are one frame of `length` bits, if any."""
    bits, lows = traffic.frame_bits, traffic.lows_after
    end, total = first + 1, bits[first]
    while total < length and end < min(len(bits), first + _MOST_PIECES):
        end, total = end + 1, total + bits[end]
    if total != length or end == first + 1 or min(lows[first : end - 1]) <= 0:
        return None
    around = [lows[end - 1], lows[first - 1] if first else -(traffic.opening_low or 0.0)]
    # A low that the capture cuts is only known to be at least that long.
    reset = min((low for low in around if low > 0), default=max(map(abs, around)))
    factor = _EQUAL_PIECES_FACTOR if len(set(bits[first:end])) == 1 else _UNEQUAL_PIECES_FACTOR
    return end if factor * max(lows[first : end - 1]) < reset else None


def _may_be_cut_in_a_pause(traffic: Traffic, index: int) -> bool:
    """A capture that starts or ends in a pause has a piece there that looks like a whole frame."""
    bits, lows = traffic.frame_bits, traffic.lows_after
    if len(bits) < 2:
        return False
    if index == 0 and traffic.opening_low is not None:
        return bits[0] != bits[1] and traffic.opening_low < max(lows) / 2
    is_last = index == len(bits) - 1 and lows[index] < 0
    return is_last and bits[index] != bits[index - 1] and -lows[index] < max(lows) / 2
