"""Runs `run.py` with Windows CPython under Wine: `make test-windows`.

The arguments go to run.py, as in `under_wine.py test tests/cli`. It runs in a copy of the checkout
on Wine's drive C:, which gets a .venv of its own, as a clone on Windows would.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HOME = ROOT / ".venv-windows"
PREFIX, PYTHON = HOME / "prefix", HOME / "python"
CLONE = PREFIX / "drive_c" / "ledprobe"
# numpy 1 has 32-bit integers on Windows, which is the harder case. numpy 2 also crashes Wine 8.
CONSTRAINTS = "numpy<2\n"


def program(name: str, source: str) -> str:
    return shutil.which(name) or sys.exit(f"{name} is not installed; {source}")


def windows_path(path: Path) -> str:
    return "Z:" + str(path.resolve()).replace("/", "\\")


def install_python() -> None:
    """conda-forge's build can be unpacked without Windows, and has venv and pip."""
    micromamba = program("micromamba", "it fetches Python for Windows from conda-forge")
    where = ["--prefix", PYTHON, "--platform", "win-64"]
    source = ["--override-channels", "--channel", "conda-forge"]
    create = [micromamba, "create", "--yes", "--quiet", *where, *source, "python=3.11"]
    if subprocess.call(create):
        sys.exit(f"{PYTHON}: micromamba could not install Python; see its message above")
    # micromamba puts its own pip here. Wine would confuse this folder with Python's `Lib`.
    shutil.rmtree(PYTHON / "lib", ignore_errors=True)


def start_wine() -> None:
    """Wine's services start with no pipes. A pipe that they inherited would never close."""
    PREFIX.mkdir(parents=True, exist_ok=True)
    quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    subprocess.call(["wineserver", "--persistent"], **quiet)
    for command in (["wineboot"], ["winecfg", "-v", "win10"]):
        if subprocess.call(["wine", *command], **quiet):
            sys.exit(f"{PREFIX}: `wine {command[0]}` failed; delete the folder and try again")


def copy_checkout() -> None:
    CLONE.mkdir(exist_ok=True)
    for old in CLONE.iterdir():
        if not old.is_dir():
            old.unlink()
        elif old.name != ".venv":
            shutil.rmtree(old)
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listing, cwd=ROOT, encoding="utf-8").split("\0"):
        if (ROOT / name).is_file():
            (CLONE / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(ROOT / name, CLONE / name)


def run_python(arguments: list[str]) -> int:
    """Under Wine 8, Python cannot start with a file as a standard stream, so it gets pipes."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(["wine", PYTHON / "python.exe", *arguments], cwd=CLONE, **pipes) as wine:
        wine.stdin.close()
        while chunk := wine.stdout.read1():
            sys.stdout.buffer.write(chunk)
            sys.stdout.flush()
    return wine.returncode


def main(arguments: list[str]) -> int:
    program("wine", "on Debian, install wine and wine64")
    HOME.mkdir(exist_ok=True)
    if not (PYTHON / "python.exe").exists():
        install_python()
    (HOME / "constraints.txt").write_text(CONSTRAINTS, encoding="utf-8")
    shared = Path(os.environ.get("LEDPROBE_SHARED", ROOT.parent / "shared"))
    os.environ.update(
        WINEPREFIX=str(PREFIX),
        WINEDEBUG="-all",
        # Or Wine would offer to download Mono and Gecko, and add entries to the desktop's menu.
        WINEDLLOVERRIDES="mscoree,mshtml,winemenubuilder.exe=",
        PIP_CONSTRAINT=windows_path(HOME / "constraints.txt"),
        LEDPROBE_SHARED=windows_path(shared),
    )
    # In CI a missing program fails its test, but Wine has no sigrok-cli, browser or simulator.
    os.environ.pop("CI", None)
    try:
        start_wine()
        copy_checkout()
        return run_python(["run.py", *arguments])
    finally:
        # This ends the programs of our own prefix only.
        subprocess.call(["wineserver", "--kill"])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
