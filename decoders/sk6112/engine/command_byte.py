"""The eight bits of an ID command, and the command that was meant by wrong ones."""

from .events import CLEAN_ID, COMMAND_TITLES, OPCODES, SET_ID, SPECIFY_ID

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

SWAPPED = "the nibbles swapped"
REVERSED = "the lowest bit first"
_FIRST_SET_ID = 0x11


def is_command(byte: "int") -> bool:
    name = OPCODES.get(byte >> 4)
    return name is not None and (name != SET_ID or byte & 15 > 0)


def is_specify(byte: "int") -> bool:
    return OPCODES.get(byte >> 4) == SPECIFY_ID


def title(byte: "int") -> str:
    return "{} {}".format(COMMAND_TITLES[OPCODES[byte >> 4]], byte & 15)


def undone(byte: "int", mistake: "str") -> int:
    """The byte that was meant, if it was sent with that mistake."""
    if mistake == SWAPPED:
        return byte >> 4 | (byte & 15) << 4
    return int("{:08b}".format(byte)[::-1], 2)


def _skip_an_id(commands: "Sequence[int]") -> bool:
    """Controllers give out the IDs 1, 2, 3 and so on."""
    ids = [byte & 15 for byte in commands if OPCODES.get(byte >> 4) == SET_ID]
    return max(ids, default=0) > len(ids)


class ByteRecord:
    """The command bytes of a line. A mistake in the bit order is the same in all of them."""

    def __init__(self) -> None:
        self.bytes = []  # type: list[int]

    def add(self, byte: "int") -> None:
        if byte not in self.bytes:
            self.bytes.append(byte)

    @property
    def shows_order(self) -> bool:
        """Some byte is no command as it stands."""
        return any(byte >> 4 not in OPCODES for byte in self.bytes)

    @property
    def suggests_swap(self) -> bool:
        """With IDs 1 to 4, swapped bytes are commands too: Specify_ID 1 becomes Set_ID 4."""
        if _FIRST_SET_ID not in self.bytes or SWAPPED not in self.mistakes():
            return False
        meant = [undone(byte, SWAPPED) for byte in self.bytes]
        return _skip_an_id(self.bytes) and not _skip_an_id(meant)

    def mistakes(self) -> "Sequence[str]":
        """Those whose undoing makes a command of every byte, the likelier first."""
        fitting = [
            mistake
            for mistake in (SWAPPED, REVERSED)
            if self.bytes and all(is_command(undone(byte, mistake)) for byte in self.bytes)
        ]
        # 0x02 and 0x04 fit both, and controllers begin with Clean_ID 0.
        return sorted(fitting, key=lambda it: OPCODES[undone(self.bytes[0], it) >> 4] != CLEAN_ID)

    def wrong_text(self, byte: "int") -> str:
        if byte >> 4 in OPCODES:
            return "Set_ID 0 gives no strip an ID; the first is Set_ID 1, 0x11"
        what = "0x{:02x} is no ID command".format(byte)
        for mistake in self.mistakes()[:1] if byte in self.bytes else ():
            what += "; it is {} with {}".format(title(undone(byte, mistake)), mistake)
        return what
