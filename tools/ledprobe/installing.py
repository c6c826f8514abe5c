"""Puts the two decoders where a sigrok host looks for them, and takes them away again."""

import importlib.util
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from ledprobe.errors import LedprobeError
from ledprobe.output import atomic_output, same_file
from ledprobe.sigrok_path import find_sigrok_cli

DECODERS = ("sk6812", "sk6112")

# Ends each decoder's help text, so it also marks a copy that was made by hand.
_MARK = b"Part of ledprobe."
_CHECK_SECONDS = 60


def default_folder() -> Path:
    """libsigrokdecode asks GLib for the user's data folder, which follows XDG on macOS too."""
    if chosen := os.environ.get("SIGROKDECODE_DIR"):
        return Path(chosen)
    data = os.environ.get("XDG_DATA_HOME")
    if not data and sys.platform == "win32":
        data = os.environ.get("LOCALAPPDATA") or str(Path.home() / "AppData" / "Local")
    return Path(data or Path.home() / ".local" / "share") / "libsigrokdecode" / "decoders"


def _source(name: str) -> Path:
    spec = importlib.util.find_spec(name)
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent


def _files(name: str) -> list[Path]:
    return sorted(_source(name).rglob("*.py"))


def _own_copies(folder: Path) -> list[Path]:
    """The decoders that are there. Raises if either name is taken by something else."""
    present = [folder / name for name in DECODERS if os.path.lexists(folder / name)]
    for path in present:
        if same_file(path, _source(path.name)) and not path.is_symlink():
            raise LedprobeError(f"{path}: is ledprobe's own source; choose another folder")
        init = path / "__init__.py"
        empty = path.is_dir() and not any(path.iterdir())
        if not empty and not (init.is_file() and _MARK in init.read_bytes()):
            raise LedprobeError(f"{path}: is not ledprobe's, so it is left alone; move it away")
    return present


def install(folder: Path) -> None:
    old = _own_copies(folder)
    folder.mkdir(parents=True, exist_ok=True)
    # Not `tempfile`: on Windows its folders, and all that is made in them, are for their owner
    # alone, and it retries for a very long time where it has no right to write.
    staging = folder / f".ledprobe-{os.urandom(4).hex()}"
    try:
        staging.mkdir()
    except OSError as error:
        raise LedprobeError(f"{folder}: cannot write: {error.strerror or error}") from error
    try:
        for name in DECODERS:
            for file in _files(name):
                copy = staging / name / file.relative_to(_source(name))
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, copy)
        moves = [(path, staging / f"old-{path.name}") for path in old]
        moves += [(staging / name, folder / name) for name in DECODERS]
        _rename_all(moves)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _rename_all(moves: list[tuple[Path, Path]]) -> None:
    """All or none: the two decoders work only with each other's release."""
    done = []
    try:
        for source, target in moves:
            source.rename(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.rename(source)
        raise


def uninstall(folder: Path) -> list[Path]:
    removed = _own_copies(folder)
    for path in removed:
        if path.is_symlink():
            path.unlink()
        else:
            shutil.rmtree(path)
    return removed


def write_zip(path: Path) -> None:
    files = {
        file: file.relative_to(_source(name).parent) for name in DECODERS for file in _files(name)
    }
    with atomic_output(path, files) as stream, zipfile.ZipFile(stream, "w") as archive:
        for file, inside in files.items():
            member = zipfile.ZipInfo(inside.as_posix())
            member.external_attr = 0o644 << 16
            archive.writestr(member, file.read_bytes(), zipfile.ZIP_DEFLATED)


def check(folder: Path | None) -> bool:
    """Have sigrok-cli load the decoders, from `folder` if given. False without a sigrok-cli."""
    program = find_sigrok_cli()
    if program is None:
        return False
    # sigrok-cli imports every decoder in the folder, which may be another host's.
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "1"}
    if folder is not None:
        environment["SIGROKDECODE_DIR"] = str(folder.resolve())
    try:
        done = subprocess.run(
            [program, "-L"],
            env=environment,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=_CHECK_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise LedprobeError("the decoders are copied, but sigrok-cli does not answer") from None
    for name in DECODERS:
        if not re.search(rf"(?m)^\s+{name}\s", done.stdout):
            cause = next(iter(done.stderr.splitlines()), "it gives no reason")
            raise LedprobeError(f"{name} is copied, but sigrok-cli does not load it: {cause}")
    return True
