"""Keeps excerpts of a line where it has trouble, and names the causes from them."""

from copy import copy, deepcopy

from .. import kinds
from ..events import DIN
from ..judging.verdict import Ending
from .recorder import Recorder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..findings import Finding
    from ..frames.framing import Framed
    from ..judging.result import LineResult
    from ..judging.verification import Verification
    from ..reader import Reader
    from ..settings import Choices
    from .recorder import Excerpt

_LONE_PULSES_IN_A_WORD = 24


class Investigation:
    """It listens to a verification. A line that passes costs it only the holding of its edges."""

    def __init__(self, reader: "Reader", verification: "Verification", choices: "Choices") -> None:
        self._reader = reader
        self._verification = verification
        self._choices = choices
        opening, plan = reader.opening, reader.plan
        self.recorder = Recorder(opening.level, opening.clock.rate, opening.start)
        if plan.guesses or plan.inversion_guessed or plan.may_not_be_leds:
            self.recorder.want(opening.start)
        self._excerpted = set()  # type: set[kinds.Kind]
        self._lone_pulses = 0
        verification.listeners.append(self._want_excerpts)

    def record(self, edges: "Sequence[int]", until: "int") -> None:
        """Take DIN's next edges, once the verification has seen the events of those before."""
        self.recorder.tidy(self._verification.framing.waiting_since)
        self.recorder.add(edges, until)

    def _want_excerpts(self, standing: "list[Finding]", framed: "Framed") -> None:
        for finding in standing:
            kind = finding.kind
            is_doubt = bool(kind.doubt) and kind.severity != kinds.NOTE
            is_trouble = (kind.severity == kinds.ERROR or is_doubt) and finding.line == DIN
            # A gap after every bit leaves no frame to have an error.
            self._lone_pulses += finding.count * (kind is kinds.LONE_PULSE)
            is_trouble |= kind is kinds.LONE_PULSE and self._lone_pulses >= _LONE_PULSES_IN_A_WORD
            if is_trouble and kind.fault not in self._excerpted:
                self._excerpted.add(kind.fault)
                self.recorder.want(finding.ss)

    def so_far(self) -> "Investigation":
        """A copy that can name the causes now, while this one goes on recording."""
        other = copy(self)
        other.recorder = deepcopy(self.recorder)
        return other

    def add_causes(self, result: "LineResult", ending: "Ending" = Ending.WHOLE) -> None:
        """Call it when the line has ended."""
        if not result.passed:
            # What a loss of samples leaves open is no fault of the driver.
            is_sound = ending is not Ending.LOSS or result.verdict == "fail"
            self._name_causes(result, self.recorder.finish() if is_sound else [])

    def _name_causes(self, result: "LineResult", excerpts: "Sequence[Excerpt]") -> None:
        # Imported here, so that a line that passes does not pay for it.
        from .naming import cause_if_leds, dies_given, name_causes
        from .retrial import Retrial
        from .search import Search
        from .unknown import Given

        reader, demands = self._reader, self._verification.context.demands
        given = Given(self._choices, demands, reader.alphabet.clock)
        search = Search(Retrial(reader, self._choices, demands), reader.family.candidates())
        if given.clock.unreadable:
            result.causes = name_causes(result, [], search, given)
        elif reader.plan.may_not_be_leds:
            result.causes = [cause_if_leds(result, excerpts, search, reader.plan.inversion_guessed)]
        else:
            result.causes = name_causes(result, excerpts, search, given)
        protocol = reader.session.protocols[0]
        result.causes = reader.family.first_mistakes(result.causes, result, protocol)
        result.dies = dies_given(result.causes, result.dies)
