"""Helpers for tests that need the reference files, outside programs or the command line."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = Path(os.environ.get("LEDPROBE_SHARED", ROOT.parent / "shared"))

COMMAND = [sys.executable, "-m", "ledprobe"]

only_on_windows = pytest.mark.skipif(os.name != "nt", reason="it is about Windows")


def not_on_windows(lacking):
    """A mark for a test of something that Windows does not have."""
    return pytest.mark.skipif(os.name == "nt", reason=f"Windows has no {lacking}")


def shared(name):
    """The path of a reference file that is kept outside the repository."""
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"the reference file {name} is absent; set LEDPROBE_SHARED to its folder")
    return path


def program(name):
    """The path of an outside program. Without it a test is skipped, or in CI fails."""
    path = shutil.which(name)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return path


def sigrok_cli(*arguments, decoders=ROOT / "decoders"):
    """Run the real sigrok-cli with this checkout's decoders."""
    return subprocess.run(
        [program("sigrok-cli"), *map(str, arguments)],
        env={**os.environ, "SIGROKDECODE_DIR": str(decoders)},
        capture_output=True,
        encoding="utf-8",
        errors="surrogateescape",
        timeout=300,
    )


def ledprobe(*arguments, env=None, **options):
    """Run the command in a process of its own. It prints UTF-8, whatever the system's default."""
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        env={**(os.environ if env is None else env), "PYTHONIOENCODING": "utf-8"},
        capture_output=True,
        encoding="utf-8",
        timeout=300,
        **options,
    )


def in_a_console(*arguments, interrupt_at=None, **options):
    """Run the command in a Windows console of its own, as tests/windows_console.py describes."""
    script = [sys.executable, ROOT / "tests" / "windows_console.py", interrupt_at or ""]
    done = subprocess.run(
        [*script, *COMMAND, *map(str, arguments)],
        creationflags=subprocess.CREATE_NO_WINDOW,
        stdout=subprocess.PIPE,
        check=True,
        timeout=300,
        **options,
    )
    return SimpleNamespace(**json.loads(done.stdout))


def assert_refused(done, text):
    """The command ended with one line on stderr, which has this text."""
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.count("\n") == 1
    assert text in done.stderr
