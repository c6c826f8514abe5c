"""Tells an inverted line from one that only rests high."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

# Enough edges to be past a dark start, and few enough to cost nothing.
EDGES_JUDGED = 4096
# Nearly a word; a few characters of serial text have fewer.
FEWEST_EDGES = 44


def _unsteadiness(edges: "Sequence[int]", slowest: "int") -> int:
    """How much the time from edge to edge changes between neighbouring bits."""
    periods = [edges[at] - edges[at - 1] for at in range(1, len(edges))]
    return sum(
        (periods[at] - periods[at - 1]) ** 2
        for at in range(1, len(periods))
        if max(periods[at], periods[at - 1]) < slowest
    )


def looks_inverted(edges: "Sequence[int]", slowest: "int") -> bool:
    """Judge the edges of a line that rests high, a rise first. Bits are under `slowest` apart.

    Bits begin on a steady beat and end wherever their value says, so the steadier kind of edge
    is the one that begins them.
    """
    rises, falls = edges[0::2], edges[1::2]
    by_rises, by_falls = _unsteadiness(rises, slowest), _unsteadiness(falls, slowest)
    # Sampling alone moves each period by one.
    if abs(by_rises - by_falls) > max(8, min(by_rises, by_falls) // 2):
        return by_falls < by_rises
    # All bits are alike, and a dark frame is likelier than a white one.
    widths = [min(edges[at] - edges[at - 1], slowest) for at in range(1, len(edges))]
    highs, lows = sorted(widths[0::2]), sorted(widths[1::2])
    return bool(lows) and highs[len(highs) // 2] + 1 >= lows[len(lows) // 2]
