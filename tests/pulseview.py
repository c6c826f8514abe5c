"""The real PulseView on a display of its own, with this checkout's decoders."""

import json
import os
import shutil
import subprocess
import time
from collections import namedtuple
from contextlib import ExitStack, contextmanager
from pathlib import Path

DECODERS = Path(__file__).resolve().parent.parent / "decoders"
WIDTH = 1300
# The trace labels take the rest of the window.
TRACE_WIDTH = WIDTH - 110

Annotation = namedtuple("Annotation", "ss es name texts")

# The real decoder under another id, which also writes down each annotation that it puts.
_SPY = """
import json
from {decoder}.pd import Decoder as Real

class Decoder(Real):
    id = "spy"
    options = tuple(
        dict(option, default={options!r}.get(option["id"], option["default"]))
        for option in Real.options
    )

    def put(self, ss, es, output, data):
        Real.put(self, ss, es, output, data)
        # The first two classes are bits and components.
        if output == self._output_ids[0] and data[0] > 1:
            with open({log!r}, "a") as log:
                log.write(json.dumps([ss, es, self.annotations[data[0]][0], data[1]]) + "\\n")
"""


def _setup_file(probes, seconds_across):
    lines = ["[General]", "decode_signals=1", "views=1", "[decode_signal0]", "name=LED"]
    lines += ["enabled=true", "decoders=1", f"channels={len(probes)}"]
    lines += ["decoder0\\id=spy", "decoder0\\options=0"]
    for number, (pin, name) in enumerate(zip(("DIN", "DOUT"), probes, strict=False)):
        lines += [f"channel{number}\\name={pin}", f"channel{number}\\assigned_signal_name={name}"]
    if seconds_across:
        lines += ["[view0]", f"scale={seconds_across / TRACE_WIDTH}"]
    return "\n".join(lines) + "\n"


class PulseView:
    """One running PulseView."""

    def __init__(self, process, env, log):
        self.process, self.env, self.log = process, env, log
        self._annotations = []
        self.window = self.xdotool("search", "--sync", "--onlyvisible", "--name", "PulseView")[0]

    def xdotool(self, *words):
        command = ["xdotool", *map(str, words)]
        return subprocess.check_output(command, env=self.env, text=True, timeout=60).split()

    def annotations(self):
        """All but bits and components, so far."""
        lines = self.log.read_text().split("\n")[len(self._annotations) : -1]
        self._annotations += [Annotation(*json.loads(line)) for line in lines]
        return self._annotations[:]

    def await_annotations(self, are_enough, seconds=120):
        deadline = time.monotonic() + seconds
        while not are_enough(annotations := self.annotations()):
            assert self.process.poll() is None, "PulseView has ended"
            assert time.monotonic() < deadline, f"PulseView showed only {annotations[-5:]}"
            time.sleep(0.05)
        return annotations

    def resize(self, height):
        self.xdotool("windowmove", self.window, 0, 0, "windowsize", self.window, WIDTH, height)

    def drag(self, x, y, right, down):
        self.xdotool("mousemove", x, y, "mousedown", 1, "sleep", 0.05)
        self.xdotool("mousemove", x + right, y + down, "sleep", 0.05, "mouseup", 1, "sleep", 0.5)

    def restore_setup(self):
        """With a device in place of a file, PulseView takes a setup only from its menu."""
        self.resize(700)
        self.xdotool("sleep", 1, "mousemove", 107, 71, "click", 1, "sleep", 1, "key", "p")
        self.xdotool("search", "--sync", "--onlyvisible", "--name", "Open File")
        self.xdotool("mousemove", 600, 300, "sleep", 0.5, "type", self.log.with_name("setup.pvs"))
        self.xdotool("sleep", 0.5, "key", "Return", "sleep", 2)

    def press_run(self):
        """For a file, the button reloads it."""
        self.xdotool("mousemove", "--window", self.window, 67, 16, "click", 1)

    def quit(self):
        """Returns PulseView's exit status. It may ask whether to drop a capture."""
        self.xdotool("windowfocus", self.window, "key", "ctrl+q", "sleep", 0.5, "key", "alt+y")
        return self.process.wait(60)

    def screenshot(self, path):
        command = ["import", "-window", self.window, "-strip", f"PNG8:{path}"]
        subprocess.run(command, env=self.env, check=True)


@contextmanager
def _running(command, **options):
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.terminate()
            try:
                process.wait(5)
            except subprocess.TimeoutExpired:
                process.kill()


@contextmanager
def pulseview(home, source, decoder="sk6812", probes=("D0",), seconds_across=None, **options):
    """`source` is a capture, or a list of PulseView's arguments. `home` is an empty folder."""
    log, setup, decoders = home / "annotations.jsonl", home / "setup.pvs", home / "decoders"
    log.touch()
    setup.write_text(_setup_file(probes, seconds_across))
    shutil.copytree(DECODERS, decoders)
    (decoders / "spy").mkdir()
    spy = _SPY.format(decoder=decoder, options=options, log=str(log))
    (decoders / "spy" / "__init__.py").write_text(spy)
    # -D keeps it from looking for analyzers.
    arguments = source if isinstance(source, list) else ["-i", source]
    command = ["pulseview", "-c", "-D", *map(str, arguments), "-s", str(setup)]
    with ExitStack() as stack:
        screen = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", f"{WIDTH}x900x24"]
        server = stack.enter_context(_running(screen, stdout=subprocess.PIPE, text=True))
        env = {
            "PATH": os.environ["PATH"],
            "LANG": "C.UTF-8",
            "DISPLAY": ":" + server.stdout.readline().strip(),
            "HOME": str(home),
            "XDG_RUNTIME_DIR": str(home),
            "SIGROKDECODE_DIR": str(decoders),
        }
        yield PulseView(
            stack.enter_context(_running(command, env=env, stdout=subprocess.DEVNULL)), env, log
        )
