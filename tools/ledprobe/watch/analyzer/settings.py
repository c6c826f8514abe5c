"""Chooses the sample rate and the channels from what the analyzer offers."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ledprobe.capture import Channel
from ledprobe.errors import LedprobeError
from ledprobe.sigrok_path import SIGROK_CLI
from ledprobe.units import format_rate
from ledprobe.watch.analyzer.device import Device
from ledprobe.watch.analyzer.sigrok_cli import ask

# A higher rate adds little to a verdict, and makes a loss more likely.
_HIGHEST_DEFAULT_RATE = Fraction(25_000_000)
# For a device that lists no rates. The rate that it then reports is used.
_UNLISTED_RATE = Fraction(24_000_000)
# For the command that records a file, if no rates are listed. It divides 100 MHz and 120 MHz.
_RECORDING_RATE = Fraction(20_000_000)
# Rate times channels. Every streaming analyzer carries this much over USB 2: Kingst's driver warns
# from here on, and an FX2 reaches 192 Mbit/s.
_BITS_PER_SECOND = 200_000_000
# An FX2 sends one byte for each sample, or two if any of its upper eight channels is on.
_FX2, _FX2_BYTE = "fx2lafw", 8
_HIDES_FAILED_TRANSFERS = "saleae-logic-pro"
_NUMBER_RANGE = re.compile(r"(\d{1,3})-(\d{1,3})")


class Settings(NamedTuple):
    """How the analyzer is run."""

    device: Device
    rate: Fraction
    # A channel's number is its bit in a sample.
    channels: list[Channel]
    # For sigrok-cli: the device, its options and its channels.
    arguments: list[str]
    notes: list[str]


def choose_settings(
    device: Device, rate: Fraction | None, selection: str | None, configs: Sequence[str]
) -> Settings:
    """What the user gave comes first. The rest is chosen so that USB can carry it."""
    if not device.logic:
        raise LedprobeError(f"{device.name}: has no logic channels")
    if not device.can_stream:
        raise cannot_stream(device.name, rate or _fastest(device, _HIGHEST_DEFAULT_RATE))
    channels = _selected(device, selection) if selection else []
    if rate is None:
        limit = min(_HIGHEST_DEFAULT_RATE, Fraction(_BITS_PER_SECOND, _bits_sent(device, channels)))
        rate = _fastest(device, limit) or min(limit, _UNLISTED_RATE, device.top_rate or limit)
    elif device.rates and rate not in device.rates:
        # Kingst would accept the rate, report it, and then sample at another.
        offered = ", ".join(map(format_rate, device.rates))
        raise LedprobeError(
            f"{device.name}: cannot sample at {format_rate(rate)}; it has {offered}"
        )
    notes = [f"{SIGROK_CLI} says: {warning}" for warning in device.warnings]
    if device.driver == _HIDES_FAILED_TRANSFERS:
        notes.append("its driver does not report a failed USB transfer, which looks like an error")
    if not channels:
        channels = _lowest_channels(device, rate)
        if len(channels) < len(device.logic):
            notes.append(
                f"only channels {channels[0].name} to {channels[-1].name} of its "
                f"{len(device.logic)} are watched; choose others with --channels"
            )
    own = f"samplerate={round(rate)}" + ":continuous=on" * device.has_stream_switch
    arguments = ["--driver", device.name]
    for config in (own, *configs):
        arguments += ["--config", config]
    if not device.rates and (actual := _rate_after(device, arguments)) != rate:
        notes.append(f"it samples at {format_rate(actual)}, not {format_rate(rate)}")
        rate = actual
    # Analog channels are left out too. sigrok-cli would print their values among the samples.
    bits = {channel.number for channel in channels}
    arguments += ["--channels", ",".join(name for name, bit in device.logic.items() if bit in bits)]
    return Settings(device, rate, channels, arguments, notes)


def cannot_stream(name: str, rate: Fraction | None = None) -> LedprobeError:
    record = f"--config samplerate={round(rate or _RECORDING_RATE)} --time 100ms -o capture.sr"
    return LedprobeError(
        f"{name}: cannot stream; record a file with `{SIGROK_CLI} --driver {name} {record}`, "
        "then run `ledprobe verify capture.sr`"
    )


def advice_against_loss(settings: Settings) -> str:
    device, channels = settings.device, settings.channels
    can_send_less = _bits_sent(device, channels) > _bits_sent(device, [])
    fewer = ", fewer --channels," if can_send_less else ""
    return f"try a lower --samplerate{fewer} or a USB port of its own"


def _bits_sent(device: Device, channels: Sequence[Channel]) -> int:
    """For each sample, over USB. With no channels given, the least that the device can send."""
    if device.driver == _FX2:
        is_wide = any(channel.number >= _FX2_BYTE for channel in channels)
        return 2 * _FX2_BYTE if is_wide else _FX2_BYTE
    return max(1, len(channels))


def _fastest(device: Device, limit: Fraction) -> Fraction | None:
    """The highest listed rate up to the limit, or else the lowest one."""
    within = [rate for rate in device.rates if rate <= limit]
    return max(within, default=min(device.rates, default=None))


def _lowest_channels(device: Device, rate: Fraction) -> list[Channel]:
    """All of them, or half, or a quarter: as many as USB carries at this rate."""
    count = len(device.logic)
    while count * rate > _BITS_PER_SECOND and count > _bits_sent(device, []):
        count //= 2
    return [Channel(name, bit) for name, bit in device.logic.items()][:count]


def _selected(device: Device, selection: str) -> list[Channel]:
    """--channels as sigrok-cli reads it: names, NAME=NEW, and ranges such as 0-3."""
    items: list[str] = []
    for item in selection.split(","):
        ends = _NUMBER_RANGE.fullmatch(item.strip())
        numbers = range(int(ends[1]), int(ends[2]) + 1) if ends else ()
        items += [str(number) for number in numbers] or [item.strip()]
    channels: list[Channel] = []
    for item in items:
        name, _, new_name = item.partition("=")
        if name in device.analog:
            raise LedprobeError(
                f"{device.name}: {name} is analog; --channels takes logic channels only"
            )
        if name not in device.logic:
            known = ", ".join(device.logic)
            raise LedprobeError(f"{device.name}: unknown channel {name!r}; it has {known}")
        channel = Channel(new_name or name, device.logic[name])
        if any(channel.name == other.name or channel.number == other.number for other in channels):
            raise LedprobeError(f"--channels: {item} repeats a channel or a name")
        channels.append(channel)
    return sorted(channels, key=lambda channel: channel.number)


def _rate_after(device: Device, arguments: list[str]) -> Fraction:
    """A driver that lists no rates may round the one that it is given."""
    answer = ask([*arguments, "--get", "samplerate"])
    reported = answer.output.strip()
    if answer.failed or not reported.isdecimal() or not int(reported):
        said = answer.complaint or "it does not report its sample rate"
        raise LedprobeError(f"{device.name}: {SIGROK_CLI} cannot capture: {said}")
    return Fraction(reported)
