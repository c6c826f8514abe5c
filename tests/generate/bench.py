"""Run a scenario, and measure its waveform as one would with cursors."""

import zipfile

import numpy as np

from ledprobe.generate import expected_events, parse_scenario, waveform
from scenarios import toml


def edges_of(capture, channel=0):
    """(first level, edges, length) of one channel, in ticks."""
    blocks = list(capture.blocks({channel}))
    edges = np.concatenate([block.traces[channel].edges for block in blocks])
    return blocks[0].traces[channel].level, edges.tolist(), blocks[-1].until


def unpacked(path):
    """The members of a .sr file, whose compressed bytes depend on the zlib release."""
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


class Bench:
    """At the default rate here, a sample is a nanosecond."""

    def __init__(self, *steps, leds=2, dout_after=None, fault=None, **settings):
        settings.setdefault("samplerate", "1 GHz")
        settings.setdefault("strip", [{"leds": leds, "dout_after": dout_after}])
        faults = [fault] if isinstance(fault, dict) else fault or []
        self.scenario = parse_scenario(toml(step=steps, fault=faults, **settings), "test.toml")
        self.capture = waveform(self.scenario)

    def pulses(self, channel=0):
        """The two edges of each pulse. For a part that rests high, these are its lows."""
        level, edges, _ = edges_of(self.capture, channel)
        output = self.scenario.outputs[self.scenario.probes[channel].output]
        assert level == output.part.rests_high
        return list(zip(edges[::2], edges[1::2], strict=True))

    def highs(self, channel=0):
        return [fall - rise for rise, fall in self.pulses(channel)]

    def lows(self, channel=0):
        """The low after each pulse but the last."""
        return np.diff(np.ravel(self.pulses(channel)))[1::2].tolist()

    def data(self, channel=0):
        """The bytes on the wire, in hexadecimal, leaving out command pulses and replies."""
        bits = [high > self.scenario.part.threshold for high in self.highs(channel) if high < 4000]
        return np.packbits(np.array(bits, bool)).tobytes().hex()

    def events(self, kind=None, line="din"):
        return [
            event
            for event in expected_events(self.scenario)
            if event["line"] == line and kind in (None, event["type"])
        ]

    def types(self, line="din"):
        return [event["type"] for event in self.events(line=line)]

    def field(self, kind, name, line="din"):
        return [event[name] for event in self.events(kind, line)]


def pixels(*colours, **keys):
    return {"do": "pixels", **({"colours": list(colours)} if colours else {}), **keys}


def do(name, **keys):
    return {"do": name, **keys}


def colours_of(bits, order, depth=8):
    """The colours that these bits spell, worked out without the layout that the product uses."""
    words = np.packbits(bits).reshape(-1, len(order), depth // 8)
    places = range(3) if order == "WWW" else [order.index(c) for c in "RGBWC" if c in order]
    return ["#" + word[list(places)].tobytes().hex() for word in words]
