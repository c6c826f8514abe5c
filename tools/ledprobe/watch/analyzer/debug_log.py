"""Follows the log of a running sigrok-cli. Only the log tells of a failed USB transfer."""

import re
import threading
from collections.abc import Callable
from typing import IO

from ledprobe.watch.analyzer.sigrok_cli import tidy

# The drivers log each transfer's status at this level, and drop a failed one without a warning.
LOG_LEVEL = 4

# sigrok-cli logs this just before it writes the samples.
_SAMPLES = re.compile(r"cli: Received SR_DF_LOGIC \((\d+) bytes, unitsize = ([1-9]\d*)")
_START = "Received SR_DF_HEADER"
# A transfer that timed out is no loss, because the drivers keep what it holds.
_FAILED_TRANSFER = re.compile(r"LIBUSB_TRANSFER_(?:ERROR|STALL|OVERFLOW|NO_DEVICE)")
_SIGN_OF_LOSS = re.compile(
    r"only sent|overflow|overrun|dropp|\blost\b|truncat|invalid transfer|odd number of bytes",
    re.IGNORECASE,
)
# At this level a warning looks like any other line, so we recognise it by its words.
_WARNING = re.compile(r"warn|error|fail|unable|cannot", re.IGNORECASE)
_WARNINGS_KEPT = 5
_LONGEST_LINE = 500


class DebugLog:
    """Read in a thread of its own, so that sigrok-cli never waits to write it."""

    def __init__(self, lines: IO[bytes]) -> None:
        # Bytes in a sample. It is 0 until the first samples are announced.
        self.unitsize = 0
        # The first sign of a loss.
        self.loss = ""
        self.warnings: list[str] = []
        self.ended = False
        self._has_started = False
        self._announced_bytes = 0
        self._changed = threading.Condition()
        threading.Thread(target=self._follow, args=[lines], daemon=True).start()

    def wait_for_bytes(self, count: int, seconds: float | None = None) -> bool:
        """Wait until so many bytes of samples are announced, or a loss is, or the log ends."""
        return self._wait(lambda: self._announced_bytes >= count or bool(self.loss), seconds)

    def wait_for_end(self, seconds: float) -> None:
        self._wait(lambda: False, seconds)

    def _wait(self, is_done: Callable[[], bool], seconds: float | None) -> bool:
        with self._changed:
            return self._changed.wait_for(lambda: self.ended or is_done(), seconds)

    def _follow(self, lines: IO[bytes]) -> None:
        for line in iter(lambda: lines.readline(_LONGEST_LINE), b""):
            with self._changed:
                self._read(tidy(line))
                self._changed.notify_all()
        with self._changed:
            self.ended = True
            self._changed.notify_all()

    def _read(self, message: str) -> None:
        if samples := _SAMPLES.match(message):
            self._announced_bytes += int(samples[1])
            self.unitsize = self.unitsize or int(samples[2])
        elif not self._has_started:
            # The lines before the start are about libraries, firmware and the last capture.
            self._has_started = _START in message
        elif status := _FAILED_TRANSFER.search(message):
            self.loss = self.loss or f"a USB transfer failed ({status[0]})"
        elif _SIGN_OF_LOSS.search(message):
            self.loss = self.loss or f"sigrok-cli says: {message}"
        elif _WARNING.search(message) and len(self.warnings) < _WARNINGS_KEPT:
            self.warnings.append(message)
