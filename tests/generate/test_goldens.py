"""The goldens are current, and real sigrok reads what the generator writes."""

import numpy as np
import pytest

from generate.bench import edges_of, unpacked
from ledprobe.generate import load_scenario, waveform, write_scenario
from support import ROOT, sigrok_cli

FOLDER = ROOT / "captures"
SCENARIOS = sorted(FOLDER.glob("*.toml"))


@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: path.stem)
def test_golden_is_current(path, tmp_path):
    capture, events = tmp_path / "new.sr", tmp_path / "new.jsonl"
    write_scenario(load_scenario(path), capture, events)
    stale = "stale; run `make goldens`"
    assert events.read_text() == path.with_suffix(".jsonl").read_text(), stale
    is_same = unpacked(capture) == unpacked(path.with_suffix(".sr"))
    assert is_same, stale


def test_the_index_lists_every_golden_and_they_are_small():
    index = (FOLDER / "README.md").read_text(encoding="utf-8")
    names = {path.stem for path in SCENARIOS}
    assert len(names) >= 12
    assert [name for name in names if f"| `{name}` |" not in index] == []
    files = [path for suffix in ("toml", "sr", "jsonl") for path in FOLDER.glob(f"*.{suffix}")]
    assert {path.stem for path in files} == names
    assert sum(path.stat().st_size for path in files) < 1_000_000


@pytest.mark.parametrize(
    ("suffix", "reader"), [("sr", []), ("vcd", ["-I", "vcd"]), ("csv", ["-I", "csv:header=yes"])]
)
def test_sigrok_sees_the_same_edges(suffix, reader, tmp_path):
    scenario = load_scenario(FOLDER / "sk6112-dout.toml")
    written, copy = tmp_path / f"written.{suffix}", tmp_path / "copy.sr"
    write_scenario(scenario, written)
    result = sigrok_cli(*reader, "-i", written, "-o", copy)
    assert result.returncode == 0, result.stderr

    members = unpacked(copy)
    chunks = sorted(
        (name for name in members if name.startswith("logic")), key=lambda n: (len(n), n)
    )
    samples = np.frombuffer(b"".join(members[name] for name in chunks), np.uint8)
    for channel in (0, 1):
        _, edges, length = edges_of(waveform(scenario), channel)
        seen = np.flatnonzero(np.diff(samples >> channel & 1)) + 1
        # sigrok makes a sample of each of a VCD's time units.
        assert np.rint(seen * length / len(samples)).tolist() == edges
