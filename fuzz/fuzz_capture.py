"""Fuzz one capture reader with atheris. Anything but a LedprobeError or a sound result is a bug.

Usage: python fuzz/fuzz_capture.py TARGET [libFuzzer options]
"""

import io
import itertools
import os
import struct
import subprocess
import sys
import tempfile
import warnings
import zipfile
from fractions import Fraction
from pathlib import Path

import atheris
import numpy as np

with atheris.instrument_imports(include=["ledprobe"]):
    import ledprobe.capture.csv
    import ledprobe.capture.dsview
    import ledprobe.capture.fst
    import ledprobe.capture.kingst
    import ledprobe.capture.saleae.export
    import ledprobe.capture.saleae.session
    import ledprobe.capture.sigrok_session
    import ledprobe.capture.vcd  # noqa: F401
    from ledprobe.capture import limits, open_capture, sample_blocks
    from ledprobe.errors import LedprobeError

SPLIT = b"\n--\n"  # between the members of a zip in a fuzzer's input
SR = b"[device 1]\ncapturefile=logic-1\nsamplerate=1 MHz\nunitsize=2\nprobe1=a\nprobe9=b\n"
SAL = b'{"binData":[{"type":"Digital","index":0,"file":"d"}],"data":{"rowsSettings":[]}}'
VCD = (
    b"$comment Samplerate: 24 MHz $end $timescale 1ns $end $scope module t $end\n"
    b"$var wire 1 ! a $end $var wire 2 bb n [1:0] $end $upscope $end $enddefinitions $end\n"
    b"#0 $dumpvars 0! b1 bb $end\n#42 1!\n$comment c $end\n#83 x! b10 bb\n#125 0!\n"
)
EDGES = "".join(f"{n * 7 // 3 / 12e6:.9f},{n & 1},1\n" for n in range(24)).encode()
ANALOG_SR = b"[device 1]\nsamplerate=100 MHz\nanalog2=A0\n"
READINGS = struct.pack("<8f", 0, 0.02, -0.01, 0.2, 0.33, 0.31, 0.35, 0)
KVDAT = (
    b"<settings/>\r\nkvdat\0\0\0"
    + struct.pack("<4Q4sBBHQ", 9, 10**6, 2, 16, b"##D\0", 3, 1, 0, 2)
    + b"\4\0\0\0\0\x09\0\0\0\0"
)


def zipped(names, data):
    """Checksums would stop nearly every mutation, so the zip is built around the input."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in zip(names, data.split(SPLIT), strict=False):
            archive.writestr(name, content)
    return stream.getvalue()


def sal_member(version, block):
    header = struct.pack("<8sIIBdQdBQBQ", b"<SALEAE>", version, 100, 1, 1e6, 0, 0, 1, 2, 0, 1)
    return SAL + SPLIT + header + block


def fst_seeds():
    """`VCD` in each of the ways that GTKWave's vcd2fst packs a trace."""
    lines = VCD.replace(b"$end ", b"$end\n").replace(b"! ", b"!\n").replace(b" 0!", b"\n0!")
    lines = lines.replace(b" 1!", b"\n1!").replace(b" x!", b"\nx!")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in.vcd").write_bytes(lines)
        for packing in "--fourpack", "--zlibpack", "--fastpack", "--compress":
            subprocess.run(["vcd2fst", packing, "in.vcd", "out.fst"], cwd=folder, check=True)
            yield Path(folder, "out.fst").read_bytes()


# For each target: the members of its zip, if it is one, and inputs to start from.
TARGETS = {
    "vcd": ((), [VCD, VCD.partition(b"$end")[2], VCD + b"#130 1!FRAME-END\n"]),
    "fst": ((), fst_seeds()),
    "kvdat": ((), [KVDAT]),
    "raw": ((), [b"FRAME-BEGIN\nMETA samplerate: 1000\n\0\1\3FRAME-END\nFRAME-BEGIN\n\2"]),
    "analog-sr": (
        ("metadata", "analog-1-2-1", "logic-1-1"),
        [ANALOG_SR + SPLIT + READINGS, SR + b"analog2=A0" + SPLIT + READINGS + SPLIT + bytes(16)],
    ),
    "csv": (
        (),
        [
            b"Time [s],A,B\n" + EDGES,
            b"X,CH1,Start,Increment,\nSequence,Volt,-1e-3,2e-8\n0,0.1,\n1,3.3,\n2,3.2,\n3,0.0,\n",
            b'Time;A\n(us);(mV)\n\n0,0;1,5\n0,1;3300\n0,2;"3300"\n0,3;3300\n0,4;3300\n0,5;3300\n',
            b"; libsigrok\n; Samplerate: 24 MHz\nTime,D0\n41,0\n82,1\n123,X\n",
            b"; libsigrok\n; Samplerate: 24 MHz\nTime,D0\n0,0\n41,1\n83,1\n125,0\nFRAME-END\n",
            b"Source,CH1,\nSampling Period,5E-08,\nWaveform Data,\n1,\n-1,\n40,\n42,\n0,\n",
            b"Time [s],Packet ID,Data\n1.0,0,0x20\n1.5,1,0x21\n",
            b"Time [s],A\n2022-06-24T18:51:08.85+00:00,0\n2022-06-24T18:51:08.86+00:00,1\n",
        ],
    ),
    "zip": ((), [zipped(("metadata", "logic-1-1"), SR + SPLIT + b"\0\1\1\0")]),
    "sr": (("metadata", "logic-1-1", "logic-1-2"), [SR + SPLIT + b"\0\1\1" + SPLIT + b"\0"]),
    "dsl": (
        ("header", "L-0/0", "L-2/0"),
        [b"[header]\nsamplerate = 1 MHz\ntotal samples = 7\n" + SPLIT + b"\x0f" + SPLIT + b"\1"],
    ),
    "sal": (
        ("meta.json", "d"),
        [
            sal_member(3, struct.pack("<QQHQ", 0, 70, 1, 3) + b"\x04\x40\x40"),
            sal_member(2, struct.pack("<QQHQ", 0, 5, 0, 1) + b"\x04").replace(
                b'"data"', b'"session"'
            ),
            sal_member(1, struct.pack("<6QBBQQQI", 0, 9, 9, 10**6, 1, 2, 3, 4, 1, 0, 0, 1)),
        ],
    ),
    "export": (
        (),
        [
            struct.pack("<8siiIddQ3d", b"<SALEAE>", 0, 0, 0, 0, 1, 3, 0.1, 0.2, 0.3),
            struct.pack("<8siiQIdddQd", b"<SALEAE>", 1, 0, 1, 0, 1e6, 0, 1, 1, 0.5),
            struct.pack("<8siidQQQ3f", b"<SALEAE>", 0, 1, 0, 1000, 1, 3, 0, 3, 0),
            struct.pack("<8siiQdddqQ2f", b"<SALEAE>", 1, 1, 1, 0, 0, 1e3, 1, 2, 0, 3),
        ],
    ),
}


def check(path, samplerate):
    try:
        capture = open_capture(path, samplerate=samplerate)
        latest = dict.fromkeys(range(min(64, len(capture.channels))), 0)
        until = None
        for block in sample_blocks(capture, set(latest)):
            assert block.until >= (until or 0)
            for index, (level, edges) in block.traces.items():
                assert level in (0, 1)
                if len(edges):
                    assert (np.diff(edges, prepend=latest[index]) > 0).all()
                    assert (until or 0) <= edges[0] and edges[-1] <= block.until
                    latest[index] = edges[-1]
            until = block.until
        assert until is not None and np.isfinite(capture.origin)
        for index in capture.analog:
            for volts in itertools.islice(capture.volts(index), 4):
                assert len(volts) and np.isfinite(volts).all()
    except LedprobeError:
        pass


def main():
    if len(sys.argv) < 2 or sys.argv[1] not in TARGETS:
        sys.exit(f"{__doc__}TARGET is one of {', '.join(TARGETS)}")
    warnings.simplefilter("error", RuntimeWarning)  # numpy's, for an overflow
    limits.FST_SECONDS = 3  # so that the reader's own limit comes before the fuzzer's
    names, seeds = TARGETS[sys.argv[1]]
    folder = Path(tempfile.gettempdir(), "ledprobe-fuzz", sys.argv[1])
    (folder / "corpus").mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        (folder / "corpus" / f"seed{number}").write_bytes(seed)
    path = folder / f"input{os.getpid()}"

    def attempt(data):
        path.write_bytes(zipped(names, data) if names else data)
        with path.open() as sys.stdin:
            samplerate = Fraction(24_000_000) if len(data) % 3 == 0 else None
            check("-" if sys.argv[1] == "raw" else path, samplerate)

    options = [f"-artifact_prefix={folder}/", "-timeout=10", "-rss_limit_mb=500", *sys.argv[2:]]
    atheris.Setup([sys.argv[0], *options, str(folder / "corpus")], attempt)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
