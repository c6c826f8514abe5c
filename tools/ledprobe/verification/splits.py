"""Finds frames that a pause has cut into pieces, each of which the LEDs latch."""

from itertools import accumulate, pairwise
from typing import NamedTuple

from sk6812.core.clock import Clock
from sk6812.core.events import DIN, Frame, Source
from sk6812.core.findings import PLACES_KEPT, Finding, Place
from sk6812.core.settings import OTHER_WORD

# Frames are kept from shortly before the first that ends in mid-word.
_PIECES_BEFORE = 64
_PIECES_KEPT = 4096
_WHOLE_LENGTHS_KEPT = 64
_PAUSE_TOLERANCE = 0.1


class _Piece(NamedTuple):
    frame: int
    ss: int
    es: int
    bits: int


class Splits:
    def __init__(self, word: int, clock: Clock) -> None:
        self._word = word
        self._pieces: list[_Piece] = []
        self._whole_lengths: set[int] = set()
        self._clock = clock
        self._begun = False
        self._ends_cut = False

    def add(self, frame: Frame) -> None:
        if not frame.complete or len(self._pieces) >= _PIECES_KEPT:
            self._ends_cut = self._begun
            return
        self._pieces.append(_Piece(frame.index, frame.ss, frame.es, frame.bits))
        self._begun |= frame.bits % self._word != 0
        if not self._begun:
            del self._pieces[:-_PIECES_BEFORE]
        if frame.bits % self._word == 0 and len(self._whole_lengths) < _WHOLE_LENGTHS_KEPT:
            self._whole_lengths.add(frame.bits)

    def finding(self) -> Finding | None:
        pieces = self._pieces
        if len(pieces) < 2 or not self._begun:
            return None
        gaps = [after.ss - before.es for before, after in pairwise(pieces)]
        # A capture that begins between two pieces is in step only after a true reset.
        for first in (0, gaps.index(max(gaps)) + 1):
            groups = self._regroup(pieces[first:], gaps[first:])
            if groups:
                return self._describe(groups)
        return None

    def _regroup(self, pieces: list[_Piece], gaps: list[int]) -> list[list[_Piece]]:
        """The frames that were split, if joining pieces makes whole words of them all."""
        word = self._word
        totals = list(accumulate(piece.bits for piece in pieces))
        in_word = [total % word != 0 for total in totals[:-1]]
        pauses = [gap for gap, inside in zip(gaps, in_word, strict=True) if inside]
        if not pauses or (totals[-1] % word and not self._ends_cut):
            return []
        low, high = min(pauses) * (1 - _PAUSE_TOLERANCE), max(pauses) * (1 + _PAUSE_TOLERANCE)
        like_pause = [low <= gap <= high for gap in gaps]

        # Pauses of a length of their own, some of which may fall between words.
        groups = _grouped(pieces, like_pause)
        joined = [piece for group in groups for piece in group]
        spare = [piece.bits % word != 0 for piece in joined]
        lengths = [sum(piece.bits for piece in group) for group in groups]
        # A steady timer can leave whole words between a frame's first pause and its last.
        plausible = 2 * sum(spare) > len(spare) or (spare[0] and spare[-1])
        plausible |= len(set(lengths)) < len(lengths)
        # A driver that always sends the same wrong length also adds up now and then.
        varied = len({piece.bits for piece in joined}) > 1 or not all(like_pause)
        other_word = all(piece.bits % OTHER_WORD[word] == 0 for piece in pieces)
        if plausible and varied and not other_word and (len(groups) > 1 or not self._ends_cut):
            return groups
        # Pauses as long as the resets, told by the frames that they spared.
        groups = _grouped(pieces, in_word)
        usual = all(sum(piece.bits for piece in group) in self._whole_lengths for group in groups)
        return groups if usual and not other_word else []

    def _describe(self, groups: list[list[_Piece]]) -> Finding:
        clock = self._clock
        places = []
        for group in groups:
            offsets = accumulate(piece.bits for piece in group[:-1])
            for piece, offset in zip(group, offsets, strict=False):
                places.append(Place(piece.es, piece.frame, *divmod(offset, self._word), offset))
        first, second = groups[0][:2]
        what = f"a pause of {clock.text(second.ss - first.es)} splits a frame in mid-word"
        return Finding(
            Source(DIN, clock),
            first.es,
            groups[-1][-1].es,
            "frame-length",
            what,
            kind="split",
            count=len(places),
            places=places[:PLACES_KEPT],
        )


def _grouped(pieces: list[_Piece], joins: list[bool]) -> list[list[_Piece]]:
    groups = [[pieces[0]]]
    for piece, joined in zip(pieces[1:], joins, strict=True):
        if joined:
            groups[-1].append(piece)
        else:
            groups.append([piece])
    return [group for group in groups if len(group) > 1]
