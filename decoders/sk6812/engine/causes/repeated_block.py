"""A buffer is refilled late, and the peripheral sends a stretch of the frame a second time."""

from operator import eq

from .evidence import Undo
from .lengths import right_length, with_frames_rebuilt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .evidence import Evidence

# Fewer bits repeat by chance, and no driver's buffer is so small.
_SHORTEST_BLOCK = 16


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    right = right_length(evidence)
    long = [frame for frame in evidence.frames if right and len(frame) > right]
    if not (right and long) or min(map(len, long)) < right + _SHORTEST_BLOCK:
        return
    places = {frame: _second_copy(evidence.bits(frame), len(frame) - right) for frame in long}
    if None in places.values():
        return
    # One colour on all LEDs repeats anywhere. Then only the frames of the right length tell.
    word, bits = evidence.word, evidence.bits(long[0])
    stretch = bits[: places[long[0]]][right - len(long[0]) :]
    is_plain = stretch == stretch[-word:] + stretch[:-word] or not any(stretch)
    if is_plain and len(long) == len(evidence.frames):
        return

    def keep(frame: "range") -> "list[int]":
        first = places.get(frame)
        return list(frame[:first]) + (list(frame[first + len(frame) - right :]) if first else [])

    block = min(map(len, long)) - right
    size = "{} bits".format(block) + " ({} LEDs)".format(block // word) * (
        block % word == 0 and block > word
    )
    yield Undo(
        with_frames_rebuilt(evidence, keep),
        "a block of {} bits is sent twice".format(block),
        (
            "In {}, a block of {} is sent twice: the buffer was not refilled in time.".format(
                "some frames" if len(long) < len(evidence.frames) else "every frame", size
            )
        ),
        "All later colours move along the strip, which flickers or shows ghost pixels.",
        "Give the RMT or DMA a larger buffer, or raise the priority of the interrupt that refills "
        "it. On an ESP32, Wi-Fi often delays that interrupt.",
        "the second copy taken out",
    )


def _second_copy(bits: "bytes", length: "int") -> "int | None":
    """Where `length` bits begin that are the same as those just before them."""
    same = bytes(map(eq, bits[length:], bits))
    start = same.find(b"\1" * length)
    return start + length if start >= 0 else None
