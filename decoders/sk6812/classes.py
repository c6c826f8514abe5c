"""The annotation classes and rows that both decoders have.

Programs and saved sessions know a class or a row by its number, so new ones go at the end.
PulseView also derives a class's hue from its number and its row's. That is why each decoder lists
its classes in an order that looks random: it makes `pass` green and `fail` red.
"""

from .colour_row import TINT_CLASSES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence

TITLES = {
    "bit": "Bit",
    "component": "Colour component",
    "pixel": "Pixel",
    "warning": "Warning",
    "frame": "Frame",
    "reset": "Reset",
    "dout-pixel": "DOUT pixel",
    "dout-frame": "DOUT frame",
    "header": "Frame header",
    "warning-cover": "Colour of a warning",
    "note-cover": "Colour of a note",
    "stretch": "Stretch of traffic",
    "check-error": "Error across frames",
    "check-warning": "Warning across frames",
    "check-note": "Note across frames",
    "fault": "Place of a fault",
    "doubt": "Place of a doubt",
    "pass": "Pass",
    "fail": "Fail",
    "inconclusive": "Inconclusive",
    "cause": "Cause",
    "cause-cover": "Colour of an open or ruled-out cause",
    "next-step": "Next step",
}
TITLES.update((name, name.replace("colour-", "Tint ")) for name in TINT_CLASSES)

# DSView leaves a row out of its list if the title has "warning" or "bit".
SUMMING_ROWS = (
    ("colours", "Colours", " ".join(TINT_CLASSES)),
    ("overview", "Overview", "stretch"),
    ("checks", "Checks", "check-error check-warning check-note"),
    ("faults", "Faults", "fault doubt"),
    ("verdicts", "Verdict", "pass fail inconclusive"),
    ("causes", "Cause", "cause cause-cover"),
    ("advice", "Advice", "next-step"),
)


def classes_for(names: "str", titles: "Mapping[str, str]") -> "tuple[tuple[str, str], ...]":
    return tuple((name, titles[name]) for name in names.split())


def rows_for(
    names: "str", rows: "Sequence[tuple[str, str, str]]"
) -> "tuple[tuple[str, str, tuple[int, ...]], ...]":
    """Rows as sigrok wants them, from rows that name their classes."""
    number_of = names.split().index
    return tuple((id, title, tuple(map(number_of, row.split()))) for id, title, row in rows)
