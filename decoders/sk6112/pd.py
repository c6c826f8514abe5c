"""The sigrok decoder.

OUTPUT_PYTHON has the packets of sk6812 and, each with a dict of the fields of the event's JSON
Lines record: 'HIGH_RESET', 'COMMAND', 'TH20', 'SETUP', 'TH50', 'READBACK', 'SLEEP' and 'WAKE'.

OUTPUT_BINARY is that of sk6812.
"""

from sk6812 import pd as sk6812
from sk6812.engine.parts import SK6112

from .annotate import Gen2EventAnnotator, Gen2WordAnnotator
from .engine.session import Gen2Session

_OWN_CLASSES = (
    ("high-reset", "High reset"),
    ("th20", "Th20"),
    ("th50", "Th50"),
    ("command", "ID command"),
    ("ack", "Acknowledgement"),
    ("readback", "Readback pulse"),
    ("setup", "Setup word"),
    ("sleep", "Sleep"),
    ("wake", "Wake"),
    ("field", "Field"),
    ("setup-frame", "Setup"),
    ("command-sum", "Command and outcome"),
    ("readback-sum", "Readback"),
    ("dout-setup", "DOUT setup word"),
    ("dout-command", "DOUT command"),
)


class Decoder(sk6812.Decoder):
    """The sk6812 decoder, with rows for the conversation between a controller and its strips."""

    id = "sk6112"
    name = "SK6112"
    longname = "SK6112 (ARGB Gen2) addressable LEDs"
    desc = "Two-way one-wire LED bus: pixels, strip IDs, setup and readback."
    outputs = ["sk6112"]
    options = sk6812.options_for(SK6112)
    annotations = sk6812.FIRST_CLASSES + _OWN_CLASSES + sk6812.LAST_CLASSES
    annotation_rows = sk6812.rows_for(
        annotations,
        ("bits", "Bits", "bit"),
        ("components", "Fields", "component field"),
        ("pixels", "Words", "pixel setup header"),
        ("frames", "Frames", "frame setup-frame reset"),
        ("warnings", "Warnings", "warning"),
        ("commands", "Controller", "high-reset command th20 th50 sleep wake"),
        ("replies", "LED replies", "ack readback"),
        ("summaries", "Summary", "command-sum readback-sum"),
        ("dout-pixels", "DOUT words", "dout-pixel dout-setup"),
        ("dout-frames", "DOUT frames", "dout-frame dout-command"),
    )

    family = SK6112
    session_class = Gen2Session
    word_annotator_class = Gen2WordAnnotator
    event_annotator_class = Gen2EventAnnotator
