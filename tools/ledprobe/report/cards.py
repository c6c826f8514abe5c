"""The page's card for each finding, with the line drawn where the finding first shows."""

from typing import NamedTuple

from ledprobe.electrical.pictures import voltage_excerpt
from ledprobe.report.contents import LineContents, ReportContents
from ledprobe.report.excerpts import Spot, read_excerpts
from ledprobe.report.markers import Marker
from ledprobe.report.voltage import VoltagePlot, lay_out_voltage
from ledprobe.report.waveform import Waveform, lay_out
from ledprobe.verification.text import shared_faults
from sk6812.engine import kinds
from sk6812.engine.judging.result import Diagnosis

# Each drawing takes some kilobytes, and a bus in trouble can have hundreds of findings.
MOST_DRAWN = 40
# How many bits of voltage are drawn before and after each kind of finding. Ringing needs a close
# look, and slow edges need both zeros and ones.
_BITS_DRAWN = {"low-level": (1.5, 10.5), "slow-edge": (1.5, 10.5), "overshoot": (0.5, 2.5)}
_MOST_LANES = 4


class MarkedWaveform(NamedTuple):
    """A drawing of logic levels, with a lane for each probe."""

    marker: Marker
    waveform: Waveform
    turned_over: bool
    # What each lane is, and its channel's name.
    lanes: list[tuple[str, str]]


class MarkedVoltage(NamedTuple):
    """A drawing of the oscilloscope's own samples."""

    marker: Marker
    plot: VoltagePlot


class Card(NamedTuple):
    """A finding, the same on other channels, and its drawings."""

    finding: Diagnosis
    elsewhere: list[Diagnosis]
    waveforms: list[MarkedWaveform]
    voltages: list[MarkedVoltage]


def make_cards(contents: ReportContents) -> list[Card]:
    """Reads the capture again for the drawings. A stream cannot be, and has none."""
    decoding = contents.decoding
    cards = [Card(first, rest, [], []) for first, *rest in shared_faults(contents.result.findings)]
    line_of = {id(finding): line for line in contents.lines for finding in line.result.findings}
    wanted: list[tuple[Card, LineContents, Marker, Spot]] = []
    for card in [] if decoding.capture.live else cards[:MOST_DRAWN]:
        finding, line = card.finding, line_of[id(card.finding)]
        # No one bit is at fault; the trace beside the colours shows it.
        if finding.kind is kinds.OVER_CURRENT:
            continue
        for marker in line.markers.of(finding, decoding.length):
            if finding.code in _BITS_DRAWN:
                card.voltages.append(_voltage(line, marker, *_BITS_DRAWN[finding.code]))
            else:
                spot = Spot(_channels(contents, line, finding), marker.moment)
                wanted.append((card, line, marker, spot))
    excerpts = read_excerpts(decoding.capture, (spot for *_, spot in wanted))
    for card, line, marker, spot in wanted:
        turn = line.plan.inverted and card.finding.code != "inverted"
        waveform = lay_out(excerpts[spot], decoding.clock, decoding.length, turn)
        roles = {line.plan.din: "DIN"} | {
            probe.dout: f"DOUT {number}" if len(line.plan.probes) > 1 else "DOUT"
            for number, probe in enumerate(line.plan.probes, 1)
        }
        lanes = [(roles[index], decoding.capture.channels[index].name) for index in spot.channels]
        card.waveforms.append(MarkedWaveform(marker, waveform, turn, lanes))
    return cards


def _channels(contents: ReportContents, line: LineContents, finding: Diagnosis) -> tuple[int, ...]:
    """DIN and its probes; of a long chain, the two between which the finding is."""
    probes, channels = line.plan.probes, contents.decoding.capture.channels
    if len(probes) >= _MOST_LANES:
        probes = [probe for probe in probes if channels[probe.dout].name == finding.channel]
    along = (index for probe in probes for index in (probe.source, probe.dout))
    return tuple(dict.fromkeys((line.plan.din, *along)))


def _voltage(line: LineContents, marker: Marker, before: float, after: float) -> MarkedVoltage:
    check, levels = line.verification.voltage, line.result.levels
    assert check is not None and check.measurement is not None and levels is not None
    period = check.measurement.drawn_period
    first, end = marker.moment - round(before * period), marker.moment + round(after * period)
    excerpt = voltage_excerpt(check.measurement.line, first, end)
    return MarkedVoltage(marker, lay_out_voltage(excerpt, marker.moment, levels))
