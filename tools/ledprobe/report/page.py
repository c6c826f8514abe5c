"""Fills the page's template."""

from base64 import b64encode
from importlib.metadata import version
from typing import Any, BinaryIO

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ledprobe.listing.bus import BUS_COLUMNS
from ledprobe.report import histogram, palette, waveform
from ledprobe.report.history import DOUBTFUL, INCOMPLETE, StripHistory
from ledprobe.report.study import Study
from ledprobe.terminal import printable
from ledprobe.units import format_rate
from ledprobe.verification.requirements import Requirements
from ledprobe.verification.text import TIMING_COLUMNS, occurrence_place, timing_row
from sk6812.core.clock import format_time, plural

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


def _history_data(history: StripHistory) -> dict[str, Any]:
    """Rows name their marks by number, so that faults in every frame take little room."""
    kinds: dict[tuple[bool, bool, tuple[str, ...]], int] = {}
    rows = []
    for row in history.rows:
        kind = INCOMPLETE in row.marks, DOUBTFUL in row.marks, tuple(row.faults)
        rows.append((row.index, row.time, row.leds, kinds.setdefault(kind, len(kinds))))
    return {
        "mix": palette.mix(history.layout),
        "names": palette.component_names(history.layout),
        "depth": history.layout.depth,
        "width": history.width,
        "rows": rows,
        "marks": list(kinds),
        "pixels": b64encode(b"".join(row.rgb for row in history.rows)).decode(),
    }


def _demands_text(demands: Requirements) -> str:
    asked = (
        (demands.leds, f"{', '.join(map(str, demands.leds))} LEDs"),
        (demands.strips, plural(demands.strips or 0, "strip")),
        (demands.currents, f"{', '.join(map(str, demands.currents))} mA"),
        (demands.expectation, "the traffic given with --expect"),
        (demands.strict, "no warnings"),
    )
    return "; ".join(text for given, text in asked if given)


def write_page(study: Study, stream: BinaryIO, gain: float) -> None:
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
        "timing_row": timing_row,
        "place": occurrence_place,
    }
    result, decoding = study.result, study.decoding
    dout = next((probe.dout for probe in decoding.lines[0].plan.probes), None)
    conversation, unsaid = study.conversation.finish()
    page = environment.get_template("page.html").render(
        study=study,
        result=result,
        version=version("ledprobe"),
        dout_channel=None if dout is None else decoding.capture.channels[dout].name,
        demands=_demands_text(study.demands),
        findings=list(zip(result.findings, study.waveforms.finish(result.findings), strict=True)),
        histories=list(zip(study.histories, study.titles, strict=True)),
        charts=[
            histogram.lay_out(name, widths, study.part, decoding.clock)
            for name, widths in study.histograms.items()
        ],
        conversation=conversation,
        unsaid=unsaid,
        timing_columns=TIMING_COLUMNS,
        bus_columns=BUS_COLUMNS,
        palette=palette,
        histogram=histogram,
        waveform=waveform,
        data={
            "gain": gain,
            "absent": palette.ABSENT,
            "hatch": palette.HATCH,
            "fault": palette.FAULT,
            "uncertain": palette.UNCERTAIN,
            "histories": [_history_data(history) for history in study.histories],
        },
    )
    stream.write(page.encode())
