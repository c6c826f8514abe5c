"""Complete a capture whose file stores times, not samples: its rate and the phase of its grid."""

from fractions import Fraction

import numpy as np

from ledprobe.capture.edges import settled
from ledprobe.capture.grid import infer_rate, phase_shift, resolution
from ledprobe.capture.model import NO_EDGES, Block, Capture, Options, Ticks, Trace
from ledprobe.capture.rates import Rate, known_rate
from ledprobe.units import format_duration, format_rate

PICOSECONDS = Fraction(10**12)
# A testbench may dump its first values a few clock cycles in. A dump that starts later than this
# many seconds was switched on mid-run, and may have missed bits.
LATEST_START_OF_RUN = Fraction(1, 10**6)
_EDGES_FOR_RATE = 100_000
_EDGES_FOR_PHASE = 16
_PREVIEW_CHANNELS = 64
_FINE_RATE = Fraction(10**9)


def with_settled_edges(capture: Capture) -> Capture:
    """Take a capture whose `blocks` may repeat a time or have edges at 0, and rid it of those."""
    raw = capture.blocks

    def dropped(index: int) -> None:
        capture.note("some pulses start and end at the same time and were dropped")

    capture.blocks = lambda wanted: settled(raw(wanted), wanted, dropped)
    return capture


def finish_timed(
    capture: Capture,
    options: Options,
    header: Fraction | None,
    *,
    exact: bool = False,
    finest: Fraction | None = None,
) -> Capture:
    """Settle the capture's edges, give it a sample rate, and put tick 0 on a sample.

    `finest` bounds the rate of a capture whose edges show none.
    """
    unshifted = with_settled_edges(capture).blocks
    rate = known_rate(header, options)
    if exact:
        own = Rate(header or capture.tick_rate, "exact", [])
        return (rate if rate and rate.source == "option" else own).applied_to(capture)
    channels = _preview(capture, _EDGES_FOR_PHASE if rate else _EDGES_FOR_RATE)
    rate = rate or _inferred(channels, capture.tick_rate, finest or capture.tick_rate)
    if shift := phase_shift(np.concatenate(channels), capture.tick_rate / rate.hertz):
        capture.origin -= float(shift / capture.tick_rate)
        capture.blocks = lambda wanted: (_shifted(block, shift) for block in unshifted(wanted))
    return rate.applied_to(capture)


def _preview(capture: Capture, enough: int) -> list[Ticks]:
    found: list[list[Ticks]] = [[NO_EDGES] for _ in capture.channels[:_PREVIEW_CHANNELS]]
    for block in capture.blocks(set(range(len(found)))):
        for index, (_, edges) in block.traces.items():
            if len(edges):
                found[index].append(edges)
                enough -= len(edges)
        if enough <= 0:
            break
    return [np.concatenate(parts) for parts in found]


def _inferred(channels: list[Ticks], tick_rate: Fraction, finest: Fraction) -> Rate:
    rate = infer_rate(channels, tick_rate)
    if rate is not None:
        finding = f"its edges fit {format_rate(rate)}"
    else:
        written = tick_rate / resolution(np.concatenate(channels))
        rate = min(finest, max(_FINE_RATE, written if any(map(len, channels)) else _FINE_RATE))
        finding = f"its edges show none, so times are trusted to {format_duration(1 / rate)}"
    note = f"the file states no sample rate; {finding} (--samplerate overrides)"
    return Rate(rate, "inferred", [note])


def _shifted(block: Block, shift: int) -> Block:
    traces = {index: Trace(level, edges + shift) for index, (level, edges) in block.traces.items()}
    return Block(traces, block.until + shift, block.progress)
