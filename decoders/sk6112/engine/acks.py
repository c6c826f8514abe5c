"""What the highs after Set_ID and Check_ID are: acknowledgements, whole or cut, or a pull-up."""

from sk6812.engine.clock import US, format_time, span_against
from sk6812.engine.findings import Finding

from . import kinds, timing
from .events import SET_ID
from .limits import out_of_tolerance

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .events import Command

# No LED was seen to answer before the second of these.
_SOONEST_ACK, _SOONEST_SEEN = 6 * US, 9 * US
# These are further outside the limits than an LED's clock can be.
_SHORTEST_ACK, _LONGEST_ACK = 55 * US, 110 * US
# A pin that is released a little late, and then rises through its pull-up.
_LATEST_PULL_UP = 15 * US
# The controller's own edges come back to within this. An LED's delay differs each time.
_SAME_TIME = 3 * US
_ALL_IDS = 15


class Range:
    """The least and the most of some times."""

    def __init__(self) -> None:
        self.count = self.least = self.most = 0

    def add(self, time: "int") -> None:
        self.least = min(self.least, time) if self.count else time
        self.most = max(self.most, time)
        self.count += 1

    @property
    def spread(self) -> int:
        return self.most - self.least


class AckJudge:
    """Judges each command's answer, with the earlier ones in mind. Times count from its end."""

    def __init__(self, widths: "timing.LongPulses") -> None:
        self._widths = widths
        self._clock = widths.clock
        self.has_pull_up = False
        self._sound_ids = set()  # type: set[int]
        self._rises, self._falls = Range(), Range()
        self.cut_rises, self.cut_falls = Range(), Range()
        # The falls of the latest Set_IDs' answers, as long as each rose at once.
        self._prompt_falls = Range()

    def judge(self, command: "Command", merged: "bool") -> "list[Finding]":
        """`merged`: the last high runs into the high reset of the next command."""
        if not command.pulses:
            return []
        rise, fall = (edge - command.es for edge in command.pulses[0])
        text, samples = self._clock.text, self._clock.samples
        if self._is_pulled_up(command, rise, fall, merged):
            self.has_pull_up = command.garbled = True
            what = "the line rises {} after {}, and stays high for {}; no LED answers like that"
            found = self._on(
                command, kinds.PULLED_UP, what, text(rise), command.title, text(fall - rise)
            )
            command.pulses = []
            return found
        if merged:
            command.garbled = True
            what = "the next command begins during the acknowledgement of {}; that lasts 77 µs"
            return self._on(command, kinds.TALKED_OVER, what, command.title)
        self._rises.add(rise)
        self._falls.add(fall)
        # An LED's clock does not change, so a strip that has kept the limits once always does.
        side = self._clock.side(fall - rise, timing.ACK.limits)
        if command.name == SET_ID:
            self._sound_ids.discard(command.id)
        change = side if command.id in self._sound_ids else 0
        if not side:
            self._sound_ids.add(command.id)
        if fall - rise < samples(_SHORTEST_ACK) or change < 0:
            self.cut_rises.add(rise)
            self.cut_falls.add(fall)
            what = "an acknowledgement shows only from {} to {} after {}; a whole one lasts 77 µs"
            return self._on(command, self.cut_kind(), what, text(rise), text(fall), command.title)
        if fall - rise > samples(_LONGEST_ACK) or change > 0:
            what = "the acknowledgement of {} lasts {}, so two overlap; one lasts 77 µs"
            return self._on(command, kinds.DUPLICATE_ID, what, command.title, text(fall - rise))
        return out_of_tolerance(command, self._widths) + self._late(command, rise)

    def _is_pulled_up(self, command: "Command", rise: "int", fall: "int", merged: "bool") -> bool:
        samples, prompt = self._clock.samples, self._prompt_falls
        if self.has_pull_up or rise < samples(_SOONEST_SEEN if merged else _SOONEST_ACK):
            return True
        # Two answers may overlap, and a high reset may add to them. Set_ID seldom has two.
        is_prompt = rise <= samples(_LATEST_PULL_UP)
        longest = _LONGEST_ACK if is_prompt and command.name == SET_ID else timing.LONGEST_ACK
        if fall - rise > samples(longest + merged * timing.HIGH_RESET.nominal):
            return True
        if command.name != SET_ID:
            return False
        if not is_prompt:
            self._prompt_falls = Range()
            return False
        # A pull-up can have the very length of an acknowledgement, but it never varies.
        prompt.add(fall)
        enough = 2 if rise < samples(_SOONEST_SEEN) else _ALL_IDS
        return prompt.count >= enough and prompt.spread <= samples(_SAME_TIME)

    def cut_kind(self) -> "kinds.BusKind":
        """Which end of the short acknowledgements is missing.

        The edge that the controller makes comes at one time, and no answer shows beyond it.
        """
        rises, falls, same = self.cut_rises, self.cut_falls, self._clock.samples(_SAME_TIME)
        as_late_release = max(rises.most - self._rises.least, same)
        as_talking_over = max(self._falls.most - falls.least, same)
        if as_late_release != as_talking_over:
            return kinds.CUT_ANSWER if as_late_release < as_talking_over else kinds.CUT_ANSWER_END
        # Few whole acknowledgements are over this soon, and few begin this late.
        is_soon = falls.least < self._clock.samples(timing.ACK_HEARD - _SAME_TIME)
        is_soon &= rises.most <= self._clock.samples(timing.ACK_AWAITED)
        return kinds.CUT_ANSWER_END if is_soon else kinds.CUT_ANSWER

    def _late(self, command: "Command", rise: "int") -> "list[Finding]":
        if rise < self._clock.surely_over(timing.ACK_HEARD):
            return []
        delay = command.delays[0]
        what = "an acknowledgement comes after {}; a controller may listen for only {}".format(
            span_against(delay, delay, (0, timing.ACK_HEARD)), format_time(timing.ACK_HEARD / 1e9)
        )
        return [Finding(command.source, command.es, command.es + rise, kinds.LATE_ACK, what)]

    @staticmethod
    def _on(
        command: "Command", kind: "kinds.BusKind", what: "str", *figures: "str"
    ) -> "list[Finding]":
        ss, es = command.pulses[0][0], command.pulses[-1][1]
        return [Finding(command.source, ss, es, kind, what.format(*figures))]
