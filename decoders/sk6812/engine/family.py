"""What differs between the families of LEDs. SK6112 subclasses this, so sk6812 never imports it."""

from .checks import CHECKS
from .judging.explain import EXPLAINS
from .judging.timing import Timing
from .parts import SK6812
from .session import Session

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence  # noqa: F401 (for a type comment)
    from typing import Any  # novermin

    from .causes.candidate import Candidate
    from .checks.base import Check  # noqa: F401 (for a type comment)
    from .frames.protocol import Protocol
    from .judging.result import Cause, LineResult
    from .kinds import Kind  # noqa: F401 (for a type comment)


class Family:
    """The SK6812 and its one-way relatives."""

    id = SK6812
    session_class = Session
    checks = CHECKS  # type: Sequence[type[Check]]
    # Which kinds of finding make which others follow.
    explains = EXPLAINS  # type: Mapping[Kind, set[Kind]]
    timing_class = Timing

    def candidates(self) -> "Sequence[Candidate]":
        """The causes that can be undone."""
        # Imported here, so that a line that passes does not pay for it.
        from .causes.table import CANDIDATES

        return CANDIDATES

    def first_mistakes(
        self, causes: "list[Cause]", result: "LineResult", protocol: "Protocol"
    ) -> "list[Cause]":
        """The causes without those that only follow from another."""
        return causes

    def strips(self, protocol: "Protocol") -> "list[Any]":
        """The strips that have shown themselves so far. One-way LEDs never do."""
        return []


FAMILY = Family()
