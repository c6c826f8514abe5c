"""The strips over time as a PNG: LEDs across, frames down."""

import textwrap
from typing import BinaryIO

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ledprobe.electrical.current import format_amps
from ledprobe.errors import LedprobeError
from ledprobe.light import screen_colours
from ledprobe.report import palette
from ledprobe.report.contents import ReportContents, Strip
from ledprobe.terminal import printable
from sk6812.engine.clock import plural

_INK = (40, 44, 52)
_MARGIN = 12
_LINE = 17
_CHARACTER = 7
# From the picture's edge to the first LED: frame numbers, then marks.
_LEFT = 80
_MARK = 6
_LARGEST_CELL = 32
_WIDTH, _HEIGHT = 768, 640
_NARROWEST = 480
# The width of the trace of the current.
_TRACE = 100
_LABEL_ROOM = 32
_FONT = ImageFont.load_default(13)


class _Panel:
    """One strip's share of the picture."""

    def __init__(self, strip: Strip, room: int, supply: float | None) -> None:
        self.history = history = strip.history
        self.peak, self.supply = strip.line.result.peak_amps, supply
        self.leds = history.width
        self.across = max(1, min(_LARGEST_CELL, _WIDTH // self.leds))
        self.down = max(1, min(_LARGEST_CELL, room // len(history.rows)))
        self.width = self.leds * self.across
        self.height = len(history.rows) * self.down

    def draw(self, image: Image.Image, top: int, gain: float) -> None:
        pen = ImageDraw.Draw(image)
        for led in range(0, self.leds, _round_step(_LABEL_ROOM / self.across)):
            pen.text((_LEFT + led * self.across + 1, top - _LINE), str(led), _INK, _FONT)
        labelled = _round_step(_LABEL_ROOM / self.down)
        columns = np.arange(self.width)
        for number, row in enumerate(self.history.rows):
            y = top + number * self.down
            lines = np.arange(y, y + self.down)[:, None]
            band = np.array(palette.ABSENT, np.uint8)[(columns // 4 + lines // 4) % 2]
            colours = screen_colours(row.rgb, self.history.layout, gain)
            filled = len(colours) * self.across
            band[:, :filled] = colours.repeat(self.across, axis=0)
            if row.uncertain:
                for phase, colour in enumerate(palette.HATCH):
                    band[((columns + lines) % 8 == phase) & (columns < filled)] = colour
            image.paste(Image.fromarray(band), (_LEFT, y))
            marks = (row.uncertain, palette.UNCERTAIN), (row.faults, palette.FAULT)
            for slot, (shown, colour) in enumerate(marks, 1):
                if shown:
                    left = _LEFT - slot * _MARK - 2
                    image.paste(colour, (left, y, left + _MARK, y + max(3, self.down)))
            if number % labelled == 0:
                left = _LEFT - 2 * _MARK - 6 - int(pen.textlength(str(row.index), _FONT))
                pen.text((left, y + self.down // 2 - 8), str(row.index), _INK, _FONT)
        pen.rectangle((_LEFT - 1, top - 1, _LEFT + self.width, top + self.height), outline=_INK)
        if self.peak:
            self._draw_current(pen, top, max(self.peak, self.supply or 0))

    def _draw_current(self, pen: ImageDraw.ImageDraw, top: int, full: float) -> None:
        left, bottom = _LEFT + self.width + _MARGIN, top + self.height
        for number, row in enumerate(self.history.rows):
            y = top + number * self.down
            end = left + round(_TRACE * row.amps / full)
            over = self.supply is not None and row.amps > self.supply
            pen.rectangle((left, y, end, y + self.down - 1), palette.ABSENT[1])
            pen.rectangle(
                (end - 1, y, end, y + self.down - 1), palette.FAULT if over else palette.CURRENT
            )
        if self.supply:
            x = left + round(_TRACE * self.supply / full)
            pen.line((x, top, x, bottom), _INK)
        pen.rectangle((left - 1, top - 1, left + _TRACE + 1, bottom), outline=_INK)
        pen.text((left + _TRACE, top - _LINE), f"0 to {format_amps(full)}", _INK, _FONT, "ra")


def _round_step(least: float) -> int:
    return next(step for step in (1, 2, 5, 10, 20, 50) if step >= least)


def _caption(contents: ReportContents, strip: Strip, gain: float) -> str:
    title, history, line = strip
    title = printable(title)[:80] + f" ({line.result.verdict.upper()})" * (len(contents.lines) > 1)
    sentences = [
        f"{title}: {plural(history.frames, 'frame')} down, LEDs across, gain {gain:g}.",
        palette.legend(history.layout),
        *(f"Thinned: {text}." for text in history.thinning()),
    ]
    if line.result.peak_amps:
        supply = contents.supply_of_one_line
        sentences.append(
            "At the right, the estimated current"
            + (f"; the line is the supply's {format_amps(supply)}." if supply else ".")
        )
    if any(row.uncertain for row in history.rows):
        sentences.append("Amber and hatched: incomplete or in doubt.")
    if codes := sorted({code for row in history.rows for code in row.faults}):
        sentences.append(f"Red mark: {', '.join(codes)}.")
        sentences += [
            f"Only the first frames with {code} are marked." for code in line.partly_marked
        ]
    if any(len(row.rgb) < history.width * history.layout.size for row in history.rows):
        sentences.append("Chequered: no word.")
    return " ".join(filter(None, sentences))


def write_picture(contents: ReportContents, stream: BinaryIO, gain: float) -> None:
    result = contents.result
    if not contents.strips:
        raise LedprobeError(
            f"{result.file}: there is no frame with colours to draw "
            f"({result.verdict}: {result.reason}); -o report.html shows what there is"
        )
    room = _HEIGHT // len(contents.strips)
    panels = [_Panel(strip, room, contents.supply_of_one_line) for strip in contents.strips]
    width = max(_NARROWEST, _LEFT + max(panel.width for panel in panels) + _TRACE + 3 * _MARGIN)
    captions = [
        textwrap.wrap(_caption(contents, strip, gain), (width - 2 * _MARGIN) // _CHARACTER)
        for strip in contents.strips
    ]
    heads = [_MARGIN + (len(caption) + 1) * _LINE + 4 for caption in captions]
    height = sum(heads) + sum(panel.height + _MARGIN for panel in panels)
    image = Image.new("RGB", (width, height), "white")
    top = 0
    for panel, caption, head in zip(panels, captions, heads, strict=True):
        for number, line in enumerate(caption):
            ImageDraw.Draw(image).text((_MARGIN, top + _MARGIN + number * _LINE), line, _INK, _FONT)
        panel.draw(image, top + head, gain)
        top += head + panel.height + _MARGIN
    image.save(stream, "PNG")
