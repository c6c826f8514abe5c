"""What an analyzer offers, as `sigrok-cli --show` prints it."""

import re
from fractions import Fraction
from typing import NamedTuple

from ledprobe.errors import LedprobeError
from ledprobe.sigrok_path import SIGROK_CLI
from ledprobe.units import parse_rate

# Such as "fx2lafw:conn=1.4 - Saleae Logic with 8 channels: D0 D1 ...". --scan prints the same.
DEVICE_LINE = re.compile(r"(?m)^(\S+) - .*with \d+ channels?: (.*)$")
_LOGIC_GROUP = re.compile(r"(?m)^ +Logic: channels? (.*)$")
_ANALOG_NAME = re.compile(r"A\d+")
_RATE = r"\d+(?:\.\d+)? [kMG]?Hz"
_LISTED_RATE = re.compile(rf"(?m)^ +({_RATE})(?: \(current\))?$")
_RATE_RANGE = re.compile(rf"(?m)^ +samplerate \({_RATE} - ({_RATE}) in steps")
_CONTINUOUS = re.compile(r"(?m)^ +continuous: (.*)$")


class Device(NamedTuple):
    """One attached analyzer."""

    # The value for sigrok-cli's --driver, such as fx2lafw:conn=1.4.
    name: str
    # The logic channels by name, each with its bit in a sample.
    logic: dict[str, int]
    analog: list[str]
    # In rising order. Empty if the device takes any rate in a range.
    rates: list[Fraction]
    top_rate: Fraction | None
    can_stream: bool
    # DSLogic and Kingst fill their own memory unless `continuous=on` is set. Others refuse it.
    has_stream_switch: bool
    warnings: list[str]

    @property
    def driver(self) -> str:
        return self.name.partition(":")[0]


def read_device(name: str, shown: str, warnings: list[str]) -> Device:
    line = DEVICE_LINE.search(shown)
    if not line:
        raise LedprobeError(f"{name}: {SIGROK_CLI} --show lists no channels")
    channels = line[2].split()
    if group := _LOGIC_GROUP.search(shown):
        logic = group[1].split()
    else:
        logic = [channel for channel in channels if not _ANALOG_NAME.fullmatch(channel)]
    rates = sorted(map(parse_rate, _LISTED_RATE.findall(shown)))
    rate_range, continuous = _RATE_RANGE.search(shown), _CONTINUOUS.search(shown)
    return Device(
        name,
        logic={channel: bit for bit, channel in enumerate(channels) if channel in logic},
        analog=[channel for channel in channels if channel not in logic],
        rates=rates,
        top_rate=parse_rate(rate_range[1]) if rate_range else max(rates, default=None),
        can_stream=bool(continuous),
        # --show does not say what can be set. The drivers that can set this also report it.
        has_stream_switch=bool(continuous and "(current)" in continuous[1]),
        warnings=warnings,
    )
