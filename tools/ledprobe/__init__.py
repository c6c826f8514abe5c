"""Decode and verify captures of SK6812 and SK6112 LEDs. `__all__` is the public interface."""

import importlib

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ledprobe.capture.memory import Edges
    from ledprobe.decoding import Decoding, decode
    from ledprobe.errors import LedprobeError
    from ledprobe.expect.pattern import pattern
    from ledprobe.verification.result import Result
    from ledprobe.verification.run import verify
    from sk6112.engine.events import Command, Readback, Setup
    from sk6812.engine.events import Event, Frame, Header, Reset
    from sk6812.engine.findings import Finding
    from sk6812.engine.judging.result import Cause, Diagnosis

__all__ = [
    "Cause",
    "Command",
    "Decoding",
    "Diagnosis",
    "Edges",
    "Event",
    "Finding",
    "Frame",
    "Header",
    "LedprobeError",
    "Readback",
    "Reset",
    "Result",
    "Setup",
    "decode",
    "pattern",
    "verify",
]

# Imported on first use, so that a command pays only for what it needs.
_HOMES = {
    "ledprobe.capture.memory": ("Edges",),
    "ledprobe.decoding": ("Decoding", "decode"),
    "ledprobe.errors": ("LedprobeError",),
    "ledprobe.expect.pattern": ("pattern",),
    "ledprobe.verification.result": ("Result",),
    "ledprobe.verification.run": ("verify",),
    "sk6112.engine.events": ("Command", "Readback", "Setup"),
    "sk6812.engine.events": ("Event", "Frame", "Header", "Reset"),
    "sk6812.engine.findings": ("Finding",),
    "sk6812.engine.judging.result": ("Cause", "Diagnosis"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(home), name)
        raise AttributeError(f"module 'ledprobe' has no attribute {name!r}")
