"""The rows of bits, components, pixels and colours. Each word is put as soon as it is known."""

from itertools import repeat
from operator import getitem, itemgetter

from .colour_row import ColourRow
from .engine.events import DIN
from .engine.frames.protocol import BurstWatcher
from .engine.pulses.burst import PIXELS
from .engine.pulses.symbols import GAP, LOW_STATES
from .engine.texts import header_texts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any  # novermin

    from .engine.frames.protocol import Protocol
    from .engine.layout import WordLayout
    from .engine.pulses.burst import Burst
    from .options import Options
    from .outputs import Outputs

_COLOUR_NAMES = {"R": "Red", "G": "Green", "B": "Blue", "W": "White", "C": "Second white"}


def _pixel_printer(layout: "WordLayout") -> "Callable[[bytes], str]":
    """From a word's wire bytes to '#rrggbb'. Python 3.4 could not copy a bare `itemgetter`."""
    form, in_rgb_order = "#" + "%02x" * layout.size, itemgetter(*layout.wire_places)
    return lambda wire: form % in_rgb_order(wire)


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


class WordRows(BurstWatcher):
    """Watches the bursts of one line. It keeps nothing of the engine's, so it can be copied."""

    def __init__(self, outputs: "Outputs", protocol: "Protocol", options: "Options") -> None:
        self._outputs = outputs
        self._unreadable = protocol.source.clock.unreadable
        self._on_din = protocol.source.line == DIN
        self._show_bits = options.shows_bits and self._on_din
        layout = protocol.settings.layout
        self._depth = layout.depth
        self._values = layout.values if layout.depth > 8 else None
        self._pixel_class = outputs.classes["pixel" if self._on_din else "dout-pixel"]
        self._pixel_text = _pixel_printer(layout)
        self._colours = ColourRow(outputs, layout, options.trace)
        bits = {ord(text): [outputs.classes["bit"], [text]] for text in "01?"}
        self._bit_annotation = bits.__getitem__
        self._components = [
            _ComponentTexts(outputs.classes["component"], letter, layout.depth)
            for letter in layout.order
        ]
        self._burst_start = -1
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
        self._colours.end_run()

    def _take(self, burst: "Burst") -> None:
        if burst.ss != self._burst_start:
            self._colours.end_run()
            self._burst_start, self._runs_taken, self._shown = burst.ss, 0, 0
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
        colour = self._pixel_text(wire)
        index = str(led)
        texts = ["LED " + index + ": " + colour + caveat, colour + "?" if caveat else colour, index]
        put(ss, es, out, [self._pixel_class, texts])
        if self._on_din:
            depth, values = self._depth, self._values(wire) if self._values else wire
            components = map(getitem, self._components, values)
            any(map(put, starts[::depth], ends[depth - 1 :: depth], repeat(out), components))
            put(ss, es, outputs.python, ["PIXEL", (led, colour)])
            self._colours.add(ss, es, led, wire, caveat)

    def _other_word(self, burst: "Burst", wire: "bytes", led: "int") -> None:
        """A word that is no pixel; SK6812 has none."""
