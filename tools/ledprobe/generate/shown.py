"""What the modelled LEDs show, beside what was meant. For testing verdicts.

The colours are worked out from the widths of the pulses on DIN alone, as a die would read them.
So a fault changes them only if it would change a real strip's.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ledprobe.generate import header
from ledprobe.generate.controller import play_output
from ledprobe.generate.pulses import MeantFrame, Pulses, bytes_of, times
from ledprobe.generate.scenario import DIN, Output, Scenario
from ledprobe.generate.strip_model import flipped_bits, strip_faults, working_leds


class ShownFrame(NamedTuple):
    """One frame of a `pixels` step, on one strip. Both lists have a colour for each of its LEDs."""

    channel: str  # the output's name
    strip: int  # among the output's strips, from 0
    frame: int  # among the output's frames, from 0, as faults count them
    # LEDs past the end of a short frame are meant to stay as they were.
    meant: list[str]
    # Once the frame has latched. If the next one begins first, as they are at that moment.
    shown: list[str]
    # A high fell between the die's two thresholds, so that another sample may read it otherwise.
    marginal: bool


def shown_colours(scenario: Scenario) -> list[ShownFrame]:
    """Every frame, output by output. The LEDs begin dark, and a `cut` hides nothing from them."""
    return [frame for output in scenario.outputs for frame in _shown_on(output)]


def _shown_on(output: Output) -> Iterator[ShownFrame]:
    displays = [_Display(output, index) for index in range(len(output.strips))]
    for pulses in play_output(output):
        if pulses.hops != DIN:
            continue
        for index, display in enumerate(displays):
            display.rest_until(int(pulses.rises[0]))
            if pulses.kind not in ("bits", "end"):
                # An SK6112 takes any long pulse for a reset.
                display.latch()
            if display.has_latched or pulses.meant or pulses.kind == "end":
                yield from display.end_frame()
            if pulses.meant and index in pulses.meant.strips:
                display.begin_frame(pulses.meant)
            if index in pulses.displayed_by:
                display.take(pulses)


class _Display:
    """The colours that one strip shows, and the bits that it has taken since it last latched."""

    def __init__(self, output: Output, index: int) -> None:
        self._output, self._index = output, index
        self._layout, self._die = output.layout, output.silicon.die
        self._shown = bytes(output.strips[index].leds * output.layout.size)
        self._room = output.layout.header_bits + working_leds(output, index) * output.layout.bits
        self._bits = times()
        self._last_fall = 0
        self._marginal = False
        # The number and the colours of the frame whose outcome is not yet known.
        self._awaited: tuple[int, bytes] | None = None

    @property
    def has_latched(self) -> bool:
        return not len(self._bits)

    def begin_frame(self, frame: MeantFrame) -> None:
        self._awaited = frame.number, _laid_over(self._shown, frame.rgb)

    def end_frame(self) -> Iterator[ShownFrame]:
        if self._awaited is not None:
            number, meant = self._awaited
            colours = self._layout.texts(meant), self._layout.texts(self._shown)
            yield ShownFrame(self._output.name, self._index, number, *colours, self._marginal)
            self._awaited, self._marginal = None, False

    def take(self, pulses: Pulses) -> None:
        rises, falls = pulses.with_glitches()
        highs, die = falls - rises, self._die
        self._marginal |= bool(((highs > die.zero_up_to) & (highs < die.one_from)).any())
        early_latches = np.flatnonzero(rises[1:] - falls[:-1] >= die.latch) + 1
        runs = np.split(highs >= self._output.silicon.threshold, early_latches)
        for number, bits in enumerate(runs):
            if number:
                self.latch()
            self._bits = np.concatenate((self._bits, bits), dtype=np.int64)[: self._room]
        self._last_fall = int(falls[-1])

    def rest_until(self, now: int) -> None:
        if now - self._last_fall >= self._die.latch:
            self.latch()

    def latch(self) -> None:
        """Each LED that has a whole word shows it. The others stay as they are."""
        layout = self._layout
        header_bits, bits = np.split(self._bits, [layout.header_bits])
        self._bits = times()
        if layout.header_bits and not header.is_valid(bytes_of(header_bits), layout):
            return
        bits = bits[: len(bits) // layout.bits * layout.bits]
        for fault in strip_faults(self._output, self._index, "corrupting_led"):
            bits = bits ^ flipped_bits(fault, np.arange(len(bits)), layout.bits)
        self._shown = _laid_over(self._shown, layout.to_rgb(bytes_of(bits)))


def _laid_over(strip: bytes, frame: bytes) -> bytes:
    return frame[: len(strip)] + strip[len(frame) :]
