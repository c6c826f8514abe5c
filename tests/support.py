"""Helpers for tests that need the reference files, outside programs or the command line."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = Path(os.environ.get("LEDPROBE_SHARED", ROOT.parent / "shared"))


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


def ledprobe(*arguments, **options):
    """Run the command in a process of its own."""
    return subprocess.run(
        [sys.executable, "-m", "ledprobe", *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        timeout=300,
        **options,
    )
