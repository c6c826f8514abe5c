"""Value change dumps (IEEE 1364), from logic analyzers and simulators."""

import re
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ledprobe.capture.edges import UNKNOWN, flips
from ledprobe.capture.frame_marks import JOINED_NOTE
from ledprobe.capture.model import NO_EDGES, Block, Capture, Options, Ticks, Trace
from ledprobe.capture.source import Source
from ledprobe.capture.text import HeaderFacts
from ledprobe.capture.timed import LATEST_START_OF_RUN, finish_timed
from ledprobe.capture.vcd.body import Changes, Codes, Scanner
from ledprobe.capture.vcd.header import body_lines, list_channels, read_header


def read(source: Source, options: Options, *, from_simulator: bool = False) -> Capture:
    """`from_simulator` presumes a simulator, unless the header names an analyzer or a rate."""
    header = read_header(source)
    channels, wires = list_channels(source, header)
    facts = HeaderFacts(header.remarks)
    if unit := options.timescale or header.unit:
        tick_rate = 1 / unit
    elif options.samplerate:
        tick_rate = options.samplerate
    else:
        raise source.error(
            "the VCD has no $timescale, so its times cannot be used as they are; "
            "say how long one time unit is, such as --timescale 1ns"
        )
    codes = Codes([variable.code for variable in header.variables])
    signals = [codes.numbers[wire.code] for wire in wires]

    def scan(scanner: Scanner) -> Iterator[Changes]:
        return scanner.scan(body_lines(source, header))

    start, starts_unknown = _opening(source, scan(Scanner(source, codes)))

    def blocks(wanted: set[int]) -> Iterator[Block]:
        scanner = Scanner(source, codes)
        levels = dict.fromkeys(wanted, 0)
        driven: set[int] = set()
        for changes in scan(scanner):
            groups = _by_signal(changes.signals, {signals[index] for index in wanted})
            traces = {}
            for index in sorted(wanted):
                edges = NO_EDGES
                if (chosen := groups.get(signals[index])) is not None:
                    values = changes.levels(chosen, wires[index].bit)
                    edges = np.maximum(
                        changes.times[chosen][flips(levels[index], values)] - start, 0
                    )
                    known = values < UNKNOWN
                    if known.any() or index in driven:
                        if not known[0 if index in driven else known.argmax() :].all():
                            capture.note("signals that turn x or z keep their last level")
                        driven.add(index)
                traces[index] = Trace(levels[index], edges)
                levels[index] ^= len(edges) & 1
            yield Block(traces, max(0, scanner.time - start), source.progress)
        if source.joins_acquisitions:
            capture.note(JOINED_NOTE)
        if scanner.cut_line:
            capture.cut_off(f"in line {scanner.cut_line}")
        elif scanner.lacks_last_break:
            capture.note("the last line has no line break, so the file may be cut off")

    capture = Capture(source.name, "VCD", channels, tick_rate, tick_rate, blocks)
    timezero = re.search(r"^Timezero: (-?\d{1,19})$", header.remarks, re.MULTILINE)
    # What the comments state in seconds or hertz stretches with the time unit.
    stretch = unit / header.unit if unit and header.unit else Fraction(1)
    first_time = start + int(timezero[1] if timezero else 0)
    capture.origin = facts.origin * stretch + float(first_time / tick_rate)
    # Migen's simulator declares its variables and nothing else, not even a time unit.
    is_bare = bool(options.timescale) and not (header.unit or header.remarks)
    presumed = (from_simulator or starts_unknown or is_bare) and not header.names_an_analyzer
    exact = facts.exact or (facts.rate is None and (header.simulated or presumed))
    finish_timed(capture, options, facts.rate and facts.rate / stretch, exact=exact)
    if facts.rate:
        capture.simulated = facts.simulated
    elif not header.names_an_analyzer and start / tick_rate < LATEST_START_OF_RUN:
        # Where the writer is unknown, edges on no instrument's grid speak for a simulator.
        off_any_grid = capture.samplerate_source == "inferred" and capture.samplerate >= 10**9
        capture.simulated = exact or off_any_grid
    return capture


def _opening(source: Source, body: Iterator[Changes]) -> tuple[int, bool]:
    """The time of the first values, and whether any is x or z, as only a simulator's can be."""
    for changes in body:
        if len(changes.times):
            first = np.flatnonzero(changes.times == changes.times[0])
            return max(0, int(changes.times[0])), bool((changes.levels(first, 0) == UNKNOWN).any())
    raise source.error("the VCD holds no values; it is empty or cut off after its header")


def _by_signal(signals: Ticks, wanted: set[int]) -> dict[int, Ticks | slice]:
    """The places of each wanted signal's changes."""
    counts = np.bincount(signals)
    active = wanted.intersection(np.flatnonzero(counts).tolist())
    if len(active) <= 8:
        return {
            signal: slice(None)
            if counts[signal] == len(signals)
            else np.flatnonzero(signals == signal)
            for signal in active
        }
    order, ends = np.argsort(signals, kind="stable"), np.cumsum(counts)
    return {signal: order[ends[signal] - counts[signal] : ends[signal]] for signal in active}
