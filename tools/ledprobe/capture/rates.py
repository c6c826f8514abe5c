"""Choose between the sample rate in a file's header and the one the user gave."""

from fractions import Fraction
from typing import NamedTuple

from ledprobe.capture.model import Capture, Options, RateSource
from ledprobe.errors import LedprobeError
from ledprobe.units import format_rate, parse_rate


class Rate(NamedTuple):
    """A sample rate, where it comes from, and what to tell the user about that."""

    hertz: Fraction
    source: RateSource
    notes: list[str]

    def applied_to(self, capture: Capture) -> Capture:
        capture.samplerate, capture.samplerate_source = self.hertz, self.source
        capture.notes += self.notes
        return capture


def stated_rate(text: str | None) -> Fraction | None:
    """The rate in a header field. Instruments write 0 or nothing where they do not know it."""
    try:
        return parse_rate(text or "")
    except ValueError:
        return None


def known_rate(header: Fraction | None, options: Options) -> Rate | None:
    """None if neither the file nor the user states a rate."""
    option = options.samplerate
    if header and (option in (None, header) or options.trust_header):
        return Rate(header, "header", [])
    if option is None:
        return None
    if header is None:
        return Rate(option, "option", [])
    note = f"--samplerate {format_rate(option)} replaces the file's own {format_rate(header)}"
    return Rate(option, "option", [note])


def required_rate(name: str, header: Fraction | None, options: Options) -> Rate:
    """For files that count samples, which without a rate have no time at all."""
    rate = known_rate(header, options)
    if rate is None:
        raise LedprobeError(
            f"{name}: the sample rate is not stated; give it with --samplerate, such as 24M"
        )
    return rate
