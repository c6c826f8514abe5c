import numpy as np
import pytest

from capture.waves import led_edges, levels, names, opened, samples
from ledprobe.capture import open_capture
from support import shared

RATE = 50_000_000
START = -2e-3
EDGES = led_edges(RATE, bits=24)
LENGTH = EDGES[-1] + 100
NOISE = np.random.default_rng(2).normal(size=LENGTH)
VOLTS = 3.3 * levels((0, EDGES), LENGTH) + 0.1 * NOISE
TBS_SETTINGS = ["Record Length,2.5e3", "Sample Interval,2.0e-08", "Source,CH1", "Vertical Units,V"]


def table(heading, row, volts=VOLTS):
    return heading + "".join(row(n, START + n / RATE, v) + "\n" for n, v in enumerate(volts))


def plain(volts):
    return table("Time(s),CH1(V)\n", lambda n, t, v: f"{t:.9f},{v:.3f}", volts)


LAYOUTS = {
    "rigol index": table(
        "X,CH1,Start,Increment,\nSequence,Volt,-2.000000e-03,2.000000e-08\n",
        lambda n, t, v: f"{n},{v:.2e},",
    ),
    "rigol shared times": table("Time(s),CH1(V)\n", lambda n, t, v: f"{t:.4e},{v:.3f}"),
    "rigol dho": table(
        "CH1V,t0 =-2.000000e-03, tInc = 2.000000e-08,\n", lambda n, t, v: f"{v:e},,"
    ),
    "siglent": table(
        "Record Length,Analog:1400\nSample Interval,CH1:0.0000000199999999\n"
        "Vertical Scale,CH1:1.0\nSource,CH1\nSecond,Volt\n",
        lambda n, t, v: f" {t:.11f},{v:.2f}",
    ),
    "tektronix mso": table(
        "Model,MSO3012\nFirmware Version,2.07\n\n,,\nSample Interval,2e-08\nLabel,\nTIME,CH1\n",
        lambda n, t, v: f"{t:.4e},{v:.3g}",
    ),
    "tektronix tbs": table(
        "", lambda n, t, v: f"{TBS_SETTINGS[n] if n < 4 else ','},,  {t:015.12f},  {v:8.5f},"
    ),
    "keysight": table("x-axis,1\nsecond,Volt\n", lambda n, t, v: f"{t:+.6E},{v:+.5E}"),
    "picoscope": table(
        "Time;Channel A\n(ms);(mV)\n\n",
        lambda n, t, v: (
            f"{t * 1e3:.8f};{v * 1e3:.3f}".replace(".", ",") if v < 3.5 else f"{t * 1e3:.8f};∞"
        ),
    ),
    "saleae mso": table(
        "Trigger [s],Time [s],Probe\n", lambda n, t, v: f"0.0,{t:.9f},{'' if n == 9 else v}"
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_samples(tmp_path, layout):
    capture = opened(tmp_path, LAYOUTS[layout])
    assert (capture.samplerate, capture.origin) == (RATE, pytest.approx(START))
    assert samples(capture) == ([(0, EDGES)], LENGTH)
    assert "--threshold-volts" in capture.notes[0]


@pytest.mark.parametrize(
    ("file", "rate", "edge_counts"),
    [
        ("keysight_scope_0", 1e9, {"1": 0, "2": 0}),
        ("rigol_DS1054Z-ch1SquareCH2Uart", 25e6, {"CH1": 0, "CH2": 0}),
        ("rigol_DS1102E-D", 500e3, {"CH1": 4, "CH2": 4}),
        ("rigol_DS1204B-A-original", 125e3, {"CH1": 5, "CH2": 0, "CH3": 5, "CH4": 0}),
        ("rigol_DS4024-A", 500e3, {"CH1": 1, "CH2": 0}),
    ],
)
def test_files_from_real_scopes(file, rate, edge_counts):
    capture = open_capture(shared(f"formats/{file}.csv"))
    traces, length = samples(capture)
    assert (capture.samplerate, length) == (rate, 298)
    assert dict(zip(names(capture), (len(e) for _, e in traces), strict=True)) == edge_counts


@pytest.mark.parametrize(
    "volts",
    [VOLTS / 10, VOLTS * 1.5 - 2, np.where(np.arange(LENGTH) == EDGES[0] + 3, 25, VOLTS)],
    ids=["wrong probe", "offset", "spike"],
)
def test_levels_are_found(tmp_path, volts):
    assert samples(opened(tmp_path, plain(volts)))[0] == [(0, EDGES)]


def test_one_pulse_on_a_long_noisy_line(tmp_path):
    volts = np.random.default_rng(3).normal(0, 0.15, 60_000)
    volts[50_000:50_010] += 3.3
    assert samples(opened(tmp_path, plain(volts)))[0] == [(0, [50_000, 50_010])]


@pytest.mark.parametrize(
    ("volts", "level"), [(0.1 * NOISE, 0), (5 + 0.2 * NOISE, 1), (0.2 * np.rint(NOISE), 0)]
)
def test_noise_is_no_signal(tmp_path, volts, level):
    assert samples(opened(tmp_path, plain(volts)))[0] == [(level, [])]


def test_hysteresis_and_the_override(tmp_path):
    content = plain([0] * 20 + [1.5, 1.8, 1.5, 1.8] + [3.3] * 20)
    assert samples(opened(tmp_path, content))[0] == [(0, [24])]
    assert samples(opened(tmp_path, content, threshold_volts=1.0))[0] == [(0, [20])]


def test_a_gap_in_the_rows_keeps_its_length(tmp_path):
    lines = plain(VOLTS).splitlines(keepends=True)
    capture = opened(tmp_path, "".join(lines[:100] + lines[300:]))
    assert (capture.samplerate, samples(capture)[0]) == (RATE, [(0, EDGES)])


def test_a_voltage_cut_before_its_exponent_makes_no_edge(tmp_path):
    content = table("x-axis,1\nsecond,Volt\n", lambda n, t, v: f"{t:E},{v:E}", [*VOLTS, 6.25e-3])
    capture = opened(tmp_path, content.removesuffix("E-03\n"))
    assert (samples(capture), capture.truncated) == (([(0, EDGES)], LENGTH), True)


def test_short_pulses_with_slow_edges_keep_their_width(tmp_path):
    driven = np.tile(np.arange(125) < 40, 20) * 5.0
    volts = np.zeros(len(driven) + 1)
    for at, target in enumerate(driven):
        volts[at + 1] = volts[at] + (target - volts[at]) / 12
    [(_, edges)], _ = samples(opened(tmp_path, plain(volts)))
    assert set(np.diff(edges)[::2]) <= {39, 40, 41, 42}
