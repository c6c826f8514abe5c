"""A run of the sk6112 decoder."""

from copy import copy

from sk6812.decoding import Decoding
from sk6812.engine.detect.plan import plan_line

from .engine.family import FAMILY
from .rows import Gen2EventRows, Gen2WordRows
from .summaries import strips_texts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sk6812.engine.detect.plan import LinePlan
    from sk6812.engine.detect.waveform import Waveform
    from sk6812.engine.judging.result import LineResult


class Gen2Decoding(Decoding):
    """Its part is always named. It adds the strips that were found."""

    family = FAMILY
    word_rows_class = Gen2WordRows
    event_rows_class = Gen2EventRows

    def _look_out_for_gen2(self, plan: "LinePlan", opening: "Waveform") -> None:
        """It is at home here."""

    def _remark(self) -> str:
        unnamed = copy(self._options.choices)
        unnamed.part = unnamed.order = None
        plan = plan_line(self._held.opening.waveform(), unnamed)
        # Plain frames of three colours suit either decoder.
        if plan.could_be_gen2 and plan.settings.layout.bits == self._options.settings.layout.bits:
            return ""
        if plan.settings.part.family == self.family.id:
            return ""
        return "This looks like traffic for {} ({}): use the SK6812 decoder".format(
            plan.settings.part.id, plan.why_part
        )

    def _show_result(self, result: "LineResult", so_far: "bool") -> None:
        if result.strips:
            self._verdicts.bar(self._until, "strips-found", strips_texts(result.strips))
        super()._show_result(result, so_far)
