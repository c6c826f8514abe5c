"""Recognises the test pattern on a line, and then checks every bit."""

from collections import OrderedDict

from .. import kinds as line_kinds
from ..clock import plural
from ..events import Frame, LineEnd
from ..layout import WHITES, WordLayout
from ..meant import kinds
from ..meant.pair import Explanation, Pair
from ..meant.recognition import Lookout, may_be_dimmed
from .known_data import MAYBE_MISREAD, KnownDataCheck

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..events import Event
    from ..findings import Finding
    from ..judging.result import LineResult
    from ..meant.numbering import Numbering
    from ..meant.recognition import Strip
    from .base import Context


class _Track:
    """The frames to one strip. An SK6112 bus has several."""

    def __init__(self) -> None:
        self.lookout = Lookout()
        self.waiting = []  # type: list[Frame]
        self.numbering = None  # type: Numbering | None
        # A frame of the pattern has come, so every later frame must be one too.
        self.has_begun = False


class PatternCheck(KnownDataCheck):
    """Frames wait until findings are asked for, so that later ones can tell what they were."""

    def __init__(self, context: "Context") -> None:
        super().__init__(context)
        self._is_required = context.demands.pattern
        # If other colours are expected, those are what was meant.
        self._judges = not context.demands.has_colours
        self._tracks = OrderedDict()  # type: OrderedDict[int | None, _Track]
        self._right_bits = 0
        self._has_wrong_frame = False
        # The lit frames before the pattern that nothing explains, by strip.
        self._strangers = {}  # type: dict[int | None, int]

    def look_at(self, frame: "Frame") -> None:
        """Take a frame as it is latched, long before `add` is given it as it was meant."""
        if frame.strip not in self._tracks:
            self._tracks[frame.strip] = _Track()
        self._tracks[frame.strip].lookout.look_at(frame)

    @property
    def strips(self) -> "list[Strip]":
        """Empty unless every strip on the line has the pattern."""
        strips = [track.lookout.strip for track in self._tracks.values()]
        return list(filter(None, strips)) if self._judges and all(strips) else []

    def add(self, event: "Event") -> None:
        if isinstance(event, Frame) and not event.doubtful and self._judges:
            self._tracks[event.strip].waiting.append(event)
        elif isinstance(event, LineEnd):
            self._note_highs(event)
            self._judge_waiting()
            self._conclude(event)

    def findings(self) -> "list[Finding]":
        self._judge_waiting()
        return super().findings()

    def _judge_waiting(self) -> None:
        for key, track in self._tracks.items():
            frames, track.waiting = track.waiting, []
            if frames and (track.lookout.strip or self._is_required):
                self._judge(track, frames)
            else:
                lit = [frame for frame in frames if frame.complete and any(frame.wire)]
                if lit and not self._strangers.get(key) and may_be_dimmed(lit[0].wire):
                    self._warn_if_dimmed(lit[0])
                self._strangers[key] = self._strangers.get(key, 0) + len(lit)

    def _warn_if_dimmed(self, frame: "Frame") -> None:
        """Else whoever has left a library's brightness on would take the pass for a proof."""
        from ..meant.numbering import likeliest_strip

        found = likeliest_strip([frame], self._possible_layouts(), ())
        if found and found[1].kind is kinds.RESCALED:
            what = "the colours are the test pattern's, but {}, so its bits cannot be checked"
            self._report(frame, kinds.SPOILED, what.format(found[1].text))

    def _judge(self, track: "_Track", frames: "list[Frame]") -> None:
        # Imported here, so that a line without the pattern does not pay for it.
        from ..meant.numbering import Numbering, likeliest_strip

        strip, matrix = track.lookout.strip, self._context.demands.matrix
        if strip is None and track.numbering is None:
            found = likeliest_strip(frames, self._possible_layouts(), self._context.demands.leds)
            strip = found and found[0]
        if strip and (track.numbering is None or track.numbering.strip != strip):
            track.numbering = Numbering(strip, matrix, self._is_required)
        if track.numbering is None:
            self._report_absence(frames)
            return
        numbering, wrong = track.numbering, []
        frames = self._without_opening(track, numbering, frames)
        for frame in frames:
            if frame.complete:
                pair = self._judge_whole(frame, numbering)
                if pair and self._may_be_misread(pair):
                    self._leave_open(frame, MAYBE_MISREAD)
                elif pair:
                    wrong.append((frame, pair))
        self._explain(wrong, numbering.setting)
        self._has_wrong_frame |= bool(wrong)
        # A frame that the capture cuts shows no more than a whole one with the same fault.
        for frame in frames if not self._has_wrong_frame else ():
            fault = None if frame.complete else numbering.fault_in_part(frame)
            if fault and self._highs_may_meet:
                self._leave_open(frame, MAYBE_MISREAD)
            elif fault:
                self._report(frame, fault.kind, fault.text)

    def _possible_layouts(self) -> "list[WordLayout]":
        is_open = self._context.plan.order_is_open
        return [self.layout_taken] + [WordLayout(order) for order in ("GRB", "GRBW") if is_open]

    def _report_absence(self, frames: "Sequence[Frame]") -> None:
        for frame in frames:
            if frame.complete:
                self._report(frame, kinds.NO_PATTERN, "the frames are not the test pattern")

    def _without_opening(
        self, track: "_Track", numbering: "Numbering", frames: "list[Frame]"
    ) -> "list[Frame]":
        """Firmware may clear the strip, or show something else, before the pattern begins."""
        if track.has_begun:
            return frames
        count, number = numbering.start_in(frames)
        track.has_begun = count < len(frames)
        kept = []
        for frame in frames[:count]:
            is_dark = not any(frame.wire)
            if is_dark and track.lookout.strip and number <= 1:
                continue
            if self._is_required or numbering.accounts_for(frame):
                kept.append(frame)
            else:
                # What came before this frame was not meant as the pattern either.
                count_before = self._strangers.get(frame.strip, 0) + len(kept)
                self._strangers[frame.strip], kept = count_before + 1, []
        return kept + frames[count:]

    def _judge_whole(self, frame: "Frame", numbering: "Numbering") -> "Pair | None":
        """Returns the pair of a frame that is not as the driver's settings would have it."""
        pair, strip = numbering.pair_for(frame), numbering.strip
        fault = self._wrong_setting(strip)
        if fault:
            self._report(frame, fault.kind, fault.text)
            if fault.kind is kinds.BYTES_REORDERED:
                meant = self.layout_taken.to_wire(numbering.setting.layout.to_rgb(pair.meant))
                self._keep_difference(frame, self.layout_taken, Pair(pair.sent, meant))
        if _is_padded(pair, strip):
            self._note_padding(frame, pair, strip)
        elif not self._is_allowed(pair):
            return pair
        self._right_bits += min(pair.bits, 8 * len(pair.meant))
        if pair.is_right:
            self._note_right(pair.meant)
        if numbering.broken_turn:
            what = "frame {1} of the test pattern follows frame {0}".format(*numbering.broken_turn)
            self._report(frame, kinds.OUT_OF_TURN, what)
        return None

    def _note_padding(self, frame: "Frame", pair: "Pair", strip: "Strip") -> None:
        if not self._context.demands.leds:
            sent = plural(len(pair.sent) // len(strip.order), "LED")
            what = "frames have {} for {}, and the rest are dark".format(sent, strip.leds)
            self._report(frame, line_kinds.PADDING, what)

    def _wrong_setting(self, strip: "Strip") -> "Explanation | None":
        """Where the driver is set for other LEDs than the pattern or the user says."""
        plan, taken, bits = self._context.plan, self.layout_taken, 8 * len(strip.order)
        sends = "the driver sends {} bits for each LED, and ".format(bits)
        # A named part with a white die may well be sent the pattern without white.
        if bits != 24 + 8 * strip.white and (plan.order_is_open or strip.white):
            text = "the test pattern is for {} LEDs".format("RGBW" if strip.white else "RGB")
            return Explanation(kinds.WORD_SIZE, sends + text)
        if bits != taken.bits and not plan.order_is_open:
            text = "{} takes {}".format(plan.settings.part.id, taken.bits)
            return Explanation(kinds.WORD_SIZE, sends + text)
        is_fixed = (self._is_required or not plan.order_is_open) and taken.order != WHITES
        if is_fixed and bits == taken.bits and strip.order != taken.order:
            text = "the colours are sent as {}, not {}".format(strip.order, taken.order)
            return Explanation(kinds.BYTES_REORDERED, text)
        return None

    def _conclude(self, end: "LineEnd") -> None:
        # An SK6112 bus could otherwise pass on its commands alone.
        if self._is_required and not self._tracks:
            self._leave_open(end, "the capture has no frame of the test pattern")
        for key, track in self._tracks.items():
            strip, strangers = track.lookout.strip, self._strangers.get(key)
            if strip and strangers:
                self._leave_open(
                    end,
                    "the test pattern follows {} of other colours; capture again while it "
                    "runs".format(plural(strangers, "frame")),
                )

    def add_to(self, result: "LineResult") -> None:
        super().add_to(result)
        strips = [track.lookout.strip for track in self._tracks.values() if track.lookout.strip]
        result.pattern = bool(strips)
        if strips and self._judges:
            result.leds = result.leds or strips[0].leds
            facts = "{} LEDs of {} bits, in the order {}".format(
                " + ".join(str(strip.leds) for strip in strips),
                8 * len(strips[0].order),
                strips[0].order,
            )
            # No option says which LEDs are attached, so only the user can judge that order.
            if strips[0].order != self.layout_taken.order and self._context.plan.order_is_open:
                facts += ", though most LEDs take " + self.layout_taken.order
            result.proof = "{} bits of the test pattern arrived as meant ({})".format(
                self._right_bits, facts
            )


def _is_padded(pair: "Pair", strip: "Strip") -> bool:
    if pair.surplus <= 0 or pair.surplus % (8 * len(strip.order)):
        return False
    return pair.sent.startswith(pair.meant) and not any(pair.sent[len(pair.meant) :])
