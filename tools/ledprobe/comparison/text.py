"""A comparison, for a person."""

import textwrap
from collections.abc import Iterable, Iterator

from ledprobe.comparison.difference import NotCompared
from ledprobe.comparison.run import Comparison
from ledprobe.terminal import printable, styled, table
from sk6812.core.clock import plural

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


def _die_lines(comparison: Comparison) -> Iterator[str]:
    if not comparison.dies:
        yield "The measured LED chips say nothing here: they need 800 kHz bits in both captures."
        return
    sure: dict[str, list[str]] = {}
    unsure: dict[str, list[str]] = {}
    for first, second in comparison.dies:
        if first.outcome not in ("fails", second.outcome) and second.outcome != "works":
            is_sure = (first.outcome, second.outcome) == ("works", "fails")
            (sure if is_sure else unsure).setdefault(second.reason, []).append(first.id)
    for verb, by_reason in ("would", sure), ("might", unsure):
        if by_reason:
            yield f"Measured LED chips that {verb} take the working capture and reject the other:"
        for reason, dies in by_reason.items():
            yield from _wrapped(f"{', '.join(dies)} ({reason})", "  ", "    ")
    if not sure and not unsure:
        yield from _wrapped(
            f"By the timing, none of the {len(comparison.dies)} measured LED chips would take the "
            "working capture and reject the other.",
            indent="",
        )


def comparison_text(comparison: Comparison, colour: bool) -> str:
    sentences = _by_line(
        comparison, ((found.channel, found.message) for found in comparison.differences)
    )
    blocks = []
    if sentences:
        blocks.append([styled(line, "1", colour) for line in _wrapped(sentences[0], indent="")])
        others = [line for text in sentences[1:] for line in _wrapped(text, "  - ", "    ")]
        blocks += [["Also:", *others]] * bool(others)
        blocks.append(list(_die_lines(comparison)))
    if gaps := not_compared_texts(comparison):
        lines = [line for text in gaps for line in _wrapped(text, "  - ", "    ")]
        blocks.append(["Not compared:", *lines])
    results = ("working", comparison.working), ("failing", comparison.failing)
    blocks.append(
        table(
            [
                (f"{side}:", result.file, f"verify says {result.verdict.upper()}")
                for side, result in results
            ]
        )
    )
    if sentences:
        names = ", ".join(dict.fromkeys(found.name for found in comparison.differences))
        last = f"DIFFERENT: {names}"
    else:
        last = "NO DIFFERENCE that these captures can resolve"
        last += f", but {plural(len(gaps), 'thing')} could not be compared" * bool(gaps)
        if not (comparison.working.analog and comparison.failing.analog):
            last += ". A logic capture does not show ground, level or supply"
    blocks.append([last + "." * (not sentences)])
    return "\n\n".join("\n".join(block) for block in blocks)
