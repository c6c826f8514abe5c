"""The 24 bits that follow Th20, one word for each LED."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

CURRENT = "current"
FIXED_ID = "id"
UNKNOWN = "unknown"

FULL_GAIN = 31
_PWM_HZ = (1250, 2500, 10000, 20000)
_RESERVED = (("bit21", 21), ("SS2", 14), ("SS1", 7), ("SS7", 5))


def gain_share(gain: "int") -> float:
    """The share of the rated current that a gain gives."""
    return (15.5 + gain / 2) / 31


class SetupWord:
    """One LED's settings: its PWM rate, a gain for each colour, and what it reads back."""

    def __init__(self, value: "int") -> None:
        self.word = "0x{:06x}".format(value)
        self.pwm_hz = _PWM_HZ[value >> 22]
        self.gain_r = value >> 8 & FULL_GAIN
        self.gain_g = value >> 16 & FULL_GAIN
        self.gain_b = value & FULL_GAIN
        self.update = "immediate" if value >> 15 & 1 else "reset"
        self.pwm_sync = bool(value >> 6 & 1)
        self.readback_mode = FIXED_ID if value >> 13 & 1 else CURRENT
        self.reserved = [name for name, bit in _RESERVED if value >> bit & 1]

    def is_plausible(self) -> bool:
        """Would anyone choose these settings? About one random colour in twenty passes."""
        has_gain = min(self.gain_r, self.gain_g, self.gain_b) > 0
        return has_gain and not self.reserved and self.pwm_hz > _PWM_HZ[0]

    def to_dict(self) -> "dict[str, Any]":
        return dict(vars(self))

    def __repr__(self) -> str:
        return "SetupWord({})".format(self.word)


def setup_words(wire: "bytes") -> "list[SetupWord]":
    return [SetupWord(int.from_bytes(wire[at : at + 3], "big")) for at in range(0, len(wire), 3)]
