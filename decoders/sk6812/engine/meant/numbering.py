"""Works out which frame of the test pattern each captured frame was meant to be."""

from collections import Counter, OrderedDict

from ..layout import WordLayout
from . import kinds
from .bits import digits_of, digits_sent, ones, xor
from .formula import FEWEST_LEDS, FRAMES, MOST_LEDS
from .pair import Explanation, Pair, Setting
from .recognition import Strip, frames_if_rescaled, glance, sightings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from ..events import Frame
    from .matrix import Matrix

# A search of all 256 frames takes some 20 ms, so it is given up after so many failures.
_MOST_FAILED_SEARCHES = 4


class Numbering:
    """Follows the frames to one strip. Each is mostly the one after the last."""

    def __init__(self, strip: "Strip", matrix: "Matrix | None", is_required: "bool") -> None:
        self.strip = strip
        self.setting = Setting(WordLayout(strip.order), matrix)
        # The last two numbers, if the latest frame broke a count that went up by one.
        self.broken_turn = None  # type: tuple[int, int] | None
        self._last, self._step = -1, 1
        self._right_in_a_row = 0
        self._searches_left = _MOST_FAILED_SEARCHES if is_required else 0

    def _sighted(self, frame: "Frame") -> "list[int]":
        return [sighting.frame for sighting in sightings(frame) if sighting.strip == self.strip]

    def start_in(self, frames: "Sequence[Frame]") -> "tuple[int, int]":
        """How many frames come before the first that shows its number, and that number."""
        for count, frame in enumerate(frames):
            for number in self._sighted(frame):
                self._last = number - 1 - sum(frame.complete for frame in frames[:count])
                self._last += not frame.complete
                return count, number
        return len(frames), 0

    def accounts_for(self, frame: "Frame") -> bool:
        """Is a frame that shows no number a piece of the pattern, or a known mistake in it?"""
        if not frame.complete:
            return self.fault_in_part(frame) is None
        pair = self._pair(frame, self._last + self._step)
        if self._is_explained(pair):
            return True
        self._last += self._step
        return False

    def pair_for(self, frame: "Frame") -> Pair:
        """Call it for each whole frame in turn."""
        number = (self._last + self._step) % FRAMES
        pair = Pair(frame.wire, self.strip.wire(number), frame.spare, is_telling=True)
        if not pair.is_right:
            number, pair = self._look_further(frame, number)
        step, self.broken_turn = (number - self._last) % FRAMES, None
        if pair.is_right and self._right_in_a_row:
            if self._right_in_a_row > 1 and self._step == 1 != step:
                self.broken_turn = self._last, number
            self._step = step
        self._right_in_a_row = self._right_in_a_row + 1 if pair.is_right else 0
        self._last = number
        return pair

    def _look_further(self, frame: "Frame", due: "int") -> "tuple[int, Pair]":
        first = glance(frame)
        for number in [first.frame] if first else []:
            pair = Pair(frame.wire, self.strip.wire(number), frame.spare, is_telling=True)
            if pair.sent.startswith(pair.meant) and not any(pair.sent[len(pair.meant) :]):
                return number, pair
        sighted = self._sighted(frame)
        # The LEDs that show a number may be stale ones, from a frame or two before.
        later = [(number + age) % FRAMES for number in sighted[:1] for age in (1, 2)]
        likely = OrderedDict.fromkeys([due] + sighted + later)
        pairs = [(number, self._pair(frame, number)) for number in likely]
        nearest = min(pairs, key=lambda item: ones(xor(item[1].sent, item[1].meant)))
        found = self._first_explained([nearest] + [item for item in pairs if item is not nearest])
        if not found and not sighted and self._searches_left:
            numbers = frames_if_rescaled(self.strip, frame.wire)
            found = self._first_explained((n, self._pair(frame, n)) for n in numbers)
            self._searches_left -= not found
        return found or (nearest if sighted else pairs[0])

    def _first_explained(self, pairs: "Iterable[tuple[int, Pair]]") -> "tuple[int, Pair] | None":
        return next((item for item in pairs if self._is_explained(item[1])), None)

    def _is_explained(self, pair: "Pair") -> bool:
        # Imported here, so that a line that passes does not pay for it.
        from .explanation import own_mistake

        return pair.is_right or own_mistake(pair, self.setting) is not None

    def _pair(self, frame: "Frame", number: "int") -> Pair:
        older, old, meant, next_ = (self.strip.wire(number + by) for by in (-2, -1, 0, 1))
        return Pair(frame.wire, meant, frame.spare, [old, older], [next_], is_telling=True)

    def fault_in_part(self, frame: "Frame") -> "Explanation | None":
        """For a frame that lacks its start or its end. Its first and last pulse may be cut."""
        digits, sighted = digits_sent(frame)[1:-1], self._sighted(frame)
        # Dark words may follow the pattern.
        lit = digits.rstrip(b"0")
        padding = b"0" * (len(digits) - len(lit))
        near = [self._last + by for by in (1, 0)]
        is_short = len(lit) < 2 * FEWEST_LEDS * self.setting.layout.bits
        for number in sighted + near + list(range(FRAMES)) * (is_short and not sighted):
            if digits in digits_of(self.strip.wire(number)) + padding:
                return None
        from .blocks import run_together

        pairs = (self._pair(frame, number) for number in sighted[:1])
        joined = next((run_together(pair, self.setting) for pair in pairs), None)
        text = "a frame that the capture cuts differs from the test pattern"
        return joined or Explanation(kinds.WRONG_BITS, text)


def likeliest_strip(
    frames: "Sequence[Frame]", layouts: "Sequence[WordLayout]", counts: "Sequence[int]"
) -> "tuple[Strip, Explanation] | None":
    """For a pattern that is not recognised: a strip for which a mistake fits, and the mistake."""
    from .explanation import own_mistake

    whole = [frame for frame in frames if frame.complete]
    lengths = Counter(frame.bits for frame in whole)
    usual = [frame for frame in whole if lengths[frame.bits] == max(lengths.values())]
    for frame in sorted(usual, key=lambda frame: not any(frame.wire))[:1]:
        for layout in layouts:
            leds = max(counts, default=frame.bits // layout.bits)
            if layout.rgb_order in ("RGB", "RGBW") and FEWEST_LEDS <= leds <= MOST_LEDS:
                numbering = Numbering(Strip(leds, layout.size == 4, layout.order), None, True)
                mistake = own_mistake(numbering.pair_for(frame), numbering.setting)
                if mistake:
                    return numbering.strip, mistake
    return None
