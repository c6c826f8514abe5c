"""Chooses where in the capture a finding is shown."""

from typing import NamedTuple

from sk6812.engine import kinds
from sk6812.engine.clock import Clock, format_moment
from sk6812.engine.events import Frame
from sk6812.engine.findings import Place, place_text
from sk6812.engine.judging.result import Diagnosis

_LENGTHS_KEPT = 4096
_PAUSES = (kinds.SPLIT_FRAME, kinds.MAYBE_SPLIT, kinds.MAYBE_MISSED_RESETS)


class Marker(NamedTuple):
    """The sample that a drawing points at, and what is written there."""

    moment: int
    # Empty where the finding is about the whole capture, and nothing is marked.
    label: str
    # The bit or the low that begins there is the fault.
    shaded: bool = False


class Markers:
    """Notes where a line's frames end as they pass, to show a wrong length at both ends."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        # The start time and last sample of the first frame of each length, right or wrong.
        self._first_frames: dict[tuple[int | None, int], tuple[float, int]] = {}

    def add(self, frame: Frame) -> None:
        if len(self._first_frames) < _LENGTHS_KEPT:
            self._first_frames.setdefault((frame.strip, frame.bits), (frame.start, frame.es))

    def of(self, finding: Diagnosis, length: int) -> list[Marker]:
        """`length` is the capture's, in samples."""
        clock = self._clock

        def sample(seconds: float) -> int:
            return min(max(0, round((seconds - clock.origin) * clock.rate)), length)

        def marker(moment: int, place: str, shaded: bool = False) -> Marker:
            time = format_moment(clock.seconds(moment))
            return Marker(moment, f"{time}: {place}" if place else time, shaded)

        time, frame, led, bit = finding.occurrences[0]
        moment = sample(time)
        if frame is None and not moment:
            return [Marker(0, "")]
        if frame is not None and (finding.code == "short-reset" or finding.kind in _PAUSES):
            return [marker(moment, f"the low after frame {frame}", shaded=True)]
        if bit is not None or frame is None:
            place = place_text(Place(moment, frame, led, bit, None))
            return [marker(moment, place, shaded=bit is not None)]
        if finding.code not in ("frame-length", "mismatch", "cut-frame"):
            return [marker(moment, f"frame {frame}")]
        markers = [marker(moment, f"the first captured bit of frame {frame}")]
        end = dict(self._first_frames.values()).get(time)
        if finding.count == 1:
            end = sample(finding.end)
        if end is not None and finding.code != "mismatch":
            markers.append(marker(end, f"the end of frame {frame}'s last captured bit"))
        return markers
