"""The cocotb test in the manual, run as it is printed there."""

import os
import re
import subprocess
import sys

import pytest

from support import ROOT, program


def run_example(folder, old="", new=""):
    program("iverilog")
    pytest.importorskip("cocotb_tools.runner")
    page = (ROOT / "docs" / "simulation.md").read_text(encoding="utf-8")
    (code,) = re.findall(r"(?ms)^```py\n(.*?)^```", page)
    driver = (ROOT / "docs" / "examples" / "strip_driver.v").read_text(encoding="utf-8")
    assert old in driver
    (folder / "test_strip.py").write_text(code, encoding="utf-8")
    (folder / "strip_driver.v").write_text(driver.replace(old, new), encoding="utf-8")
    return subprocess.run(
        [sys.executable, "-m", "pytest", "-s", "test_strip.py"],
        cwd=folder,
        env={name: value for name, value in os.environ.items() if not name.startswith("PYTEST")},
        capture_output=True,
        encoding="utf-8",
        timeout=300,
    )


def test_the_driver_passes(tmp_path):
    done = run_example(tmp_path)
    assert done.returncode == 0, done.stdout
    assert "TESTS=1 PASS=1" in done.stdout


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [("T0H = 6", "T0H = 10", "marginal-bit"), ("bits << 1", "bits >> 1", "mismatch")],
)
def test_a_faulty_driver_fails_with_its_diagnosis(tmp_path, old, new, code):
    done = run_example(tmp_path, old, new)
    assert done.returncode == 1
    assert "FAIL: " in done.stdout and f"Seen as: {code}" in done.stdout
