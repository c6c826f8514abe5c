"""Holds the length of each frame against the others, and against the LEDs expected."""

from collections.abc import Sequence

from ledprobe.verification.causes import finding_on
from sk6112.core.bus import Strip
from sk6812.core.clock import plural
from sk6812.core.events import Frame
from sk6812.core.findings import ERROR, PLACES_KEPT, WARNING, Finding
from sk6812.core.settings import OTHER_WORD

# Distinct lengths on one strip. Noise has no end of them, and these show it well enough.
_LENGTHS_KEPT = 256


class _Length:
    """The frames of one length."""

    def __init__(self, frame: Frame) -> None:
        self.bits = frame.bits
        self.word = 8 * len(frame.order)
        self.finding = finding_on(frame, "frame-length", "")

    @property
    def count(self) -> int:
        return self.finding.count

    def add(self, frame: Frame) -> None:
        finding = self.finding
        finding.count += 1
        finding.es = frame.es
        if len(finding.places) < PLACES_KEPT:
            finding.places.append(finding.places[0]._replace(ss=frame.ss, frame=frame.index))

    def text(self) -> str:
        leds, spare = divmod(self.bits, self.word)
        return plural(leds, "LED") + f" and {plural(spare, 'bit')}" * bool(spare)

    def found(self, code: str, what: str, severity: str) -> Finding:
        finding = self.finding
        finding.code, finding.what, finding.severity = code, what, severity
        return finding


class Lengths:
    def __init__(self) -> None:
        self._strips: dict[int | None, dict[int, _Length]] = {}

    def add(self, frame: Frame) -> None:
        if not frame.complete:
            return
        lengths = self._strips.setdefault(frame.strip, {})
        if frame.bits in lengths:
            lengths[frame.bits].add(frame)
        elif len(lengths) < _LENGTHS_KEPT:
            lengths[frame.bits] = _Length(frame)

    def findings(self, leds: Sequence[int], strips: Sequence[Strip], paused: bool) -> list[Finding]:
        """`leds` is one count for every strip, a count for each strip, or empty.

        Lengths may vary by design, but not where the line has `paused` too.
        """
        addressed = sorted({strip for strip in [*self._strips, *(s.id for s in strips)] if strip})
        read_back = {strip.id: strip.leds for strip in strips}
        found = []
        for strip, lengths in self._strips.items():
            expected = None
            if leds and read_back.get(strip) in leds:
                # Which strip wins which ID is chance.
                expected = read_back[strip]
            elif leds and strip:
                position = strip - 1 if strip <= len(leds) else addressed.index(strip)
                expected = leds[min(position, len(leds) - 1)]
            elif leds and not addressed:
                expected = max(leds)
            if expected is not None:
                found += _against(expected, list(lengths.values()))
            elif strip or not addressed:
                found += _among_themselves(list(lengths.values()), ERROR if paused else WARNING)
        return sorted(found, key=lambda finding: finding.ss)


def _odd_text(odd: list[_Length]) -> str:
    texts = [length.text() for length in odd[:3]] + ["other lengths"] * (len(odd) > 3)
    return ("a frame has " if sum(one.count for one in odd) == 1 else "frames have ") + " or ".join(
        texts
    )


def _against(leds: int, lengths: list[_Length]) -> list[Finding]:
    found, odd = [], []
    for length in lengths:
        other = OTHER_WORD[length.word]
        if length.bits == leds * other:
            if length.bits % length.word:
                # The decoder has said so already.
                continue
            what = (
                f"{length.bits} bits for {plural(leds, 'LED')} are {other} each, not {length.word}"
            )
            found.append(length.found("word-size", what, ERROR))
        elif not 0 <= length.bits - leds * length.word < 8:
            odd.append(length)
    what = f"{_odd_text(odd)}, not {leds}"
    return found + [length.found("frame-length", what, ERROR) for length in odd]


def _among_themselves(lengths: list[_Length], severity: str) -> list[Finding]:
    usual = max(lengths, key=lambda length: (length.count, length.bits % length.word == 0))
    odd = [
        length
        for length in lengths
        # A frame that stops in mid-word is a partial pixel and no more.
        if length.bits > usual.bits or (length.bits < usual.bits and length.bits % length.word == 0)
    ]
    what = f"{_odd_text(odd)}, where others have {usual.text()}"
    return [length.found("frame-length", what, severity) for length in odd]
