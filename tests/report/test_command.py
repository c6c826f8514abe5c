"""`ledprobe report`: exit statuses, files and the picture."""

import subprocess
import sys
import zipfile

import numpy as np
import pytest
from PIL import Image

from ledprobe.cli import run
from ledprobe.report import palette
from support import ROOT, ledprobe

GOLDENS = ROOT / "captures"


@pytest.mark.parametrize("capture", sorted(GOLDENS.glob("*.sr")), ids=lambda path: path.stem)
def test_every_golden_has_a_page_with_a_waveform_for_each_finding(capture, report, capsys):
    cards = report(capture).read_text("utf-8").split('<article class="finding')[1:]
    assert all('class="trace"' in card for card in cards)
    out, err = capsys.readouterr()
    assert out == ""
    assert ("; FAIL: " in err) == any(card.startswith(" error") for card in cards)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["sk6812.sr", "-o", "out.pdf"], ".html for the page or .png"),
        (["absent.sr", "-o", "out.html"], "cannot read"),
        (["sk6812.sr", "--din", "D9", "-o", "out.html"], "D9"),
        (["sk6812.sr", "--gain", "nan", "-o", "out.png"], "not a gain"),
        (["sk6812.sr", "-o", "absent/out.html"], "cannot write"),
        (["fault-duplicate-id.sr", "-o", "out.png"], "no frame with colours"),
    ],
)
def test_a_refusal_is_one_line_and_leaves_earlier_files(
    arguments, cause, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    earlier = {"out.html": "page", "out.png": "picture"}
    for name, text in earlier.items():
        (tmp_path / name).write_text(text)
    assert run(["report", str(GOLDENS / arguments[0]), *arguments[1:]]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert cause in line
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == earlier


def test_the_input_is_never_replaced(tmp_path, capsys):
    capture = tmp_path / "capture.html"
    capture.write_bytes(content := (GOLDENS / "sk6812.sr").read_bytes())
    assert run(["report", str(capture), "-o", str(capture)]) == 2
    assert "is also an input" in capsys.readouterr().err
    assert capture.read_bytes() == content


def test_a_cut_off_file_gets_its_report_and_status_2(synthesize, tmp_path):
    steps = 'step = [{do = "pixels", pattern = "rainbow", repeat = 4}]'
    capture = synthesize(f"strip = [{{leds = 6}}]\n{steps}", "cut.vcd")
    text = capture.read_text()
    capture.write_text(text[: text.index("#", len(text) * 2 // 3) + 3])
    assert run(["report", str(capture), "-o", str(tmp_path / "cut.html")]) == 2
    assert "The file is cut off." in (tmp_path / "cut.html").read_text("utf-8")


@pytest.mark.parametrize("raw", [True, False])
def test_only_raw_samples_on_stdin_go_without_waveforms(raw, tmp_path):
    content = (GOLDENS / "fault-interrupt.sr").read_bytes()
    if raw:
        with zipfile.ZipFile(GOLDENS / "fault-interrupt.sr") as session:
            content = session.read("logic-1-1")
    (tmp_path / "in").write_bytes(content)
    with (tmp_path / "in").open("rb") as stdin:
        done = ledprobe(
            "report", "-", "--samplerate", "24M", "-o", tmp_path / "r.html", stdin=stdin
        )
    assert done.returncode == 0
    assert "FAIL: an interrupt" in done.stderr
    page = (tmp_path / "r.html").read_text("utf-8")
    assert ("Waveforms are left out" in page) == raw
    assert ('class="trace"' in page) != raw


def test_the_picture_has_leds_across_and_frames_down(synthesize, report):
    capture = synthesize(
        'strip = [{leds = 2}]\nstep = [{do = "pixels", colours = ["#100000", "#001000"]},'
        '{do = "pixels", colours = ["#000010", "#804000"]}]'
    )
    with Image.open(report(capture, "--gain", "4", suffix=".png")) as image:
        pixels = np.asarray(image)
    corners = [
        np.argwhere((pixels == colour).all(axis=2))[0]
        for colour in ((64, 0, 0), (0, 64, 0), (0, 0, 64), (255, 128, 0))
    ]
    assert (np.sign(corners - corners[0]) == [(0, 0), (0, 1), (1, 0), (1, 1)]).all()


@pytest.mark.parametrize(
    ("name", "marks"),
    [
        ("sk6812", set()),
        ("sk6812-cut", {palette.UNCERTAIN}),
        ("fault-interrupt", {palette.FAULT}),
    ],
)
def test_the_picture_marks_frames(name, marks, report):
    with Image.open(report(GOLDENS / f"{name}.sr", suffix=".png")) as image:
        colours = {colour for _, colour in image.getcolors(1 << 16)}
    assert colours & {palette.UNCERTAIN, palette.FAULT} == marks


def test_help_imports_nothing_heavy():
    code = "import sys, ledprobe.cli.report; print({'numpy', 'jinja2', 'PIL'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
