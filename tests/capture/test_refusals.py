"""Files that are no waveform, or that only their vendor can read, and what the user is told."""

import pytest

from capture.waves import names, opened
from ledprobe.capture import open_capture
from ledprobe.errors import LedprobeError


def table(heading, row):
    return heading + "\n" + "".join(row(n, 1 + n * n * 1e-4) + "\n" for n in range(30))


@pytest.mark.parametrize(
    "content",
    [
        table(
            "Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK",
            lambda n, t: f"{t:.9f},{n // 20},0x20,0x{n:02x},Write,ACK",
        ),
        table(
            'name,type,start_time,duration,"index","red","green","blue"',
            lambda n, t: f'"LEDs","pixel",{t:.6f},3e-05,{n},{7 * n},255,0',
        ),
        table(
            "Time [s], Packet ID, LED Index, Red, Green, Blue, Web-CSS",
            lambda n, t: f"{t:.9f},0,{n},1,0,1,#010001",
        ),
        table("Time [s],Value,Parity Error,Framing Error", lambda n, t: f"{t:.9f},{3 * n},,"),
        table("Time [s],Packet ID,MOSI,MISO", lambda n, t: f"{t:.9f},0,0x{n:02X},0xFF"),
        table("Id,Time[ns],0:UART: RX/TX", lambda n, t: f"{n + 1},{t * 1e9:.2f},{n * 9:02X}"),
        table("Time [s],Byte", lambda n, t: f"{t:.9f},{n * 37 % 256}"),
        table("Time [s],Byte", lambda n, t: f"{t:.9f},0x{n:02x}"),
    ],
    ids=lambda content: content[:28],
)
def test_results_of_an_analyzer(tmp_path, content):
    with pytest.raises(LedprobeError, match=r"analyzer's results.*export the raw data"):
        opened(tmp_path, content)


@pytest.mark.parametrize(
    "heading",
    [
        "Frequency,Channel A\n(kHz),(dBu)\n",
        "Frequency (Hz),Trace 1 (V)",
        "Freq [MHz],Magnitude",
        "x-axis,MATH\nHertz,Volt",
        "X,MATH\nSequence,dBV",
        "Horizontal Units,Hz\nTIME,MATH",
    ],
)
def test_spectra(tmp_path, heading):
    with pytest.raises(LedprobeError, match=r"is a spectrum.*voltage against time"):
        opened(tmp_path, table(heading, lambda n, t: f"{n * 2.5},{-40.5 - n % 7}"))


@pytest.mark.parametrize(
    ("content", "channels"),
    [
        (table("Time [s],Read/Write,ACK/NAK", lambda n, t: f"{t:.9f},{n & 1},1"), 2),
        (table("freq,Time [s],dB", lambda n, t: f"{n & 1},{t:.9f},1"), 2),
        (table("Time [s],DIN", lambda n, t: f"{t:.9f},{5 * (n & 1)}"), 1),
        (table("Time [s],CH1 (V),FFT (dBV)", lambda n, t: f"{t:.9f},{n & 2}.1,-{n}.5"), 1),
    ],
    ids=lambda value: str(value)[:24],
)
def test_waveforms_that_only_look_like_those(tmp_path, content, channels):
    assert len(names(opened(tmp_path, content))) == channels


@pytest.mark.parametrize(
    ("start", "advice"),
    [
        (b"\x7f\x01\x0a\x01\x0aData save2", r"Logic 1 session \(.logicdata\).*export"),
        (b"\xa5\xa5\x38\0", "Rigol oscilloscope.*CSV"),
        (b"\x01\xff\xff\xff\x01\xa5\0\0DS1054Z", "Rigol oscilloscope.*CSV"),
        (b"RG01\x40\x1f", "Rigol oscilloscope.*CSV"),
        (b"AG10\x40\x1f", "Keysight.*CSV"),
        (b"\x0f\x0f:WFM#003", "Tektronix.*CSV"),
        (b":WFMPRE:BYT_NR 2;", "Tektronix.*CSV"),
        (b"#9000100346WAVEDESC", "LeCroy.*CSV"),
        (b"GHDLwave\n", "GHW trace"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_vendors_binary_is_named(tmp_path, start, advice):
    with pytest.raises(LedprobeError, match=advice):
        opened(tmp_path, start + bytes(40))


def test_an_unknown_binary_is_named_by_its_suffix(tmp_path):
    (tmp_path / "scope.WFM").write_bytes(b"\2\0\0\0\5")
    with pytest.raises(LedprobeError, match="seems to be an oscilloscope's own binary"):
        open_capture(tmp_path / "scope.WFM")
