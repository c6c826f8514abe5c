"""The sigrok decoder.

OUTPUT_PYTHON packets are [type, data]:

    'PIXEL'    (LED index, colour such as '#rrggbb' or '#rrggbbww'), for DIN, as soon as it is known
    'FRAME', 'HEADER', 'RESET', 'FINDING'
               a dict with the fields of the event's JSON Lines record; only TM1814 has a header

OUTPUT_BINARY has the pixels of each DIN frame: 'rgb' as red, green, blue and perhaps white, and
'wire' as they were sent.
"""

import sigrokdecode as srd

from .annotate import EventAnnotator, Outputs, WordAnnotator
from .command_line import flush_does_harm, host_command_line
from .engine.clock import Clock
from .engine.layout import LISTED_ORDERS
from .engine.parts import PARTS, SK6112, SK6812
from .engine.session import Session
from .engine.settings import Settings
from .host import EdgePump

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin


class SamplerateError(Exception):
    """The capture has no sample rate. sigrok's own decoders raise the same."""


def _choice(id: "str", desc: "str", values: "tuple[str, ...]") -> "dict[str, Any]":
    return {"id": id, "desc": desc, "default": values[0], "values": values}


def options_for(family: "str") -> "tuple[dict[str, Any], ...]":
    parts = tuple(part.id for part in PARTS.values() if part.family == family)
    orders = tuple(order for order in LISTED_ORDERS if len(order) == 3 or family != SK6112)
    return (
        _choice("part", "LED part", parts),
        _choice("order", "Byte order (auto: the part's)", ("auto",) + orders),
        _choice("invert", "Signal is inverted", ("no", "yes")),
        {"id": "threshold", "desc": "Longest 0 in ns (0: the part's)", "default": 0},
        {"id": "hops", "desc": "LEDs from DIN to DOUT (0: infer)", "default": 0},
        _choice("bits", "Show each bit", ("yes", "no")),
        {"id": "timing", "desc": "Own limits, such as t0h 150-280; reset 24us", "default": ""},
    )


# Programs may know an annotation class by its number, so new classes go at the end, in both
# decoders: sk6112 has its own classes between these two groups.
FIRST_CLASSES = (
    ("bit", "Bit"),
    ("component", "Colour component"),
    ("pixel", "Pixel"),
    # PulseView takes the colour from the numbers of the class and the row: these give red.
    ("warning", "Warning"),
    ("frame", "Frame"),
    ("reset", "Reset"),
    ("dout-pixel", "DOUT pixel"),
    ("dout-frame", "DOUT frame"),
)
LAST_CLASSES = (("header", "Frame header"),)


def rows_for(
    annotations: "tuple[tuple[str, str], ...]", *rows: "tuple[str, str, str]"
) -> "tuple[tuple[str, str, tuple[int, ...]], ...]":
    """Rows as sigrok wants them, from rows that name their classes."""
    names = [name for name, _ in annotations]
    return tuple((id, title, tuple(map(names.index, row.split()))) for id, title, row in rows)


class Decoder(srd.Decoder):
    """What a sigrok host loads: its channels, options and rows, and the calls that it makes."""

    api_version = 3
    id = "sk6812"
    name = "SK6812"
    longname = "SK6812 and WS2812B addressable LEDs"
    desc = "One-wire RGB and RGBW LED data, with timing checks."
    license = "mit"
    inputs = ["logic"]
    outputs = ["sk6812"]
    tags = ["Display", "IC", "Lighting"]
    channels = ({"id": "din", "name": "DIN", "desc": "Data into the LEDs"},)
    optional_channels = ({"id": "dout", "name": "DOUT", "desc": "Data out of an LED"},)
    options = options_for(SK6812)  # type: Any
    annotations = FIRST_CLASSES + LAST_CLASSES  # type: tuple[tuple[str, str], ...]
    annotation_rows = rows_for(
        annotations,
        ("bits", "Bits", "bit"),
        ("components", "Components", "component"),
        ("pixels", "Pixels", "pixel header"),
        ("frames", "Frames", "frame reset"),
        ("warnings", "Warnings", "warning"),
        ("dout-pixels", "DOUT pixels", "dout-pixel"),
        ("dout-frames", "DOUT frames", "dout-frame"),
    )
    binary = (("rgb", "Pixels as RGB or RGBW"), ("wire", "Pixels in wire order"))

    family = SK6812
    session_class = Session
    word_annotator_class = WordAnnotator
    event_annotator_class = EventAnnotator

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._samplerate = 0
        self._pump = None  # type: EdgePump | None

    def metadata(self, key: "int", value: "int") -> None:
        if key == srd.SRD_CONF_SAMPLERATE:
            self._samplerate = value

    def start(self) -> None:
        ids = (
            self.register(srd.OUTPUT_ANN),
            self.register(srd.OUTPUT_PYTHON),
            self.register(srd.OUTPUT_BINARY),
        )
        self._outputs = Outputs(self.put, ids, self.annotations)

    def _is_on(self, option: "str") -> bool:
        value = self.options[option]
        if value not in ("yes", "no"):
            raise ValueError("the option {} is yes or no, not {!r}".format(option, value))
        return bool(value == "yes")

    def _settings(self) -> Settings:
        options = self.options
        # sigrok-cli passes on any text, whatever the option's list of values.
        part = PARTS.get(options["part"].lower())
        if part is not None and part.family != self.family:
            raise ValueError(
                "the part {} needs the decoder {}, not {}".format(part.id, part.family, self.family)
            )
        return Settings(
            options["part"],
            None if options["order"] == "auto" else options["order"],
            options["threshold"] or None,
            options["hops"] or None,
            options["timing"] or None,
        )

    def decode(self) -> None:
        if not self._samplerate:
            raise SamplerateError(
                "Cannot decode without a sample rate: the bits are told apart by their length."
            )
        settings, show_bits = self._settings(), self._is_on("bits")
        idle_level = int(self._is_on("invert") != settings.part.rests_high)
        try:
            din, dout = self.wait()
            pins = [din, dout] if self.has_channel(1) else [din]
            annotator = self.event_annotator_class(self._outputs, settings)
            session = self.session_class(
                settings,
                Clock(self._samplerate),
                [pin ^ idle_level for pin in pins],
                annotator.show,
                self.samplenum,
            )
            for protocol in session.protocols:
                protocol.watcher = self.word_annotator_class(self._outputs, protocol, show_bits)
            self._pump = EdgePump(self, session, annotator, idle_level)
            self._pump.run(din, dout)
        except EOFError:
            # Newer libsigrokdecode and pysigrok have moved `samplenum` past the last sample.
            self._flush(self.samplenum)
            raise
        except SystemError:
            # libsigrokdecode 0.5.3 is stopping us. `samplenum` is the last sample that we saw.
            if not flush_does_harm(host_command_line()):
                self._flush(self.samplenum + 1)
            raise

    def end(self) -> None:
        """DSView calls this at the end of the samples, having set `last_samplenum`."""
        self._flush(max(self.samplenum + 1, getattr(self, "last_samplenum", 0)))

    def _flush(self, length: "int") -> None:
        if self._pump is not None:
            self._pump.finish(length)
