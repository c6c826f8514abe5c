"""The sigrok decoder.

OUTPUT_PYTHON packets are [type, data]:

    'PIXEL'    (LED index, colour such as '#rrggbb' or '#rrggbbww'), for DIN, as soon as it is known
    'FRAME', 'HEADER', 'RESET', 'FINDING'
               a dict with the fields of the event's JSON Lines record; only TM1814 has a header

OUTPUT_BINARY has the pixels of each DIN frame: 'rgb' as red, green, blue and perhaps white, and
'wire' as they were sent.
"""

import sigrokdecode as srd

from .classes import SUMMING_ROWS, TITLES, classes_for, rows_for
from .decoding import Decoding
from .edge_pump import EdgePump
from .engine.clock import Clock
from .engine.parts import SK6812
from .host import Host, host_command_line, is_stop
from .options import Options, options_for
from .outputs import Outputs
from .refusal import refuse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # noqa: F401 (for a type comment)  # novermin

_CLASSES = (
    "bit component pixel warning frame reset dout-pixel dout-frame header "
    "colour-1 colour-2 colour-3 colour-4 cause colour-5 doubt colour-6 colour-7 colour-8 "
    "colour-9 fail inconclusive colour-10 next-step colour-11 check-note colour-12 fault "
    "colour-13 pass warning-cover colour-14 stretch note-cover check-error check-warning "
    "cause-cover"
)

_ROWS = (
    ("bits", "Bits", "bit"),
    ("components", "Components", "component"),
    ("pixels", "Pixels", "pixel header"),
    ("frames", "Frames", "frame reset"),
    ("warnings", "Warnings", "warning warning-cover note-cover"),
    ("dout-pixels", "DOUT pixels", "dout-pixel"),
    ("dout-frames", "DOUT frames", "dout-frame"),
)


class SamplerateError(Exception):
    """The capture has no sample rate. sigrok's own decoders raise the same."""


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
    annotations = classes_for(_CLASSES, TITLES)
    annotation_rows = rows_for(_CLASSES, _ROWS + SUMMING_ROWS)
    binary = (("rgb", "Pixels as RGB or RGBW"), ("wire", "Pixels in wire order"))

    decoding_class = Decoding
    # PulseView draws these red, and their numbers cannot change. So there, each entry gets a twin
    # of another class on top of it.
    covers = {
        "warning warning": "warning-cover",
        "warning note": "note-cover",
        "cause inconclusive": "cause-cover",
    }

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._samplerate = 0
        self._pump = None  # type: EdgePump | None

    def metadata(self, key: "int", value: "int") -> None:
        if key == srd.SRD_CONF_SAMPLERATE:
            self._samplerate = value

    def start(self) -> None:
        self._output_ids = (
            self.register(srd.OUTPUT_ANN),
            self.register(srd.OUTPUT_PYTHON),
            self.register(srd.OUTPUT_BINARY),
        )

    def _checked_options(self) -> Options:
        # PulseView gives 1 Hz for a file that has no rate.
        if self._samplerate <= 1:
            raise SamplerateError(
                "Cannot decode without a sample rate; the bits are told apart by their length. "
                "Import the file again, and give its rate."
            )
        return Options(self.options, self.decoding_class.family.id)

    def decode(self) -> None:
        host = Host(host_command_line())
        outputs = Outputs(self, self._output_ids)
        try:
            options = self._checked_options()
        except (SamplerateError, ValueError) as error:
            refuse(self, outputs, host, str(error))
            raise
        if host.is_pulseview and options.trace is not None:
            outputs.covers = self.covers
        try:
            din, dout = self.wait()
            levels = [din, dout] if self.has_channel(1) else [din]
            clock = Clock(self._samplerate)
            decoding = self.decoding_class(outputs, options, host, clock, levels, self.samplenum)
            self._pump = EdgePump(self, decoding, host)
            self._pump.run(din, dout)
        except EOFError:
            # Newer libsigrokdecode and pysigrok have moved `samplenum` past the last sample.
            self._flush(self.samplenum)
            raise
        except Exception as error:
            # The host is stopping us. `samplenum` is the last sample that we saw.
            if is_stop(error) and host.flushes_on_stop:
                self._flush(self.samplenum + 1)
            raise

    def end(self) -> None:
        """DSView calls this at the end of the samples, having set `last_samplenum`."""
        self._flush(max(self.samplenum + 1, getattr(self, "last_samplenum", 0)))

    def _flush(self, length: "int") -> None:
        if self._pump is not None:
            self._pump.finish(length)
