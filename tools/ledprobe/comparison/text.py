"""A comparison, for a person."""

import textwrap
from collections.abc import Iterable, Iterator

from ledprobe.comparison.difference import Difference, NotCompared
from ledprobe.comparison.run import Comparison
from ledprobe.terminal import printable, styled, table
from sk6812.engine.clock import format_time, plural

_WIDTH = 100


def _wrapped(text: str, first_indent: str = "", indent: str = "  ") -> list[str]:
    return textwrap.wrap(
        printable(text),
        _WIDTH,
        initial_indent=first_indent,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _by_line(comparison: Comparison, texts: Iterable[tuple[str, str]]) -> list[str]:
    """Takes (channel, text). A text that several lines share is given once, after their names."""
    channels: dict[str, list[str]] = {}
    for channel, text in texts:
        channels.setdefault(text, []).append(channel)
    return [
        f"{', '.join(names)}: " * comparison.has_several_lines + text
        for text, names in channels.items()
    ]


def not_compared_texts(comparison: Comparison) -> list[str]:
    def text(gap: NotCompared) -> tuple[str, str]:
        return gap.channel, f"{gap.what}, because {gap.why}"

    return _by_line(comparison, map(text, comparison.not_compared))


def _bullets(title: str, texts: Iterable[str]) -> list[str]:
    lines = [line for text in texts for line in _wrapped(text, "  - ", "    ")]
    return [title, *lines] if lines else []


def _width_table(comparison: Comparison) -> list[str]:
    """The usual widths that differ, side by side."""
    channels: dict[tuple[str, ...], list[str]] = {}
    for found in comparison.differences:
        if found.error is not None:
            channels.setdefault(_width_cells(found, found.error), []).append(found.channel)
    rows: list[tuple[str, ...]] = [("line", "width", "working", "failing", "change")]
    rows += [(", ".join(names), *cells) for cells, names in channels.items()]
    first_column = 0 if comparison.has_several_lines else 1
    return table([row[first_column:] for row in rows], "  ") if channels else []


def _width_cells(found: Difference, error: float) -> tuple[str, ...]:
    assert isinstance(found.first, float) and isinstance(found.second, float)
    change = found.second - found.first
    text = f"{'+' if change > 0 else '-'}{format_time(abs(change))}"
    if round(error * 1e9):
        text += f" ± {format_time(round(error, 9))}"
    return found.name, format_time(found.first), format_time(found.second), text


def _die_lines(comparison: Comparison) -> Iterator[str]:
    if comparison.suspects is None:
        yield "No measured LED chip was tried: that needs whole frames at 800 kHz in both captures."
        return
    if not comparison.suspects:
        yield "By timing, no measured LED chip would take the working capture and reject the other."
    for verb, is_sure in ("would", True), ("might", False):
        by_reason: dict[str, list[str]] = {}
        for suspect in comparison.suspects:
            if suspect.is_sure == is_sure:
                by_reason.setdefault(suspect.reason, []).append(suspect.id)
        yield from _bullets(
            f"Measured LED chips that {verb} take the working capture and reject the other:",
            (f"{', '.join(dies)}: {reason}" for reason, dies in by_reason.items()),
        )


def doubt_text(comparison: Comparison) -> str:
    """Empty unless some line of the failing capture may not be LED data at all."""
    return (
        f"{', '.join(comparison.doubted)} in the failing capture does not look like LED data; "
        "it is read as such because the working capture has LED data there"
    ) * bool(comparison.doubted)


def _difference_blocks(comparison: Comparison, colour: bool) -> Iterator[list[str]]:
    differences = comparison.differences
    # The usual widths have their table, so they need a sentence only as the headline.
    told = [
        found
        for found in differences
        if found.error is None or found.message == differences[0].message
    ]
    sentences = _by_line(comparison, ((found.channel, found.message) for found in told))
    yield [styled(line, "1", colour) for line in _wrapped(sentences[0], indent="")]
    yield _width_table(comparison)
    yield _bullets("Also:", sentences[1:])
    yield list(_die_lines(comparison))


def _last_line(comparison: Comparison) -> str:
    if names := dict.fromkeys(found.name for found in comparison.differences):
        return f"DIFFERENT: {', '.join(names)}"
    line = "NO DIFFERENCE that these captures can resolve"
    if gaps := not_compared_texts(comparison):
        line += f", but {plural(len(gaps), 'thing')} could not be compared"
    if not (comparison.working.analog and comparison.failing.analog):
        line += ". A logic capture does not show ground, level or supply"
    return line + "."


def comparison_text(comparison: Comparison, colour: bool) -> str:
    blocks = list(_difference_blocks(comparison, colour)) if comparison.differences else []
    if doubt := doubt_text(comparison):
        blocks.insert(1, _wrapped(f"Take care: {doubt}.", indent=""))
    verdicts = [
        (f"{side}:", result.file, f"verify says {result.verdict.upper()}")
        for side, result in (("working", comparison.working), ("failing", comparison.failing))
    ]
    blocks += [
        _bullets("Not compared:", not_compared_texts(comparison)),
        table(verdicts),
        [_last_line(comparison)],
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block)
