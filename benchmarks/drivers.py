"""The recording's bits, as several kinds of driver would send them."""

from collections.abc import Callable

import numpy as np

import ledprobe
from ledprobe.capture.model import Floats, Ticks

RATE = 24_000_000
_FRAME_BITS = 576
_REST_NS = 1_000_000
# The analyzer's clock is not locked to the driver's.
_SAMPLES_A_NS = RATE * 1.00015 / 1e9

Widths = tuple[Floats, Floats]


def _timer(bits: Ticks) -> Widths:
    highs = np.where(bits, 800.0, 350.0)
    return highs, 1250 - highs


def _spi(bits: Ticks) -> Widths:
    """Eight SPI bits at 4 MHz to each LED bit, so that ones have long lows too."""
    highs = np.where(bits, 750.0, 250.0)
    return highs, 2000 - highs


def _pauses(bits: Ticks) -> Widths:
    highs, lows = _timer(bits)
    lows[7::8] += 500
    lows[23::24] += 2500
    return highs, lows


def _random_lows(bits: Ticks) -> Widths:
    return _timer(bits)[0], np.random.default_rng(1).uniform(450, 3000, len(bits))


def _interrupts(bits: Ticks) -> Widths:
    highs, lows = _timer(bits)
    starts = np.arange(0, len(bits), _FRAME_BITS)
    highs[starts + np.random.default_rng(1).integers(1, _FRAME_BITS - 1, len(starts))] += 3000
    return highs, lows


DRIVERS: dict[str, Callable[[Ticks], Widths]] = {
    "timer": _timer,
    "spi": _spi,
    "pauses": _pauses,
    "random-lows": _random_lows,
    "interrupts": _interrupts,
}


def recorded_bits(edges: Ticks) -> Ticks:
    return (edges[1::2] - edges[::2] > 12).astype(np.int64)


def pattern_bits(count: int) -> Ticks:
    """As many bits of the test pattern, in frames of the same length."""
    frames = [ledprobe.pattern(_FRAME_BITS // 24, frame) for frame in range(count // _FRAME_BITS)]
    return np.unpackbits(np.array(frames, np.uint8)[..., [1, 0, 2]]).astype(np.int64)


def sent_by(driver: str, bits: Ticks) -> tuple[Ticks, int]:
    """The edges and the length, in samples."""
    highs, lows = DRIVERS[driver](bits[: len(bits) // _FRAME_BITS * _FRAME_BITS])
    lows[_FRAME_BITS - 1 :: _FRAME_BITS] = _REST_NS
    times = np.cumsum(np.append(_REST_NS, np.column_stack([highs, lows]).ravel()))
    samples = (times * _SAMPLES_A_NS).astype(np.int64)
    return samples[:-1], int(samples[-1])
