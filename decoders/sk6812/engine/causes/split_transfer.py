"""Every frame pauses at the same place, where one transfer ends and the next begins."""

from ..detect.waveform import median
from .disturbances import stretched_highs, with_highs_restored
from .evidence import Undo
from .no_reset import if_meant_as_resets

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from .evidence import Evidence
    from .pulses import Pulses

# Linux's spidev sends this many bytes at once, which is as many LED bits at 8 SPI bits each.
_SPIDEV_BYTES = 4096


def undo(evidence: "Evidence") -> "Iterator[Undo]":
    yield from _undo_low_pauses(evidence)
    yield from _undo_high_pauses(evidence)


def _undo_low_pauses(evidence: "Evidence") -> "Iterator[Undo]":
    pulses, pauses = evidence.pulses, evidence.pauses
    cuts = _cuts(evidence, [at + 1 for at in pauses])
    if cuts:
        closed = pulses.with_lows(evidence.lows_without_pause(pauses))
        told = _told(evidence, closed, cuts, median(pulses.lows[at] for at in pauses), "")
        yield told.replace(cure=told.cure + if_meant_as_resets(evidence, pauses))


def _undo_high_pauses(evidence: "Evidence") -> "Iterator[Undo]":
    """The pause is part of the next bit's high, or is a pulse of its own."""
    pulses = evidence.pulses
    held = [at for at in sorted(stretched_highs(evidence)) if evidence.offsets[at] > 0]
    if not held:
        return
    length = median(pulses.highs[at] for at in held)
    # Each pulse of its own moves the later places by one.
    for restored, cuts in (
        (with_highs_restored(evidence, held), _cuts(evidence, held)),
        (pulses.without(held), _cuts(evidence, held, are_extra=True)),
    ):
        if cuts:
            told = _told(evidence, restored, cuts, length, " with the line high")
            yield told.replace(
                effect="They take each such high for a 1-bit, so colours are wrong from there on.",
                cure=told.cure + " Or make the pin idle low between transfers.",
                recovers_colours=False,
            )


def _cuts(evidence: "Evidence", starts: "Iterable[int]", are_extra: "bool" = False) -> "list[int]":
    """How many bits come before each of these pulses, if that is the same in every frame."""
    by_frame = {frame.start: [] for frame in evidence.frames}  # type: dict[int, list[int]]
    for at in starts:
        cuts = by_frame.get(at - evidence.offsets[at], [])
        cuts.append(evidence.offsets[at] - len(cuts) * are_extra)
    cuts = min(by_frame.values(), default=[])
    if not cuts or cuts != max(by_frame.values()) or not cuts[0]:
        return []
    # With one frame only, a place tells a buffer from an interrupt only if it is a round one.
    is_round = (_is_regular(cuts) and cuts[0] % 8 == 0) or not cuts[0] & (cuts[0] - 1)
    return cuts if len(by_frame) > 1 or is_round else []


def _is_regular(cuts: "list[int]") -> bool:
    return len(cuts) > 1 and cuts == list(range(cuts[0], cuts[-1] + 1, cuts[0]))


def _told(
    evidence: "Evidence", closed: "Pulses", cuts: "list[int]", pause: "float", level: "str"
) -> "Undo":
    first, word, length = cuts[0], evidence.word, evidence.pulses.text(pause)
    where = "after bit {}".format(first)
    if _is_regular(cuts):
        where = "after every word" if first == word else "after every {} bits".format(first)
    elif len(cuts) > 1:
        where = "at {} places, first {}".format(len(cuts), where)
    cure = "Send the frame in one transfer, from a buffer that holds all of it."
    if any(abs(first * spi_bits / 8 - _SPIDEV_BYTES) < 1 for spi_bits in (3, 4, 8)):
        cure += (
            " On Linux, raise spidev.bufsiz, which is {} by default. "
            "With Adafruit Blinka, set SPI_BUFSIZE too.".format(_SPIDEV_BYTES)
        )
    elif first == word:
        cure = "Work out all the colours first, and then send the frame in one transfer."
    return Undo(
        closed,
        "each frame is sent in {} transfers, {} apart".format(len(cuts) + 1, length),
        "Every frame pauses{} for {} {}, where one transfer ends and the next begins.".format(
            level, length, where
        ),
        "Those that latch in the pause do not update LED {} and up, "
        "and show that data on the first LEDs.".format(first // word),
        cure,
        "the pause closed",
    )
