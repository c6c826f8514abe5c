"""Both decoders on a real Python 3.4, as in PulseView for Windows: `make test-python34`."""

import json
import os
import subprocess

import pytest

from ledprobe.capture import open_capture
from play import play
from support import ROOT
from waves import MHZ, REAL, US, Wave, lines_in, repeated

COLOURS = "102030 405060 a0b0c0 0000ff"


def in_python34(*arguments, **options):
    python = os.environ.get("LEDPROBE_PYTHON34")
    if not python:
        pytest.skip("it needs an interpreter of its own; run `make test-python34`")
    folders = os.pathsep.join(str(ROOT / name) for name in ("decoders", "tests/standin"))
    done = subprocess.run(
        [python, "-B", *map(str, arguments)],
        env={"PYTHONPATH": folders, "LANG": "C.UTF-8"},
        capture_output=True,
        encoding="utf-8",
        timeout=600,
        **options,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def golden(path):
    capture = open_capture(path)
    names = [channel.name for channel in capture.channels]
    return lines_in(capture, [0] + [names.index(name) for name in names if name == "DOUT"])


def faulty_captures():
    timings = [(600, 1900, 1600, 900), (150, 475, 400, 225), (250, 1000, 400, 850)]
    sampled = [repeated(COLOURS, timing=timing).sampled(**REAL) for timing in timings]
    sampled.append(repeated(COLOURS).sampled(invert=True, **REAL))
    sampled.append(repeated(COLOURS, 20, reset=5 * US).sampled(**REAL))
    sampled.append(repeated(COLOURS).frame(COLOURS + "00").frame(COLOURS).sampled(**REAL))
    sampled.append(Wave().serial(b"boot: ok\r\n", 115200).frame(COLOURS).sampled(**REAL))
    return [([(level, edges)], length, 24 * MHZ) for level, edges, length in sampled]


def test_every_module_imports():
    script = """if True:
        import pkgutil, sys, sk6112, sk6812
        assert sys.version_info[:2] == (3, 4)
        for package in (sk6812, sk6112):
            for _, name, _ in pkgutil.walk_packages(package.__path__, package.__name__ + "."):
                __import__(name)
                print(name)
    """
    modules = list(ROOT.glob("decoders/*/**/*.py"))
    assert len(in_python34("-c", script).split()) == len(modules) - 2


@pytest.mark.parametrize("decoder", ["sk6812", "sk6112"])
def test_verdicts_causes_and_all_else_are_those_of_this_python(decoder):
    """Python 3.4 also orders its dicts anew in each run."""
    captures = [*map(golden, sorted(ROOT.glob("captures/*.sr"))), *faulty_captures()]
    # PulseView's way to the end is the longest: it copies the whole decoding.
    runs = [(decoder, (*capture, "pulseview")) for capture in captures]
    shown = json.loads(in_python34(ROOT / "tests/standin/play.py", input=json.dumps(runs)))
    for on_34, here in zip(shown, play(runs), strict=True):
        assert on_34 == [list(annotation) for annotation in here]
    names = {name for annotations in shown for _, _, name, _ in annotations}
    assert names >= {"pass", "fail", "inconclusive", "cause"}
