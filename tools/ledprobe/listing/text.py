"""Events for a person: frames with their colours, and SK6112 traffic as a conversation."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from ledprobe.light import screen_colours
from ledprobe.listing.bus import bus_lines, bus_rows
from ledprobe.terminal import SEVERITY_STYLES, printable, styled
from sk6112.engine import texts as gen2
from sk6112.engine.bus import Strip
from sk6112.engine.events import SPECIFY_ID, Command, HighReset, Readback, Setup
from sk6812.engine.clock import format_moment, plural
from sk6812.engine.events import DIN, Event, Frame, Header, Reset, Words
from sk6812.engine.findings import Finding
from sk6812.engine.frames.totals import Totals
from sk6812.engine.kinds import COARSE
from sk6812.engine.layout import WordLayout
from sk6812.engine.texts import frame_texts, header_texts, passed_on_texts

_TIME_WIDTH = 14
_INDENT = " " * (_TIME_WIDTH + 5)
_RUNS_A_LINE = 6
_TO_LEDS, _FROM_LEDS = "->", "<-"
# Findings that pile up behind one frame are not held back beyond this.
_LONGEST_UNIT = 64


def swatch(colour: str, layout: WordLayout) -> str:
    """Two cells of a terminal in this colour, with any white added."""
    red, green, blue = screen_colours(bytes.fromhex(colour[1:]), layout)[0]
    return f"\x1b[48;2;{red};{green};{blue}m  \x1b[0m "


def selects_strip(event: Event) -> bool:
    return isinstance(event, Command) and event.name == SPECIFY_ID


def _leads_a_frame(event: Event) -> bool:
    return selects_strip(event) or (isinstance(event, Header) and event.line == DIN)


def _content(event: Event) -> object:
    """What must be the same for a frame to be folded into the one before."""
    if isinstance(event, Frame):
        return event.line, event.wire, event.bits, event.complete, event.doubtful
    if isinstance(event, Finding):
        return event.code, event.severity, event.kind, event.led, event.bit
    if isinstance(event, Header):
        return event.currents_ma, event.valid
    return event.type


class TextListing:
    """The text for one line's events. A frame that is like the one before is only counted."""

    def __init__(self, colour: bool, conversation: bool, channel: str | None = None) -> None:
        """With `channel`, several lines are listed together, and each entry names its own."""
        self._channel = channel
        self._colour = colour
        self._conversation = conversation
        self._lines: list[str] = []
        # A frame with its Specify_ID, its findings and its DOUT, held until the next begins.
        self._unit: list[Event] = []
        self._frame: Frame | None = None
        self._high_reset: Event | None = None
        self._last_shown: dict[int | None, list[object]] = {}
        self._folded = 0

    def add(self, events: Iterable[Event], at_once: bool = False) -> str:
        """`at_once` holds nothing back, for a stream that may now fall silent."""
        for event in events:
            self._add(event)
        if at_once and self._frame is not None:
            self._end_unit()
        return self._take()

    def close(self) -> str:
        self._show_high_reset()
        self._end_unit()
        self._unfold()
        return self._take()

    def _take(self) -> str:
        lines, self._lines = self._lines, []
        return "".join(line + "\n" for line in lines)

    def _add(self, event: Event) -> None:
        if isinstance(event, Reset):
            return
        if isinstance(event, Command):
            # Every command begins with a high reset.
            self._high_reset = None
        self._show_high_reset()
        if isinstance(event, HighReset):
            self._high_reset = event
        elif isinstance(event, Frame) and event.line == DIN:
            if self._frame is not None or not all(map(_leads_a_frame, self._unit)):
                self._end_unit()
            self._frame = event
            self._unit.append(event)
        else:
            belongs = isinstance(event, Finding) or event.line != DIN
            if not (belongs and self._frame) or len(self._unit) >= _LONGEST_UNIT:
                self._end_unit()
            self._unit.append(event)
            if not (self._frame or _leads_a_frame(event)):
                self._end_unit()

    def _show_high_reset(self) -> None:
        if self._high_reset is not None:
            self._end_unit()
            self._unit, self._high_reset = [self._high_reset], None
            self._end_unit()

    def _end_unit(self) -> None:
        unit, frame = self._unit, self._frame
        self._unit, self._frame = [], None
        if not unit:
            return
        content = [_content(event) for event in unit if not _is_note(event)]
        if frame is not None and self._last_shown.get(frame.strip) == content:
            self._folded += 1
            return
        self._unfold()
        if frame is None:
            self._last_shown.clear()
        else:
            self._last_shown[frame.strip] = content
        for event in unit:
            self._show(event)

    def _unfold(self) -> None:
        if self._folded:
            again = plural(self._folded, "more identical frame")
            if len(self._last_shown) > 1:
                again = f"{plural(self._folded, 'more frame')}, each like the last to its strip"
            again += "" if self._channel is None else printable(f" on {self._channel}")
            self._lines.append(styled(f"{_INDENT}... {again}", "2", self._colour))
            self._folded = 0

    def _say(self, event: Event, text: str, arrow: str = _TO_LEDS, at: float | None = None) -> None:
        time = format_moment(event.start if at is None else at)
        arrow = arrow if self._conversation else ""
        line = "" if event.line == DIN or text.startswith("DOUT") else "DOUT: "
        if self._channel is not None:
            line = printable(f"{event.channel}: ")
        self._lines.append(f"{time:>{_TIME_WIDTH}}  {arrow:2} {line}{text}")

    def _show(self, event: Event) -> None:
        if isinstance(event, Finding):
            title = f"{event.severity} {event.code}"
            title = styled(title, SEVERITY_STYLES[event.severity], self._colour)
            self._say(event, f"{title}: {event.message}", "")
        elif isinstance(event, Words) and event.line != DIN:
            self._say(event, passed_on_texts(event)[0], "")
        elif isinstance(event, Frame):
            doubts = f", {plural(event.doubtful, 'bit')} in doubt" * bool(event.doubtful)
            self._say(event, frame_texts(event)[0] + doubts)
            self._show_pixels(event)
        elif isinstance(event, Header):
            self._say(event, header_texts(event)[0])
        elif isinstance(event, Setup):
            self._say(event, gen2.setup_texts(event)[0])
            self._show_setup(event)
        elif isinstance(event, Command):
            self._say(event, gen2.command_texts(event)[0])
            for number, (rise, _) in enumerate(event.pulses):
                text = gen2.ack_texts(event, number)[0]
                self._say(event, text, _FROM_LEDS, event.clock.seconds(rise))
        elif isinstance(event, Readback):
            self._say(event, gen2.readback_texts(event)[0], _FROM_LEDS)
        else:
            self._say(event, gen2.PULSES[event.type][1][0])

    def _show_pixels(self, frame: Frame) -> None:
        runs = [(colour, len(list(run))) for colour, run in groupby(frame.pixels)]
        led = 0
        for at in range(0, len(runs), _RUNS_A_LINE):
            row = runs[at : at + _RUNS_A_LINE]
            cells = [
                (swatch(colour, frame.layout) if self._colour else "")
                + colour
                + f" x{count}" * (count > 1)
                for colour, count in row
            ]
            self._lines.append(f"{_INDENT}{led:>4}: {'  '.join(cells)}")
            led += sum(count for _, count in row)

    def _show_setup(self, setup: Setup) -> None:
        led = 0
        for _, run in groupby(setup.words, key=lambda word: word.word):
            words = list(run)
            count = f" x{len(words)}" * (len(words) > 1)
            text = f"{words[0].word}{count}: {gen2.settings_text(words[0])}"
            self._lines.append(f"{_INDENT}{led:>4}: {text}")
            led += len(words)


def _is_note(event: Event) -> bool:
    """The note on a coarse sample rate comes with the first frame only."""
    return isinstance(event, Finding) and event.kind is COARSE


def summary_text(totals: Totals, strips: Sequence[Strip], channel: str | None) -> str:
    name = "" if channel is None else printable(f"{channel}: ")
    lines = [f"{name}{totals.frames_text()}; {totals.findings_text()}"]
    return "".join(line + "\n" for line in lines + bus_lines(bus_rows(strips)))
