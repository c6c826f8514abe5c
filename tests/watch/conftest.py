"""A stand-in for sigrok-cli, and a way to watch waves in this process."""

import json
import os
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from ledprobe.capture import Block, Capture, Channel, Trace
from ledprobe.options import Options
from ledprobe.verification.requirements import make_requirements
from ledprobe.watch.blocks import split
from ledprobe.watch.log import Log
from ledprobe.watch.reader import Reader
from ledprobe.watch.run import Watch, WatchOptions
from ledprobe.watch.sources import SampleSource
from waves import MHZ, REAL

RATE = 24 * MHZ
STAND_IN = Path(__file__).with_name("sigrok_cli_stand_in.py")


def raw_samples(wave, bit=0, unitsize=1, rate=RATE):
    level, edges, length = wave.sampled(rate, **REAL)
    flips = np.zeros(length, f"<u{unitsize}")
    flips[edges] = 1
    return ((np.bitwise_xor.accumulate(flips) ^ level) << bit).astype(f"<u{unitsize}").tobytes()


@pytest.fixture
def raw():
    return raw_samples


class StandIn:
    """An analyzer behind a sigrok-cli on PATH."""

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        command = f'"{sys.executable}" "{STAND_IN}" "{folder}"'
        if os.name == "nt":
            (folder / "sigrok-cli.cmd").write_text(f"@{command} %*\n")
        else:
            (folder / "sigrok-cli").write_text(f'#!/bin/sh\nexec {command} "$@"\n')
            (folder / "sigrok-cli").chmod(0o755)

    def plays(self, *steps, **changes):
        """Bytes are samples, a number is seconds of idle line, and a text goes to stderr."""
        script = []
        for number, step in enumerate(steps):
            if isinstance(step, bytes):
                (self.folder / f"{number}.raw").write_bytes(step)
                script.append(["send", f"{number}.raw"])
            else:
                script.append(["say" if isinstance(step, str) else "idle", step])
        plan = {"devices": ["fx2lafw:conn=1.4"], "needs_firmware": False, "refusal": ""}
        plan |= {"script": script, **changes}
        (self.folder / "plan.json").write_text(json.dumps(plan))

    @property
    def run(self):
        """The acquisition's real `rate`, and its `pids`."""
        return json.loads((self.folder / "run.json").read_text())

    @property
    def commands(self):
        lines = (self.folder / "runs.jsonl").read_text().splitlines()
        return [" ".join(json.loads(line)) for line in lines]


@pytest.fixture
def analyzer(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}")
    return StandIn(tmp_path / "bin")


class Heard(Log):
    """Keeps what a watch reports, and how far the signal had come by then."""

    def __init__(self):
        super().__init__("waves")
        self.causes = []
        self.found, self.delays, self.files, self.told, self.lines = [], [], [], [], []

    def finding(self, finding, fails):
        self.found.append(finding)

    def cause(self, cause):
        self.causes.append(cause)

    def saved(self, path, finding):
        self.files.append(path)

    def tell(self, message):
        self.told.append(message)

    def refresh(self, lines, now):
        self.lines = lines
        self.delays += [now / RATE - finding.end for finding in self.found[len(self.delays) :]]


def live_source(waves, step=0.02, is_analyzer=False):
    """The waves as a stream in blocks of `step` seconds, as fast as they are taken."""
    end = max(wave.time_of(len(wave.pulses)) for wave in waves.values())
    lines = [wave.sampled(RATE, end=end, **REAL) for wave in waves.values()]
    traces = [Trace(level, np.array(edges, np.int64)) for level, edges, _ in lines]

    def blocks(wanted):
        rest = Block(dict(enumerate(traces)), lines[0][2])
        for until in range(round(step * RATE), rest.until, round(step * RATE)):
            block, rest = split(rest, until)
            yield block._replace(traces={index: block.traces[index] for index in wanted})
        yield rest._replace(traces={index: rest.traces[index] for index in wanted})

    channels = [Channel(name, number) for number, name in enumerate(waves)]
    rate = Fraction(RATE)
    return SampleSource(Capture("waves", "", channels, rate, rate, blocks, live=True), is_analyzer)


@pytest.fixture
def source_of():
    return live_source


@pytest.fixture
def watch():
    def run(waves, seconds=None, until_fault=False, save=None, step=0.02, change=None, **required):
        source = live_source(waves if isinstance(waves, dict) else {"D0": waves}, step)
        if change:
            change(source)
        options, heard = Options(), Heard()
        own = WatchOptions(seconds, until_fault, save)
        requirements = make_requirements(options, **required)
        result = Watch(Reader(source), options, requirements, own, heard).run()
        return result, heard

    return run
