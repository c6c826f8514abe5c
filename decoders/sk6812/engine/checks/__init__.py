"""The checks that need more than one frame, or what the user requires. None reads another."""

from .base import Check, Context
from .guesses import GuessCheck
from .led_count import LedCountCheck
from .missed_resets import MissedResetCheck
from .steady_length import SteadyLengthCheck
from .traffic import TrafficCheck
from .widths import WidthsCheck
from .word_size import WordSizeCheck

__all__ = ["CHECKS", "Check", "Context"]

CHECKS = (
    GuessCheck,
    TrafficCheck,
    LedCountCheck,
    SteadyLengthCheck,
    MissedResetCheck,
    WordSizeCheck,
    WidthsCheck,
)  # type: tuple[type[Check], ...]
