"""The checks that need more than one frame, or what the user requires. None reads another."""

from ledprobe.verification.checks.base import Check, Line
from ledprobe.verification.checks.bus import BusCheck
from ledprobe.verification.checks.expectation import ExpectationCheck
from ledprobe.verification.checks.guesses import GuessCheck
from ledprobe.verification.checks.led_count import LedCountCheck
from ledprobe.verification.checks.missed_resets import MissedResetCheck
from ledprobe.verification.checks.steady_length import SteadyLengthCheck
from ledprobe.verification.checks.traffic import TrafficCheck
from ledprobe.verification.checks.word_size import WordSizeCheck
from ledprobe.verification.checks.zeros import ZerosCheck

__all__ = ["CHECKS", "Check", "Line"]

CHECKS: tuple[type[Check], ...] = (
    GuessCheck,
    TrafficCheck,
    LedCountCheck,
    SteadyLengthCheck,
    MissedResetCheck,
    WordSizeCheck,
    ExpectationCheck,
    BusCheck,
    ZerosCheck,
)
