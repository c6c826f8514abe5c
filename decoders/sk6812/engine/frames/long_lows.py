"""Was a long low meant as a reset, or is it a pause inside a frame?

The long lows cut a line's bits into pieces. A run of pieces with far longer lows on both sides may
be one frame, and the pieces' lengths show whether it is. Nothing here has state.
"""

from collections import Counter
from enum import Enum

from ..parts import USUAL_RESET_NS, parts_by_word_size

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Iterator, Sequence


_USUAL_RESET_SECONDS = USUAL_RESET_NS / 1e9
# A longer low is taken for a pause only where frames of a known length show it.
_LONGEST_PAUSE_SECONDS = 1e-3
# A pause is told from the rests between frames if they are this many times as long.
_REST_TO_PAUSE = 2


class Meant(Enum):
    """What the driver meant by a long low. The wire cannot always tell."""

    RESET = "reset"
    PAUSE = "pause"
    OPEN = "open"


class Piece:
    """The bits between two long lows, and the low after them."""

    def __init__(self, bits: "int", low: "float | None", latches: "bool", is_whole: "bool") -> None:
        self.bits = bits
        # In seconds; None if no other piece follows.
        self.low = low
        # Whether the LEDs latch in that low.
        self.latches = latches
        # Whether the capture holds both its ends.
        self.is_whole = is_whole


def label_lows(
    pieces: "Sequence[Piece]", word: "int", required: "Collection[int]"
) -> "list[Meant]":
    """A label for the low after each piece. `required` holds the frame lengths that were given."""
    if _are_plain_frames(pieces, required):
        return [Meant.RESET] * len(pieces)
    return _Labeller(pieces, word, required).labels


def _are_plain_frames(pieces: "Sequence[Piece]", required: "Collection[int]") -> bool:
    """A sound line, told quickly: one length, and no low that could be a pause."""
    lengths = {piece.bits for piece in pieces if piece.is_whole}
    if len(lengths) > 1 or not all(piece.latches for piece in pieces):
        return False
    lows = [piece.low for piece in pieces if piece.low] or [0]
    if required:
        return all(bits in required for bits in lengths)
    return min(lows) >= _USUAL_RESET_SECONDS or min(lows) * _REST_TO_PAUSE > max(lows)


def _runs(ranks: "Sequence[float]", run: "range") -> "Iterator[range]":
    """Cut a run of pieces at its longest lows, and at those that are nearly as long."""
    longest, first = max(ranks[run.start : run.stop - 1]), run.start
    for number in run:
        if number == run[-1] or ranks[number] * _REST_TO_PAUSE > longest:
            yield range(first, number + 1)
            first = number + 1


class _Labeller:
    """Every low is a reset until the lengths show otherwise."""

    def __init__(self, pieces: "Sequence[Piece]", word: "int", required: "Collection[int]") -> None:
        self._pieces, self._word, self._required = pieces, word, required
        self.labels = [Meant.RESET] * len(pieces)
        # Where a length is required, pieces that do not add up to it are wrong frames either way.
        self._open = Meant.RESET if required else Meant.OPEN
        # A low in which the LEDs latch parts frames more surely than any in which they do not.
        waited_out = max((piece.low or 0 for piece in pieces if not piece.latches), default=0)
        self._ranks = [
            max(piece.low or 0, _REST_TO_PAUSE * waited_out * piece.latches) for piece in pieces
        ]
        everything = range(len(pieces))
        candidates = list(self._candidates(everything))
        whole = [run for run in candidates if self._is_whole(run)]
        # How often runs had each total, the lengths of sure frames, and how each total was cut.
        self._totals = Counter(self._bits(run) for run in whole if len(run) > 1)
        self._alone = set(self._lengths_standing_alone(everything))
        self._cuts = {}  # type: dict[int, set[tuple[int, ...]]]
        for run in whole:
            self._cuts.setdefault(self._bits(run), set()).add(self._lengths(run))
        self._label_within(everything)
        self._join_to_known_length()
        if self.labels.count(Meant.RESET) == len(pieces) and self._is_whole(everything):
            self._label(everything, self._judge_only_run(everything))
        self._label_cut_runs([run for run in candidates if not self._is_whole(run)])

    def _lengths(self, run: "range") -> "tuple[int, ...]":
        return tuple(self._pieces[number].bits for number in run)

    def _bits(self, run: "range") -> int:
        return sum(self._lengths(run))

    def _is_whole(self, run: "range") -> bool:
        return self._pieces[run[0]].is_whole and self._pieces[run[-1]].is_whole

    def _longest_low(self, run: "range") -> float:
        return max(self._pieces[number].low or 0 for number in run[:-1])

    def _label(self, run: "range", label: "Meant") -> None:
        self.labels[run.start : run.stop - 1] = [label] * (len(run) - 1)

    def _candidates(self, run: "range") -> "Iterator[range]":
        """The runs that may be frames, the longest first."""
        for part in _runs(self._ranks, run) if len(run) > 1 else ():
            yield part
            yield from self._candidates(part)

    def _lengths_standing_alone(self, run: "range") -> "Iterator[int]":
        """Of the pieces that are surely frames: between the longest rests, or alike in a burst."""
        parts = list(_runs(self._ranks, run)) if len(run) > 1 else []
        single = Counter(
            self._bits(part) for part in parts if len(part) == 1 and self._is_whole(part)
        )
        if len(run) == len(self._pieces):
            # The capture may begin or end in a pause, and so in the middle of a frame.
            inner = [part for part in parts[1:-1] or parts if len(part) == 1]
            yield from (bits for bits in map(self._bits, inner) if bits in single)
        elif parts and self._longest_low(run) >= _USUAL_RESET_SECONDS:
            yield from (bits for bits, count in single.items() if count > 1)
        for part in parts:
            yield from self._lengths_standing_alone(part)

    def _label_within(self, run: "range") -> None:
        for part in _runs(self._ranks, run) if len(run) > 1 else ():
            label = self._judge(part) if len(part) > 1 and self._is_whole(part) else Meant.RESET
            if label is not Meant.PAUSE:
                self._label_within(part)
            # Frames that were found inside the run settle it.
            if Meant.PAUSE not in self.labels[part.start : part.stop]:
                for number in part[:-1] if label is not Meant.RESET else ():
                    self.labels[number] = label

    def _is_cut_in_mid_word(self, run: "range") -> bool:
        """Do its pieces make whole words only together, and not words of another size?"""
        lengths = self._lengths(run)
        if sum(lengths) % self._word or all(bits % self._word == 0 for bits in lengths):
            return False
        is_steady = len(set(lengths)) == 1 and self._pieces[run[0]].latches
        return not (is_steady and any(lengths[0] % size == 0 for size in _other_sizes(self._word)))

    def _judge(self, run: "range") -> "Meant":
        """For a run with far longer lows on both sides of it. The surest signs come first."""
        lengths, total = self._lengths(run), self._bits(run)
        is_short = self._longest_low(run) < _USUAL_RESET_SECONDS
        is_equal = len(set(lengths)) == 1
        # The length that the user gave.
        if total in self._required:
            return Meant.PAUSE
        if any(bits in self._required for bits in lengths):
            return Meant.RESET
        # A burst of frames: like those elsewhere, or each with pauses of its own.
        has_inner_cuts = any(len(set(self._lengths(part))) > 1 for part in _runs(self._ranks, run))
        if (is_equal and self._is_repeated_frame(lengths)) or (has_inner_cuts and not is_short):
            return Meant.RESET
        # The same length also comes whole, or cut at other places.
        if len(self._cuts[total]) > 1:
            return Meant.PAUSE if is_short or total in self._alone else Meant.OPEN
        # Otherwise only the lows' length and the pieces themselves tell.
        if is_equal and not is_short:
            return Meant.RESET
        if is_equal:
            return Meant.PAUSE if self._is_cut_in_mid_word(run) else self._open
        if self._is_repeated_frame(lengths):
            return Meant.RESET
        if is_short or self._is_cut_in_mid_word(run):
            return Meant.PAUSE
        return self._open if self._totals[total] > 1 else Meant.RESET

    def _is_repeated_frame(self, lengths: "Sequence[int]") -> bool:
        """Most of the pieces have the length that frames have elsewhere."""
        return 2 * sum(bits in self._alone for bits in lengths) > len(lengths) and (
            sum(lengths) not in self._alone
        )

    def _judge_only_run(self, run: "range") -> "Meant":
        """All lows are alike, so there is no rest between frames to compare them with."""
        lengths = self._lengths(run)
        if len(run) == 1 or any(bits in self._required for bits in lengths):
            return Meant.RESET
        is_waited_out = not any(piece.latches for piece in self._pieces[:-1])
        is_equal = len(set(lengths)) == 1
        if sum(lengths) in self._required:
            return Meant.PAUSE if is_waited_out or not is_equal else Meant.RESET
        # Frames of a wrong length add up to whole words by chance, the more so among sound ones.
        has_frames = any(bits % self._word == 0 and lengths.count(bits) > 1 for bits in lengths)
        longest = _LONGEST_PAUSE_SECONDS if not has_frames else _USUAL_RESET_SECONDS
        may_be_paused = not is_equal and self._longest_low(run) < longest
        if self._is_cut_in_mid_word(run) and (is_waited_out or may_be_paused):
            return Meant.PAUSE
        if is_equal:
            # Many drivers pause after every word.
            return Meant.OPEN if is_waited_out and lengths[0] == self._word else Meant.RESET
        return self._open if is_waited_out else Meant.RESET

    def _frames(self) -> "Iterator[range]":
        first = 0
        for number, label in enumerate(self.labels):
            if label is not Meant.PAUSE:
                yield range(first, number + 1)
                first = number + 1

    def _join_to_known_length(self) -> None:
        """A pause as long as the rests shows only by pieces that add up to a whole frame."""
        frames = [run for run in self._frames() if self._is_whole(run)]
        lengths = Counter(map(self._bits, frames))
        # Frames that are all half as long as required are short, and not split.
        if len(lengths) < 2:
            return
        in_words = [bits for bits in map(self._bits, frames) if bits % self._word == 0]
        known = max(self._required, default=0) or max(in_words, key=lengths.__getitem__, default=0)
        # Some drivers stop at the last LED that changed, and such frames add up by chance.
        is_usual = bool(self._required) or 2 * lengths[known] >= len(frames) - 1
        first = 0
        for last, frame in enumerate(frames):
            while first < last and self._bits(range(frames[first][0], frame.stop)) > known:
                first += 1
            run = range(frames[first][0], frame.stop)
            if first < last and self._bits(run) == known:
                if is_usual or self._is_cut_in_mid_word(run):
                    self._label(run, Meant.PAUSE)
                first = last + 1

    def _label_cut_runs(self, runs: "Sequence[range]") -> None:
        """The capture has cut these, so their lengths say little. Their lows are like others'."""
        for label in (Meant.OPEN, Meant.PAUSE):
            labelled = zip(self._pieces, self.labels)
            lows = [piece.low or 0 for piece, own in labelled if own is label]
            for run in runs if lows else ():
                if len(run) > 1 and self._longest_low(run) < _REST_TO_PAUSE * max(lows):
                    self._label(run, label)
        # Where the LEDs wait a low out, only whole frames on its sides show it to be a reset.
        for number, piece in enumerate(self._pieces[:-1]):
            if not piece.latches and self.labels[number] is Meant.RESET:
                sides = [side.bits for side in self._pieces[number : number + 2] if side.is_whole]
                if not any(map(self._may_be_frame, sides)):
                    self.labels[number] = Meant.PAUSE

    def _may_be_frame(self, bits: "int") -> bool:
        if self._required:
            return bits in self._required
        return bits % self._word == 0 and sum(piece.bits == bits for piece in self._pieces) > 1


def _other_sizes(word: "int") -> "set[int]":
    return set(parts_by_word_size()) - {word}
