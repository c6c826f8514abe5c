"""What the checks of the test pattern and of an expectation share: reporting a difference."""

from collections import OrderedDict, namedtuple

from ..meant import kinds
from ..meant.bits import ones, xor
from ..meant.pair import Pair
from .base import Check

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..events import Frame, LineEnd
    from ..judging.result import LineResult
    from ..kinds import Kind
    from ..layout import WordLayout
    from ..meant.pair import Explanation, Setting
    from .base import Context

# A frame that differs, for a picture. `meant` and `sent` are wire bytes.
Difference = namedtuple("Difference", "frame layout meant sent")

_RIGHT_FRAMES_KEPT = 8
_DIFFERENCES_KEPT = 4
# The least that drivers put between the highs of a 0-bit and a 1-bit.
_CLOSEST_HIGHS_NS = 300
MAYBE_MISREAD = (
    "a few bits differ from what was meant, which may be due to the low sample rate; "
    "capture again at 10 MHz or more"
)


class KnownDataCheck(Check):
    """A check that knows what each frame was meant to hold."""

    # For a difference that no mistake explains.
    unexplained = kinds.WRONG_BITS

    def __init__(self, context: "Context") -> None:
        super().__init__(context)
        # What the LEDs are taken to be, even if the test pattern shows another byte order.
        plan = context.plan
        self.layout_taken = plan.settings.part.layout if plan.order_is_open else self._layout
        # Some frames that were right. They rule out the mistakes that would have changed them.
        self._right = OrderedDict()  # type: OrderedDict[bytes, None]
        self._differences = []  # type: list[Difference]
        # A 0-bit and a 1-bit may measure the same number of samples.
        self._highs_may_meet = context.alphabet.clock.in_samples(_CLOSEST_HIGHS_NS) < 2

    def _note_highs(self, end: "LineEnd") -> None:
        short, long = end.meant_highs
        if short and long and min(long) - max(short) > 1:
            self._highs_may_meet = False

    def _may_be_misread(self, pair: "Pair") -> bool:
        """Can the sample rate account for the difference?"""
        if pair.surplus or not self._highs_may_meet:
            return False
        return ones(xor(pair.sent, pair.meant)) <= 1 + pair.bits // 20

    def _note_right(self, wire: "bytes") -> None:
        if len(self._right) < _RIGHT_FRAMES_KEPT:
            self._right[wire] = None

    def _is_allowed(self, pair: "Pair") -> bool:
        """It is right, or with --partial it is right as far as it goes."""
        is_whole_words = pair.bits % self._layout.bits == 0
        is_start = is_whole_words and pair.meant.startswith(pair.sent)
        return pair.is_right or (self._context.demands.partial and is_start)

    def _explain(self, wrong: "Sequence[tuple[Frame, Pair]]", setting: "Setting") -> None:
        if not wrong:
            return
        # Imported here, so that a line that passes does not pay for it.
        from ..meant.explanation import common_mistake, contrast, own_mistake

        right = [Pair(wire, wire, is_telling=True) for wire in self._right]
        common = common_mistake([pair for _, pair in wrong] + right, setting)
        for frame, pair in wrong:
            found = common or own_mistake(pair, setting)
            kind, what, led = self._worded(found, *contrast(pair, setting))
            self._report(frame, kind, what, led)
            self._keep_difference(frame, setting.layout, pair)

    def _keep_difference(self, frame: "Frame", layout: "WordLayout", pair: "Pair") -> None:
        if len(self._differences) < _DIFFERENCES_KEPT:
            self._differences.append(Difference(frame.index, layout, pair.meant, pair.sent))

    def _worded(
        self, found: "Explanation | None", example: "str", led: "int | None"
    ) -> "tuple[Kind, str, int | None]":
        if found is None:
            return self.unexplained, example, led
        if found.kind.cause_id:
            return found.kind, found.text, led if found.led is None else found.led
        return found.kind, "{}; {}".format(found.text, example.split("; ")[0]), led

    def add_to(self, result: "LineResult") -> None:
        result.differences = self._differences or result.differences
