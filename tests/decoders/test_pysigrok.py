"""The decoders in the real pysigrok, installed from the wheel: `make test-pysigrok`.

pysigrok brings a module named `sigrokdecode`, as the stand-in is, so it has its own environment.
"""

import os
import subprocess
from pathlib import Path

import pytest

from support import ROOT
from waves import in_sigrok

# pysigrok's command line prints annotations only as part of a drawing, so they are collected here.
_PRINT_ANNOTATIONS = """
import sys
import sigrokdecode
from sigrokdecode.cli import decoder_classes
from sigrokdecode.output import Output
from sigrokdecode.srzip import SrZipInput

class Printer(Output):
    def output(self, source, ss, es, data):
        if isinstance(source, sigrokdecode.Decoder):
            print(ss, es, data[1][0])

path, name, *pins = sys.argv[1:]
decoder = decoder_classes[name]
options = {option["id"]: option["default"] for option in decoder.options}
mapping = {pin: number for number, pin in enumerate(pins)}
chosen = {"cls": decoder, "options": options, "pin_mapping": mapping}
sigrokdecode.run_decoders(SrZipInput(path), Printer(), [chosen])
"""


def in_pysigrok(program, *arguments):
    folder = os.environ.get("LEDPROBE_PYSIGROK")
    if not folder:
        pytest.skip("pysigrok needs an environment of its own; run `make test-pysigrok`")
    done = subprocess.run(
        [Path(folder, "bin", program), *map(str, arguments)],
        env={**os.environ, "PYTHONIOENCODING": "utf-8"},
        capture_output=True,
        encoding="utf-8",
        timeout=300,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.splitlines()


def test_both_decoders_are_listed():
    listed = [line.split()[0] for line in in_pysigrok("pysigrok-cli", "-L") if line]
    assert {"sk6812", "sk6112"} <= set(listed)


def test_the_command_line_shows_pixels():
    capture = ROOT / "captures" / "sk6812.sr"
    spec = "sk6812:din=DIN:bits=no:timing=t0h 200-400"
    assert any(
        "LED 0: #" in line for line in in_pysigrok("pysigrok-cli", "-i", capture, "-P", spec)
    )


@pytest.mark.parametrize(
    ("golden", "decoder", "pins"),
    [
        ("sk6812", "sk6812", ["din"]),
        ("sk6812-cut", "sk6812", ["din"]),
        ("sk6812-dout", "sk6812", ["din", "dout"]),
        ("fault-interrupt", "sk6812", ["din"]),
        ("sk6112-ids", "sk6112", ["din"]),
        ("sk6112-dout", "sk6112", ["din", "dout"]),
    ],
)
def test_annotations_are_those_of_sigrok_cli(golden, decoder, pins):
    path = ROOT / "captures" / f"{golden}.sr"
    lines = in_pysigrok("python", "-c", _PRINT_ANNOTATIONS, path, decoder, *pins)
    shown = [(int(ss), int(es), text) for ss, es, text in (line.split(" ", 2) for line in lines)]
    expected = in_sigrok(path, decoder, **{pin: pin.upper() for pin in pins})

    def before_the_end(annotations):
        """sigrok-cli does not know the capture's length, on which the last low depends."""
        last_bit_end = max(es for _, es, text in expected if text in ("0", "1"))
        return sorted(annotation for annotation in annotations if annotation[1] <= last_bit_end)

    assert len(before_the_end(expected)) > 50
    assert before_the_end(shown) == before_the_end(expected)
