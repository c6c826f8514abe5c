"""Animations and pictures as expectations, and the explanation on colours that tell little."""

import numpy as np
import pytest
from PIL import Image

import ledprobe
from ledprobe.cli import run
from waves import Wave, bits_of, record

# Five frames of three rows of four LEDs.
MOVIE = np.random.default_rng(1).integers(0, 256, (5, 3, 4, 3), np.uint8)
FRAMES = MOVIE.reshape(5, 12, 3)


@pytest.fixture
def capture(tmp_path):
    def write(frames):
        wave = Wave()
        for frame in frames:
            colours = np.asarray(frame, np.uint8).reshape(-1, np.shape(frame)[-1])
            wave.frame(colours[:, [1, 0, *range(2, colours.shape[1])]].tobytes())
        return record(tmp_path, wave)

    return write


def write_gif(path):
    first, *later = map(Image.fromarray, MOVIE)
    first.save(path, save_all=True, append_images=later, loop=0)
    return path


def texts(frame):
    return [bytes(led).hex() for led in frame]


@pytest.fixture(params=["gif", "apng", "text", "csv", "jsonl", "texts", "tuples", "array", "rows"])
def movie(request, capture, tmp_path):
    form, path = request.param, tmp_path / f"movie.{request.param}"
    if form in ("gif", "apng"):
        return write_gif(path)
    if form in ("csv", "jsonl"):
        assert run(["decode", str(capture(FRAMES)), "--part", "sk6812", "-o", str(path)]) == 0
    elif form == "text":
        path.write_text("".join(" ".join(texts(frame)) + "\r\n\r\n" for frame in FRAMES), "utf-16")
    return {
        "texts": [texts(frame) for frame in FRAMES],
        "tuples": (tuple(map(tuple, frame)) for frame in FRAMES.tolist()),
        "array": FRAMES,
        "rows": MOVIE,
    }.get(form, path)


def mistakes(result):
    return [(cause.id, cause.mistake) for cause in result.causes]


@pytest.mark.parametrize("first", [0, 3])
def test_a_loop_matches_from_any_frame(first, movie, capture):
    sent = [FRAMES[(first + step) % 5] for step in range(7)]
    ledprobe.verify(capture(sent), expect=movie, matrix="4x3").assert_passed()


def test_a_mistake_is_named_from_any_frame(movie, capture):
    sent = np.roll(FRAMES, 2, axis=0)[..., [1, 0, 2]]
    result = ledprobe.verify(capture(sent), expect=movie, matrix="4x3")
    assert mistakes(result) == [("mismatch", "byte-order")]


def test_a_wrong_frame_is_held_against_its_own_picture(capture):
    sent = np.roll(FRAMES, 2, axis=0)
    sent[0, 7, 1] ^= 4
    [finding] = ledprobe.verify(capture(sent), expect=FRAMES, matrix=(4, 3)).findings
    assert (finding.count, finding.frame) == (1, 0) and finding.what.startswith("LED 7 (x 3, y 1)")


@pytest.mark.parametrize(
    ("numbers", "verdict"),
    [
        ([3, 3, 4, 4, 4, 0, 1, 1, 2], "pass"),
        ([3, 4], "inconclusive"),
        ([0] * 9, "inconclusive"),
        ([0, 1, 3, 4, 0, 1], "fail"),
    ],
)
def test_each_picture_of_a_gif_may_be_sent_again(numbers, verdict, capture, tmp_path):
    expect = write_gif(tmp_path / "movie.gif")
    assert ledprobe.verify(capture(FRAMES[numbers]), expect=expect, matrix="4x3").verdict == verdict


def test_a_recording_of_a_loop_may_end_anywhere(capture):
    meant = FRAMES[[0, 1, 2, 0, 1]]
    assert ledprobe.verify(capture(FRAMES[[2, 0, 1] * 3]), expect=meant).passed


def combed(picture):
    return np.array([row[:: -1 if number % 2 else 1] for number, row in enumerate(picture)])


@pytest.mark.parametrize(
    ("matrix", "change", "text"),
    [
        ("4x3", combed, "sent serpentine, not progressive"),
        ("4x3,serpentine", np.asarray, "sent progressive, not serpentine"),
        ("4x3", np.fliplr, "sent mirrored left to right"),
        ("4x3,serpentine", lambda p: combed(np.flipud(p)), "sent mirrored top to bottom"),
        ("4x3", lambda p: p.transpose(1, 0, 2), "sent by columns, not rows"),
        ("4x3", lambda p: combed(p.transpose(1, 0, 2)), "columns, not rows, and serpentine"),
    ],
)
def test_layout(matrix, change, text, capture, tmp_path):
    Image.fromarray(MOVIE[0]).save(tmp_path / "a.png")
    result = ledprobe.verify(capture([change(MOVIE[0])]), expect=tmp_path / "a.png", matrix=matrix)
    assert mistakes(result) == [("mismatch", "layout")] and text in result.why


@pytest.mark.parametrize(
    ("pixel", "dtype", "sent"),
    [
        ([200, 100, 50, 0], np.uint8, [0, 0, 0]),
        (0x4000, np.uint16, [64, 64, 64]),
        (77, np.uint8, [77, 77, 77, 0]),
    ],
    ids=["transparent", "16 bits", "grey on RGBW"],
)
def test_kinds_of_png(pixel, dtype, sent, capture, tmp_path):
    Image.fromarray(np.array([[pixel] * 5], dtype)).save(tmp_path / "a.png")
    assert ledprobe.verify(capture([[sent] * 5]), expect=tmp_path / "a.png", matrix="5x1").passed


@pytest.mark.parametrize(
    ("matrix", "size", "text"),
    [
        (None, None, "a.png: .*give --matrix 4x3 or 4x3,serpentine"),
        ("3x4", None, "a.png: has 4x3 pixels, and --matrix is 3x4"),
        ("4x3", 60, "a.png: the picture is damaged"),
        ("4x3", 12, "a.png: the picture is damaged"),
        ("4x0", None, "--matrix takes"),
        ("4x3,snake", None, "--matrix takes"),
    ],
)
def test_refusals(matrix, size, text, capture, tmp_path):
    path = tmp_path / "a.png"
    Image.fromarray(MOVIE[0]).save(path)
    path.write_bytes(path.read_bytes()[:size])
    with pytest.raises(ledprobe.LedprobeError, match=text):
        ledprobe.verify(capture(FRAMES[:1]), expect=path, matrix=matrix)


@pytest.mark.parametrize("across", [1, 4, 5])
def test_one_frame_may_still_go_on_over_several_lines(across, capture, tmp_path):
    colours = texts(FRAMES[0])
    lines = [",".join(colours[at : at + across]) for at in range(0, 12, across)]
    (tmp_path / "a.txt").write_text("\n".join(lines))
    assert ledprobe.verify(capture(FRAMES[[0, 0]]), expect=tmp_path / "a.txt").passed


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("red red\nred rde\n", "line 2: 'rde' is not a colour"),
        ("frame,led,colour\n0,0,#ff0000\n0,1,#ff00\n", "line 3: .* is not a colour"),
        ("frame;led;colour\n0;0;#ff0000\n0;2;#ff0000\n", "frame 0 has no row for LED 1"),
        ("frame,led,colour\n0,0,#ff0000\n0,1", "line 3: it lacks"),
        ("line,frame,led,colour\ndin,0,0,red\ndim,0,1,red", "line 3: the field 'line' is 'dim'"),
        ("frame,led,colour\n0,0,red\n0,0,blue", "line 3: LED 0 of frame 0 has another colour"),
    ],
)
def test_bad_texts(text, cause, capture, tmp_path):
    (tmp_path / "a.txt").write_text(text)
    with pytest.raises(ledprobe.LedprobeError, match=f"a.txt: {cause}"):
        ledprobe.verify(capture(FRAMES[:1]), expect=tmp_path / "a.txt")


def as_sent(bits):
    """Colours from the bits on the wire."""
    wire = np.packbits([int(bit) for bit in bits]).reshape(-1, 3)
    return wire[:, [1, 0, 2]].tolist()


RED, OFF, BLUE, PINK = [255, 0, 0], [0, 0, 0], [0, 0, 255], [200, 32, 58]


@pytest.mark.parametrize(
    ("meant", "sent", "mistake"),
    [
        ([PINK] * 4, [[100, 16, 29]] * 4, "brightness"),
        ([RED] * 4, [[127, 0, 0]] * 4, "brightness"),
        ([[255, 128, 0]] * 4, [[255, 37, 0]] * 4, "brightness"),
        ([[201, 33, 59]] * 4, as_sent("0" + bits_of("21c93b" * 4)[:-1]), "shift"),
        ([RED, BLUE] * 2, [[0, 255, 255], [255, 255, 0]] * 2, "complement"),
        ([OFF] * 4, [[255] * 3] * 4, "stuck"),
        ([RED] * 4, [[255, 1, 1]] * 4, "stuck"),
        ([RED, PINK, OFF, OFF, OFF], [OFF, OFF, RED, PINK, OFF], "offset"),
        ([RED] * 4, [OFF, RED, RED, RED], None),
        ([RED] * 4, [RED, [254, 0, 0], RED, RED], None),
        ([RED] * 3 + [BLUE], [RED] * 4, None),
        ([RED] * 4, [PINK] * 4, None),
    ],
)
def test_mistakes_in_plain_colours(meant, sent, mistake, capture):
    result = ledprobe.verify(capture([sent] * 2), expect=meant)
    assert mistakes(result) == [("mismatch", mistake)], str(result)


def test_a_right_frame_rules_out_a_mistake_that_would_have_changed_it(capture):
    green = [0, 255, 0]
    result = ledprobe.verify(capture([[RED] * 4, [green] * 4]), expect=[RED] * 4)
    assert mistakes(result) == [("mismatch", None)]


@pytest.mark.parametrize(
    ("sent", "cause"),
    [
        ([FRAMES[0][:10]] * 2, "led-count"),
        ([FRAMES[0], FRAMES[0][:7], FRAMES[0]], "aborted-frame"),
        ([FRAMES[0], FRAMES[0][[0, 1, 2, 3, 2, 3, *range(4, 12)]]], "repeated-block"),
        ([FRAMES[0], FRAMES[0][[0, 1, 2, 3, 0, 1, *range(6, 12)]]], "repeated-block"),
        ([FRAMES[0], FRAMES[0][[0, 1, 2, *range(4, 12)]]], "lost-bits"),
        ([np.pad(FRAMES[0], ((0, 0), (0, 1)))] * 2, "word-size"),
    ],
)
def test_causes(sent, cause, capture):
    result = ledprobe.verify(capture(sent), expect=FRAMES[0], part="sk6812")
    assert mistakes(result) == [(cause, None)], str(result)
