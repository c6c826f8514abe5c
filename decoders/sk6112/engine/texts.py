"""The words for SK6112's events, longest first, for PulseView's zoom levels and for the tool."""

from itertools import groupby

from sk6812.engine.clock import format_time, plural
from sk6812.engine.texts import strip_text

from .bus import BROADCAST
from .events import CLEAN_ID, SET_ID, SPECIFY_ID
from .events import COMMAND_TITLES as COMMAND_TITLES
from .setup_word import CURRENT, FIXED_ID, UNKNOWN, gain_share

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .events import Command, Readback, Setup
    from .setup_word import SetupWord

# By event type: the annotation class, and the texts.
PULSES = {
    "high_reset": ("high-reset", ["High reset", "HR", "H"]),
    "th20": ("th20", ["Th20: setup words follow", "Th20", "20"]),
    "th50": ("th50", ["Th50: read back", "Th50", "50"]),
    "sleep": ("sleep", ["Sleep (0x5a)", "Sleep", "Z"]),
    "wake": ("wake", ["Wake: no data for 1 ms", "Wake", "W"]),
}


def _outcome(command: "Command") -> str:
    name, id = command.name, command.id
    if name == SPECIFY_ID:
        return "what follows goes to " + strip_text(id)
    if name == CLEAN_ID:
        return "every ID is cleared" if id == BROADCAST else "ID {} is cleared".format(id)
    if command.garbled:
        return "the answer cannot be read"
    if command.acks > 1:
        return plural(command.acks, "acknowledgement")
    if command.acks:
        return ("a strip takes ID {}" if name == SET_ID else "strip {} is there").format(id)
    if not command.complete:
        return "the answer was not captured"
    if not command.well_formed:
        return "malformed, and unanswered"
    return "unanswered, the end of enumeration" if name == SET_ID else "no strip has this ID"


def command_texts(command: "Command") -> "list[str]":
    title = command.title
    short = title.replace("_ID", "").replace("Specify", "To")
    return ["{}: {}".format(title, _outcome(command)), title, short, str(command.id)]


def ack_texts(command: "Command", number: "int") -> "list[str]":
    width, delay = format_time(command.widths[number]), format_time(command.delays[number])
    return ["Acknowledgement: {} high after {}".format(width, delay), "Ack " + width, "Ack", "A"]


def currents_text(currents: "Sequence[int]") -> str:
    runs = [(current, len(list(run))) for current, run in groupby(currents)]
    if len(runs) == 1:
        return "{} mA".format(currents[0])
    return ", ".join("{} x {} mA".format(count, current) for current, count in runs)


def reading_text(currents: "Sequence[int] | None", fixed_id: "str | None") -> str:
    readings = [currents_text(currents)] if currents else []
    return " or ".join(readings + (["fixed ID " + fixed_id] if fixed_id else []))


def reply_texts(readback: "Readback", led: "int") -> "list[str]":
    rise, fall = readback.pulses[led]
    meanings = ["{} mA".format(readback.currents_ma[led])] if readback.currents_ma else []
    meanings += ["bit " + readback.fixed_id[led]] if readback.fixed_id else []
    meaning = " or ".join(meanings)
    return [
        "LED {}: {}, {}".format(led, readback.clock.text(fall - rise), meaning),
        "{}: {}".format(led, meaning),
        meaning,
        meaning.replace("bit ", "").replace(" mA", "") if len(meanings) == 1 else "?",
    ]


def readback_texts(readback: "Readback") -> "list[str]":
    of = strip_text(readback.strip)
    title = "Readback" + (of and " of " + of)
    if readback.garbled:
        return ["{}: {}, no true count".format(title, plural(readback.count, "pulse")), "?"]
    if not readback.count:
        return [title + (": no reply" if readback.complete else ": not captured"), "-"]
    count = plural(readback.count, "LED") + ("" if readback.complete else " or more")
    total = "{}, {}".format(count, reading_text(readback.currents_ma, readback.fixed_id))
    caveat = " (mode unknown)" if readback.mode == UNKNOWN else ""
    return ["{}: {}{}".format(title, total, caveat), total, count, str(readback.count)]


def gain_text(letter: "str", gain: "int") -> str:
    return "{} {} ({:.0f} %)".format(letter, gain, 100 * gain_share(gain))


def pwm_text(word: "SetupWord") -> str:
    return "PWM {:g} kHz".format(word.pwm_hz / 1000)


def update_text(word: "SetupWord") -> str:
    return "update at once" if word.update == "immediate" else "update at reset"


def mode_text(word: "SetupWord") -> str:
    return "read back " + {CURRENT: "current", FIXED_ID: "fixed ID"}[word.readback_mode]


def sync_text(word: "SetupWord") -> str:
    return "PWM sync " + ("on" if word.pwm_sync else "off")


def settings_text(word: "SetupWord") -> str:
    gains = zip("RGB", (word.gain_r, word.gain_g, word.gain_b))
    fields = [
        pwm_text(word),
        "gain " + " ".join(gain_text(letter, gain) for letter, gain in gains),
        update_text(word),
        sync_text(word),
        mode_text(word),
    ]
    if word.reserved:
        fields.append("reserved " + " ".join(word.reserved))
    return ", ".join(fields)


def setup_word_texts(word: "SetupWord", led: "int") -> "list[str]":
    return [
        "LED {} setup {}: {}".format(led, word.word, settings_text(word)),
        "{}: {}, {}".format(word.word, pwm_text(word), mode_text(word)),
        "Setup " + word.word,
        word.word,
        "S",
    ]


def setup_texts(setup: "Setup") -> "list[str]":
    of = strip_text(setup.strip)
    size = plural(len(setup.wire) // 3, "word") + ("" if setup.complete else ", incomplete")
    return ["Setup{}: {}".format(of and " of " + of, size), "Setup: " + size, "Setup", "S"]
