import os
import sys

import pytest


@pytest.fixture
def stdin(monkeypatch):
    """The writing end of a pipe that stands in for standard input."""
    reading, writing = os.pipe()
    with open(reading) as reader, open(writing, "wb", buffering=0) as writer:
        monkeypatch.setattr(sys, "stdin", reader)
        yield writer
