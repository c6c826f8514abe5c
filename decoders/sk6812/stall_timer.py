"""Guesses the end of the samples for a host that never signals it."""

import threading

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    # Called with a function that tells whether the decoder still stands where it stood.
    OnStall = Callable[[Callable[[], bool]], None]

# PulseView redraws up to a second after its last samples, and then only when the mouse moves.
_POLL_SECONDS = 0.05
_STILL_POLLS = 4


class StallTimer:
    """Calls back, from a thread of its own, once each time that the decoder comes to a stand.

    The capture may have ended, or a live one may go on. The decoder holds `lock` while it works,
    and the callback runs under it, so the two never run side by side.
    """

    def __init__(
        self, position: "Callable[[], int]", lock: "threading.Lock", on_stall: "OnStall"
    ) -> None:
        self._position = position
        self._lock = lock
        self._on_stall = on_stall
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> None:
        self._thread.start()

    def __exit__(self, *exception: "object") -> None:
        """The host frees the decoder once `decode` returns, so the thread must end before that."""
        self._stopped.set()
        self._thread.join()

    def _watch(self) -> None:
        position, polls = -1, 0

        def stands_still() -> bool:
            return not self._stopped.is_set() and self._position() == position

        while not self._stopped.wait(_POLL_SECONDS):
            # A decoder that is at work has not stalled, however long it takes.
            if not stands_still() or not self._lock.acquire(blocking=False):
                position, polls = self._position(), 0
                continue
            try:
                polls += 1
                if polls == _STILL_POLLS:
                    self._on_stall(stands_still)
            finally:
                self._lock.release()
