"""What can be said of one frame as a whole: that it is cut, of an odd length, or barely sampled."""

from .. import kinds
from ..clock import COARSE_BELOW_HZ, UNREADABLE_BELOW_HZ, plural
from ..findings import Finding
from ..word_sizes import MOST_EXTRA_PULSES, other_parts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..pulses.burst import Burst


def cut_finding(burst: "Burst", end_seen: "bool") -> Finding:
    if burst.start_seen:
        return burst.finding(kinds.CUT_END, "the capture ends before this frame's reset")
    if end_seen:
        what = "this frame's start was not captured; it is read from its end"
        return burst.finding(kinds.CUT_START, what)
    words = "cannot be told apart" if burst.skip is None else "may be misaligned"
    what = "neither end of this frame was captured, so its words " + words
    return burst.finding(kinds.CUT_BOTH_ENDS, what)


class LengthCheck:
    """Names the fault of a frame that is no whole number of words."""

    def __init__(self, word: "int") -> None:
        self._word = word
        # A part for each other word size that no frame of whole words has ruled out.
        self._others = other_parts(word)
        self._last_whole = None  # type: int | None

    def run(self, burst: "Burst", bits: "int") -> "list[Finding]":
        """`bits` leaves out a header, which `burst.skip` counts."""
        fault = self.fault(bits)
        if fault is None:
            return []
        first_spare = (burst.skip or 0) + bits - bits % self._word
        kind, what = fault
        return [burst.finding(kind, what, None if kind is kinds.WORD_SIZE else first_spare)]

    def fault(self, bits: "int") -> "tuple[kinds.Kind, str] | None":
        if bits == self._last_whole:
            return None
        words, spare = divmod(bits, self._word)
        fitting = [part for part in other_parts(self._word, bits) if part in self._others]
        if not spare:
            self._others, self._last_whole = fitting, bits
            return None
        if fitting:
            part, size = fitting[0], fitting[0].layout.bits
            what = "{} bits are {} of {} bits (--part {}), and no whole number of {}-bit words"
            what = what.format(bits, plural(bits // size, "word"), size, part.id, self._word)
            return kinds.WORD_SIZE, what
        if words and spare <= MOST_EXTRA_PULSES:
            what = "{} too many for {}".format(plural(spare, "bit"), plural(words, "LED"))
            return kinds.EXTRA_PULSE, what
        return kinds.PARTIAL_PIXEL, "the last word has {} of its {} bits".format(spare, self._word)


def coarse_finding(burst: "Burst") -> Finding:
    clock = burst.source.clock
    if clock.unreadable:
        kind, what = kinds.UNREADABLE, "bits cannot be read; that takes {:g} MHz"
        needed = UNREADABLE_BELOW_HZ
    else:
        kind, what = kinds.COARSE, "timing is judged coarsely; {:g} MHz or more is better"
        needed = COARSE_BELOW_HZ
    what = "at {:g} MHz ".format(clock.rate / 1e6) + what.format(needed / 1e6)
    # On the first word alone, so as not to hide the frame's other findings in PulseView.
    es = burst.pulse(min(burst.word, len(burst.symbols)) - 1)[1]
    return Finding(burst.source, burst.ss, es, kind, what)


def unsettled_findings(burst: "Burst") -> "list[Finding]":
    clock = burst.source.clock
    return burst.findings(
        burst.tally(burst.doubts),
        kinds.UNSETTLED_BIT,
        lambda hits: "at {:g} MHz a high that measures {} may be a 0 or a 1".format(
            clock.rate / 1e6, clock.text(hits[0].es - hits[0].ss)
        ),
    )
