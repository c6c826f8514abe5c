import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from ledprobe import installing
from support import ROOT, ledprobe, program, sigrok_cli

GOLDEN = ROOT / "captures" / "sk6112-startup.sr"


def test_install_upgrade_and_uninstall_as_a_user(tmp_path):
    sigrok = program("sigrok-cli")
    env = {key: value for key, value in os.environ.items() if not key.startswith(("XDG", "SIGROK"))}
    env["HOME"] = str(tmp_path)
    if os.name == "nt":
        env["XDG_DATA_HOME"] = str(tmp_path / ".local/share")
    folder = tmp_path / ".local/share/libsigrokdecode/decoders"
    said = ledprobe("install", env=env).stdout
    assert "sigrok-cli loads both" in said and "Restart PulseView" in said
    shown = subprocess.run(
        [sigrok, "-i", GOLDEN, "-P", "sk6112:din=DIN"], env=env, capture_output=True
    )
    assert b"Set_ID 2: a strip takes ID 2" in shown.stdout

    (folder / "sk6812" / "stale.py").touch()
    (folder / "notes.txt").touch()
    assert ledprobe("install", env=env).returncode == 0
    assert not (folder / "sk6812" / "stale.py").exists()
    assert ledprobe("install", "--uninstall", env=env).returncode == 0
    assert os.listdir(folder) == ["notes.txt"]


def test_another_hosts_folder_gets_the_decoders_and_nothing_else(tmp_path):
    program("sigrok-cli")
    shutil.copytree(ROOT / "benchmarks" / "baseline" / "minimal", tmp_path / "minimal")
    shutil.rmtree(tmp_path / "minimal" / "__pycache__", ignore_errors=True)
    env = {key: value for key, value in os.environ.items() if not key.startswith("PYTHON")}
    done = ledprobe("install", "--dir", tmp_path, env=env)
    assert "sigrok-cli loads both" in done.stdout and "PulseView" not in done.stdout
    assert sorted(os.listdir(tmp_path)) == ["minimal", "sk6112", "sk6812"]
    assert list(tmp_path.rglob("__pycache__")) == []


def test_the_staging_folder_is_as_open_as_any_other(tmp_path, monkeypatch):
    """On Windows the decoders keep the rights of the folder that they were made in."""
    (tmp_path / "plain").mkdir()
    modes = []
    monkeypatch.setattr(
        installing, "_rename_all", lambda moves: modes.append(moves[0][0].parent.stat().st_mode)
    )
    installing.install(tmp_path)
    assert modes == [(tmp_path / "plain").stat().st_mode]


@pytest.mark.parametrize("arguments", [[], ["--uninstall"]])
def test_another_decoder_of_that_name_is_left_alone(arguments, tmp_path):
    (tmp_path / "sk6112").mkdir()
    (tmp_path / "sk6112" / "__init__.py").write_text("theirs")
    done = ledprobe("install", "--dir", tmp_path, *arguments)
    assert done.returncode == 2 and "is not ledprobe's" in done.stderr
    assert [path.name for path in tmp_path.rglob("*")] == ["sk6112", "__init__.py"]


def test_the_source_is_never_replaced(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "decoders", tmp_path / "decoders")
    monkeypatch.setattr(installing, "_source", lambda name: tmp_path / "decoders" / name)
    with pytest.raises(installing.LedprobeError, match="own source"):
        installing.uninstall(tmp_path / "decoders")


def test_a_failed_upgrade_keeps_the_old_copy(tmp_path, monkeypatch):
    installing.install(tmp_path)
    (tmp_path / "sk6812" / "old.py").touch()
    rename = Path.rename

    def failing(path, target):
        if path.name == "sk6112" and path.parent != tmp_path:
            raise OSError("in use")
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", failing)
    with pytest.raises(OSError, match="in use"):
        installing.install(tmp_path)
    assert sorted(os.listdir(tmp_path)) == ["sk6112", "sk6812"]
    assert (tmp_path / "sk6812" / "old.py").exists()


def test_a_broken_copy_fails_the_check(tmp_path, monkeypatch):
    program("sigrok-cli")
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "none"))
    installing.install(tmp_path)
    (tmp_path / "sk6112" / "engine" / "bus.py").write_text("broken(")
    with pytest.raises(installing.LedprobeError, match="does not load"):
        installing.check(tmp_path)


def test_zip_works_when_unpacked(tmp_path):
    assert ledprobe("install", "--zip", tmp_path / "decoders.zip").returncode == 0
    with zipfile.ZipFile(tmp_path / "decoders.zip") as archive:
        archive.extractall(tmp_path / "unpacked")
    done = sigrok_cli("-i", GOLDEN, "-P", "sk6112:din=DIN", decoders=tmp_path / "unpacked")
    assert "Th50" in done.stdout


@pytest.mark.parametrize(
    ("platform", "data"), [("win32", "local"), ("darwin", "home/.local/share")]
)
def test_default_folder(platform, data, monkeypatch):
    monkeypatch.delenv("SIGROKDECODE_DIR", raising=False)
    monkeypatch.delenv("XDG_DATA_HOME", raising=False)
    monkeypatch.setenv("LOCALAPPDATA", "/local")
    monkeypatch.setenv("HOME", "/home")
    monkeypatch.setenv("USERPROFILE", "/home")
    monkeypatch.setattr(sys, "platform", platform)
    assert installing.default_folder() == Path(f"/{data}/libsigrokdecode/decoders")
