"""A buffer is refilled late, and the peripheral sends a stretch of the frame a second time."""

from collections import namedtuple
from itertools import accumulate
from operator import ne, sub

from .evidence import Undo
from .lengths import right_length, with_frames_rebuilt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .evidence import Evidence

# Fewer bits repeat by chance, and no driver's buffer is so small.
_SHORTEST_BLOCK = 16
# The sizes of buffers, in words and in bits.
_USUAL_WORDS, _USUAL_BITS = (2, 4, 8), (32, 64, 128)
# A refill that comes during the second copy changes up to this share of its bits.
_CHANGED_SHARE = 1 / 12
# Neighbouring LEDs are often alike, so a copy must be this many times more alike than the rest.
_CLEARLY = 3

# The surplus bits of a frame begin at `first`, and repeat those that came `block` bits earlier.
_Copy = namedtuple("_Copy", "changed_bits block first")


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    right, word = right_length(evidence), evidence.word
    long = [frame for frame in evidence.frames if right and len(frame) > right]
    if not (right and long) or min(map(len, long)) < right + _SHORTEST_BLOCK:
        return
    # Without frames of the right length, a count that is too high is as likely.
    is_occasional = len(long) < len(evidence.frames)
    copies = {}
    for frame in long:
        bits, surplus = evidence.bits(frame), len(frame) - right
        copy = _second_copy(bits, surplus, surplus)
        if is_occasional and (copy is None or copy.changed_bits):
            sizes = [words * word for words in _USUAL_WORDS] + list(_USUAL_BITS)
            others = [_second_copy(bits, surplus, size) for size in sizes if size < surplus]
            copy = min(filter(None, [copy] + others), default=None)
        if copy is None:
            return
        # One colour on all LEDs repeats anywhere.
        stretch = bits[copy.first :][:surplus]
        is_plain = stretch == stretch[-word:] + stretch[:-word] or not any(stretch)
        if not is_occasional and (is_plain or copy.changed_bits):
            return
        copies[frame] = copy

    def keep(frame: "range") -> "list[int]":
        first = copies[frame].first if frame in copies else len(frame)
        return list(frame[:first]) + list(frame[first + max(0, len(frame) - right) :])

    block = min(copy.block for copy in copies.values())
    is_exact = all(copy[:2] == (0, len(frame) - right) for frame, copy in copies.items())
    leds = " ({} LEDs)".format(block // word) * (block % word == 0 and block > word)
    how = "twice" if is_exact else "again"
    yield Undo(
        with_frames_rebuilt(evidence, keep),
        "a block of {} bits is sent {}".format(block, how),
        "In {}, a block of {} bits{} is sent {}: the buffer was not refilled in time.".format(
            "some frames" if is_occasional else "every frame", block, leds, how
        ),
        "All later colours move along the strip, which flickers or shows ghost pixels.",
        "Give the RMT or DMA a larger buffer, or raise the priority of the interrupt that refills "
        "it. On an ESP32, Wi-Fi often delays that interrupt.",
        "the second copy taken out",
        recovers_colours=is_exact,
    )


def _second_copy(bits: "bytes", surplus: "int", block: "int") -> "_Copy | None":
    """The `surplus` bits that are most like those `block` bits before them, if they are a copy."""
    differences = [0] + list(accumulate(map(ne, bits[block:], bits)))
    in_stretch = list(map(sub, differences[surplus:], differences))
    if not in_stretch:
        return None
    changed = min(in_stretch)
    usual_share = differences[-1] / (len(bits) - block)
    if changed > surplus * min(_CHANGED_SHARE, usual_share / _CLEARLY):
        return None
    return _Copy(changed, block, in_stretch.index(changed) + block)
