"""A watch as lines of text or JSON, for a pipe or a file."""

import json
import select
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from ledprobe.terminal import printable, tell
from ledprobe.watch.status import LineStatus
from sk6812.engine.events import DIN
from sk6812.engine.findings import Finding
from sk6812.engine.judging.result import Cause
from sk6812.engine.kinds import Kind

# A finding that repeats within this time is the same trouble continuing.
_NEWS_SECONDS = 1


class Log:
    """Prints a line for each error, and for each warning that is not going on already."""

    def __init__(self, name: str) -> None:
        self._name = name
        # When each kind was last found on each channel, in seconds of the signal.
        self.last_found: dict[tuple[str, Kind], float] = {}

    def finding(self, finding: Finding, fails: bool) -> None:
        key = finding.channel, finding.kind.fault
        last, self.last_found[key] = self.last_found.get(key), finding.start
        is_news = last is None or finding.start - last >= _NEWS_SECONDS
        if is_news or self._lists_every(fails):
            self._print_finding(finding)

    def cause(self, cause: Cause) -> None:
        self._print(f"cause {cause.id} on {cause.channel}: {cause.headline}")
        self._print(f"  Cure: {cause.cure}")

    def saved(self, path: Path, finding: Finding) -> None:
        self._print(f"saved {path} ({finding.code} at {finding.start:.3f} s)")

    def tell(self, message: str) -> None:
        tell(message)

    def refresh(self, lines: Sequence[LineStatus], now: int) -> None:
        """Check for a closed pipe now, because the next line may be hours away."""
        sys.stdout.flush()
        if sys.platform == "linux":
            poll = select.poll()
            poll.register(sys.stdout, 0)
            if any(flags & select.POLLERR for _, flags in poll.poll(0)):
                raise BrokenPipeError

    def close(self) -> None:
        pass

    def _lists_every(self, fails: bool) -> bool:
        return fails

    def _print_finding(self, finding: Finding) -> None:
        self._print(finding_line(finding))

    def _print(self, line: str) -> None:
        print(printable(line))


class JsonLog(Log):
    """The same as JSON Lines."""

    def cause(self, cause: Cause) -> None:
        start = min((finding.start for finding in cause.findings), default=0.0)
        end = max((finding.end for finding in cause.findings), default=0.0)
        record = {"type": "cause", "line": DIN, "start": start, "end": end}
        print(json.dumps(record | cause.to_dict() | {"file": self._name}))

    def saved(self, path: Path, finding: Finding) -> None:
        record = {"type": "saved", "path": str(path), "code": finding.code}
        record |= {name: getattr(finding, name) for name in ("line", "start", "end", "channel")}
        print(json.dumps(record | {"file": self._name}))

    def _print_finding(self, finding: Finding) -> None:
        print(json.dumps(finding.to_dict() | {"file": self._name}))


def finding_line(finding: Finding) -> str:
    """It begins with the time of day, to compare with another log or with a flash."""
    return (
        f"{time.strftime('%H:%M:%S')} {finding.start:9.3f} s  {finding.channel}  "
        f"{finding.severity} {finding.code}: {finding.message}"
    )
