"""Settles how to decode a capture, from the options and from what the capture shows."""

from collections.abc import Callable
from copy import copy
from functools import cached_property

from ledprobe.capture import Block, Capture, find_channel
from ledprobe.errors import LedprobeError
from ledprobe.options import Options
from ledprobe.survey.lookahead import Lookahead
from ledprobe.survey.signal import Likeness, Signal
from ledprobe.survey.trial import WordSize, is_gen2, likeness, word_size, word_size_by_dout
from sk6812.core.settings import Settings

# Takes the bits in a whole frame, and gives the word size that the user expects of them, if any.
WordHint = Callable[[int], int | None]

# A simulator's trace can have thousands of signals; beyond these the user names one.
CHANNELS_SURVEYED = 256
_NAMES_LISTED = 12


class Plan:
    """`assumptions` says what was found out, and which option overrides it."""

    def __init__(
        self,
        capture: Capture,
        options: Options,
        on_block: Callable[[Block], None],
        word_hint: WordHint,
    ) -> None:
        self._capture = capture
        self._options = options
        self.assumptions: list[str] = []
        # The channel was a guess, and may not be LED data at all.
        self.unsure = False
        din, self.dout = (
            None if name is None else find_channel(capture, str(name))
            for name in (options.din, options.dout)
        )
        if din is not None and din == self.dout:
            raise LedprobeError(f"{capture.name}: --din and --dout name the same channel")
        named = {index for index in (din, self.dout) if index is not None}
        others = range(min(len(capture.channels), CHANNELS_SURVEYED)) if din is None else ()
        self.lookahead = Lookahead(capture, named | set(others), named, on_block)
        self.lookahead.read()
        self.din = self._choose_channel() if din is None else din
        signal = self.lookahead.signal(self.din)
        self.inverted = self._choose_polarity(signal)
        self.signal = signal.flipped() if self.inverted else signal
        part = options.part or self._choose_part(word_hint)
        self.settings = Settings(part, options.order, options.threshold, options.hops)
        if options.order is None and options.part is None and len(signal.edges):
            self.assumptions.append(f"assumed byte order {self.settings.layout.order} (--order)")

    @cached_property
    def word_size(self) -> WordSize:
        return word_size(self.signal)

    def _names(self, indexes: list[int]) -> str:
        names = [self._capture.channels[index].name for index in indexes[:_NAMES_LISTED]]
        return ", ".join(names + ["..."] * (len(indexes) > _NAMES_LISTED))

    def _choose_channel(self) -> int:
        counts = self.lookahead.edge_counts
        offered = [index for index in counts if index != self.dout]
        if not offered:
            raise LedprobeError(f"{self._capture.name}: there is no channel left for DIN")
        moving = [index for index in offered if counts[index]]
        readable = [index for index in self.lookahead.active() if index != self.dout]
        ratings = {index: likeness(self.lookahead.signal(index)) for index in readable}
        best = max(ratings.values(), default=Likeness.NO)
        if best != Likeness.NO:
            chosen = next(index for index in readable if ratings[index] == best)
            others = [index for index in readable if ratings[index] and index != chosen]
            note = f"decoding channel {self._names([chosen])} (--din)"
            self.unsure = best == Likeness.MAYBE and len(moving) > len(others) + 1
            if self.unsure:
                note += ", though it may be a clock or other data"
            if others:
                note += f"; also like LED data: {self._names(others)}"
            if len(offered) > 1:
                self.assumptions.append(note)
            return chosen
        if not moving:
            self.assumptions.append(
                "the capture has no edges" + " on DIN" * (self.dout is not None)
            )
            return offered[0]
        if moving != readable or len(moving) > 1:
            raise LedprobeError(
                f"{self._capture.name}: no channel looks like LED data; "
                f"name one with --din (with edges: {self._names(moving)})"
            )
        self.assumptions.append(
            f"decoding channel {self._names(moving)} (--din), the only one with edges, "
            "though it does not look like LED data"
        )
        self.unsure = True
        return moving[0]

    def _choose_polarity(self, signal: Signal) -> bool:
        if self._options.invert is not None:
            return self._options.invert
        # Whoever names the part wants to know what that part will make of the signal.
        if self._options.part is not None or not len(signal.edges):
            return False
        inverted = signal.is_inverted()
        self.assumptions.append(
            "the signal is inverted, and is decoded so (--no-invert)"
            if inverted
            else "assumed that the signal is not inverted (--invert)"
        )
        return inverted

    def _word_size_by_dout(self) -> int | None:
        if self.dout is None:
            return None
        dout = self.lookahead.signal(self.dout)
        return word_size_by_dout(self.signal, dout.flipped() if self.inverted else dout)

    def _has_gen2_commands(self) -> bool:
        """A controller may send plain frames for a long time first."""
        # A copy, so that the widths it works out are not kept.
        if is_gen2(copy(self.signal)):
            return True
        for later in self.lookahead.beyond(self.din):
            signal = later.flipped() if self.inverted else later
            if len(signal.gen2_pulses()) and is_gen2(signal):
                return True
        return False

    def _choose_part(self, word_hint: WordHint) -> str:
        order = self._options.order
        if not len(self.signal.edges):
            return "sk6812"
        if (order is None or len(order.strip()) == 3) and self._has_gen2_commands():
            self.assumptions.append("found ARGB Gen2 commands, so assumed part sk6112 (--part)")
            return "sk6112"
        if order is not None:
            bits, why = 8 * len(order.strip()), "as the byte order has"
        else:
            bits, evidence, frame_bits = self.word_size
            hint = word_hint(frame_bits) if evidence != "length" else None
            why = {
                "length": "going by the frames' length",
                "pattern": "going by how the colours repeat",
                "none": "but cannot tell 24 from 32 in this capture",
            }[evidence]
            if evidence != "length" and (kept := self._word_size_by_dout()):
                bits, why = kept, "going by what DOUT lacks"
            elif hint is not None:
                bits, why = hint, "as expected"
        part = "sk6812" if bits == 24 else "sk6812rgbw"
        self.assumptions.append(f"assumed part {part} (--part): {bits} bits an LED, {why}")
        return part
