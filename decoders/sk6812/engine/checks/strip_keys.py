"""Tells which strip a frame went to."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeVar  # novermin

    from ..events import Event

    # An ID, and how often it had been cleared by then.
    StripKey = tuple[int | None, int]
    Known = TypeVar("Known")


class StripKeys:
    """A one-way line has one strip, with no ID. On an SK6112 bus, IDs change hands."""

    # Whether the bus has strips with IDs of their own.
    addressed = False

    def add(self, event: "Event") -> None:
        pass

    def of(self, strip: "int | None") -> "StripKey":
        return strip, 0

    def still_held(self, known: "dict[StripKey, Known]") -> "dict[StripKey, Known]":
        """Leaves out what was known of an ID before it was cleared."""
        return {key: value for key, value in known.items() if key == self.of(key[0])}
