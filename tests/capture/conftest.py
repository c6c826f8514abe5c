import os
import sys

import pytest


@pytest.fixture
def stdin(monkeypatch):
    """The writing end of a pipe that stands in for standard input."""
    if os.name == "nt":
        from ledprobe.windows import pipe_of_size

        # The tests write before they read, and Windows' usual pipe holds only 4 KB.
        reading, writing = pipe_of_size(1 << 16)
    else:
        reading, writing = os.pipe()
    with open(reading) as reader, open(writing, "wb", buffering=0) as writer:
        monkeypatch.setattr(sys, "stdin", reader)
        yield writer
