"""Names the first mistake on the bus, and not what follows from it."""

from sk6812.engine.causes.unknown import sentence
from sk6812.engine.clock import plural
from sk6812.engine.judging.result import Cause
from sk6812.engine.kinds import ERROR

from . import timing
from .checks.cures import WIRE_DIRECTLY
from .command_byte import SWAPPED, title, undone
from .kinds import (
    CHAIN_BROKEN,
    COMMAND_BYTE,
    COMMAND_TIMING,
    CUT_ANSWER,
    LATE_RELEASE,
    NO_ANSWER,
    NO_LISTENER,
    PULL_UP,
    TALKED_OVER,
    TALKS_OVER,
    UNKNOWN_COMMAND,
    BusKind,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sk6812.engine.judging.result import Diagnosis, LineResult, Measure
    from sk6812.engine.kinds import Kind

    from .protocol import Gen2Protocol

_UNHEARD = frozenset({NO_ANSWER, NO_LISTENER})
_MISCOUNTED = frozenset({"setup-length", "led-count", "mismatch", "no-reset"})
_MISREAD = _UNHEARD | _MISCOUNTED | {"duplicate-id", "replies-collide", CHAIN_BROKEN}
_DERAILED = _MISREAD | {COMMAND_TIMING, COMMAND_BYTE, TALKS_OVER, LATE_RELEASE, "setup-ignored"}

# The causes that can seem to show after each mistake.
_LEADS_TO = {
    PULL_UP: _DERAILED,
    COMMAND_TIMING: _DERAILED | {PULL_UP},
    COMMAND_BYTE: _DERAILED,
    TALKS_OVER: _DERAILED | {PULL_UP},
    LATE_RELEASE: _DERAILED,
    "early-after-wake": _DERAILED,
    "duplicate-id": _MISREAD | {TALKS_OVER, LATE_RELEASE},
    "replies-collide": _MISREAD | {TALKS_OVER, LATE_RELEASE},
    NO_ANSWER: _UNHEARD | _MISCOUNTED,
    NO_LISTENER: _UNHEARD | _MISCOUNTED | {"setup-ignored"},
    CHAIN_BROKEN: _UNHEARD | _MISCOUNTED | {"dout-silent", "cascade"},
    "sleep-data": frozenset({"early-after-wake", COMMAND_TIMING}),
}
# A controller makes these mistakes every time, and they may show only after their first effect.
_SHOWS_LATE = {
    PULL_UP: _DERAILED - {COMMAND_TIMING, COMMAND_BYTE},
    COMMAND_BYTE: _MISREAD | {TALKS_OVER},
    TALKS_OVER: _UNHEARD,
    LATE_RELEASE: _UNHEARD | {"duplicate-id"},
}
# These spoil the bits of commands as they do those of pixels.
_IN_EVERY_BIT = ("clock", "short-ones", "long-zeros", "edge-delay", "inverted", "slow-edge")
# Bits that come this soon after a mistake on the bus are its debris, in seconds.
_DEBRIS = 2e-3
# A command's eight bits take less than this.
_COMMAND = 20e-6
_USUAL_BITS = {"T1H": 0.85e-6, "period": 1.25e-6}
_TOLERANCE = 0.2


def first_mistakes(
    causes: "list[Cause]", result: "LineResult", protocol: "Gen2Protocol"
) -> "list[Cause]":
    causes = [each for cause in causes for each in _without_earlier_mistakes(cause)]
    causes = sorted((_with_hindsight(cause, result, protocol) for cause in causes), key=_order)
    first = []  # type: list[Cause]
    for cause in causes:
        at = next((at for at, other in enumerate(first) if _leads_to(other, cause)), None)
        if at is not None:
            first[at] = _with_findings_of(first[at], cause)
            continue
        for other in [other for other in first if other.id in _SHOWS_LATE.get(cause.id, ())]:
            first.remove(other)
            cause = _with_findings_of(cause, other)
        first.append(cause)
    return first


def _without_earlier_mistakes(cause: "Cause") -> "list[Cause]":
    """An undo takes the credit for all that goes away with it, even what came before its fault."""
    on_wire = [finding for finding in cause.findings if not isinstance(finding.kind, BusKind)]
    if not cause.confirmed or cause.id in _IN_EVERY_BIT or not on_wire:
        return [cause]
    start = min(finding.start for finding in on_wire)
    earlier = [
        finding
        for finding in cause.findings
        if finding.severity == ERROR
        and (finding.start < start - _COMMAND or finding.kind is TALKED_OVER)
    ]
    rest = cause.replace(findings=[finding for finding in cause.findings if finding not in earlier])
    return [_shown_by(finding, finding.kind) for finding in earlier] + [rest]


def _shown_by(finding: "Diagnosis", kind: "Kind") -> Cause:
    summary = "{} {}".format(sentence(finding.what), kind.cause)
    cause = Cause(kind.cause_id or kind.code, finding.channel, summary, kind.effect, kind.cure)
    return cause.replace(headline=finding.what.split("; ")[0], findings=[finding])


def _start(cause: "Cause") -> float:
    """A finding on the whole capture starts at 0, and follows from any other."""
    return min([finding.start for finding in cause.findings if finding.start] or [float("inf")])


def _order(cause: "Cause") -> "tuple[bool, float]":
    """A finding on a whole command starts before the one on the bit that spoilt it."""
    return cause.id not in _IN_EVERY_BIT, _start(cause) - _COMMAND * _strikes_commands(cause)


def _is_on_bus(cause: "Cause") -> bool:
    return any(isinstance(finding.kind, BusKind) for finding in cause.findings[:1])


def _strikes_commands(cause: "Cause") -> bool:
    """A disturbance that undoing has proved, in bits that are no pixels."""
    places = (place for finding in cause.findings for place in finding.occurrences)
    return cause.id in ("interrupt", "ringing") and any(place.frame is None for place in places)


def _with_findings_of(cause: "Cause", other: "Cause") -> "Cause":
    return cause.replace(findings=cause.findings + other.findings)


def _leads_to(mistake: "Cause", later: "Cause") -> bool:
    if mistake.id == later.id or later.id in _LEADS_TO.get(mistake.id, ()):
        return True
    if mistake.id in _IN_EVERY_BIT:
        return _is_on_bus(later) and later.id != PULL_UP
    if _strikes_commands(mistake):
        if later.id in _DERAILED and _start(later) > _start(mistake) - _DEBRIS:
            return True
    elif not (_is_on_bus(mistake) and COMMAND_TIMING in _LEADS_TO.get(mistake.id, ())):
        return False
    times = [place.time for finding in mistake.findings for place in finding.occurrences]
    is_debris = not _is_on_bus(later) or later.id == "interrupt"
    return is_debris and any(0 <= _start(later) - time <= _DEBRIS for time in times)


def _with_hindsight(cause: "Cause", result: "LineResult", protocol: "Gen2Protocol") -> "Cause":
    """Each finding knew only what came before it. The whole capture may say more."""
    if cause.id == COMMAND_TIMING:
        return _by_one_factor(cause, result.timing)
    if cause.id == "edge-delay":
        return cause.replace(cure=WIRE_DIRECTLY + " If it is, correct both widths in the driver.")
    if cause.id == COMMAND_BYTE:
        return _by_bit_order(cause, protocol)
    if cause.id in _SHOWS_LATE[COMMAND_BYTE] and protocol.command_bytes.suggests_swap:
        return _by_skipped_ids(cause, protocol.command_bytes.bytes)
    if (
        cause.findings
        and cause.findings[0].kind.fault is CUT_ANSWER
        and protocol.acks.cut_rises.count
    ):
        return _shown_by(cause.findings[0], protocol.acks.cut_kind()).replace(
            findings=cause.findings
        )
    return cause


def _is_off_by(row: "Measure", nominal: "float", factor: "float") -> bool:
    shortest, longest = row.minimum / factor, row.maximum / factor
    is_undone = row.limit_min <= shortest and longest <= (row.limit_max or longest)
    return is_undone and min(abs(factor - 1), abs(row.typical / nominal - 1)) > _TOLERANCE


def _by_one_factor(cause: "Cause", rows: "list[Measure]") -> "Cause":
    nominal = {width.row: width.nominal / 1e9 for width in timing.CONTROLLER_WIDTHS}
    delays = [row for row in rows if row.name in nominal]
    if len(delays) < 2:
        return cause
    factor = sum(row.typical for row in delays) / sum(nominal[row.name] for row in delays)
    if not all(_is_off_by(row, nominal[row.name], factor) for row in delays):
        return cause
    headline = "every delay is {:.2f} times its nominal length".format(factor)
    id, blame = COMMAND_TIMING, "The delay routine is wrong."
    cure = (
        "Give the delay routine the CPU's real clock, or calibrate it: ask for 40 µs and measure."
    )
    bits = [row.typical / _USUAL_BITS[row.name] for row in rows if row.name in _USUAL_BITS]
    if bits and all(abs(own / factor - 1) < min(_TOLERANCE, abs(own - 1)) for own in bits):
        id, blame = "clock", "So are the bits: the clock is not what the firmware assumes."
        cure = "Check F_CPU or its like, the oscillator and the prescalers."
    return cause.replace(
        id=id,
        headline=headline,
        summary="{} {} {}".format(sentence(headline), sentence(cause.findings[0].what), blame),
        cure=cure,
        confirmed=True,
        check="Divided by {:.2f}, every delay is within its limits.".format(factor),
    )


def _examples(sent: "list[int]", mistake: "str") -> str:
    return ", ".join(
        "0x{:02x} for {}".format(byte, title(undone(byte, mistake))) for byte in sent[:3]
    )


def _by_skipped_ids(cause: "Cause", sent: "list[int]") -> "Cause":
    headline = "the commands are probably sent with " + SWAPPED
    summary = "{} As they stand, the Set_IDs skip a number. {}".format(
        sentence("{}: {}".format(headline, _examples(sent, SWAPPED))), sentence(cause.headline)
    )
    kind = UNKNOWN_COMMAND
    swap = Cause(COMMAND_BYTE, cause.channel, summary, kind.effect, kind.cure)
    return swap.replace(headline=headline, findings=cause.findings)


def _by_bit_order(cause: "Cause", protocol: "Gen2Protocol") -> "Cause":
    sent, mistakes = protocol.command_bytes.bytes, protocol.command_bytes.mistakes()
    if len(sent) < 2 or not mistakes or not protocol.command_bytes.shows_order:
        return cause
    headline = "the commands are sent with " + mistakes[0]
    return cause.replace(
        headline=headline,
        summary=sentence("{}: {}".format(headline, _examples(sent, mistakes[0]))),
        confirmed=True,
        check="With that undone, all {} are commands.".format(plural(len(sent), "different byte")),
    )
