import os
import subprocess
import sys
import sysconfig
import zipfile

from support import ROOT


def test_the_wheel_works_away_from_the_checkout(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    packages = sorted(path.name for path in (tmp_path / "site").iterdir() if not path.suffix)
    assert packages == ["ledprobe", "sk6112", "sk6812"]

    # Without `site`, the libraries are found and the editable install is not.
    folders = [str(tmp_path / "site"), sysconfig.get_path("purelib"), sysconfig.get_path("platlib")]
    capture = ROOT / "captures" / "sk6112-startup.sr"
    done = subprocess.run(
        [sys.executable, "-S", "-m", "ledprobe", "report", capture, "-o", "report.html"],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(folders)},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    assert "Readback of strip 1: 4 LEDs, 12 mA" in (tmp_path / "report.html").read_text("utf-8")
