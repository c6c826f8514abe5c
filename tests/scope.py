"""An oscilloscope's view of a typed waveform: RC edges, ringing, noise and a converter's steps.

It is apart from the generator, so that each checks the other.
"""

import numpy as np

from waves import US, USUAL, Wave

COLOURS = "00ff00 ff0000 0000ff 123456 a5c3e7 000000"


def frames_of(data=COLOURS, timing=USUAL, frames=2):
    wave = Wave(90 * US, timing)
    for _ in range(frames):
        wave.frame(data, 90 * US)
    return wave


def probed(
    wave,
    rate=100e6,
    high=5.0,
    low=0.0,
    rise=8.0,
    fall=None,
    ringing=0.0,
    noise=0.03,
    step=0.0,
    seed=1,
):
    """The volts at each sample. `rise` and `fall` are time constants in ns, and `ringing` is the
    share of the swing by which an edge overshoots. `high` may give a level for each pulse."""
    random = np.random.default_rng(seed)
    lengths = [wave.lead, *(length for pulse in wave.pulses for length in pulse)]
    edges = np.cumsum(lengths) + random.normal(0, 2, len(lengths))
    # The oscilloscope's clock is 150 ppm off.
    times = np.arange(0, edges[-1], 1e9 / rate * 1.00015)
    targets = np.full(len(lengths), float(low))
    targets[1::2] = high
    constants = np.full(len(lengths), float(fall or rise))
    constants[1::2] = rise
    begins = np.append(0, edges[:-1])

    def left(since, constant):
        """The share of an edge that is still to come."""
        if ringing:
            # At 25 MHz, with the first peak after 20 ns.
            decay = -np.log(ringing) / 20
            turn = np.pi / 20
            return np.exp(-decay * since) * (
                np.cos(turn * since) + decay / turn * np.sin(turn * since)
            )
        return np.exp(-since / constant)

    starts = [float(low)]
    for target, length, constant in zip(targets, edges - begins, constants, strict=True):
        starts.append(target + (starts[-1] - target) * left(length, constant))
    at = np.searchsorted(edges, times)
    volts = targets[at] + (np.array(starts)[at] - targets[at]) * left(
        times - begins[at], constants[at]
    )
    volts += random.normal(0, noise, len(volts))
    return np.round(volts / step) * step if step else volts


def save_csv(path, *channels, rate=100e6):
    names = ",".join(f"CH{number + 1} (V)" for number in range(len(channels)))
    length = min(map(len, channels))
    table = np.column_stack([np.arange(length) / rate, *(volts[:length] for volts in channels)])
    formats = ["%.10f"] + ["%.4f"] * len(channels)
    np.savetxt(path, table, formats, ",", header=f"Time (s),{names}", comments="")
    return path
