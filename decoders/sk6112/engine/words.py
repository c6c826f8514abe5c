"""Bursts of bits that were meant as something other than the pixels that the LEDs take them for."""

from sk6812.engine.clock import plural
from sk6812.engine.detect.gen2 import USUAL_SETUP_WORDS
from sk6812.engine.pulses.burst import pack

from . import kinds
from .command_byte import SWAPPED, is_command, is_specify, title, undone
from .events import ACKNOWLEDGED, OPCODES, SPECIFY_ID
from .strip import Fault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sk6812.engine.pulses.burst import Burst

    from .bus import Bus
    from .events import Command, Setup

_WORD = 24
_SLEEP_BYTE = b"01011010"
# Colours that differ by no more than this in each byte may be steps of one fade.
_FADE_STEP = 32


def byte_at(burst: "Burst", bit: "int") -> int:
    return pack(burst.digits[bit : bit + 8])[0]


def is_sleep(burst: "Burst", is_din: "bool") -> bool:
    zeros = len(burst.digits) - 8
    if not burst.digits.endswith(_SLEEP_BYTE) or burst.digits.find(b"1", 0, zeros) >= 0:
        return False
    # The last LED passes on the byte alone.
    return burst.skip == 0 and zeros % _WORD == 0 and (zeros > 0 or not is_din)


def broken_sleep(burst: "Burst") -> "Fault | None":
    digits = burst.digits
    if not digits.endswith(_SLEEP_BYTE):
        return None
    starts = range(0, len(digits), _WORD + 8)
    after_each = len(starts) > 1 and len(digits) % (_WORD + 8) == 0
    after_each = after_each and all(digits.startswith(_SLEEP_BYTE, at + _WORD) for at in starts)
    # Whole words of a grey of 0x5a have it there too.
    if after_each and (len(digits) % _WORD or not digits.startswith(_SLEEP_BYTE)):
        what = "0x5A follows every word; sleep takes it once, after the last"
    elif len(digits) % _WORD == 8:
        before = "lit words" if len(digits) > 8 else "no word"
        what = "0x5A follows {}; sleep takes a dark word for every LED".format(before)
    else:
        return None
    return Fault(kinds.SLEEP_DATA, what, "")


def unannounced_command(burst: "Burst", bus: "Bus", has_commands: "bool") -> "Fault | None":
    """A command with data after it, and no high reset just before it."""
    bits = len(burst.digits)
    if bits <= 8 or not is_command(byte_at(burst, 0)):
        return None
    byte = byte_at(burst, 0)
    is_apart = bool(burst.gaps) and burst.gaps[0].bit == 8
    fits = bits % _WORD == 8 and (is_apart or (has_commands and is_specify(byte)))
    return no_high_reset(byte) if fits or _is_row_of_frames(burst, bus) else None


def _is_row_of_frames(burst: "Burst", bus: "Bus") -> bool:
    """Specify_ID and that strip's pixels, again and again: only high resets would part them."""
    at, bits = 0, len(burst.digits)
    while at + 8 < bits and is_specify(byte_at(burst, at)):
        leds = bus.leds(byte_at(burst, at) & 15)
        if not leds:
            break
        at += 8 + _WORD * leds
    return at == bits


def no_high_reset(byte: "int") -> Fault:
    what = "{} has no high reset just before it; that is 40 µs of high and 10 µs of low"
    return Fault(kinds.NO_HIGH_RESET, what.format(title(byte)), "")


def extra_command_bits(burst: "Burst", command: "Command", seen_before: "int") -> int:
    """How many of the bits that come straight after a command are more bits of it."""
    bits = len(burst.digits)
    extra = burst.gaps[0].bit if burst.gaps else bits
    if command.name == SPECIFY_ID:
        # With pixels straight after them, only the controller's other commands tell.
        extra = extra if extra < _WORD else seen_before
        return extra if (bits - extra) % _WORD == 0 else 0
    return extra if bits % _WORD or (bits == _WORD and command.name in ACKNOWLEDGED) else 0


def overlong_command(command: "Command", extra: "int") -> Fault:
    what = "{} is followed by {} more; a command is 8 bits"
    return Fault(kinds.UNKNOWN_COMMAND, what.format(command.title, plural(extra, "bit")), "length")


def misaddressed(burst: "Burst", command: "Command") -> "Fault | None":
    """Specify_ID 1 to 3 with the nibbles swapped are other commands, but pixels follow them."""
    opcode = next(number for number, name in OPCODES.items() if name == command.name)
    meant = undone(opcode << 4 | command.id, SWAPPED)
    if command.name == SPECIFY_ID or not is_specify(meant) or b"1" not in burst.digits:
        return None
    what = "pixels follow {}; it is {} with {}".format(command.title, title(meant), SWAPPED)
    return Fault(kinds.UNKNOWN_COMMAND, what, "")


def setup_without_th20(wire: "bytes", colour_before: "bytes") -> "Fault | None":
    word, value = wire[:3], int.from_bytes(wire[:3], "big")
    if value not in USUAL_SETUP_WORDS or wire != word * (len(wire) // 3):
        return None
    if colour_before and all(abs(colour_before[at] - word[at]) <= _FADE_STEP for at in range(3)):
        return None
    what = "the setup word 0x{:06x} is sent as pixels: no Th20 of 16 to 24 µs comes before it"
    return Fault(kinds.BROKEN_SETUP, what.format(value), "")


def pixels_as_setup(setup: "Setup") -> "Fault | None":
    """One wrong setup word for all LEDs is only a warning. Many different ones are colours."""
    wrong = {word.word for word in setup.words if word.reserved}
    if len(wrong) < 2 or 2 * len(wrong) <= len(setup.words):
        return None
    what = "the words after Th20 look like pixels; if Th50 was meant, it lacks its 50 µs high"
    return Fault(kinds.BROKEN_SETUP, what, "pixels")
