"""The voltages that an LED's data input accepts."""

from dataclasses import dataclass

DEFAULT_VDD = 5.0

# The SKC6812RGBX and SK6112 sheets give these beside 0.7 and 0.3 VDD. No sheet for 5 V allows more.
_LENIENT_VIH, _LENIENT_VIL = 2.7, 1.8
# Further than this outside the supply, the input's protection diodes conduct.
_DIODE_DROP = 0.5


@dataclass(frozen=True)
class InputLimits:
    """The thresholds and the absolute limits of DIN, in volts, at the supply `vdd`."""

    vdd: float = DEFAULT_VDD
    # The SK6112's sheet lets a 3.3 V pin drive DIN directly.
    takes_3v3: bool = False

    @property
    def vih(self) -> float:
        return min(0.7 * self.vdd, _LENIENT_VIH) if self.takes_3v3 else 0.7 * self.vdd

    @property
    def vil(self) -> float:
        return 0.3 * self.vdd

    @property
    def lenient_vih(self) -> float:
        """A high between this and VIH is allowed by some datasheets and forbidden by others."""
        return min(self.vih, _LENIENT_VIH)

    @property
    def lenient_vil(self) -> float:
        return max(self.vil, _LENIENT_VIL)

    @property
    def highest(self) -> float:
        return self.vdd + _DIODE_DROP

    @property
    def lowest(self) -> float:
        return -_DIODE_DROP


def format_volts(volts: float) -> str:
    """Such as '3.3 V' or '-0.04 V'."""
    # Adding 0.0 turns -0.0 into 0.0.
    return f"{round(volts, 2) + 0.0:g} V"
