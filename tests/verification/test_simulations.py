"""A simulator's trace has no earlier past, and may run at any speed."""

import pytest

import ledprobe
from outcomes import RAINBOW
from waves import US, Wave


def trace(folder, wave, timescale="1ns", unit=1):
    """As Icarus writes one, with a clock beside the data. `unit` is the ns in a time unit."""
    _, edges, length = wave.sampled(10**9 // unit)
    changes = [(time, f"{~at & 1}!") for at, time in enumerate(edges)]
    changes += [
        (time, f'{time // (50 // unit) & 1}"') for time in range(50 // unit, length, 50 // unit)
    ]
    body = "".join(f"#{time}\n{change}\n" for time, change in sorted(changes))
    (folder / "trace.vcd").write_text(
        f"$version Icarus Verilog $end\n$timescale {timescale} $end\n$scope module tb $end\n"
        '$var wire 1 ! data $end\n$var reg 1 " clk $end\n$upscope $end\n$enddefinitions $end\n'
        f'#0\n$dumpvars\n0!\n0"\n$end\n{body}#{length}\n'
    )
    return folder / "trace.vcd"


def one_frame(lead):
    return Wave(lead, (400, 850, 800, 450)).frame(RAINBOW[:9], 100 * US)


@pytest.mark.parametrize("lead", [50, 130, 5 * US])
def test_a_frame_just_after_time_0_is_whole(lead, tmp_path):
    result = ledprobe.verify(trace(tmp_path, one_frame(lead)), leds=3)
    assert (result.verdict, result.frames, result.channel) == ("pass", 1, "data")


@pytest.mark.parametrize("din", [None, "data"])
@pytest.mark.parametrize("timescale", ["1s", "1ns", "1ps"])
def test_led_data_at_another_speed(timescale, din, tmp_path):
    path = trace(tmp_path, one_frame(1000), timescale, unit=50)
    with pytest.raises(
        ledprobe.LedprobeError, match=r"data has the shape of LED data.*--timescale 50ns"
    ):
        ledprobe.verify(path, din=din)
    ledprobe.verify(path, din=din, timescale="50ns", leds=3).assert_passed()
