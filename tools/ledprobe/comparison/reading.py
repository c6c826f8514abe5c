"""Reads the two captures. One set of options serves both, so each gets only what suits it."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from ledprobe.capture import open_capture
from ledprobe.comparison.gathering import Side, gather
from ledprobe.errors import LedprobeError
from ledprobe.inputs import open_with
from ledprobe.options import Options
from ledprobe.units import parse_rate
from sk6812.engine.parts import PARTS, SK6112

# Takes a file's name, and the share of it that has been read.
Progress = Callable[[str, float | None], None]


def read_both(
    working: str, failing: str, options: Options, progress: Progress = lambda file, share: None
) -> tuple[Side, Side]:
    first_options, second_options = _options_for_each((working, failing), options)
    first = gather(working, first_options, partial(progress, working))
    second = _read_failing(failing, second_options, first, progress)
    return (
        _as_gen2_if_cut(first, second, first_options, progress),
        _as_gen2_if_cut(second, first, second_options, progress),
    )


def _as_gen2_if_cut(own: Side, other: Side, options: Options, progress: Progress) -> Side:
    """A capture with only the end of an SK6112 command takes that end for a faulty bit."""
    file, lines = own.result.file, [line.traffic for line in own.lines.values()]
    may_be_cut = any(traffic.has_long_highs and not traffic.exchanges for traffic in lines)
    other_is_gen2 = all(PARTS[line.part].family == SK6112 for line in other.result.channels)
    if may_be_cut and other_is_gen2 and options.part is None and _can_reread(file):
        return gather(file, replace(options, part=other.result.part), partial(progress, file))
    return own


def _can_reread(file: str) -> bool:
    return file != "-" and (os.path.isfile(file) or os.path.isdir(file))


def _is_simulation(file: str, options: Options) -> bool:
    try:
        return open_with(file, options).simulated
    except LedprobeError:
        # A format with no time unit refuses --timescale. Any other error comes again later.
        return False


def _states_no_other_rate(file: str, options: Options) -> bool:
    given = options.samplerate
    rate = given if isinstance(given, Fraction) else parse_rate(str(given))
    try:
        return open_capture(file, samplerate=rate, trust_header=True).samplerate == rate
    except LedprobeError:
        return True


def _options_for_each(files: Sequence[str], options: Options) -> list[Options]:
    """A rate or a time unit that is meant for one capture must not rescale the other."""
    each = [options for _ in files]
    for name, is_for in ("timescale", _is_simulation), ("samplerate", _states_no_other_rate):
        if getattr(options, name) is None:
            continue
        takes = [not _can_reread(file) or is_for(file, options) for file in files]
        if any(takes):
            without: dict[str, Any] = {name: None}
            each = [
                own if takes_it else replace(own, **without)
                for own, takes_it in zip(each, takes, strict=True)
            ]
    return each


def _read_failing(file: str, options: Options, working: Side, progress: Progress) -> Side:
    """A badly broken line does not look like LED data, but the working capture says that it is."""
    read = partial(gather, file, progress=partial(progress, file))
    if options.din is not None or not _can_reread(file):
        return read(options)
    expected = [name for name, line in working.lines.items() if line.is_measured]
    try:
        found = read(options)
    except LedprobeError as error:
        if expected:
            with suppress(LedprobeError):
                return read(replace(options, din=expected))._replace(doubted=expected)
        raise error
    measured = [name for name, line in found.lines.items() if line.is_measured]
    if len(expected) == len(found.lines) == 1:
        # Single lines are paired whatever their names.
        expected = list(found.lines)
    missed = [name for name in expected if name in found.channels and name not in measured]
    if not missed:
        return found
    named = read(replace(options, din=measured + missed))
    return named._replace(doubted=[name for name in missed if named.lines[name].is_measured])
