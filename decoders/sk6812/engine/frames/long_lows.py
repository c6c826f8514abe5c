"""Was a long low meant as a reset, or is it a pause inside a frame?

The long lows cut a line's bits into pieces. A group is a run of pieces with far longer lows on both
sides, so it may be one frame. Its own longest lows cut it into parts, which are groups too.

Every low is a reset, unless one of these four steps says otherwise:

1. The parts of each group show whether it is one frame: see `_Evidence.meaning`.
2. Neighbours that add up to the usual frame are one frame, however long the low between them.
3. Where the capture cuts a group, its lows mean what lows of their length mean elsewhere.
4. A low in which the LEDs do not latch is a reset only beside a frame.
"""

from collections import Counter
from enum import Enum

from ..clock import US
from ..parts import USUAL_RESET_NS, parts_by_word_size

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Iterator, Sequence  # novermin

    from ..events import Frame

_USUAL_RESET_SECONDS = USUAL_RESET_NS / 1e9
# With no rests to compare it with, a longer low is never taken for a pause.
_LONGEST_PAUSE_SECONDS = 1e-3
# The shortest that drivers have been reported to wait between frames.
_SHORTEST_RESET_NS = 8 * US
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
        # In seconds; 0 if no other piece follows.
        self.low = low or 0
        # Whether the LEDs latch in that low.
        self.latches = latches
        # Whether the capture holds both its ends.
        self.is_whole = is_whole


def label_lows(
    pieces: "Sequence[Piece]", word: "int", required: "Collection[int]", partial: "bool" = False
) -> "list[Meant]":
    """A label for the low after each piece. `required` holds the frame lengths that were given.

    With `partial`, frames may stop after any word, so that their lengths add up by chance.
    """
    labels = [Meant.RESET] * len(pieces)
    if _are_plain_frames(pieces, required):
        return labels
    line = _Group(pieces, _ranks(pieces), range(len(pieces)))
    evidence = _Evidence(line, word, required, partial)
    for group in line.parts:
        _label_by_parts(labels, group, evidence)
    _join_to_usual_frame(labels, pieces, word, required, partial)
    if line.is_whole and set(labels) == {Meant.RESET}:
        _label(labels, line.lows, evidence.meaning_without_rests(line))
    _label_cut_groups(labels, pieces, line)
    _label_waited_out(labels, pieces, word, required)
    return labels


def frames_hidden_in(frame: "Frame") -> int:
    """How many frames its pauses cut it into, if they may be far too short resets; or 0."""
    pauses, word = frame.pauses, frame.layout.bits
    # One pause falls in the middle by chance, or because a driver fills its buffer by halves.
    if not pauses or pauses.number < 2 or pauses.longest < frame.clock.samples(_SHORTEST_RESET_NS):
        return 0
    count = pauses.number + 1  # type: int
    leds, spare = divmod(frame.bits, count * word)
    is_even = all(place.offset == at * leds * word for at, place in enumerate(pauses.places, 1))
    # Many drivers pause after every word.
    return count if is_even and not spare and leds > 1 else 0


def _are_plain_frames(pieces: "Sequence[Piece]", required: "Collection[int]") -> bool:
    """A sound line, told quickly: one length, and no low that could be a pause."""
    lengths = {piece.bits for piece in pieces if piece.is_whole}
    if len(lengths) > 1 or not all(piece.latches for piece in pieces):
        return False
    lows = [piece.low for piece in pieces if piece.low] or [0]
    if required:
        return all(bits in required for bits in lengths)
    return min(lows) >= _USUAL_RESET_SECONDS or min(lows) * _REST_TO_PAUSE > max(lows)


def _ranks(pieces: "Sequence[Piece]") -> "list[float]":
    """The lows' lengths. One in which the LEDs latch counts as far longer than any other."""
    waited_out = max((piece.low for piece in pieces if not piece.latches), default=0)
    return [max(piece.low, _REST_TO_PAUSE * waited_out * piece.latches) for piece in pieces]


class _Group:
    """A run of pieces, and the parts that its longest lows cut it into."""

    def __init__(self, pieces: "Sequence[Piece]", ranks: "Sequence[float]", run: "range") -> None:
        # The lows inside it, each by the number of the piece before it.
        self.lows = run[:-1]
        self.is_whole = pieces[run[0]].is_whole and pieces[run[-1]].is_whole
        self.longest_low = max((pieces[at].low for at in self.lows), default=0)
        self.is_waited_out = not any(pieces[at].latches for at in self.lows)
        longest = max((ranks[at] for at in self.lows), default=0)
        # The lows between its parts.
        self.cuts = [at for at in self.lows if ranks[at] * _REST_TO_PAUSE > longest]
        runs = _runs(run, self.cuts) if self.cuts else []
        self.parts = [_Group(pieces, ranks, part) for part in runs]  # type: list[_Group]
        self.lengths = [part.bits for part in self.parts]  # type: list[int]
        self.bits = sum(self.lengths) or pieces[run[0]].bits  # type: int
        self.is_even = len(set(self.lengths)) == 1

    def inner_groups(self) -> "Iterator[_Group]":
        """Those of several pieces, at any depth."""
        for part in self.parts:
            if part.parts:
                yield part
                yield from part.inner_groups()


def _runs(run: "range", cuts: "Sequence[int]") -> "list[range]":
    stops = [at + 1 for at in cuts]
    return list(map(range, [run.start] + stops, stops + [run.stop]))


def _is_cut_in_mid_word(lengths: "Sequence[int]", word: "int") -> bool:
    """Do these make whole words together, but not each by itself?"""
    return sum(lengths) % word == 0 and any(bits % word for bits in lengths)


class _Evidence:
    """What the whole line shows of its frames, to judge each group by."""

    def __init__(
        self, line: "_Group", word: "int", required: "Collection[int]", partial: "bool"
    ) -> None:
        self._word = word
        self._partial = partial
        # The capture may begin or end in a pause, so its first and last parts prove nothing.
        inner = line.parts[1:-1] or line.parts
        self._frame_lengths = required or {
            part.bits for part in inner if part.is_whole and not part.parts
        }
        self._totals = Counter(group.bits for group in line.inner_groups() if group.is_whole)
        # Where a length is required, parts that do not add up to it are wrong frames either way.
        self._open = Meant.RESET if required else Meant.OPEN

    def meaning(self, group: "_Group") -> Meant:
        """Of the lows between a group's parts. The first row that fits decides.

        the parts                                 lows under 300 us    longer lows
        are whole words, with --partial           (see below)          reset
        add up to a frame's length                pause                pause
        include one of a frame's length           reset                reset
        are whole words only together             pause                pause
        have one length                           open                 reset
        have several lengths                      pause                open if their sum recurs
        """
        is_short = group.longest_low < _USUAL_RESET_SECONDS
        if self._partial and not is_short and not any(bits % self._word for bits in group.lengths):
            return Meant.RESET
        if group.bits in self._frame_lengths:
            return Meant.PAUSE
        if any(bits in self._frame_lengths for bits in group.lengths):
            return Meant.RESET
        if self._is_cut_in_mid_word(group):
            return Meant.PAUSE
        if group.is_even:
            return self._open if is_short else Meant.RESET
        if is_short:
            return Meant.PAUSE
        return self._open if self._totals[group.bits] > 1 else Meant.RESET

    def _is_cut_in_mid_word(self, group: "_Group") -> bool:
        """Equal parts are more likely frames of a wrong length, if LEDs latch between them."""
        if group.is_even and not group.is_waited_out:
            is_other_size = any(group.lengths[0] % size == 0 for size in parts_by_word_size())
            if is_other_size or group.longest_low >= _USUAL_RESET_SECONDS:
                return False
        return _is_cut_in_mid_word(group.lengths, self._word)

    def meaning_without_rests(self, line: "_Group") -> Meant:
        """All lows are alike, so no rest between frames shows that they are pauses."""
        word, lengths = self._word, line.lengths
        if line.is_waited_out:
            if _is_cut_in_mid_word(lengths, word):
                return Meant.PAUSE
            # Many drivers pause after every word.
            return Meant.RESET if line.is_even and lengths[0] != word else self._open
        # Frames of a wrong length add up to whole words by chance, the more so among sound ones.
        has_frames = any(bits % word == 0 and lengths.count(bits) > 1 for bits in lengths)
        is_short = line.longest_low < (
            _USUAL_RESET_SECONDS if has_frames else _LONGEST_PAUSE_SECONDS
        )
        is_one_frame = is_short and not line.is_even and _is_cut_in_mid_word(lengths, word)
        return Meant.PAUSE if is_one_frame else Meant.RESET


def _label(labels: "list[Meant]", lows: "Sequence[int]", label: "Meant") -> None:
    for at in lows:
        labels[at] = label


def _label_by_parts(labels: "list[Meant]", group: "_Group", evidence: "_Evidence") -> None:
    meaning = evidence.meaning(group) if group.parts and group.is_whole else Meant.RESET
    if meaning is Meant.PAUSE:
        _label(labels, group.lows, meaning)
        return
    _label(labels, group.cuts, meaning)
    for part in group.parts:
        _label_by_parts(labels, part, evidence)


def _join_to_usual_frame(
    labels: "list[Meant]",
    pieces: "Sequence[Piece]",
    word: "int",
    required: "Collection[int]",
    partial: "bool",
) -> None:
    """An interrupt can pause a driver for as long as it rests between frames."""

    def lengths_in(run: "range") -> "list[int]":
        return [pieces[at].bits for at in run]

    ends = [at for at, label in enumerate(labels[:-1]) if label is not Meant.PAUSE]
    runs = _runs(range(len(pieces)), ends)
    frames = [run for run in runs if pieces[run[0]].is_whole and pieces[run[-1]].is_whole]
    lengths = [sum(lengths_in(frame)) for frame in frames]
    counts = Counter(lengths)
    # Frames that are all half as long as required are short, and not split.
    if len(counts) < 2:
        return
    in_words = (bits for bits in lengths if bits % word == 0)
    usual = max(required) if required else max(in_words, key=counts.__getitem__, default=0)
    # Some drivers stop at the last LED that changed, and such frames add up by chance.
    is_steady = not partial and (bool(required) or 2 * counts[usual] >= len(frames) - 1)
    first = 0
    for last, frame in enumerate(frames):
        while first < last and sum(lengths_in(range(frames[first][0], frame.stop))) > usual:
            first += 1
        run = range(frames[first][0], frame.stop)
        if first < last and sum(lengths_in(run)) == usual:
            if is_steady or _is_cut_in_mid_word(lengths_in(run), word):
                _label(labels, run[:-1], Meant.PAUSE)
            first = last + 1


def _label_cut_groups(labels: "list[Meant]", pieces: "Sequence[Piece]", line: "_Group") -> None:
    """The length of a group that the capture cuts says little."""
    cut = [group for group in line.inner_groups() if not group.is_whole]
    for label in (Meant.OPEN, Meant.PAUSE):
        longest = max((pieces[at].low for at in line.lows if labels[at] is label), default=0)
        for group in cut:
            if group.longest_low < _REST_TO_PAUSE * longest:
                _label(labels, group.lows, label)


def _label_waited_out(
    labels: "list[Meant]", pieces: "Sequence[Piece]", word: "int", required: "Collection[int]"
) -> None:
    counts = Counter(piece.bits for piece in pieces)
    frame_lengths = required or {bits for bits in counts if bits % word == 0 and counts[bits] > 1}
    for at, piece in enumerate(pieces[:-1]):
        if not piece.latches and labels[at] is Meant.RESET:
            sides = pieces[at : at + 2]
            if not any(side.is_whole and side.bits in frame_lengths for side in sides):
                labels[at] = Meant.PAUSE
