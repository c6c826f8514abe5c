"""Compares the colours. Two moments of one animation must not count as a difference."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ledprobe.comparison.difference import Difference, NotCompared, Outcome, Weight, side_names
from ledprobe.comparison.framing import Framing
from ledprobe.comparison.gathering import Line, Picture
from ledprobe.verification.scrambles import Scramble, scrambles_for
from sk6812.engine.clock import plural
from sk6812.engine.layout import WordLayout

_WHAT = "the colours"


def compare_colours(
    working: Line, failing: Line, first: Framing, second: Framing
) -> Iterator[Outcome]:
    layout, ours, theirs = (
        working.traffic.layout,
        working.traffic.pictures,
        failing.traffic.pictures,
    )
    pairs = [(bits, bits) for bits in first.lengths if bits in second.lengths]
    if not pairs and failing.traffic.layout.bits != layout.bits:
        yield NotCompared(_WHAT, "the frames are not made of the same words")
        return
    outcomes = [
        _compare_pictures(layout, ours[first_bits], theirs[second_bits])
        for first_bits, second_bits in pairs or [(first.usual_length, second.usual_length)]
        if first_bits in ours and second_bits in theirs
    ]
    if not outcomes:
        yield NotCompared(
            _WHAT, "they need an unbroken frame with no bit in doubt in both captures"
        )
    # One strip of a bus is enough to show a difference.
    yield from sorted(filter(None, outcomes), key=lambda found: isinstance(found, NotCompared))[:1]


def _compare_pictures(
    layout: WordLayout, working: Sequence[Picture], failing: Sequence[Picture]
) -> Outcome | None:
    # Only the LEDs that both captures send to can be compared.
    size = min(len(working[0].wire), len(failing[0].wire)) // layout.size * layout.size
    if not size:
        return NotCompared(_WHAT, "one capture's frames are shorter than one LED's word")
    first, second = (
        [layout.to_rgb(picture.wire[:size]) for picture in side] for side in (working, failing)
    )
    if set(first) == set(second):
        return None
    if len(first) == len(second) == 1:
        is_steady = min(working[0].times, failing[0].times) > 1
        return _compare_stills(layout, first[0], second[0], is_steady)
    # A dark or a white frame stays the same in any byte order, so sharing one proves nothing.
    if not any(len(set(rgb)) > 1 for rgb in set(first) & set(second)):
        for scramble, expected, decoded in _scrambled_runs(layout, first, second):
            return _difference(layout, expected, decoded, scramble)
    where = "both captures"
    if min(len(first), len(second)) == 1:
        where = f"the {side_names(len(second) > 1)[0]} capture"
    return NotCompared(_WHAT, f"they change from frame to frame in {where}, as in an animation")


def _compare_stills(layout: WordLayout, first: bytes, second: bytes, is_steady: bool) -> Outcome:
    scramble = next((each for each in scrambles_for(layout) if each.explains(second, first)), None)
    if is_steady or (scramble and not _may_be_animation(layout, first, second)):
        return _difference(layout, first, second, scramble)
    return NotCompared(_WHAT, "they differ, but one frame cannot show whether that is an animation")


def _scrambled_runs(
    layout: WordLayout, first: Sequence[bytes], second: Sequence[bytes]
) -> Iterator[tuple[Scramble, bytes, bytes]]:
    """Mistakes that turn two working frames in a row into two failing ones, with such a frame.

    One frame is not enough: in a fade, some frame has twice the values of another, like a shift.
    """
    if min(len(first), len(second)) < 2:
        return
    scrambles = scrambles_for(layout)
    first_steps, second_steps = list(pairwise(first)), list(pairwise(second))
    # If the captures show some of the same moments, one of them starts inside the other.
    meetings = [(first_steps[0], step) for step in second_steps]
    meetings += [(step, second_steps[0]) for step in first_steps[1:]]
    for expected, decoded in meetings:
        frames = [pair for pair in zip(expected, decoded, strict=True) if pair[0] != pair[1]]
        if not frames or all(_may_be_hue_cycle(layout, *pair) for pair in frames):
            continue
        # This quick test spares most pairs: a scramble adds or drops fewer ones than a word has.
        if abs(_ones(expected[0]) - _ones(decoded[0])) >= layout.bits:
            continue
        for scramble in scrambles:
            if all(map(scramble.explains, decoded, expected)):
                yield scramble, *frames[0]


def _ones(data: bytes) -> int:
    return int.from_bytes(data, "big").bit_count()


def _may_be_animation(layout: WordLayout, first: bytes, second: bytes) -> bool:
    """Doubling or halving every value, as a fade may, looks just like a shift."""
    dimmer, brighter = sorted((layout.values(first), layout.values(second)), key=sum)
    is_fade = any(brighter == [value << bits for value in dimmer] for bits in range(layout.depth))
    return is_fade or _may_be_hue_cycle(layout, first, second)


def _may_be_hue_cycle(layout: WordLayout, first: bytes, second: bytes) -> bool:
    """A third of the way round a colour wheel, red has become green, green blue and blue red.

    That looks just like another byte order. Every colour of a wheel has the same weakest part.
    """
    parts = len(layout.order)
    before, after = (
        [values[at : at + 3] for at in range(0, len(values), parts)]
        for values in (layout.values(first), layout.values(second))
    )
    lit = [colour for colour in before if any(colour)]
    return len({min(colour) for colour in lit}) == 1 and any(
        after == [colour[turn:] + colour[:turn] for colour in before] for turn in (1, 2)
    )


def _difference(
    layout: WordLayout, first: bytes, second: bytes, scramble: Scramble | None
) -> Difference:
    pairs = list(zip(layout.texts(first), layout.texts(second), strict=True))
    differing = [led for led, (working, failing) in enumerate(pairs) if working != failing]
    working, failing = pairs[differing[0]]
    example = f"LED {differing[0]} is {failing}, not {working}."
    if scramble:
        message = f"In the failing capture {scramble.text}. {example}"
        return Difference("colours", working, failing, message, Weight.SCRAMBLE)
    message = (
        f"The failing capture has other colours on {len(differing)} of "
        f"{plural(len(pairs), 'LED')}: {example} They do not change within either capture."
    )
    if set(second) == {0xFF}:
        message += " Every bit reads as 1, as it also does when the zeros are too long."
    return Difference("colours", working, failing, message, Weight.COLOURS)
