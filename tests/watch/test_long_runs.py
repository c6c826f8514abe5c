"""At 24 MHz a watch passes 2**31 samples after 89 s. numpy 1 on Windows overflows there."""

import pytest

import ledprobe
from waves import US, repeated

PIXELS = "ff0000 00ff00 0000ff 000000"


@pytest.mark.parametrize("bits", [31, 32])
def test_a_fault_is_found_and_saved_where_32_bits_end(watch, tmp_path, bits):
    wave = repeated(PIXELS, 6).pulse(1120, 950).bits("0" * 23).frame(PIXELS[6:])
    fault_ns = wave.time_of(6 * 96) - wave.lead
    wave.pulses += repeated(PIXELS, 6).pulses
    # The analyzer's clock is 150 ppm fast.
    wave.lead = round(2**bits / 0.024 / 1.00015) - fault_ns - 20 * US
    result, heard = watch(wave, save=tmp_path, step=0.1)
    (found,) = heard.found
    assert (result.verdict, result.frames, found.frame, found.led) == ("fail", 13, 6, 0)
    assert found.start * 24e6 == pytest.approx(2**bits, abs=1000)
    (saved,) = heard.files
    assert ledprobe.verify(saved).reason == result.reason
