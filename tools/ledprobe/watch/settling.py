"""Chooses the moments at which a live line's findings are weighed.

Findings that are weighed together can explain each other, and only then do the pieces of a split
frame add up. So a moment must be soon, and at a low that is a true reset and not a pause.
"""

from collections import Counter, deque

from ledprobe.verification.line import Verification
from sk6812.core.events import DIN, Event, Reset, Words
from sk6812.core.findings import Finding

# How long findings wait for a low that is surely a reset, likely one, and possibly one.
_SURE_SECONDS, _LIKELY_SECONDS, _POSSIBLE_SECONDS = 0.1, 0.3, 0.6
# No interrupt holds a frame up for this long.
_QUIET_SECONDS = 0.25
_LENGTHS_RECALLED = 32
_LOWS_RECALLED = 16


class Settler:
    """Passes one line's events on to its verification, and returns each finding that stands."""

    def __init__(self, verification: Verification) -> None:
        self._verification = verification
        plan, alphabet, requirements = verification.line
        self._rate = alphabet.clock.rate
        self._word = plan.settings.layout.bits
        self._required = {leds * self._word for leds in requirements.leds}
        # With these, a frame can be wrong and yet look like any other.
        self._judges_colours = bool(requirements.expectation or requirements.supply_amps)
        self._lengths: deque[int] = deque(maxlen=_LENGTHS_RECALLED)
        self._lows: deque[int] = deque(maxlen=_LOWS_RECALLED)
        self._last: Words | None = None
        self._last_event_end = 0
        # A Reset comes when its low ends, so the next frame has then begun.
        self._is_in_frame = False
        # Of the events that have not been weighed: since when they wait, their bits, and whether
        # they are anything but frames of one length.
        self._since: int | None = None
        self._bits = 0
        self._is_eventful = False

    def add(self, event: Event) -> list[Finding]:
        found = []
        if isinstance(event, Words) and event.line == DIN:
            # Only now have all findings on the frame before come, a short reset being the last.
            if self._is_due_before(event):
                found = self.settle()
            self._note(event)
        elif isinstance(event, Reset):
            self._is_in_frame = event.ss > 0
        elif not isinstance(event, Words):
            self._is_eventful = True
        self._last_event_end = max(self._last_event_end, event.es)
        return found + self._verification.add(event)

    def settle_if_quiet(self, now: int, stalled: bool) -> list[Finding]:
        """For a line with no frame to come soon. `stalled`: no samples are coming either."""
        # An ordinary frame is left to wait: the next one may need it to be compared with.
        if not self._is_eventful:
            return []
        quiet = (now - self._last_event_end) / self._rate
        is_whole = self._last is None or self._last.bits in self._usual_lengths()
        if quiet >= (_POSSIBLE_SECONDS if self._is_in_frame else _QUIET_SECONDS):
            return self.settle()
        return self.settle() if stalled and is_whole else []

    def settle(self) -> list[Finding]:
        self._since, self._bits, self._is_eventful = None, 0, False
        return self._verification.settle()

    def _note(self, words: Words) -> None:
        last, self._last, self._is_in_frame = self._last, words, False
        is_alike = last is not None and last.bits == words.bits
        is_wrong = bool(self._required) and words.bits not in self._required
        if not self._is_eventful and (self._judges_colours or is_wrong or not is_alike):
            # The ordinary frames before this one have kept nobody waiting.
            self._is_eventful, self._since = True, None
        if last is not None:
            self._lows.append(words.ss - last.es)
        if self._since is None:
            self._since = words.ss
        if words.complete:
            self._lengths.append(words.bits)
            self._bits += words.bits

    def _usual_lengths(self) -> set[int]:
        return self._required or {bits for bits, _ in Counter(self._lengths).most_common(1)}

    def _is_due_before(self, words: Words) -> bool:
        last = self._last
        if last is None or self._since is None:
            return False
        waited, low = (words.ss - self._since) / self._rate, words.ss - last.es
        if waited < _SURE_SECONDS:
            return False
        # An odd frame is best judged beside an ordinary one, and nothing is waiting to be told.
        if words.bits != last.bits and not self._is_eventful:
            return False
        is_in_step = self._bits % self._word == 0
        longest = max(self._lows, default=low)
        # Equal halves of a frame look like two frames, but for the shorter low between them.
        if last.bits == words.bits and last.bits in self._usual_lengths():
            is_whole = last.bits % self._word == 0
            if is_whole and (self._required or 2 * low > longest):
                return True
        if self._bits and any(self._bits % bits == 0 for bits in self._required):
            return True
        is_long = low >= 0.9 * longest
        if waited >= _POSSIBLE_SECONDS:
            return is_long or is_in_step
        return waited >= _LIKELY_SECONDS and is_long and is_in_step
