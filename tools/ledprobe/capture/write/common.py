"""What the writers share."""

from collections.abc import Iterable, Iterator

from ledprobe.capture import limits
from ledprobe.capture.model import Block, Bytes, Capture, Ticks
from ledprobe.capture.sampling import sample_blocks
from ledprobe.capture.words import word_runs
from ledprobe.errors import LedprobeError
from ledprobe.units import format_rate


def all_channels(capture: Capture) -> set[int]:
    return set(range(len(capture.channels)))


def unitsize(capture: Capture) -> int:
    if len(capture.channels) > limits.CHANNELS:
        raise LedprobeError(
            f"{capture.name}: has {len(capture.channels)} channels and at most {limits.CHANNELS} "
            "can be written as samples; choose some with --channel"
        )
    return max(1, (len(capture.channels) + 7) // 8)


def sample_runs(capture: Capture, most_samples: int) -> Iterator[tuple[Bytes, Ticks]]:
    """The capture's words and how long each lasts. Too long a capture is refused at the start."""
    width = unitsize(capture)

    def checked() -> Iterator[Block]:
        for block in sample_blocks(capture, all_channels(capture)):
            if block.until > most_samples:
                raise LedprobeError(
                    f"{capture.name}: at {format_rate(capture.samplerate)} this is more than the "
                    f"{most_samples:,} samples that can be written; "
                    "lower --samplerate or write .vcd"
                )
            yield block

    if not capture.live:  # finding edges is quick beside writing gigabytes in vain
        for _ in checked():
            pass
    return word_runs(checked(), width)


def header_facts(capture: Capture) -> list[str]:
    """Comment lines from which our readers get back what the format has no field for."""
    facts = [f"Samplerate: {format_rate(capture.samplerate, digits=18)}"]
    if capture.samplerate_source == "exact":
        facts.append("Times: exact")
    if capture.simulated:
        facts.append("Source: simulation")
    if capture.origin:
        facts.append(f"Origin: {float(capture.origin)!r} s")
    return facts


def distinct(names: Iterable[str]) -> list[str]:
    """The names, with a number after any that is already taken."""
    taken: dict[str, None] = {}
    for name in names:
        unique, number = name, 1
        while unique in taken:
            number += 1
            unique = f"{name}_{number}"
        taken[unique] = None
    return list(taken)
