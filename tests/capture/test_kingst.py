import struct

import pytest

from capture.waves import frame_trace, names, opened, samples
from ledprobe.capture import kingst, limits
from ledprobe.errors import LedprobeError

XML = b'<?xml version="1.0" encoding="UTF-8"?>\r\n<settings/>\r\n'
TRACE, LENGTH = frame_trace(24e6)


def kvdat(channels, length=LENGTH, trigger=0, rate=24_000_000, xml=XML):
    data = xml + b"kvdat\0\0\0" + struct.pack("<4Q", length, rate, trigger, 16)
    for number, (level, edges) in channels.items():
        data += b"##D\0" + struct.pack("<BBHQ", number, level, 0, len(edges) + 1)
        data += b"".join(position.to_bytes(5, "little") for position in [*edges, length])
    return data


@pytest.mark.parametrize("at_once", [1, 7, 1 << 16])
def test_channels_levels_and_trigger(tmp_path, monkeypatch, at_once):
    monkeypatch.setattr(kingst, "_POSITIONS_AT_ONCE", at_once)
    capture = opened(tmp_path, kvdat({3: TRACE, 0: (1, []), 9: (0, [0, 5])}, trigger=2400))
    assert names(capture) == ["Channel 0", "Channel 3", "Channel 9"]
    assert (capture.samplerate, capture.origin) == (24_000_000, -1e-4)
    assert samples(capture) == ([(1, []), TRACE, (1, [5])], LENGTH)


def test_positions_beyond_32_bits_and_long_settings(tmp_path):
    xml = b"<settings>" + b" " * 100_000 + b"</settings>\r\n"
    capture = opened(tmp_path, kvdat({0: (0, [5 << 32])}, length=6 << 32, xml=xml))
    assert samples(capture) == ([(0, [5 << 32])], 6 << 32)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (XML, "no samples follow"),
        (XML + bytes(limits.METADATA_BYTES) + kvdat({0: TRACE}), "within 4 MiB"),
        (kvdat({}), "cut off"),
        (kvdat({0: TRACE})[:-3], "cut off"),
        (kvdat({0: TRACE}) + bytes(20), "no channel header at byte"),
        (kvdat({0: (2, [])}), "no channel header"),
        (kvdat({0: TRACE}, rate=0), "impossible"),
        (kvdat({0: (0, [9, 8])}), "out of order"),
        (kvdat({0: (0, [LENGTH + 1])}), "out of order"),
        (kvdat({0: TRACE})[:-1] + b"\1", "does not end with the capture"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_doubtful_session_is_refused_with_advice(tmp_path, content, cause):
    with pytest.raises(LedprobeError, match=f"{cause}.*export the data as CSV"):
        samples(opened(tmp_path, content))
