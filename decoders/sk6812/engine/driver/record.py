"""Counts of one driver's pulses, in bounded memory. All that we know of a driver starts here."""

from collections import Counter, deque

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Container, Sequence

    from ..pulses.burst import Burst

    # A high and the low after it, in samples.
    Pulse = tuple[int, int]

# More pulses than this would hardly make a mean width more exact.
MOST_PULSES = 20000
# A band of highs is well known once this many pulses, or this many bursts, have had it.
_PULSES_FOR_BAND, _BURSTS_FOR_BAND = 1024, 5


class Record:
    """The pulses that a driver sent while it kept to one timing."""

    def __init__(self, word: "int") -> None:
        self.pulses = Counter()  # type: Counter[Pulse]
        # The same pulses, sorted by the number of their bit in the word.
        self.by_bit = [Counter() for _ in range(word)]  # type: list[Counter[Pulse]]
        self.count = 0
        # Where the last burst that was counted begins.
        self.counted_to = -1
        # Each high with the high that came next.
        self._neighbours = Counter()  # type: Counter[tuple[int, int]]
        # The latest frames counted: the number of each, and its pulses at each bit of the word.
        self._latest = deque(maxlen=32)  # type: deque[tuple[int, list[set[Pulse]]]]
        self._band_pulses = Counter()  # type: Counter[int]
        self._band_bursts = Counter()  # type: Counter[int]

    def add(self, burst: "Burst", first: "int", pulses: "Sequence[Pulse]") -> None:
        """Count `pulses`, which are the burst's from bit number `first` on."""
        self.counted_to = burst.ss
        self.count += len(pulses)
        self.pulses.update(pulses)
        highs = [high for high, _ in pulses]
        self._neighbours.update(zip(highs, highs[1:]))
        # A glitch cuts short the low that it falls in.
        if burst.skip is not None and not burst.glitches.count:
            word = len(self.by_bit)
            at_bits = [pulses[(burst.skip + bit - first) % word :: word] for bit in range(word)]
            for counts, at_bit in zip(self.by_bit, at_bits):
                counts.update(at_bit)
            self._latest.append((burst.frame or 0, [set(at_bit) for at_bit in at_bits]))
        band_counts = burst.band_counts()
        self._band_pulses.update(band_counts)
        self._band_bursts.update(band_counts.keys())

    def comes_back(self, bits: "Sequence[int]", fits: "Callable[[Pulse], bool]") -> bool:
        """Have three frames in a row had such a pulse at one of these bits of the word?"""
        frames = {
            frame
            for frame, pulses in self._latest
            if any(fits(pulse) for bit in bits for pulse in pulses[bit])
        }
        return any(frames.issuperset((frame + 1, frame + 2)) for frame in frames)

    def knows_band(self, band: "int") -> bool:
        return (
            self._band_pulses[band] >= _PULSES_FOR_BAND
            or self._band_bursts[band] >= _BURSTS_FOR_BAND
        )

    def count_by_bit(self, highs: "Container[int]") -> "list[int]":
        """How often these highs have occurred at each bit of the word."""
        return [sum(at[pulse] for pulse in at if pulse[0] in highs) for at in self.by_bit]

    def count_in_a_row(self, highs: "set[int]") -> int:
        """How often one of these highs has followed another."""
        return sum(count for pair, count in self._neighbours.items() if highs.issuperset(pair))
