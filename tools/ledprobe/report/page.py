"""Fills the page's template."""

from base64 import b64encode
from functools import partial
from importlib.metadata import version
from typing import Any, BinaryIO

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ledprobe import light
from ledprobe.electrical.current import format_amps
from ledprobe.electrical.pictures import eye_diagram
from ledprobe.listing.bus import BUS_COLUMNS
from ledprobe.report import histogram, palette, waveform
from ledprobe.report.cards import MOST_DRAWN, make_cards
from ledprobe.report.contents import LineContents, ReportContents, Strip
from ledprobe.report.differences import comparisons
from ledprobe.report.history import DOUBTFUL, INCOMPLETE
from ledprobe.report.misread import MisreadFrame, misread_frame
from ledprobe.report.voltage import EyePlot, lay_out_eye, volt_range
from ledprobe.terminal import printable
from ledprobe.units import format_rate
from ledprobe.verification import text as verdict_text
from ledprobe.verification.requirements import Requirements
from ledprobe.verification.result import Result
from sk6812.engine.causes.codes import SYMPTOM_CODES
from sk6812.engine.clock import format_time, plural
from sk6812.engine.judging.result import Cause
from sk6812.engine.judging.timing import resolution_text
from sk6812.engine.layout import WordLayout

# Names and fixed IDs come from the capture, and may be of any length.
_LONGEST_TEXT = 1000


def _shown(value: object) -> object:
    """Every text on its way into the page, before it is escaped."""
    if not isinstance(value, str) or isinstance(value, Markup):
        return value
    text = printable(value)
    if len(text) > _LONGEST_TEXT:
        return f"{text[:_LONGEST_TEXT]}… ({len(text) - _LONGEST_TEXT} more characters left out)"
    return text


def _strip_data(strip: Strip) -> dict[str, Any]:
    """Rows name their marks by number, so that faults in every frame take little room."""
    history = strip.history
    kinds: dict[tuple[bool, bool, tuple[str, ...]], int] = {}
    rows = []
    for row in history.rows:
        kind = INCOMPLETE in row.marks, DOUBTFUL in row.marks, tuple(row.faults)
        amps = float(f"{row.amps:.5g}")
        rows.append((row.index, row.time, row.leds, amps, kinds.setdefault(kind, len(kinds))))
    return {
        "mix": light.mix(history.layout),
        "names": palette.component_names(history.layout),
        "depth": history.layout.depth,
        "width": history.width,
        "peak": strip.line.result.peak_amps,
        "rows": rows,
        "marks": list(kinds),
        "pixels": b64encode(b"".join(row.rgb for row in history.rows)).decode(),
    }


def _requirements_text(required: Requirements) -> str:
    def listed(numbers: tuple[int, ...]) -> str:
        return ", ".join(map(str, numbers))

    asked = (
        (required.leds, f"{listed(required.leds)} LEDs"),
        *(
            (True, f"{listed(leds)} LEDs on {name}")
            for name, leds in required.leds_by_channel.items()
        ),
        (required.strips, plural(required.strips or 0, "strip")),
        (required.currents, f"{listed(required.currents)} mA"),
        (required.expectation, "the traffic given with --expect"),
        (required.pattern, "the test pattern"),
        (required.matrix, f"a matrix of {required.matrix}"),
        (required.supply_amps, f"no more than {format_amps(required.supply_amps or 0)}"),
        (required.partial, "frames that may stop early"),
        (required.strict, "no warnings"),
    )
    return "; ".join(text for given, text in asked if given)


def _eye(line: LineContents) -> EyePlot | None:
    check, levels = line.verification.voltage, line.result.levels
    if check is None or check.measurement is None or levels is None:
        return None
    return lay_out_eye(eye_diagram(check.measurement, volt_range(levels), check.spans), levels)


def _screen_colour(rgb: bytes, layout: WordLayout, gain: float) -> str:
    return "#" + light.screen_colours(rgb, layout, gain).tobytes().hex()


def _causes(result: Result) -> list[tuple[Cause, list[str], MisreadFrame | None]]:
    return [
        (
            cause,
            verdict_text.cause_channels(cause, result),
            cause.colours and misread_frame(0, *cause.colours),
        )
        for cause in result.causes
        if cause.findings or cause.confirmed
    ]


def write_page(contents: ReportContents, stream: BinaryIO, gain: float) -> None:
    result, matrix = contents.result, contents.requirements.matrix
    environment = Environment(
        loader=PackageLoader("ledprobe.report", "assets"),
        autoescape=True,
        finalize=_shown,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {
        "duration": format_time,
        "rate": format_rate,
        "plural": plural,
        "amps": format_amps,
        "timing_row": verdict_text.timing_row,
        "place": verdict_text.occurrence_place,
        "screen_colour": partial(_screen_colour, gain=gain),
        "eye": _eye,
        "seen_as": verdict_text.seen_as,
        "is_explained": lambda finding: any(finding in cause.findings for cause in result.causes),
    }
    conversations = [(line, *line.conversation.finish()) for line in contents.lines]
    page = environment.get_template("page.html").render(
        contents=contents,
        result=result,
        reason=verdict_text.verdict_reason(result),
        causes=_causes(result),
        matrix=matrix,
        comparisons=[
            (line, found) for line in contents.lines for found in comparisons(line.result, matrix)
        ],
        symptom_codes=SYMPTOM_CODES,
        lines=contents.lines,
        several=len(contents.lines) > 1,
        clock=contents.decoding.clock,
        version=version("ledprobe"),
        required=_requirements_text(contents.requirements),
        cards=make_cards(contents),
        conversations=[
            (line, texts, unsaid) for line, texts, unsaid in conversations if texts or unsaid
        ],
        most_drawn=MOST_DRAWN,
        current=verdict_text.current_text(result),
        unseen=verdict_text.UNSEEN_BY_LOGIC,
        resolution=resolution_text(result.samplerate),
        legends=dict.fromkeys(palette.legend(strip.history.layout) for strip in contents.strips),
        timing_columns=verdict_text.TIMING_COLUMNS,
        level_columns=verdict_text.LEVEL_COLUMNS,
        bus_columns=BUS_COLUMNS,
        palette=palette,
        histogram=histogram,
        waveform=waveform,
        data={
            "gain": gain,
            "matrix": matrix and matrix._asdict(),
            "absent": palette.ABSENT,
            "hatch": palette.HATCH,
            "fault": palette.FAULT,
            "uncertain": palette.UNCERTAIN,
            "current": palette.CURRENT,
            "supply": contents.supply_of_one_line,
            "histories": [_strip_data(strip) for strip in contents.strips],
        },
    )
    stream.write(page.encode())
