"""Finds frames that a pause has cut into pieces, each of which the LEDs latch."""

from collections import Counter
from itertools import accumulate, pairwise

from ledprobe.verification.checks.base import Check, Line
from sk6812.core import kinds
from sk6812.core.events import Event, Frame
from sk6812.core.findings import Finding, Place
from sk6812.core.parts import parts_by_word_size

_PAUSE_TOLERANCE = 0.1
# A pause is told from the resets around it if they are this many times as long.
_RESET_TO_PAUSE = 2
_LENGTHS_KEPT = 256

Group = list[Frame]


def _bits(group: Group) -> int:
    return sum(piece.bits for piece in group)


def _grouped(pieces: Group, joins: list[bool]) -> list[Group]:
    """The runs of two or more pieces that `joins` ties together."""
    groups = [[pieces[0]]]
    for piece, joined in zip(pieces[1:], joins, strict=True):
        if joined:
            groups[-1].append(piece)
        else:
            groups.append([piece])
    return [group for group in groups if len(group) > 1]


class SplitCheck(Check):
    """The decoder ends a frame at every long low. The lengths show which were not meant."""

    def __init__(self, line: Line) -> None:
        super().__init__(line)
        self._word = self._layout.bits
        # Runs of complete frames with nothing but resets between them.
        self._runs: list[Group] = [[]]
        self._lengths: Counter[int] = Counter()
        self._ends_cut = False

    def add(self, event: Event) -> None:
        if isinstance(event, Frame) and event.complete:
            self._runs[-1].append(event)
            if event.bits % self._word == 0 and len(self._lengths) < _LENGTHS_KEPT:
                self._lengths[event.bits] += 1
        elif isinstance(event, Frame):
            self._ends_cut = bool(self._runs[-1])
        elif not isinstance(event, Finding) and self._runs[-1]:
            self._runs.append([])

    def findings(self) -> list[Finding]:
        for pieces in self._runs:
            if len({piece.bits for piece in pieces}) > 1 or (
                len(pieces) > 1 and self._could_split(pieces[0])
            ):
                self._search(pieces)
        self._runs, self._ends_cut = [[]], False
        return super().findings()

    def _could_split(self, piece: Frame) -> bool:
        leds = self._line.requirements.leds
        return bool(piece.bits % self._word) or any(piece.leds < count for count in leds)

    def _search(self, pieces: Group) -> None:
        gaps = [after.ss - before.es for before, after in pairwise(pieces)]
        # A capture that begins between two pieces is in step only after a true reset.
        for first in (0, gaps.index(max(gaps)) + 1):
            if groups := self._split_in_words(pieces[first:], gaps[first:]):
                break
        for group in groups:
            self._describe(group, kinds.SPLIT_FRAME)
        if not groups:
            self._split_between_words(pieces, gaps)

    def _split_in_words(self, pieces: Group, gaps: list[int]) -> list[Group]:
        """The frames that were split, if joining pieces makes whole words of them all."""
        word = self._word
        totals = list(accumulate(piece.bits for piece in pieces))
        in_word = [total % word != 0 for total in totals[:-1]]
        pauses = [gap for gap, inside in zip(gaps, in_word, strict=True) if inside]
        if not pauses or (totals[-1] % word and not self._ends_cut):
            return []
        other_sizes = set(parts_by_word_size()) - {word}
        if any(all(piece.bits % size == 0 for piece in pieces) for size in other_sizes):
            return []
        low, high = min(pauses) * (1 - _PAUSE_TOLERANCE), max(pauses) * (1 + _PAUSE_TOLERANCE)
        like_pause = [low <= gap <= high for gap in gaps]

        # Pauses of a length of their own, some of which may fall between words.
        groups = _grouped(pieces, like_pause)
        joined = [piece for group in groups for piece in group]
        spare = [piece.bits % word != 0 for piece in joined]
        # A steady timer can leave whole words between a frame's first pause and its last.
        plausible = 2 * sum(spare) > len(spare) or (spare[0] and spare[-1])
        plausible |= len(set(map(_bits, groups))) < len(groups)
        # A driver that always sends the same wrong length also adds up now and then.
        varied = len({piece.bits for piece in joined}) > 1 or not all(like_pause)
        if plausible and varied and (len(groups) > 1 or not self._ends_cut):
            return groups
        # Pauses as long as the resets, told by the frames that they spared.
        groups = _grouped(pieces, in_word)
        return groups if all(_bits(group) in self._lengths for group in groups) else []

    def _split_between_words(self, pieces: Group, gaps: list[int]) -> None:
        """Pieces of whole words look like short frames, but add up to the frame's length."""
        required = {leds * self._word for leds in self._line.requirements.leds}
        by_gap = []
        if len(gaps) > 1:
            # Not the longest: the driver may idle for much longer than its resets.
            reset = sorted(gaps)[-2] if len(gaps) > 3 else max(gaps)
            by_gap = _grouped(pieces, [gap * _RESET_TO_PAUSE <= reset for gap in gaps])
        sums = Counter(map(_bits, by_gap))
        known = required or set(self._lengths)
        sure = [group for group in by_gap if _bits(group) in known]
        usual, count = self._lengths.most_common(1)[0] if self._lengths else (0, 0)
        if not sure and (required or 2 * count >= len(pieces) - 1):
            sure = self._adding_up(pieces, max(required) if required else usual)
        for group in sure:
            self._describe(group, kinds.SPLIT_FRAME)
        for group in () if sure or required else by_gap:
            unequal = len({piece.bits for piece in group}) > 1
            if (
                unequal
                and (sums[_bits(group)] > 1 or len(sums) == 1)
                and _bits(group) % self._word == 0
            ):
                self._describe(group, kinds.MAYBE_SPLIT)

    @staticmethod
    def _adding_up(pieces: Group, length: int) -> list[Group]:
        groups: list[Group] = []
        group: Group = []
        for piece in pieces:
            group = [*group, piece] if piece.bits < length else []
            while _bits(group) > length:
                del group[0]
            if group and _bits(group) == length:
                groups.append(group)
                group = []
        # Frames that are all half as long as required are short, and not split.
        return groups if len({piece.bits for piece in pieces}) > 1 else []

    def _describe(self, group: Group, kind: kinds.Kind) -> None:
        """One finding for each pause."""
        clock, die = group[0].clock, self._line.plan.settings.part.die
        pauses = [after.ss - before.es for before, after in pairwise(group)]
        required = [leds * self._word for leds in self._line.requirements.leds]
        is_right = _bits(group) in required if required else _bits(group) % self._word == 0
        if (
            die
            and is_right
            and max(pauses) <= clock.surely_under(die.latch)
            and kind is kinds.SPLIT_FRAME
        ):
            kind = kinds.PAUSE_WAITED_OUT
            if self._line.requirements.expectation:
                self._leave_open(
                    group[0], "a frame with a pause in it was not compared with --expect"
                )
        offsets = accumulate(piece.bits for piece in group)
        for piece, pause, offset in zip(group, pauses, offsets, strict=False):
            led, bit = divmod(offset, self._word)
            verb = "may split" if kind is kinds.MAYBE_SPLIT else "splits"
            what = f"a pause of {clock.text(pause)} {verb} a frame" + " in mid-word" * bool(bit)
            place = Place(piece.es, piece.index, led, bit, offset)
            self._found.append(
                Finding(piece.source, piece.es, piece.es + pause, kind, what, places=[place])
            )
