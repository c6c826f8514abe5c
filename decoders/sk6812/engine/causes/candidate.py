"""What the search needs to know of a cause that can be undone."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from .evidence import Evidence, Undo


def keeps_frames(before: "Evidence", after: "Evidence") -> bool:
    """Errors that vanish with the frames were not undone."""
    return bool(after.frames or (after.bursts and not before.frames))


def keeps_bits(before: "Evidence", after: "Evidence") -> bool:
    """For a fault that breaks frames into crumbs. An excerpt may hold no whole frame of those."""
    return bool(after.bursts)


class Candidate:
    """A cause: its id, how to undo it, and the codes of the findings that it can lead to."""

    def __init__(
        self,
        id: "str",
        undo: "Callable[[Evidence], Iterator[Undo]]",
        codes: "Iterable[str]",
        sets: "str" = "",
        keeps_traffic: "Callable[[Evidence, Evidence], bool]" = keeps_frames,
    ) -> None:
        self.id = id
        # Gives nothing where the pulses rule the cause out, and else each way in which it may fit.
        self.undo = undo
        self.codes = frozenset(codes)
        # Several undos together could make any width or any length right. So of the causes that
        # set the same thing, only one may be named.
        self.sets = sets
        # Given the excerpt before and after the undo: is there still something to judge?
        self.keeps_traffic = keeps_traffic
