"""Chooses where in the capture each finding is shown, and draws the waveform there."""

from collections.abc import Sequence
from typing import NamedTuple

from ledprobe.decoding import Decoding
from ledprobe.report.excerpts import read_excerpts
from ledprobe.report.waveform import Waveform, lay_out
from ledprobe.units import format_moment
from ledprobe.verification.result import Diagnosis
from sk6812.core.events import DIN, Event, Frame
from sk6812.core.findings import Place, place_text

_LENGTHS_KEPT = 4096


class Marker(NamedTuple):
    """The sample that a drawing points at, and what is written there."""

    moment: int
    # Empty where the finding is about the whole capture, and nothing is marked.
    label: str
    # The bit or the low that begins there is the fault.
    shaded: bool = False


class MarkedWaveform(NamedTuple):
    """One drawing in a finding's card."""

    marker: Marker
    waveform: Waveform
    turned_over: bool


class FindingWaveforms:
    """Notes where frames end as they pass, and afterwards draws the line at each finding."""

    def __init__(self, decoding: Decoding) -> None:
        self._decoding = decoding
        # The start time and last sample of the first frame of each length, right or wrong.
        self._first_frames: dict[tuple[int | None, int], tuple[float, int]] = {}

    def add(self, event: Event) -> None:
        frames = self._first_frames
        if isinstance(event, Frame) and event.line == DIN and len(frames) < _LENGTHS_KEPT:
            frames.setdefault((event.strip, event.bits), (event.start, event.es))

    def finish(self, findings: Sequence[Diagnosis]) -> list[list[MarkedWaveform]]:
        """The drawings of each finding. A stream cannot be read again, and has none."""
        decoding = self._decoding
        markers = [[] if decoding.capture.live else self._markers(one) for one in findings]
        excerpts = read_excerpts(decoding, (marker.moment for group in markers for marker in group))
        drawings = []
        for finding, group in zip(findings, markers, strict=True):
            turn = decoding.lines[0].plan.inverted and finding.code != "inverted"
            waveforms = [
                lay_out(excerpts[marker.moment], decoding.clock, decoding.length, turn)
                for marker in group
            ]
            drawings.append(
                [MarkedWaveform(*pair, turn) for pair in zip(group, waveforms, strict=True)]
            )
        return drawings

    def _sample(self, seconds: float) -> int:
        clock = self._decoding.clock
        return min(max(0, round((seconds - clock.origin) * clock.rate)), self._decoding.length)

    def _marker(self, moment: int, place: str, shaded: bool = False) -> Marker:
        time = format_moment(self._decoding.clock.seconds(moment))
        return Marker(moment, f"{time}: {place}" if place else time, shaded)

    def _markers(self, finding: Diagnosis) -> list[Marker]:
        time, frame, led, bit = finding.occurrences[0]
        moment = self._sample(time)
        if frame is None and not moment:
            return [Marker(0, "")]
        if finding.code == "short-reset" and frame is not None:
            return [self._marker(moment, f"the low after frame {frame}", shaded=True)]
        if bit is not None or frame is None:
            place = place_text(Place(moment, frame, led, bit, None))
            return [self._marker(moment, place, shaded=bit is not None)]
        if finding.code not in ("frame-length", "mismatch", "cut-frame"):
            return [self._marker(moment, f"frame {frame}")]
        markers = [self._marker(moment, f"the first captured bit of frame {frame}")]
        end = dict(self._first_frames.values()).get(time)
        if finding.count == 1:
            end = self._sample(finding.end)
        if end is not None and finding.code != "mismatch":
            markers.append(self._marker(end, f"the end of frame {frame}'s last captured bit"))
        return markers
