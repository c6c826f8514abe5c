"""Finds the first SK6112 exchange that differs, wherever each capture starts."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ledprobe.comparison.difference import Difference, NotCompared, Outcome, Weight, side_names
from ledprobe.comparison.gathering import MOST_EXCHANGES, Exchange, Line, Traffic
from sk6812.engine.clock import format_moment

_WHAT = "the SK6112 commands"
# Strips win their IDs by chance, so what concerns one strip comes in another order at every start.
_IN_ANY_ORDER = ("readback", "setup")
# With fewer frames, commands that come before each of them may be only the start-up.
_FRAMES_FOR_A_RULE = 3
_LONGEST_TEXT = 200


def compare_bus(working: Line, failing: Line) -> Iterator[Outcome]:
    first, second = working.traffic.exchanges, failing.traffic.exchanges
    if not first and not second:
        return
    if not first or not second:
        yield _commands_in_one(working.traffic, failing.traffic, in_failing=bool(second))
        return
    pair = _first_mismatch(first, second)
    if isinstance(pair, NotCompared):
        yield pair
    elif pair:
        texts = [exchange.text[:_LONGEST_TEXT] for exchange in pair]
        times = [format_moment(exchange.start) for exchange in pair]
        message = (
            f"The first exchange that differs is {texts[1]}, at {times[1]} in the failing "
            f"capture. The working one has {texts[0]}, at {times[0]}."
        )
        yield Difference("bus", texts[0], texts[1], message, Weight.EXCHANGE)
    elif max(len(first), len(second)) >= MOST_EXCHANGES:
        yield NotCompared("later SK6112 commands", f"only the first {MOST_EXCHANGES} are kept")
    elif len(first) != len(second):
        yield NotCompared("some SK6112 commands", "one capture shows more of the conversation")


def _commands_in_one(working: Traffic, failing: Traffic, in_failing: bool) -> Outcome:
    own, other = (failing, working) if in_failing else (working, failing)
    side, other_side = side_names(in_failing)
    runs = [at for at, exchange in enumerate(own.exchanges) if exchange.type == "frame"]
    # A frame that opens the capture is not among the exchanges.
    before_each_frame = len(runs) >= len(own.frame_bits) - 1 or len(own.exchanges) >= MOST_EXCHANGES
    if not before_each_frame or min(len(runs), len(other.frame_bits)) < _FRAMES_FOR_A_RULE:
        why = f"only the {side} capture has any; the {other_side} one may have started after them"
        return NotCompared(_WHAT, why)
    text = own.exchanges[runs[-1] - 1].text[:_LONGEST_TEXT]
    message = (
        f"The {side} capture has an exchange such as {text} before each frame; "
        f"the {other_side} one has only frames."
    )
    first, second = (None, text) if in_failing else (text, None)
    return Difference("bus", first, second, message, Weight.EXCHANGE)


def _first_mismatch(
    first: Sequence[Exchange], second: Sequence[Exchange]
) -> tuple[Exchange, Exchange] | NotCompared | None:
    in_both = {exchange.key for exchange in first} & {exchange.key for exchange in second}
    numbers: dict[str, int] = {}

    def number(exchange: Exchange) -> int:
        is_free = exchange.type in _IN_ANY_ORDER and exchange.key in in_both
        return numbers.setdefault(exchange.type if is_free else exchange.key, len(numbers))

    ours, theirs = (np.array([number(exchange) for exchange in side]) for side in (first, second))

    def matches(start: tuple[int, int]) -> NDArray[np.bool_]:
        length = min(len(ours) - start[0], len(theirs) - start[1])
        return np.asarray(ours[start[0] :][:length] == theirs[start[1] :][:length])

    def agreement(start: tuple[int, int]) -> tuple[int, int]:
        """How many exchanges are equal in all, and before the first that differs."""
        equal = matches(start)
        return int(equal.sum()), len(equal) if equal.all() else int(equal.argmin())

    # One capture starts somewhere inside the other.
    starts = [(at, 0) for at in range(len(ours))] + [(0, at) for at in range(1, len(theirs))]
    scores = {start: agreement(start) for start in starts}
    best = max(starts, key=lambda start: scores[start][::-1])
    if scores[best][1] < 2:
        # A single equal exchange may be chance, so it does not outweigh many later ones.
        best = max(starts, key=scores.__getitem__)
    equal_in_all, equal_at_first = scores[best]
    if not equal_in_all:
        if first[0].type != second[0].type:
            return NotCompared(_WHAT, "the captures show different parts of the conversation")
        return first[0], second[0]
    if equal_at_first == len(matches(best)):
        return None
    return first[best[0] + equal_at_first], second[best[1] + equal_at_first]
