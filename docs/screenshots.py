"""Remakes the screenshots. Needs pulseview, chromium, xvfb, xdotool and imagemagick.

python docs/screenshots.py                                  the manual's
python docs/screenshots.py CAPTURE DECODER FROM TO OUT.png  any other; times in seconds
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from ledprobe.capture import open_capture
from ledprobe.cli import run

ROOT = Path(__file__).resolve().parent.parent
sys.path.append(str(ROOT / "tests"))

from pulseview import TRACE_WIDTH, WIDTH, PulseView, pulseview  # noqa: E402

SHOTS = (
    ("fault-interrupt", "sk6812", 0.73e-3, 1.04e-3, 490),
    ("sk6112-startup", "sk6112", 0, 11.6e-3, 500),
)


def pan(view: PulseView, pixels: int, y: int) -> None:
    """Drag the view: a setup file can hold its offset only as a Boost archive."""
    for done in range(0, pixels, 1000):
        view.drag(WIDTH - 100, y, -min(1000, pixels - done), 0)
    # The first trace opens half under the ruler.
    view.drag(WIDTH - 100, y - 20, 0, 20)
    view.xdotool("mousemove", WIDTH // 2, 5, "sleep", 0.5)


def shoot(capture: Path, decoder: str, start: float, end: float, height: int, out: Path) -> None:
    names = [channel.name for channel in open_capture(capture).channels]
    probes = names[:1] + ["DOUT"] * ("DOUT" in names)
    with (
        tempfile.TemporaryDirectory() as home,
        pulseview(Path(home), capture, decoder, probes, end - start) as view,
    ):
        view.resize(height)
        view.await_annotations(lambda shown: any(entry.name == "next-step" for entry in shown))
        # PulseView redraws once a second.
        time.sleep(1.5)
        pan(view, round(start / (end - start) * TRACE_WIDTH), height - 25)
        view.screenshot(out)


def shoot_report(out: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        page, shot = Path(folder, "report.html"), Path(folder, "report.png")
        run(["report", str(ROOT / "captures" / "fault-interrupt.sr"), "-o", str(page)])
        browser = ["chromium", "--headless", "--disable-background-networking", "--hide-scrollbars"]
        # Chromium refuses to start as root with its sandbox.
        browser += ["--no-sandbox"] * (os.geteuid() == 0)
        browser += [f"--user-data-dir={folder}", "--window-size=1120,1060", f"--screenshot={shot}"]
        subprocess.run([*browser, page.as_uri()], check=True, capture_output=True)
        subprocess.run(["convert", shot, "-strip", f"PNG8:{out}"], check=True)


def main(arguments: list[str]) -> None:
    if arguments:
        capture, decoder, start, end, out = arguments
        shoot(Path(capture), decoder, float(start), float(end), 620, Path(out))
        return
    for name, decoder, first, last, height in SHOTS:
        image = ROOT / "docs" / "images" / f"{decoder}.png"
        shoot(ROOT / "captures" / f"{name}.sr", decoder, first, last, height, image)
    shoot_report(ROOT / "docs" / "images" / "report.png")


if __name__ == "__main__":
    main(sys.argv[1:])
