"""Puts words as soon as they are known, and events as they come, into a sigrok host."""

from itertools import repeat
from operator import getitem, itemgetter

from .engine import kinds
from .engine.events import DIN, Frame, Reset, Words
from .engine.findings import Finding
from .engine.frames.protocol import BurstWatcher
from .engine.pulses.burst import PIXELS
from .engine.pulses.symbols import GAP, LOW_STATES
from .engine.texts import finding_texts, frame_texts, header_texts, passed_on_texts, reset_texts
from .finding_row import without_overlaps

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any  # novermin

    from .engine.events import Event
    from .engine.frames.protocol import Protocol
    from .engine.pulses.burst import Burst
    from .engine.settings import Settings

_COLOUR_NAMES = {"R": "Red", "G": "Green", "B": "Blue", "W": "White", "C": "Second white"}
# What a DOUT that is not connected would be blamed for.
_UNPROBED_DOUT_KINDS = (
    kinds.DOUT_SILENT,
    kinds.BRIDGED,
    kinds.DOUT_UNPROMPTED,
    kinds.PROBES_SWAPPED,
)


class Outputs:
    """A decoder's `put`, its output ids, and its annotation classes by name."""

    def __init__(
        self,
        put: "Callable[[int, int, int, Any], None]",
        ids: "tuple[int, int, int]",
        annotations: "Sequence[tuple[str, str]]",
    ) -> None:
        self.put = put
        self.annotation, self.python, self.binary = ids
        self.classes = {name: number for number, (name, _) in enumerate(annotations)}

    def annotate(self, ss: "int", es: "int", name: "str", texts: "list[str]") -> None:
        self.put(ss, es, self.annotation, [self.classes[name], texts])


class _ComponentTexts(dict):  # type: ignore[type-arg]
    """The annotation for each value of one colour, made when it is first needed."""

    def __init__(self, annotation_class: "int", letter: "str", depth: "int") -> None:
        self._class = annotation_class
        self._letter = letter
        self._hex_digits = depth // 4

    def __missing__(self, value: "int") -> "list[Any]":
        letter, in_hex = self._letter, "{:0{}x}".format(value, self._hex_digits)
        full = "{}: {} (0x{})".format(_COLOUR_NAMES[letter], value, in_hex)
        annotation = self[value] = [
            self._class,
            [full, "{}: {}".format(letter, value), in_hex, letter],
        ]
        return annotation


class WordAnnotator(BurstWatcher):
    """The bits, components and pixels of one line."""

    def __init__(self, outputs: "Outputs", protocol: "Protocol", show_bits: "bool") -> None:
        self._outputs = outputs
        self._unreadable = protocol.source.clock.unreadable
        self._on_din = protocol.source.line == DIN
        self._show_bits = show_bits and self._on_din
        layout = protocol.settings.layout
        self._depth = layout.depth
        self._values = layout.values if layout.depth > 8 else None
        self._pixel_class = outputs.classes["pixel" if self._on_din else "dout-pixel"]
        self._pixel_format = "#" + "%02x" * layout.size
        self._in_rgb_order = itemgetter(*layout.wire_places)
        bits = {ord(text): [outputs.classes["bit"], [text]] for text in "01?"}
        self._bit_annotation = bits.__getitem__
        self._components = [
            _ComponentTexts(outputs.classes["component"], letter, layout.depth)
            for letter in layout.order
        ]
        self._burst = None  # type: Burst | None
        self._runs_taken = 0
        self._shown = 0
        # Where each bit that is not yet shown begins and ends.
        self._starts = []  # type: list[int]
        self._ends = []  # type: list[int]

    def grown(self, burst: "Burst") -> None:
        if burst.table is None or burst.skip != 0:
            return
        self._take(burst)
        word = burst.word
        while len(self._starts) >= word:
            digits = burst.symbols[self._shown : self._shown + word].translate(burst.table)
            self._show(burst, digits, digits, self._shown // word)

    def closed(self, burst: "Burst") -> None:
        self._take(burst)
        marked = burst.digits
        if self._unreadable:
            marked = b"?" * len(marked)
        elif burst.doubts:
            marked = bytes(
                ord("?") if doubt else marked[at] for at, doubt in enumerate(burst.doubts)
            )
        if burst.header is not None and self._on_din:
            header = burst.header
            self._outputs.annotate(header.ss, header.es, "header", header_texts(header))
        if burst.skip is not None:
            self._show_spare(marked[self._shown : burst.skip])
            for at in range(self._shown, len(marked) - burst.word + 1, burst.word):
                word = slice(at, at + burst.word)
                self._show(burst, burst.digits[word], marked[word], (at - burst.skip) // burst.word)
        self._show_spare(marked[self._shown :])

    def _take(self, burst: "Burst") -> None:
        if burst is not self._burst:
            self._burst, self._runs_taken, self._shown = burst, 0, 0
            self._starts, self._ends = [], []
        runs, starts, ends = burst.runs, self._starts, self._ends
        for edges in runs[self._runs_taken :]:
            starts += edges[:-1:2]
            ends += edges[2::2]
            if burst.symbols[self._shown + len(ends) - 1] % LOW_STATES == GAP:
                ends[-1] = edges[-2]
        self._runs_taken = len(runs)

    def _show_spare(self, marked: "bytes | bytearray") -> None:
        """Put bits, and drop them from those that wait."""
        count = len(marked)
        if self._show_bits:
            # `put` returns None, so this puts every bit with no Python in between.
            outputs, bits = self._outputs, map(self._bit_annotation, marked)
            any(map(outputs.put, self._starts, self._ends, repeat(outputs.annotation), bits))
        del self._starts[:count], self._ends[:count]
        self._shown += count

    def _show(
        self,
        burst: "Burst",
        digits: "bytes | bytearray",
        marked: "bytes | bytearray",
        led: "int",
    ) -> None:
        wire = int(digits, 2).to_bytes(len(digits) // 8, "big")
        if burst.content == PIXELS:
            caveat = "" if burst.start_seen else " (counted from the first whole word)"
            self._pixel(wire, led, " (uncertain)" if marked != digits else caveat)
        else:
            self._other_word(burst, wire, led)
        self._show_spare(marked)

    def _pixel(self, wire: "bytes", led: "int", caveat: "str") -> None:
        outputs, starts, ends = self._outputs, self._starts, self._ends
        put, out = outputs.put, outputs.annotation
        ss, es = starts[0], ends[8 * len(wire) - 1]
        colour = self._pixel_format % self._in_rgb_order(wire)
        index = str(led)
        texts = ["LED " + index + ": " + colour + caveat, colour + "?" if caveat else colour, index]
        put(ss, es, out, [self._pixel_class, texts])
        if self._on_din:
            depth, values = self._depth, self._values(wire) if self._values else wire
            components = map(getitem, self._components, values)
            any(map(put, starts[::depth], ends[depth - 1 :: depth], repeat(out), components))
            put(ss, es, outputs.python, ["PIXEL", (led, colour)])

    def _other_word(self, burst: "Burst", wire: "bytes", led: "int") -> None:
        """A word that is no pixel; SK6812 has none."""


def _unless_unprobed(finding: "Finding") -> Finding:
    kind = kinds.UNLESS_UNPROBED[finding.code]
    what = finding.what + "; ignore this if DOUT is not probed (in sigrok-cli, name din=)"
    return Finding(
        finding.source, finding.ss, finding.es, kind, what, finding.count, finding.places
    )


class EventAnnotator:
    """Frames, resets and findings, as annotations and as packets for stacked decoders."""

    def __init__(self, outputs: "Outputs", settings: "Settings") -> None:
        self._outputs = outputs
        # sigrok-cli assigns DOUT unasked when no channel is named, so that alone shows nothing.
        self._dout_meant = settings.hops is not None
        self._dout_doubted = False
        self._last_warning_at = 0
        # Findings are shown together, so that they can share their row.
        self.waiting_findings = []  # type: list[Finding]
        # When the last frame to each strip began.
        self._last_frames = {}  # type: dict[int | None, int]

    def show(self, event: "Event") -> None:
        outputs = self._outputs
        if event.line != DIN and not self._dout_meant:
            if isinstance(event, Words):
                self._dout_meant = event.hops is not None
            elif isinstance(event, Finding) and event.kind in _UNPROBED_DOUT_KINDS:
                # Until DOUT has carried part of DIN, it gets one warning and no errors.
                if self._dout_doubted:
                    return
                self._dout_doubted = True
                event = _unless_unprobed(event)
        if self.waiting_findings and not isinstance(event, Finding):
            self.show_findings()
        self._annotate(event)
        outputs.put(event.ss, event.es, outputs.python, [event.type.upper(), event.to_dict()])
        if isinstance(event, Frame) and event.line == DIN and event.wire:
            outputs.put(event.ss, event.es, outputs.binary, [0, event.rgb])
            outputs.put(event.ss, event.es, outputs.binary, [1, event.wire])

    def show_findings(self) -> None:
        for first, es, finding in without_overlaps(self.waiting_findings):
            # A row has to stay in order of time.
            ss = self._last_warning_at = max(first, self._last_warning_at)
            self._outputs.annotate(ss, max(ss, es), "warning", finding_texts(finding))
        self.waiting_findings = []

    def _annotate(self, event: "Event") -> None:
        if isinstance(event, Finding):
            self.waiting_findings.append(event)
        elif isinstance(event, Reset):
            self._put(event, "reset", reset_texts(event))
        elif isinstance(event, Words) and event.line != DIN:
            self._put(event, "dout-frame", passed_on_texts(event))
        elif isinstance(event, Frame):
            self._put(event, "frame", frame_texts(event, self._frame_rate(event)))

    def _put(self, event: "Event", name: "str", texts: "list[str]") -> None:
        self._outputs.annotate(event.ss, event.es, name, texts)

    def _frame_rate(self, frame: "Frame") -> "float | None":
        last = self._last_frames.pop(frame.strip, None)
        if frame.complete:
            self._last_frames[frame.strip] = frame.ss
        return None if last is None else frame.clock.rate / (frame.ss - last)
