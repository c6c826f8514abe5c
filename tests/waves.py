"""Waveforms typed pulse by pulse, apart from the generator, and ways to decode them."""

import math
import random
import re
import zipfile
from fractions import Fraction

import numpy as np

import sigrokdecode
import sk6112
import sk6812
from ledprobe.slicing.slicer import NumpySlicer
from sk6112.engine.session import Gen2Session
from sk6812.engine.clock import Clock
from sk6812.engine.parts import SK6112
from sk6812.engine.session import Session
from sk6812.engine.settings import Settings
from sk6812.engine.slicing.slicer import Slicer
from support import sigrok_cli

US = 1000
MHZ = 10**6
USUAL = (300, 950, 800, 450)
# How a real analyzer sees a real driver.
REAL = {"ppm": 150, "jitter": 2}

# T0H, T0L, T1H and T1L in ns, and the reset in us.
DRIVERS = {
    "esp-idf": (300, 900, 600, 600, 280),
    "fastled": (300, 900, 900, 300, 80),
    "neopixelbus": (400, 850, 800, 450, 80),
    "adafruit": (312, 938, 812, 438, 300),
    "rpi": (417, 833, 833, 417, 55),
    "pico": (375, 875, 750, 500, 300),
    "zephyr": (250, 1750, 750, 1250, 300),
    "sk6812-dout": (287, 963, 612, 638, 300),
}


def bits_of(data):
    data = bytes.fromhex(data) if isinstance(data, str) else data
    return "".join(f"{byte:08b}" for byte in data)


class Wave:
    """A line as highs and the lows after them, in ns."""

    def __init__(self, lead=300 * US, timing=USUAL):
        self.lead, self.timing, self.pulses = lead, timing, []

    def pulse(self, high, low):
        self.pulses.append([high, low])
        return self

    def bits(self, digits):
        for digit in digits:
            self.pulse(*self.timing[2 * int(digit) :][:2])
        return self

    def data(self, data):
        return self.bits(bits_of(data))

    def serial(self, text, baud, idle=200 * US):
        """Serial text on a line that idles high, and then goes low."""
        levels = "".join("0" + f"{byte:08b}"[::-1] + "1" for byte in text)
        runs = [len(run) * 10**9 / baud for run in re.findall("0+|1+", levels)]
        widths = [idle, *runs[:-1], runs[-1] + idle, 1000 * US]
        self.pulses += [list(pair) for pair in zip(widths[::2], widths[1::2], strict=True)]
        return self

    def passed_on(self, words, word=24, delay=102, one=612):
        """What comes out of so many SK6812s, which keep the first words of each frame."""
        out, now, place = Wave(None), self.lead, 0
        last_fall = None
        for high, low in self.pulses:
            if place >= words * word:
                rise, width = now + words * delay, one if high > 480 else 287
                if last_fall is None:
                    out.lead = rise
                else:
                    out.low(rise - last_fall)
                out.pulse(width, 300 * US)
                last_fall = rise + width
            now, place = now + high + low, 0 if low >= 44 * US else place + 1
        out.lead = out.lead or now
        return out

    def low(self, length):
        self.pulses[-1][1] = length
        return self

    def frame(self, data, reset=300 * US):
        return self.data(data).low(reset)

    def command(self, byte, low=300 * US):
        return self.pulse(40 * US, 10 * US).data(bytes([byte])).low(low)

    def acked(self, byte, acks=1):
        self.command(byte, 30 * US)
        for _ in range(acks):
            self.pulse(77 * US, 30 * US)
        return self.low(300 * US)

    def readback(self, *widths_us):
        self.pulse(20 * US, 10 * US).pulse(50 * US, 15 * US)
        for width in widths_us:
            self.pulse(width * US, (80 - width) * US)
        return self.low(300 * US)

    def setup(self, data):
        return self.pulse(20 * US, 300 * US).frame(data)

    def time_of(self, index):
        return self.lead + sum(map(sum, self.pulses[:index]))

    def sampled(self, rate=24 * MHZ, phase=0.0, start=0, end=None, invert=False, ppm=0, jitter=0):
        """The opening level, the edges and the length, from `start` to `end` in ns.

        The analyzer's clock is `ppm` off, and each edge moves by up to `jitter` ns.
        """
        now, times = self.lead, []
        for high, low in self.pulses:
            times += [now, now + high]
            now += high + low

        if jitter:
            chance = random.Random(len(times))
            times = [time + chance.uniform(-jitter, jitter) if time else 0 for time in times]

        def sample(time):
            if ppm or jitter:
                return math.ceil((time - start) * rate * (1 + ppm / 1e6) / 1e9 - phase)
            return math.ceil(Fraction(time - start) * rate / 10**9 - Fraction(phase))

        length = sample(now if end is None else end)
        level, edges = int(invert), []
        for edge in map(sample, times):
            if edge <= 0:
                level ^= 1
            elif edges and edges[-1] == edge:
                edges.pop()
            elif edge < length:
                edges.append(edge)
        return level, edges, length


def decode_edges(lines, length, rate, part="sk6812", slicer=Slicer, cuts=(), **settings):
    """`lines` holds (level, edges) for each line. `cuts` are the times between the pieces fed."""
    events = []
    chosen = Settings(part, **settings)
    session = (Gen2Session if chosen.part.family == SK6112 else Session)(
        chosen, Clock(rate), [level for level, _ in lines], events.append, 0, slicer
    )
    start = 0
    for until in [*sorted(cut for cut in cuts if cut < length), length]:
        pieces = [[edge for edge in edges if start <= edge < until] for _, edges in lines]
        if slicer is NumpySlicer:
            pieces = [np.array(piece, np.int64).data for piece in pieces]
        session.feed(pieces, until)
        start = until
    session.finish()
    return events


def decode_wave(wave, part="sk6812", rate=24 * MHZ, dout=None, settings=None, **sampling):
    level, edges, length = wave.sampled(rate, **sampling)
    lines = [(level, edges)] + ([dout.sampled(rate, **sampling)[:2]] if dout else [])
    return decode_edges(lines, length, rate, part, **(settings or {}))


def of_type(events, kind, line="din"):
    return [event for event in events if event.type == kind and event.line == line]


def frames(events):
    return [frame.pixels for frame in of_type(events, "frame")]


def findings(events, *codes):
    return [
        event for event in events if event.type == "finding" and (not codes or event.code in codes)
    ]


def codes(events):
    return [finding.code for finding in findings(events)]


def write_sr(path, lines, length, rate):
    """A sigrok session with the channels D0, D1 and so on."""
    samples = np.zeros(length, np.uint8)
    for pin, (level, edges) in enumerate(lines):
        flips = np.zeros(length, np.uint8)
        flips[edges] = 1
        samples |= (np.bitwise_xor.accumulate(flips) ^ level) << pin
    probes = "".join(f"probe{pin + 1}=D{pin}\n" for pin in range(len(lines)))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("version", "2")
        archive.writestr(
            "metadata",
            f"[device 1]\ncapturefile=logic-1\ntotal probes={len(lines)}\n"
            f"samplerate={rate} Hz\n{probes}unitsize=1\n",
        )
        archive.writestr("logic-1-1", samples.tobytes())
    return path


def save(folder, *waves, rate=24 * MHZ, name="capture.sr", **sampling):
    sampled = [wave.sampled(rate, **sampling) for wave in waves]
    return write_sr(folder / name, [line[:2] for line in sampled], sampled[0][2], rate)


def record(folder, *waves, **sampling):
    """Save the waves side by side as a real analyzer would see them, each to its end."""
    end = max(wave.time_of(len(wave.pulses)) for wave in waves)
    return save(folder, *waves, **{**REAL, "end": end, **sampling})


def repeated(data, frames=4, timing=USUAL, reset=300 * US):
    wave = Wave(timing=timing)
    for _ in range(frames):
        wave.frame(data, reset)
    return wave


def lines_in(capture, channels):
    """A capture as the stand-in host takes it: its lines, its length and its rate."""
    blocks = list(capture.blocks(set(channels)))
    lines = [
        (
            int(blocks[0].traces[channel].level),
            [int(edge) for block in blocks for edge in block.traces[channel].edges],
        )
        for channel in channels
    ]
    return lines, int(blocks[-1].until), int(capture.samplerate)


def in_standin(lines, length, rate, part="sk6812", host="sigrok-cli", **options):
    package = sk6112 if Settings(part).part.family == SK6112 else sk6812
    return sigrokdecode.run(package.Decoder, lines, length, rate, host, part=part, **options)


def in_sigrok(path, decoder, *arguments, **options):
    """The annotations of the real sigrok-cli, with their longest texts."""
    spec = ":".join([decoder, *(f"{key}={value}" for key, value in options.items())])
    done = sigrok_cli("-i", path, "-P", spec, "--protocol-decoder-samplenum", "-l", 1, *arguments)
    assert (done.returncode, done.stderr) == (0, "")
    rows = re.findall(r"(?m)^(\d+)-(\d+) [^:]+: (.*)$", done.stdout)
    assert len(rows) == done.stdout.count("\n")
    return [(int(ss), int(es), text) for ss, es, text in rows]
