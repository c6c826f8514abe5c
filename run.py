"""Runs the demo or the tests on Windows, macOS and Linux, after its own set-up in .venv.

python3 run.py demo
python3 run.py test [arguments for pytest]
"""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
FAILED_VERIFICATION = 1


def run(program: str, *arguments: str) -> int:
    """Run one of the programs in .venv, and return its exit status."""
    return subprocess.call([PROGRAMS / program, *arguments], cwd=ROOT)


def install(task: str, requirement: str, optional: str = "") -> None:
    """Install what a task needs, unless that was done for this same pyproject.toml.

    The optional package is installed only where it has a wheel, so no compiler is needed.
    """
    project, stamp = (ROOT / "pyproject.toml").read_bytes(), VENV / f".ready-for-{task}"
    if stamp.exists() and stamp.read_bytes() == project:
        return
    print(f"Installing what the {task} needs in {VENV}", flush=True)
    if not any(PROGRAMS.glob("pip*")) and subprocess.call([sys.executable, "-m", "venv", VENV]):
        sys.exit(f"{VENV}: Python could not make a virtual environment; see its message above")
    if run("python", "-m", "pip", "install", "--quiet", "--editable", requirement):
        sys.exit(f"{VENV}: pip could not install {requirement}; see its message above")
    if optional:
        pip = [str(PROGRAMS / "python"), "-m", "pip", "install", "--only-binary", ":all:", optional]
        if subprocess.run(pip, capture_output=True, check=False).returncode:
            print(f"Going on without {optional}, which pip found no wheel for", flush=True)
    stamp.write_bytes(project)


def ledprobe(*arguments: str) -> int:
    print("\n$ ledprobe", *arguments, flush=True)
    return run("ledprobe", *arguments)


def demo() -> int:
    install("demo", ".")
    decoded = ledprobe("decode", "captures/sk6812.sr")
    verified = ledprobe("verify", "captures/fault-marginal.sr")
    # The second capture is faulty on purpose.
    return 0 if (decoded, verified) == (0, FAILED_VERIFICATION) else 1


def test(arguments: list[str]) -> int:
    install("test", ".[test]", optional="pylibfst")
    return run("pytest", *(arguments or ["-n", "auto"]))


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 10):  # noqa: UP036
        sys.exit(f"ledprobe needs Python 3.10 or later, and this is {sys.version.split()[0]}")
    if arguments == ["demo"]:
        return demo()
    if arguments[:1] == ["test"]:
        return test(arguments[1:])
    sys.exit("usage: run.py demo | run.py test [arguments for pytest]")


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
