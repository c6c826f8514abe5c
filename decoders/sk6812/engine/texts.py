"""The words for each event, longest first, for PulseView's zoom levels and for the tool."""

from .clock import format_time, plural
from .events import Frame, Header, Reset, Words
from .findings import Finding

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .events import Event


def length_text(event: "Event") -> str:
    return event.clock.text(event.es - event.ss)


def strip_text(strip: "int | None") -> str:
    if strip is None:
        return ""
    return "strip {}".format(strip) if strip else "all strips"


def frame_texts(frame: "Frame", fps: "float | None" = None) -> "list[str]":
    size = plural(frame.leds, "LED") if frame.leds else plural(frame.bits, "bit")
    if frame.clock.unreadable:
        size = plural(frame.bits, "pulse") + " seen"
    to = strip_text(frame.strip)
    title = "Frame {}{}".format(frame.index, to and " to " + to)
    mark = "" if frame.complete else ", incomplete"
    details = [size, length_text(frame)]
    if fps:
        details.append("{:.1f} frames/s".format(fps))
    return [
        "{}: {}{}".format(title, ", ".join(details), mark),
        "{}: {}{}".format(title, size, mark),
        "{}{}".format(to and to + ": ", size),
        size,
        "F",
    ]


def kept_words_text(words: "Words") -> str:
    """What the LEDs between the probes took from a frame."""
    kept = [
        "LED {} kept {}".format(*pair)
        for pair in enumerate(words.kept or (), words.source.leds_before)
    ]
    if len(kept) > 8:
        kept[6:-1] = ["..."]
    return ", ".join(kept)


def passed_on_texts(words: "Words") -> "list[str]":
    size = plural(len(words.word_texts()), "word")
    texts = ["DOUT passes on " + size + ", incomplete" * (not words.complete), size, "F"]
    if words.delay is None:
        return texts
    details = "{}; {}; delay {}".format(texts[0], kept_words_text(words), format_time(words.delay))
    return [details] + texts


def header_texts(header: "Header") -> "list[str]":
    if not header.valid:
        return ["Header: not valid", "Bad header", "H"]
    currents = zip("RGBW", header.currents_ma)
    each = ", ".join("{} {:g} mA".format(*current) for current in currents)
    return ["Header: " + each, "Header", "H"]


def reset_texts(reset: "Reset") -> "list[str]":
    length = length_text(reset) + ("" if reset.complete else " or more")
    return ["Reset: " + length, "Reset", "R"]


def finding_texts(finding: "Finding") -> "list[str]":
    title = "{} {}".format(finding.severity.capitalize(), finding.code)
    count = " x{}".format(finding.count) if finding.count > 1 else ""
    return [
        "{}: {}".format(title, finding.message),
        "{}{}: {}".format(finding.code, count, finding.what.split(";")[0]),
        finding.code + count,
        "i" if finding.severity == "note" else "!",
    ]
