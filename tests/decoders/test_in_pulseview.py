"""The decoders in the real PulseView, which never tells them that a capture has ended."""

import pytest

import ledprobe
from pulseview import pulseview
from support import ROOT, not_on_windows, program
from waves import US, record, repeated

pytestmark = not_on_windows("X server")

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
