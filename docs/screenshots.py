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
WIDTH = 1300
# The trace labels take the rest of the window.
TRACE_WIDTH = WIDTH - 110
DECODE_SECONDS = 4

SHOTS = (
    ("fault-interrupt", "sk6812", 818e-6, 915e-6, 350),
    ("sk6112-startup", "sk6112", 2.3e-3, 5.7e-3, 400),
)


def setup_file(capture: Path, decoder: str, start: float, end: float) -> str:
    names = [channel.name for channel in open_capture(capture).channels]
    probes = [("DIN", names[0])] + [("DOUT", "DOUT")] * ("DOUT" in names)
    lines = ["[General]", "decode_signals=1", "views=1", "[decode_signal0]", "name=LED"]
    lines += ["enabled=true", "decoders=1", f"channels={len(probes)}"]
    lines += [f"decoder0\\id={decoder}", "decoder0\\options=0"]
    for number, (pin, name) in enumerate(probes):
        lines += [f"channel{number}\\name={pin}", f"channel{number}\\assigned_signal_name={name}"]
    lines += ["[view0]", f"scale={(end - start) / TRACE_WIDTH}"]
    return "\n".join(lines) + "\n"


def xdotool(*words: object) -> None:
    subprocess.run(["xdotool", *map(str, words)], check=True)


def pan(pixels: int, y: int) -> None:
    """Drag the view: a setup file can hold its offset only as a Boost archive."""
    right = WIDTH - 100
    for done in range(0, pixels, 1000):
        step = min(1000, pixels - done)
        xdotool("mousemove", right, y, "mousedown", 1, "sleep", 0.05)
        xdotool("mousemove", right - step, y, "sleep", 0.05, "mouseup", 1, "sleep", 0.5)
    # The first trace opens half under the ruler.
    xdotool("mousemove", right, y - 20, "mousedown", 1, "sleep", 0.05)
    xdotool("mousemove", right, y, "sleep", 0.05, "mouseup", 1)
    xdotool("mousemove", WIDTH // 2, 5, "sleep", 0.5)


def shoot(capture: Path, decoder: str, start: float, end: float, height: int, out: Path) -> None:
    with tempfile.TemporaryDirectory() as home:
        setup = Path(home, "setup.pvs")
        setup.write_text(setup_file(capture, decoder, start, end))
        env = {**os.environ, "HOME": home, "XDG_RUNTIME_DIR": home}
        env["SIGROKDECODE_DIR"] = str(ROOT / "decoders")
        command = ["pulseview", "-c", "-D", "-i", str(capture), "-s", str(setup)]
        with subprocess.Popen(command, env=env, stderr=subprocess.DEVNULL) as pulseview:
            try:
                search = ["xdotool", "search", "--sync", "--onlyvisible", "--name", "PulseView"]
                window = subprocess.check_output(search, text=True, timeout=60).split()[0]
                xdotool("windowmove", window, 0, 0, "windowsize", window, WIDTH, height)
                time.sleep(DECODE_SECONDS)
                pan(round(start / (end - start) * TRACE_WIDTH), height - 25)
                subprocess.run(["import", "-window", window, "-strip", f"PNG8:{out}"], check=True)
            finally:
                pulseview.kill()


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
    if "LEDPROBE_XVFB" not in os.environ:
        screen = ["xvfb-run", "-a", "-s", f"-screen 0 {WIDTH}x900x24"]
        env = {**os.environ, "LEDPROBE_XVFB": "1"}
        sys.exit(subprocess.call([*screen, sys.executable, __file__, *arguments], env=env))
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
