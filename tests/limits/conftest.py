"""These tests hold every limit from both sides: at the limit, and one sample past it.

They use the public API alone, and write each figure out anew from its source, so that a slip in
the code's own tables shows. All times are in ns. Every width is a whole number of samples, which
is why these waveforms, unlike others, have no jitter.
"""

from types import SimpleNamespace

import pytest

import ledprobe
from waves import MHZ, save

# A sample is 5 ns, of which limits such as 525 and 625 ns are whole numbers.
RATE = 200 * MHZ


@pytest.fixture
def capture(tmp_path):
    """Saves DIN and perhaps DOUT, and offers what `verify` and `decode` make of them.

    A TM1814's line rests high, so its waveform is saved upside down.
    """

    def make(part, *waves, **requirements):
        path = save(tmp_path, *waves, rate=RATE, phase=0.4, invert=part == "tm1814")
        options = {"part": part, "din": "D0", "dout": "D1" if len(waves) > 1 else None}
        result = ledprobe.verify(path, **options, **requirements)
        problems = {
            (finding.code, finding.severity)
            for finding in result.findings
            if finding.severity != "note"
        }
        return SimpleNamespace(
            result=result,
            problems=problems,
            codes={code for code, _ in problems},
            events=lambda kind: [
                event
                for event in ledprobe.decode(path, **options)
                if (event.type, event.line) == (kind, "din")
            ],
        )

    return make
