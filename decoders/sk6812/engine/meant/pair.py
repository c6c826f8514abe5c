"""A frame as it was sent and as it was meant, and what an explanation may go by."""

from collections import namedtuple

from ..value import lazy
from .bits import bytes_of, digits_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..kinds import Kind

# `layout` is that of the meant bytes. `matrix` is None unless the user has given one.
Setting = namedtuple("Setting", "layout matrix")

# With so many different bytes, a frame does not fit a mistake by chance.
_TELLING_BYTES = 12


class Explanation:
    """What happened, in words. `led` is where, if that is not the first LED that differs."""

    def __init__(self, kind: "Kind", text: "str", led: "int | None" = None) -> None:
        self.kind = kind
        self.text = text
        self.led = led


class Pair:
    """Both are in the order of the wire."""

    def __init__(
        self,
        wire: "bytes",
        meant: "bytes",
        spare: "bytes" = b"",
        earlier: "Sequence[bytes]" = (),
        later: "Sequence[bytes]" = (),
        is_telling: "bool" = False,
    ) -> None:
        """`spare` has the digits after `wire`. `earlier` and `later` are frames meant near it."""
        self.sent = wire + bytes_of(spare)
        self.bits = 8 * len(wire) + len(spare)
        self._last_digits = spare[len(spare) // 8 * 8 :]
        self.meant = meant
        self.earlier = earlier
        self.later = later
        # The bits that were sent beyond those that were meant. It is negative if some lack.
        self.surplus = self.bits - 8 * len(meant)
        self.is_right = not self.surplus and self.sent == meant
        # One such frame is enough to name a mistake.
        self.is_telling = is_telling or len(set(meant)) >= _TELLING_BYTES

    @lazy
    def sent_digits(self) -> bytes:
        return digits_of(self.sent) + self._last_digits

    @lazy
    def meant_digits(self) -> bytes:
        return digits_of(self.meant)


def words_of(data: "bytes", size: "int") -> "list[bytes]":
    return [data[at : at + size] for at in range(0, len(data), size)]
