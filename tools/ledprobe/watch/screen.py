"""A watch on a terminal: each strip in colour, below the lines that scroll by."""

import time
from collections.abc import Iterator, Sequence
from datetime import timedelta

import numpy as np
from rich.color import Color
from rich.console import Console, Group
from rich.live import Live
from rich.style import Style
from rich.text import Text

from ledprobe.capture import Capture
from ledprobe.light import screen_colours
from ledprobe.terminal import printable
from ledprobe.units import format_rate
from ledprobe.watch.log import Log, finding_line
from ledprobe.watch.status import LineStatus
from sk6812.engine import kinds
from sk6812.engine.clock import plural
from sk6812.engine.events import Frame
from sk6812.engine.findings import Finding
from sk6812.engine.judging.result import Cause, Diagnosis

_STYLES = {kinds.ERROR: "bold red", kinds.WARNING: "bold yellow"}
_REFRESH_SECONDS = 0.1
# Drawing never takes more of the time than this, which is needed for decoding.
_DRAWING_SHARE = 0.1
_MOST_STRIP_ROWS = 4
_MOST_FINDINGS = 6
# An LED's light is in proportion to its value, and a screen's is not.
_SCREEN_GAMMA = 2.2
# A lit LED is drawn at least this bright, of 255. Of 16 colours, a dimmer one would become black.
_DIMMEST, _DIMMEST_OF_16 = 80, 170
_INDENT = "  "


class Screen(Log):
    """The live display. It leaves only the scrolled lines behind."""

    def __init__(self, capture: Capture) -> None:
        super().__init__(capture.name)
        self._rate = float(capture.samplerate)
        self._console = Console(markup=False, emoji=False, highlight=False)
        self._live = Live(console=self._console, auto_refresh=False, transient=True)
        self._lit, self._dark = "#." if self._console.options.ascii_only else "█·"
        self._due = 0.0

    def refresh(self, lines: Sequence[LineStatus], now: int) -> None:
        began = time.monotonic()
        if began < self._due:
            return
        rows = list(self._rows(lines, now))
        for row in rows:
            row.no_wrap = True
            row.overflow = "crop" if self._console.options.ascii_only else "ellipsis"
        self._live.start()
        self._live.update(Group(*rows), refresh=True)
        self._due = began + max(_REFRESH_SECONDS, (time.monotonic() - began) / _DRAWING_SHARE)

    def close(self) -> None:
        self._live.stop()

    def _lists_every(self, fails: bool) -> bool:
        return False

    def _print_finding(self, finding: Finding) -> None:
        text = Text(printable(finding_line(finding)))
        text.highlight_words([f"{finding.severity} {finding.code}"], _STYLES[finding.severity])
        self._console.print(text, soft_wrap=True)

    def _print(self, line: str) -> None:
        self._console.print(Text(printable(line)), soft_wrap=True)

    def _rows(self, lines: Sequence[LineStatus], now: int) -> Iterator[Text]:
        elapsed = timedelta(seconds=int(now / self._rate))
        title = f"{elapsed}  {self._name}, {format_rate(self._rate)}"
        yield Text.assemble((printable(title), "bold"), ("  Ctrl-C ends", "dim"))
        if not lines:
            yield Text("waiting for LED data" if now else "waiting for samples")
            return
        # The findings come first, so that a small window cuts off strips and not them.
        findings = list(self._finding_rows(lines))
        yield from findings
        strips = sum(len(line.latest_frames()) or 1 for line in lines)
        room = (self._console.height - len(findings) - 2) // strips - 1
        for line in lines:
            yield from self._line_rows(line, now, max(1, min(room, _MOST_STRIP_ROWS)))

    def _finding_rows(self, lines: Sequence[LineStatus]) -> Iterator[Text]:
        found = [
            diagnosis
            for line in lines
            if not line.decoder.plan.may_not_be_leds
            for diagnosis in line.verification.diagnoses()
            if diagnosis.severity != kinds.NOTE
        ]
        found.sort(key=lambda diagnosis: kinds.GRAVEST_FIRST.index(diagnosis.severity))
        if not found:
            yield Text("no findings so far", "green")
        yield from _cause_rows(lines)
        yield from map(_finding_row, found[:_MOST_FINDINGS])
        if len(found) > _MOST_FINDINGS:
            yield Text(f"and {len(found) - _MOST_FINDINGS} more")

    def _line_rows(self, line: LineStatus, now: int, most_rows: int) -> Iterator[Text]:
        name, plan = printable(line.decoder.channel), line.decoder.plan
        frames = line.latest_frames()
        if plan.may_not_be_leds or not frames:
            state = "may not be LED data" if plan.may_not_be_leds else "no whole frame yet"
            yield Text.assemble((name, "bold"), f"  {state}")
            return
        total = plural(line.verification.totals.frames, "frame")
        facts = "  ".join(filter(None, [line.timing_text(), plan.settings.part.id, total]))
        for frame in frames:
            title = name + f" strip {frame.strip}" * bool(frame.strip)
            yield Text.assemble((title, "bold"), f"  {line.traffic_text(frame, now)}  {facts}")
            yield from self._strip_rows(frame, most_rows)

    def _strip_rows(self, frame: Frame, most_rows: int) -> Iterator[Text]:
        width = max(1, self._console.width - len(_INDENT))
        colours = strip_colours(frame, width * most_rows)
        cells = 2 if 2 * len(colours) <= width else 1
        least = _DIMMEST if self._console.color_system in ("256", "truecolor") else _DIMMEST_OF_16
        for start in range(0, len(colours), width):
            row = Text(_INDENT)
            for colour in colours[start : start + width]:
                if any(colour):
                    gain = max(1, least / max(colour))
                    shown = Color.from_rgb(*(round(value * gain) for value in colour))
                    row.append(self._lit * cells, Style(color=shown))
                else:
                    row.append(self._dark * cells, "dim")
            yield row


def _cause_rows(lines: Sequence[LineStatus]) -> Iterator[Text]:
    """One driver often feeds several lines, so each cause takes one row."""
    by_id: dict[str, list[Cause]] = {}
    for line in lines:
        for cause in line.causes:
            by_id.setdefault(cause.id, []).append(cause)
    for id, causes in by_id.items():
        rest = f" on {', '.join(cause.channel for cause in causes)}: {causes[0].headline}"
        yield Text.assemble((f"cause {id}", "bold"), printable(rest))


def _finding_row(found: Diagnosis) -> Text:
    title = f"{found.severity} {found.code}", _STYLES[found.severity]
    rest = f" on {found.channel}, {found.count}x, last at {found.end:.1f} s: {found.what}"
    return Text.assemble(title, printable(rest))


def strip_colours(frame: Frame, most: int) -> list[list[int]]:
    """Red, green and blue for each LED. If there are too many, neighbours share their brightest."""
    if not frame.leds:
        return []
    shares = screen_colours(frame.rgb, frame.layout) / 255
    shares = np.maximum.reduceat(shares, np.arange(0, frame.leds, -(-frame.leds // most)))
    colours: list[list[int]] = np.rint(255 * shares ** (1 / _SCREEN_GAMMA)).astype(int).tolist()
    return colours
