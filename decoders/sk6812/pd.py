"""The sigrok decoder.

OUTPUT_PYTHON packets are [type, data]:

    'PIXEL'    (LED index, '#rrggbb' or '#rrggbbww'), for DIN, as soon as it is known
    'FRAME', 'RESET', 'FINDING'
               a dict with the fields of the event's JSON Lines record

OUTPUT_BINARY has the pixels of each DIN frame: 'rgb' as red, green, blue and perhaps white, and
'wire' as they were sent.
"""

import sigrokdecode as srd

from .annotate import EventAnnotator, Outputs, WordAnnotator
from .core.clock import Clock
from .core.layout import LISTED_ORDERS
from .core.parts import PARTS, SK6112
from .core.session import Session
from .core.settings import Settings
from .host import Pump

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin


class SamplerateError(Exception):
    pass


def _choice(id: "str", desc: "str", values: "tuple[str, ...]") -> "dict[str, Any]":
    return {"id": id, "desc": desc, "default": values[0], "values": values}


def options_for(gen2: "bool") -> "tuple[dict[str, Any], ...]":
    parts = tuple(part.id for part in PARTS.values() if (part.family == SK6112) == gen2)
    orders = ("auto",) + tuple(order for order in LISTED_ORDERS if len(order) == 3 or not gen2)
    return (
        _choice("part", "LED part", parts),
        _choice("order", "Byte order (auto: the part's)", orders),
        _choice("invert", "Signal is inverted", ("no", "yes")),
        {"id": "threshold", "desc": "Longest 0 in ns (0: the part's)", "default": 0},
        {"id": "hops", "desc": "LEDs from DIN to DOUT (0: infer)", "default": 0},
        _choice("bits", "Show each bit", ("yes", "no")),
    )


def rows_for(
    annotations: "tuple[tuple[str, str], ...]", *rows: "tuple[str, str, str]"
) -> "tuple[tuple[str, str, tuple[int, ...]], ...]":
    """Rows as sigrok wants them, from rows that name their classes."""
    names = [name for name, _ in annotations]
    return tuple((id, title, tuple(map(names.index, row.split()))) for id, title, row in rows)


class Decoder(srd.Decoder):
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
    options = options_for(gen2=False)  # type: Any
    annotations = (
        ("bit", "Bit"),
        ("component", "Colour component"),
        ("pixel", "Pixel"),
        # PulseView takes the colour from the numbers of the class and the row: these give red.
        ("warning", "Warning"),
        ("frame", "Frame"),
        ("reset", "Reset"),
        ("dout-pixel", "DOUT pixel"),
        ("dout-frame", "DOUT frame"),
    )  # type: tuple[tuple[str, str], ...]
    annotation_rows = rows_for(
        annotations,
        ("bits", "Bits", "bit"),
        ("components", "Components", "component"),
        ("pixels", "Pixels", "pixel"),
        ("frames", "Frames", "frame reset"),
        ("warnings", "Warnings", "warning"),
        ("dout-pixels", "DOUT pixels", "dout-pixel"),
        ("dout-frames", "DOUT frames", "dout-frame"),
    )
    binary = (("rgb", "Pixels as RGB or RGBW"), ("wire", "Pixels in wire order"))

    session_class = Session
    word_annotator_class = WordAnnotator
    event_annotator_class = EventAnnotator

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._samplerate = 0
        self._pump = None  # type: Pump | None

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
        order = None if options["order"] == "auto" else options["order"]
        return Settings(
            options["part"], order, options["threshold"] or None, options["hops"] or None
        )

    def decode(self) -> None:
        if not self._samplerate:
            raise SamplerateError(
                "Cannot decode without a sample rate: the bits are told apart by their length."
            )
        settings, idle, show_bits = self._settings(), self._is_on("invert"), self._is_on("bits")
        try:
            pins = list(self.wait()[: 2 if self.has_channel(1) else 1])
            session = self.session_class(
                settings,
                Clock(self._samplerate),
                [pin ^ idle for pin in pins],
                self.event_annotator_class(self._outputs, settings).show,
                self.samplenum,
            )
            for protocol in session.protocols:
                protocol.watcher = self.word_annotator_class(self._outputs, protocol, show_bits)
            self._pump = Pump(self, session, int(idle))
            self._pump.run(pins)
        except (EOFError, SystemError):
            # Newer hosts raise EOFError at the end of the samples. libsigrokdecode 0.5.3 fails
            # the wait with SystemError when it stops the decoder, and still takes annotations.
            self.end()
            raise

    def end(self) -> None:
        """Flush. DSView calls this at the end of the samples."""
        if self._pump is not None:
            self._pump.finish(max(self.samplenum + 1, getattr(self, "last_samplenum", 0)))
