"""The pattern meets its requirements, never changes, and is the same in every language."""

import hashlib
import json
import subprocess

import numpy as np
import pytest

import ledprobe
import support
from ledprobe.cli import run
from sk6812.engine.meant.formula import colour
from support import ROOT, program

both_words = pytest.mark.parametrize("white", [False, True], ids=["rgb", "rgbw"])
FRAMES = [0, 1, 2, 3, 6, 9, 14, 127, 128, 255]


def all_frames(leds, white):
    return np.array([ledprobe.pattern(leds, frame, white) for frame in range(256)], np.uint8)


def test_the_released_values_never_change():
    pinned = json.loads((ROOT / "tests" / "fixtures" / "pattern.json").read_text())
    for case in pinned["frames"]:
        colours = ledprobe.pattern(case["leds"], case["frame"], case["white"])
        assert " ".join(bytes(led).hex() for led in colours) == case["colours"]
    for case in pinned["all 256 frames"]:
        data = all_frames(case["leds"], case["white"]).tobytes()
        assert hashlib.sha256(data).hexdigest() == case["sha256"]


@both_words
@pytest.mark.parametrize("leds", [4, 5, 511, 512, 513, 1030])
def test_a_whole_frame_is_the_formula_for_each_led(leds, white):
    for frame in FRAMES:
        expected = [tuple(colour(leds, frame, led, white)) for led in range(leds)]
        assert ledprobe.pattern(leds, frame + 256, white) == expected


@both_words
def test_sixty_leds_draw_under_half_an_amp(white):
    """At 20 mA a colour, which is more than any measured die draws, and 1 mA idle."""
    assert all_frames(60, white).sum(axis=(1, 2)).max() * 20 / 255 + 60 < 500


@both_words
@pytest.mark.parametrize("leds", [4, 7, 60, 600])
@pytest.mark.parametrize(("frames", "over"), [(7, (0, 2)), (16, 0)], ids=["word", "each LED"])
def test_every_bit_takes_both_values(frames, over, leds, white):
    pattern = all_frames(leds, white)
    runs = np.stack([np.roll(pattern, -later, axis=0) for later in range(frames)])
    assert (np.bitwise_or.reduce(runs, axis=over) == 255).all()
    assert not np.bitwise_and.reduce(runs, axis=over).any()


@both_words
def test_stale_data_show_on_every_led(white):
    pattern = all_frames(512, white)
    for age in (1, 2):
        assert (pattern != np.roll(pattern, age, axis=0)).any(axis=2).all()
    assert all(len(np.unique(frame, axis=0)) == 512 for frame in pattern[:16])


@both_words
def test_frames_of_the_shortest_strip_differ_in_four_bits_or_more(white):
    bits = np.unpackbits(all_frames(4, white).reshape(256, -1), axis=1)
    distances = (bits[:, None] != bits[None]).sum(axis=2)
    assert distances[~np.eye(256, dtype=bool)].min() >= 4


def test_the_eye_sees_red_green_blue_and_white():
    for led, values in enumerate(ledprobe.pattern(60, 0, white=True)):
        brightest, second = sorted(values, reverse=True)[:2]
        assert values.index(brightest) == led % 4 and brightest > 2 * second


@pytest.mark.parametrize("arguments", [(3, 0), (8193, 0), ("60", 0), (60.5, 0), (60, None)])
def test_wrong_arguments(arguments):
    with pytest.raises(ledprobe.LedprobeError):
        ledprobe.pattern(*arguments)


def test_a_wrong_count_is_refused():
    support.assert_refused(support.ledprobe("pattern", "--leds", 3), "for 4 to 8192 LEDs, not 3")


@pytest.fixture(params=[(4, False), (60, True), (4099, False), (8192, True)], ids=str)
def strip(request):
    return request.param


def printed(language, strip, capsys):
    leds, white = strip
    assert run(["pattern", "--leds", str(leds), "--for", language, *["--white"] * white]) == 0
    return capsys.readouterr().out


def meant(strip):
    leds, white = strip
    return [led for frame in FRAMES for led in ledprobe.pattern(leds, frame, white)]


def output_of(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_printed_python(strip, capsys):
    names = {}
    exec(printed("python", strip, capsys), names)
    function = names["ledprobe_pattern"]
    assert [function(led, f + 256) for f in FRAMES for led in range(strip[0])] == meant(strip)


def test_printed_c(strip, capsys, tmp_path):
    (tmp_path / "main.c").write_text(
        printed("c", strip, capsys)
        + f"""#include <stdio.h>
        int main(void) {{
            const uint8_t frames[] = {{{", ".join(map(str, FRAMES))}}};
            for (unsigned f = 0; f < sizeof frames; f++)
                for (uint16_t i = 0; i < {strip[0]}; i++)
                    printf("%08lx\\n", (unsigned long)ledprobe_pattern(i, frames[f]));
        }}"""
    )
    flags = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"]
    output_of(program("gcc"), *flags, "main.c", "-o", "main", cwd=tmp_path)
    words = map(bytes.fromhex, output_of(tmp_path / "main", cwd=tmp_path).split())
    assert [(r, g, b, w) for w, r, g, b in words] == [(*led, 0)[:4] for led in meant(strip)]


def test_printed_c_on_an_avr(strip, capsys, tmp_path):
    """An AVR's int has 16 bits. The compiler works out each call, and drops those that agree."""
    leds, white = strip
    checks = ""
    for frame in FRAMES:
        colours = ledprobe.pattern(leds, frame, white)
        for led in [*range(4), *range(leds - 4, leds)]:
            word = bytes(colours[led][3:] + colours[led][:3]).hex()
            checks += f"if (ledprobe_pattern({led}, {frame}) != 0x{word}ul) wrong_value();\n"
    (tmp_path / "main.c").write_text(
        printed("c", strip, capsys)
        + "void wrong_value(void); volatile uint32_t sink;\n"
        + "__attribute__((flatten)) int main(void) {\n"
        + checks
        + "sink = ledprobe_pattern(sink, sink >> 16); }"
    )
    flags = ["-mmcu=attiny13", "-O2", "-Wall", "-Wextra", "-Werror"]
    output_of(program("avr-gcc"), *flags, "main.c", "-o", "main.elf", cwd=tmp_path)
    flash = output_of(program("avr-size"), "main.elf", cwd=tmp_path).splitlines()[1].split()[0]
    assert int(flash) < 512


def test_printed_verilog(strip, capsys, tmp_path):
    leds, white = strip
    source = printed("verilog", strip, capsys)
    instance = source.splitlines()[1].removeprefix("//")
    shown = "{r, g, b, w}" if white else "{r, g, b}"
    runs = "".join(
        f'frame = {frame}; for (i = 0; i < {leds}; i = i + 1) begin led = i; #1 $display("%h", '
        f"{shown}); end\n"
        for frame in FRAMES
    )
    (tmp_path / "bench.v").write_text(
        f"{source}module bench; reg [12:0] led; reg [7:0] frame; wire [7:0] r, g, b, w; integer i;"
        f"{instance}\ninitial begin {runs} end endmodule"
    )
    output_of(program("iverilog"), "-g2001", "-Wall", "-o", "bench", "bench.v", cwd=tmp_path)
    words = output_of(program("vvp"), "bench", cwd=tmp_path).split()
    assert [tuple(bytes.fromhex(word)) for word in words] == meant(strip)


@pytest.mark.parametrize(("part", "white"), [("sk6812", False), ("sk6812rgbw", True)])
def test_generate_sends_it(part, white, tmp_path):
    path = tmp_path / "pattern.sr"
    assert run(["generate", "pattern", "--leds", "9", "--part", part, "-o", str(path)]) == 0
    frames = [event.pixels for event in ledprobe.decode(path, part=part) if event.type == "frame"]
    assert frames == [
        ["#" + bytes(led).hex() for led in ledprobe.pattern(9, frame, white)] for frame in range(4)
    ]
