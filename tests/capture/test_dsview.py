import zipfile

import numpy as np
import pytest

from capture.waves import levels, names, opened, samples, zipped
from ledprobe.capture import open_capture
from ledprobe.errors import LedprobeError
from support import shared

HEADER = "[header]\ntotal samples = 9999\nsamplerate = 10 MHz\nprobe3 = DIN\n trigger3 = 0\n"


def test_the_demo_from_dsview():
    path = shared("formats/dsview_v3_protocol_demo.dsl")
    capture = open_capture(path)
    traces, length = samples(capture)
    assert (capture.samplerate, names(capture)[12], length) == (25_000_000, "CLK", 131072)
    with zipfile.ZipFile(path) as archive:
        for number, trace in enumerate(traces):
            packed = np.packbits(levels(trace, length), bitorder="little")
            assert packed.tobytes() == archive.read(f"L-{number}/0")


def test_short_blocks_skipped_numbers_and_a_saved_range(tmp_path):
    capture = opened(tmp_path, zipped({"header": HEADER, "L-3/0": b"\xf1", "L-3/1": b"\0\xff"}))
    assert capture.channels == [("DIN", 3, ())]
    assert samples(capture) == ([(1, [1, 4, 8, 16])], 24)


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({"header": HEADER + "device mode = 1", "O-0/0": b"\0"}, "not a logic capture"),
        ({"header": HEADER, "data": b"\0"}, "export it"),
        ({"header": HEADER, "L-0/0": b"\0", "L-1/0": b"\0\0"}, "differ in length"),
    ],
)
def test_sessions_that_cannot_be_read(tmp_path, members, cause):
    with pytest.raises(LedprobeError, match=cause):
        opened(tmp_path, zipped(members))
