"""The sigrok decoder.

OUTPUT_PYTHON has the packets of sk6812 and, each with a dict of the fields of the event's JSON
Lines record: 'HIGH_RESET', 'COMMAND', 'TH20', 'SETUP', 'TH50', 'READBACK', 'SLEEP' and 'WAKE'.

OUTPUT_BINARY is that of sk6812.
"""

from sk6812 import pd as sk6812
from sk6812.classes import SUMMING_ROWS, TITLES, classes_for, rows_for
from sk6812.engine.parts import SK6112
from sk6812.options import options_for

from .decoding import Gen2Decoding

_TITLES = {
    "high-reset": "High reset",
    "th20": "Th20",
    "th50": "Th50",
    "command": "ID command",
    "ack": "Acknowledgement",
    "readback": "Readback pulse",
    "setup": "Setup word",
    "sleep": "Sleep",
    "wake": "Wake",
    "field": "Field",
    "setup-frame": "Setup",
    "command-sum": "Command and outcome",
    "readback-sum": "Readback",
    "dout-setup": "DOUT setup word",
    "dout-command": "DOUT command",
    "strips-found": "Strips found",
    "field-cover": "Colour of a field",
    "command-cover": "Colour of a controller's pulse",
    "dout-word-cover": "Colour of a DOUT setup word",
}

_CLASSES = (
    "bit component pixel warning frame reset dout-pixel dout-frame high-reset th20 th50 command "
    "ack readback setup sleep wake field setup-frame command-sum readback-sum dout-setup "
    "dout-command header "
    "colour-1 colour-2 check-error doubt colour-3 colour-4 colour-5 colour-6 fail inconclusive "
    "colour-7 colour-8 colour-9 check-note cause fault colour-10 pass strips-found "
    "warning-cover command-cover colour-11 colour-12 check-warning next-step stretch "
    "dout-word-cover colour-13 colour-14 note-cover field-cover cause-cover"
)

_ROWS = (
    ("bits", "Bits", "bit"),
    ("components", "Fields", "component field field-cover"),
    ("pixels", "Words", "pixel setup header"),
    ("frames", "Frames", "frame setup-frame reset"),
    ("warnings", "Warnings", "warning warning-cover note-cover"),
    ("commands", "Controller", "high-reset command th20 th50 sleep wake command-cover"),
    ("replies", "LED replies", "ack readback"),
    ("summaries", "Summary", "command-sum readback-sum"),
    ("dout-pixels", "DOUT words", "dout-pixel dout-setup dout-word-cover"),
    ("dout-frames", "DOUT frames", "dout-frame dout-command"),
)


class Decoder(sk6812.Decoder):
    """The sk6812 decoder, with rows for the conversation between a controller and its strips."""

    id = "sk6112"
    name = "SK6112"
    longname = "SK6112 (ARGB Gen2) addressable LEDs"
    desc = "Two-way one-wire LED bus: pixels, strip IDs, setup and readback."
    outputs = ["sk6112"]
    options = options_for(SK6112)
    annotations = classes_for(_CLASSES, dict(TITLES, **_TITLES))
    annotation_rows = rows_for(
        _CLASSES, _ROWS + SUMMING_ROWS + (("strips", "Strips", "strips-found"),)
    )

    decoding_class = Gen2Decoding
    covers = {
        "field": "field-cover",
        "th20": "command-cover",
        "sleep": "command-cover",
        "wake": "command-cover",
        "dout-setup": "dout-word-cover",
    }
    covers.update(sk6812.Decoder.covers)
