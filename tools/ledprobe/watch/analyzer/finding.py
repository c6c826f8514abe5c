"""Finds the analyzer, and waits for one that is just starting up."""

import time
from collections.abc import Sequence

from ledprobe.errors import LedprobeError
from ledprobe.sigrok_path import SIGROK_CLI
from ledprobe.watch.analyzer.device import DEVICE_LINE, Device, read_device
from ledprobe.watch.analyzer.settings import cannot_stream
from ledprobe.watch.analyzer.sigrok_cli import Answer, ask

# Each driver is scanned by name. A full scan would also write to serial ports and the network, and
# `ftdi-la` would claim the FTDI chip of a development board.
_STREAMING_DRIVERS = (
    "fx2lafw",
    "dreamsourcelab-dslogic",
    "kingst-la2016",
    "saleae-logic16",
    "saleae-logic-pro",
)
# These are scanned only to tell their owner what to do instead.
_OTHER_USB_DRIVERS = (
    "hantek-4032l",
    "ikalogic-scanalogic2",
    "lecroy-logicstudio",
    "sysclk-lwla",
    "sysclk-sla5032",
    "zeroplus-logic-cube",
)
# These cannot stream, and cannot be asked without the name of their port.
_SERIAL_DRIVERS = ("ols", "raspberrypi-pico")
# A scan loads an FX2's firmware. The device then leaves the bus, for up to 3 s.
_RETURN_SECONDS = 4
_RETRY_SECONDS = 0.25
_MAY_RETURN = ("No devices found", "Failed to open device")


def find_device(name: str | None) -> Device:
    """The device that --driver names, or else the only one that is attached."""
    if name in _SERIAL_DRIVERS:
        raise cannot_stream(f"{name}:conn=PORT")
    name = name or _attached_device()
    deadline = time.monotonic() + _RETURN_SECONDS
    while (answer := ask(["--driver", name, "--show"])).failed:
        may_return = any(message in _MAY_RETURN for message in answer.messages)
        if not may_return or time.monotonic() > deadline:
            raise LedprobeError(f"{name}: {SIGROK_CLI} cannot open it: {answer.complaint}")
        time.sleep(_RETRY_SECONDS)
    return read_device(name, answer.output, answer.messages)


def _attached_device() -> str:
    deadline = time.monotonic() + _RETURN_SECONDS
    while not (names := _names_in(scan := _scan(_STREAMING_DRIVERS))):
        if time.monotonic() > deadline:
            names = _names_in(_scan(_OTHER_USB_DRIVERS))
            break
        time.sleep(_RETRY_SECONDS)
    if len(names) > 1 and not all(":conn=" in name for name in names):
        # A device that is loading its firmware has no address yet to tell it from the others.
        time.sleep(_RETURN_SECONDS)
        names = max(_names_in(_scan(_STREAMING_DRIVERS)), names, key=len)
    if len(names) > 1:
        raise LedprobeError(f"several devices are attached; give --driver {' or '.join(names)}")
    if not names:
        said = f" ({scan.complaint})" if scan.messages else ""
        raise LedprobeError(
            f"{SIGROK_CLI} finds no analyzer on USB{said}; plug one in, or name it with --driver"
        )
    return names[0]


def _scan(drivers: Sequence[str]) -> Answer:
    """The scans of these drivers as one. A build of sigrok may lack some of them."""
    output, messages = "", []
    for driver in drivers:
        answer = ask(["--driver", driver, "--scan"])
        output += answer.output
        messages += [text for text in answer.messages if text != f"Driver {driver} not found"]
    return Answer(False, output, list(dict.fromkeys(messages)))


def _names_in(scan: Answer) -> list[str]:
    return [line[1] for line in DEVICE_LINE.finditer(scan.output)]
