"""Every frame pauses at the same place, where one transfer ends and the next begins."""

from .evidence import Undo
from .pulses import median

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .evidence import Evidence

# Linux's spidev sends this many bytes at once, which is as many LED bits at 8 SPI bits each.
_SPIDEV_BYTES = 4096


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    pulses, pauses, word = evidence.pulses, evidence.pauses, evidence.word
    places = {
        tuple(at + 1 - frame.start for at in pauses if at in frame) for frame in evidence.frames
    }
    cuts = min(places, default=())
    if len(places) != 1 or not cuts:
        return
    first = cuts[0]
    is_regular = len(cuts) > 1 and cuts == tuple(range(first, cuts[-1] + 1, first))
    # With one frame only, a place tells a buffer from an interrupt only if it is a round one.
    if len(evidence.frames) == 1 and not (is_regular and first % 8 == 0) and first & (first - 1):
        return
    length = pulses.text(median(pulses.lows[at] for at in pauses))
    where, transfers = "after bit {}".format(first), "{} transfers".format(len(cuts) + 1)
    cure = "Send the frame in one transfer, from a buffer that holds all of it."
    if is_regular:
        where = "after every word" if first == word else "after every {} bits".format(first)
    elif len(cuts) > 1:
        where = "at {} places, first {}".format(len(cuts), where)
    if any(abs(first * spi_bits / 8 - _SPIDEV_BYTES) < 1 for spi_bits in (3, 4, 8)):
        cure += " On Linux, raise spidev.bufsiz, which is {} by default.".format(_SPIDEV_BYTES)
    elif first == word:
        cure = "Work out all the colours first, and then send the frame in one transfer."
    yield Undo(
        pulses.with_lows(evidence.lows_without_pause(pauses)),
        "each frame is sent in {}, {} apart".format(transfers, length),
        "Every frame pauses for {} {}, where one transfer ends and the next begins.".format(
            length, where
        ),
        (
            "Those that latch in the pause do not update LED {} and up, "
            "and show that data on the first LEDs.".format(first // word)
        ),
        cure,
        "the pause closed",
    )
