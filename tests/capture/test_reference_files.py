"""Each kind of reference file that holds LED data, from its bytes to its colours."""

from fractions import Fraction

import pytest

from capture.waves import PIXELS, samples
from ledprobe.capture import open_capture
from support import shared


@pytest.mark.parametrize(
    "name",
    [
        "member-v2.sal",
        "meta-2020.sal",
        "sigrok-frame-marks.vcd",
        "kingst.kvdat",
        "analog-only.sr",
        "instek-sampling-period.csv",
        "sim-starts-at-once.vcd",
        "sim-no-timescale.vcd",
    ],
)
def test_the_pulses_spell_red_green_and_blue(name):
    timescale = Fraction(50, 10**9) if name == "sim-no-timescale.vcd" else None
    capture = open_capture(shared(f"field/files/{name}"), timescale=timescale)
    _, edges = samples(capture)[0][-1]
    highs = [
        (fall - rise) / capture.samplerate for rise, fall in zip(*[iter(edges)] * 2, strict=True)
    ]
    bits = "".join("1" if high > 525e-9 else "0" for high in highs)
    words = [f"{int(bits[start : start + 24], 2):06x}" for start in (0, 24, 48)]
    assert [f"#{word[2:4]}{word[:2]}{word[4:]}" for word in words] == PIXELS
    assert capture.simulated is name.startswith("sim-")
