"""The kinds of finding that only known data can show. All have the code `mismatch`."""

from .. import kinds
from ..kinds import ERROR, WARNING


class _Kind(kinds.Kind):
    def __reduce__(self) -> str:
        return next(name for name, kind in globals().items() if kind is self)


def _mistake(mistake: "str | None", effect: "str", cause: "str", cure: "str") -> kinds.Kind:
    return _Kind("mismatch", ERROR, effect, cause, cure, whole_frame=True, mistake=mistake)


def _cause(id: "str", effect: "str", cause: "str", cure: "str") -> kinds.Kind:
    return _Kind("mismatch", ERROR, effect, cause, cure, whole_frame=True, cause_id=id)


BYTES_REORDERED = _mistake(
    "byte-order",
    "The right LEDs light, in the wrong colours.",
    "The driver's byte order differs from the part's.",
    "Set the driver's colour order to the strip's. If it is, pass that as --order.",
)
BITS_REVERSED = _mistake(
    "bit-order",
    "Full and off are right, and every value between is wrong.",
    "The driver or its peripheral sends the lowest bit first.",
    "Send each byte highest bit first.",
)
BITS_SHIFTED = _mistake(
    "shift",
    "Each value is doubled or halved, and spills into its neighbour.",
    "The driver sends extra pulses before the frame, or loses its first bits.",
    "Look at how the peripheral starts: preload its buffer, and keep the line low until then.",
)
COMPLEMENTED = _mistake(
    "complement",
    "Dark LEDs are white, and each colour shows as its opposite.",
    "The driver has the pulses for a 0-bit and a 1-bit the wrong way round.",
    "Exchange the two codes or compare values: a 1-bit has the longer high.",
)
STUCK = _mistake(
    "stuck",
    "The strip is white or dark, or has wrong shades.",
    "The encoder tests the wrong bit, or the peripheral is not given new data.",
    "Check the mask and the shift in the encoder's loop, and the width of each DMA transfer.",
)
RESCALED = _mistake(
    "brightness",
    "The LEDs are dimmer or brighter than was expected.",
    "A library applies its brightness, a power limit, colour correction or gamma.",
    "Set the brightness to full, and turn gamma, colour correction and dithering off.",
)
OFFSET = _mistake(
    "offset",
    "The picture is moved along the strip.",
    "The driver's buffer starts at another LED than the picture's.",
    "Check the first index, and any spare words before the data.",
)
REARRANGED = _mistake(
    "layout",
    "The picture is mirrored, turned or combed.",
    "The firmware maps x and y to LEDs for another wiring.",
    "Change the firmware's mapping. If it suits the matrix, the wiring that was given is wrong.",
)
WRONG_BITS = _mistake(
    None,
    "The LEDs show other colours than were meant.",
    "The data were wrong when the driver sent them, or it sent the other value's pulse.",
    "Look for code that writes to the buffer while it is sent, and flush the cache before DMA.",
)
NO_PATTERN = _mistake(
    None,
    WRONG_BITS.effect,
    "The firmware sends something else, or a library changes the colours too much.",
    "Send the colours of the test pattern at full brightness, with no gamma or dithering.",
)

_REFILL_SOONER = (
    "Give the RMT or DMA a larger buffer, or raise the priority of the interrupt that refills it. "
    "Do not start a transfer before its buffer is written."
)
STALE_BLOCK = _cause(
    "repeated-block",
    "Those LEDs show colours that were meant for others, or for an earlier frame.",
    "The buffer was not refilled in time.",
    _REFILL_SOONER,
)
REPEATED_BLOCK = _cause(
    "repeated-block",
    "All later colours move along the strip, which flickers or shows ghost pixels.",
    STALE_BLOCK.cause,
    _REFILL_SOONER,
)
EXTRA_BITS = _cause(
    "extra-bits",
    "All later bits move on, so the LEDs after that place show wrong colours.",
    "The peripheral sends pulses that the driver did not load.",
    "Load a duty of zero before starting it, end the buffer with one, and refill it in time.",
)
LOST_BITS = _cause(
    "lost-bits",
    "All later bits move back, and the last LED keeps its old colour.",
    "The peripheral skips data, or is stopped before it has sent them.",
    "Check the transfer's length, wait for room in the FIFO, and let it drain at the end.",
)
ABORTED_FRAME = _cause(
    "aborted-frame",
    "The later LEDs keep their old colours.",
    "Some drivers, such as FastLED, give a frame up after a long interrupt.",
    "Send by DMA, or keep interrupts short. If the updates are partial on purpose, give --partial.",
)
LED_COUNT = _cause(
    "led-count",
    "LEDs past the end of a short frame never change, and the end of a long one is not shown.",
    "The driver is set for another number of LEDs.",
    "Set the driver's LED count. If it is right, check the transfer's length: bytes, half-words "
    "and words are easily mixed up.",
)
RUN_TOGETHER = _cause(
    "no-reset",
    "The LEDs show the first frame and pass the others on.",
    "The driver starts the next frame at once.",
    "Wait 300 µs after the last bit has left the FIFO.",
)
WORD_SIZE = _cause(
    "word-size",
    kinds.WORD_SIZE.effect,
    kinds.WORD_SIZE.cause,
    "Set the driver's LED type to match the strip. The test pattern must be for that type too.",
)

SPOILED = _Kind("mismatch", WARNING, RESCALED.effect, RESCALED.cause, RESCALED.cure)
OUT_OF_TURN = _Kind(
    "mismatch",
    WARNING,
    "Each frame is right by itself, but an animation would stutter.",
    "The driver drops a frame, or sends an old buffer again.",
    "Wait for each transfer to end before the next frame is drawn.",
    whole_frame=True,
)

# These tell why a frame has another length, better than its length alone can.
OF_LENGTH = frozenset(
    [REPEATED_BLOCK, EXTRA_BITS, LOST_BITS, ABORTED_FRAME, LED_COUNT, RUN_TOGETHER, WORD_SIZE]
)
# Bits that are disturbed on the wire can look like these.
LIKE_DISTURBANCES = OF_LENGTH | {NO_PATTERN, WRONG_BITS, BITS_SHIFTED, STUCK}
ALL = frozenset(kind for kind in list(globals().values()) if isinstance(kind, _Kind))
