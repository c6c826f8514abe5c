"""The checks that need more than one frame, or what the user requires. None reads another."""

from ledprobe.verification.expectation_check import ExpectationCheck

from .base import Check, Line
from .bus import BusCheck
from .guesses import GuessCheck
from .led_count import LedCountCheck
from .missed_resets import MissedResetCheck
from .steady_length import SteadyLengthCheck
from .traffic import TrafficCheck
from .word_size import WordSizeCheck
from .zeros import ZerosCheck

__all__ = ["CHECKS", "Check", "Line"]

CHECKS = (
    GuessCheck,
    TrafficCheck,
    LedCountCheck,
    SteadyLengthCheck,
    MissedResetCheck,
    WordSizeCheck,
    ExpectationCheck,
    BusCheck,
    ZerosCheck,
)  # type: tuple[type[Check], ...]
