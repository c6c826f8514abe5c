"""Shows frames, resets and findings, and passes them on to stacked decoders."""

from .colour_names import colours_text
from .engine import kinds
from .engine.events import DIN, Frame, Reset, Words
from .engine.findings import Finding
from .engine.texts import frame_texts, passed_on_texts, reset_texts
from .fault_marks import FaultMarks
from .finding_row import FindingRow
from .overview_row import OverviewRow
from .unprobed import DoutDoubt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .engine.events import Event
    from .engine.judging.result import LineResult
    from .outputs import Outputs

# Programs read every finding from the class `warning`, whatever its severity.
_WARNING_CLASSES = dict.fromkeys(kinds.GRAVEST_FIRST, "warning")
_CHECK_CLASSES = {severity: "check-" + severity for severity in kinds.GRAVEST_FIRST}


class EventRows:
    """Takes the events of a line as they are decoded, and its findings again when they stand."""

    overview_class = OverviewRow

    def __init__(self, outputs: "Outputs", dout_is_probed: "bool") -> None:
        self._outputs = outputs
        self._dout_doubt = DoutDoubt(dout_is_probed)
        self._overview = self.overview_class(outputs)
        self._warnings = FindingRow(outputs, _WARNING_CLASSES)
        # The checks weigh many frames, so their findings come too late for the row of warnings.
        self._checks = FindingRow(outputs, _CHECK_CLASSES)
        self._kinds_in_warnings = set()  # type: set[kinds.Kind]
        self._marks = FaultMarks(outputs)
        # False for traffic that is for the other decoder, and no fault.
        self.shows_findings = True
        # When the last frame to each strip began.
        self._last_frames = {}  # type: dict[int | None, int]

    def show(self, decoded: "Event") -> None:
        event, outputs = self._dout_doubt.screen(decoded), self._outputs
        if event is None:
            return
        if isinstance(event, Finding):
            self._kinds_in_warnings.add(event.kind)
            self._warnings.waiting.append(event)
        else:
            self.show_findings()
            self._annotate(event)
            if event.line == DIN:
                self._overview.add(event)
        outputs.put(event.ss, event.es, outputs.python, [event.type.upper(), event.to_dict()])
        if isinstance(event, Frame) and event.line == DIN and event.wire:
            outputs.put(event.ss, event.es, outputs.binary, [0, event.rgb])
            outputs.put(event.ss, event.es, outputs.binary, [1, event.wire])

    def take_standing(self, findings: "Sequence[Finding]") -> None:
        for finding in findings:
            self._marks.add(finding)
            if finding.code and finding.kind not in self._kinds_in_warnings:
                self._checks.waiting.append(finding)

    def show_findings(self) -> None:
        """Those on one frame wait for each other, so that they can share their row."""
        if not self.shows_findings:
            del self._warnings.waiting[:], self._checks.waiting[:]
        self._warnings.show()
        self._checks.show()

    def finish(self, length: "int", result: "LineResult") -> None:
        self._overview.end(length)
        if self.shows_findings and not result.passed:
            self._marks.show(length)

    def _annotate(self, event: "Event") -> None:
        if isinstance(event, Reset):
            self._put(event, "reset", reset_texts(event))
        elif isinstance(event, Words) and event.line != DIN:
            self._put(event, "dout-frame", passed_on_texts(event))
        elif isinstance(event, Frame):
            self._put(event, "frame", self._frame_texts(event))

    def _put(self, event: "Event", name: "str", texts: "list[str]") -> None:
        self._outputs.annotate(event.ss, event.es, name, texts)

    def _frame_texts(self, frame: "Frame") -> "list[str]":
        full, *shorter = frame_texts(frame, self._frame_rate(frame))
        colours = colours_text(frame)
        if not colours:
            return [full] + shorter
        # The LED count tells more than a letter.
        titled, addressed, size = shorter[:3]
        return [
            "{}; {}".format(full, colours),
            "{}; {}".format(titled, colours),
            titled,
            addressed,
            size,
            str(frame.leds),
        ]

    def _frame_rate(self, frame: "Frame") -> "float | None":
        last = self._last_frames.pop(frame.strip, None)
        if frame.complete:
            self._last_frames[frame.strip] = frame.ss
        return None if last is None else frame.clock.rate / (frame.ss - last)
