"""Compares the colours. Two moments of one animation must not count as a difference."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ledprobe.comparison.difference import Difference, NotCompared, Outcome, Weight, side_names
from ledprobe.comparison.framing import Framing
from ledprobe.comparison.gathering import Line, Picture
from sk6812.engine.clock import plural
from sk6812.engine.layout import WordLayout
from sk6812.engine.meant import kinds
from sk6812.engine.meant.explanation import common_mistake
from sk6812.engine.meant.pair import Explanation, Pair, Setting

_WHAT = "the colours"
# So many frames in a row must show one mistake, where both captures have as many.
_FRAMES_IN_A_ROW = 4
# Animations fade, move and go dark by themselves.
_LIKE_ANIMATION = (kinds.RESCALED, kinds.OFFSET, kinds.REARRANGED, kinds.STUCK)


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
    if len(first) == len(second) == 1 and first != second:
        is_steady = min(working[0].times, failing[0].times) > 1
        return _compare_stills(layout, first[0], second[0], is_steady)
    for mistake, expected, decoded in _runs_with_a_mistake(layout, first, second):
        return _difference(layout, expected, decoded, mistake)
    if set(first) == set(second):
        return None
    where = "both captures"
    if min(len(first), len(second)) == 1:
        where = f"the {side_names(len(second) > 1)[0]} capture"
    return NotCompared(_WHAT, f"they change from frame to frame in {where}, as in an animation")


def _mistake(
    layout: WordLayout, working: Sequence[bytes], failing: Sequence[bytes]
) -> Explanation | None:
    frames = zip(map(layout.to_wire, failing), map(layout.to_wire, working), strict=False)
    return common_mistake([Pair(sent, meant) for sent, meant in frames], Setting(layout, None))


def _compare_stills(layout: WordLayout, first: bytes, second: bytes, is_steady: bool) -> Outcome:
    mistake = _mistake(layout, [first], [second])
    if is_steady or (mistake and not _may_be_animation(layout, mistake, [(first, second)])):
        return _difference(layout, first, second, mistake)
    return NotCompared(_WHAT, "they differ, but one frame cannot show whether that is an animation")


def _runs_with_a_mistake(
    layout: WordLayout, first: Sequence[bytes], second: Sequence[bytes]
) -> Iterator[tuple[Explanation, bytes, bytes]]:
    """Mistakes that turn some working frames in a row into failing ones, with one such frame."""
    # Frames that follow each other in both captures are sent alike, so a mistake must spare them.
    steps = set(pairwise(first)) & set(pairwise(second))
    spared = [(frame, frame) for step in sorted(steps)[:_FRAMES_IN_A_ROW] for frame in step]
    # If the captures show some of the same moments, one of them starts inside the other.
    for lead in sorted(range(2 - len(second), len(first) - 1), key=abs):
        shared = list(zip(first[max(0, lead) :], second[max(0, -lead) :], strict=False))
        # The frames that are alike, such as white ones, may be any number.
        differing = [pair for pair in shared if pair[0] != pair[1]][:_FRAMES_IN_A_ROW]
        if len(shared) < 2 or not differing or not _has_ones_alike(layout, *differing[0]):
            continue
        alike = [pair for pair in shared if pair[0] == pair[1]][:_FRAMES_IN_A_ROW]
        mistake = _mistake(layout, *zip(*differing, *alike, *spared, strict=True))
        if mistake and not _may_be_animation(layout, mistake, differing):
            yield mistake, *differing[0]


def _has_ones_alike(layout: WordLayout, first: bytes, second: bytes) -> bool:
    """This spares most pairs: reordering or shifting keeps the 1-bits, and inverting swaps them."""
    before, after = (int.from_bytes(data, "big").bit_count() for data in (first, second))
    return abs(before - after) < layout.bits or before + after == 8 * len(first)


def _may_be_animation(
    layout: WordLayout, mistake: Explanation, frames: Sequence[tuple[bytes, bytes]]
) -> bool:
    if mistake.kind is kinds.COMPLEMENTED:
        # Full colours that take turns with their opposites.
        return all(set(first) <= {0, 255} for first, _ in frames)
    return (
        mistake.kind in _LIKE_ANIMATION
        or all(_may_be_fade(layout, *pair) for pair in frames)
        or any(all(_is_hue_turned(layout, turn, *pair) for pair in frames) for turn in (1, 2))
    )


def _may_be_fade(layout: WordLayout, first: bytes, second: bytes) -> bool:
    """Doubling every value looks just like a shift."""
    dimmer, brighter = sorted((layout.values(first), layout.values(second)), key=sum)
    return any(brighter == [value << bits for value in dimmer] for bits in range(layout.depth))


def _is_hue_turned(layout: WordLayout, turn: int, first: bytes, second: bytes) -> bool:
    """A third of the way round a colour wheel, red has become green, green blue and blue red.

    That looks just like another byte order. Every colour of a wheel has the same weakest part.
    """
    parts = len(layout.order)
    before, after = (
        [values[at : at + 3] for at in range(0, len(values), parts)]
        for values in (layout.values(first), layout.values(second))
    )
    lit = [colour for colour in before if any(colour)]
    turned = [colour[turn:] + colour[:turn] for colour in before]
    return len({min(colour) for colour in lit}) == 1 and after == turned


def _difference(
    layout: WordLayout, first: bytes, second: bytes, mistake: Explanation | None
) -> Difference:
    pairs = list(zip(layout.texts(first), layout.texts(second), strict=True))
    differing = [led for led, (working, failing) in enumerate(pairs) if working != failing]
    working, failing = pairs[differing[0]]
    example = f"LED {differing[0]} is {failing}, not {working}."
    if mistake and set(second) != {0xFF}:
        message = f"In the failing capture {mistake.text}. {example}"
        return Difference("colours", working, failing, message, Weight.SCRAMBLE)
    message = (
        f"The failing capture has other colours on {len(differing)} of "
        f"{plural(len(pairs), 'LED')}: {example} They do not change within either capture."
    )
    if set(second) == {0xFF}:
        message += " Every bit reads as 1, as it also does when the zeros are too long."
    return Difference("colours", working, failing, message, Weight.COLOURS)
