"""The decoders in the real PulseView, which never tells them that a capture has ended."""

import os
import time

import pytest

import ledprobe
from pulseview import pulseview
from support import ROOT, not_on_windows, program
from waves import US, record, repeated

pytestmark = not_on_windows("X server")

RELOADS = int(os.environ.get("LEDPROBE_RELOADS", "8"))
VERDICTS = ("pass", "fail", "inconclusive")


@pytest.fixture(autouse=True)
def _programs():
    for name in ("pulseview", "Xvfb", "xdotool"):
        program(name)


def assert_agrees(view, result):
    def has_answer(annotations):
        verdicts = [entry.name for entry in annotations if entry.name in VERDICTS]
        return verdicts[-1:] == [result.verdict] and annotations[-1].name == "next-step"

    causes = [entry for entry in view.await_annotations(has_answer) if entry.name == "cause"]
    assert {entry.texts[0].split(":")[0] for entry in causes} == {
        f"Cause {cause.id}" for cause in result.causes
    }


@pytest.mark.parametrize(
    ("name", "decoder"), [("fault-interrupt", "sk6812"), ("sk6112-startup", "sk6112")]
)
def test_a_golden_capture(name, decoder, tmp_path):
    path = ROOT / "captures" / f"{name}.sr"
    with pulseview(tmp_path, path, decoder, ["DIN"]) as view:
        assert_agrees(view, ledprobe.verify(path))


def test_a_line_with_no_reset(tmp_path):
    path = record(tmp_path, repeated("102030" * 8, 20, reset=5 * US))
    with pulseview(tmp_path, path) as view:
        assert_agrees(view, ledprobe.verify(path, din="D0"))
        assert sum(entry.name == "pixel" for entry in view.annotations()) == 160


def verdicts_in(annotations):
    return [entry for entry in annotations if entry.name in VERDICTS]


def test_the_timer_survives_reloads_and_closing(tmp_path):
    """They come once the samples are decoded: before that, PulseView 0.4.2 has races of its own."""
    path = record(tmp_path, repeated("102030" * 30, 12, timing=(500, 750, 900, 350)))

    def await_another(name, text):
        seen = len(view.annotations())
        view.press_run()
        view.await_annotations(
            lambda shown: any(
                entry.name == name and entry.texts[0].startswith(text) for entry in shown[seen:]
            )
        )

    with pulseview(tmp_path, path) as view:
        view.await_annotations(verdicts_in)
        for reload in range(RELOADS):
            await_another("frame", "Frame 11:")
            # While the timer waits, while it drafts, and after it has put.
            time.sleep(0.05 + 0.05 * (reload % 8))
        await_another("fail", "FAIL: the 0-bits")
        await_another("frame", "Frame 11:")
        time.sleep(0.2)
        assert view.quit() == 0


@pytest.mark.parametrize(
    ("frames", "samples"), [(0, 1_000_000), (3, 1000)], ids=["one", "segments"]
)
def test_a_live_capture_from_the_demo_device_gets_its_verdict(frames, samples, tmp_path):
    with pulseview(tmp_path, ["-d", f"demo:analog_channels=0:limit_frames={frames}"]) as view:
        view.restore_setup()
        view.press_run()
        view.await_annotations(
            lambda shown: any(bar.es > 0.99 * samples for bar in verdicts_in(shown))
        )
        assert view.quit() == 0
