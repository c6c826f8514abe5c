"""Decodes one capture into one of the formats."""

from collections import defaultdict
from collections.abc import Callable
from typing import TYPE_CHECKING, TextIO

from ledprobe.decoding import Decoding, in_order_of_time
from ledprobe.decoding.line import LineDecoder
from ledprobe.listing import records
from sk6812.engine.frames.totals import Totals
from sk6812.engine.parts import SK6112

if TYPE_CHECKING:
    from ledprobe.decoding import Batch
    from ledprobe.listing.text import TextListing


class _Text:
    """A text listing for each line."""

    def __init__(self, decoding: Decoding, colour: bool) -> None:
        self._colour = colour
        self._live = decoding.capture.live
        self._several = decoding.plan.every_line or len(decoding.plan.named_dins or ()) > 1
        self._listings: dict[LineDecoder, TextListing] = {}

    def _name(self, line: LineDecoder) -> str | None:
        return line.channel if self._several else None

    def add(self, batch: "Batch") -> str:
        from ledprobe.listing.text import TextListing

        for line, _ in batch:
            if line not in self._listings:
                conversation = line.plan.settings.part.family == SK6112
                self._listings[line] = TextListing(self._colour, conversation, self._name(line))
        return "".join(self._listings[line].add(events, self._live) for line, events in batch)

    def close(self, totals: dict[LineDecoder, Totals]) -> str:
        from ledprobe.listing.text import summary_text

        rest = "".join(listing.close() for listing in self._listings.values())
        summaries = (
            summary_text(own, line.strips, self._name(line)) for line, own in totals.items()
        )
        return rest + "\n" + "".join(summaries)


def write_listing(
    decoding: Decoding,
    out: TextIO,
    format: str,
    file: str | None,
    columns: records.CsvColumns,
    colour: bool,
    before_writing: Callable[[], None] = lambda: None,
) -> list[Totals]:
    """`file` is the name for each record to carry, in a batch."""
    totals: dict[LineDecoder, Totals] = defaultdict(Totals)
    text = _Text(decoding, colour)
    for batch in decoding.batches():
        for line, events in batch:
            add = totals[line].add
            for event in events:
                add(event)
        if not any(events for _, events in batch):
            continue
        before_writing()
        if format == "text":
            out.write(text.add(batch))
        elif format == "jsonl":
            out.write(records.json_lines(in_order_of_time(batch), file))
        else:
            out.write(records.csv_rows(in_order_of_time(batch), file, columns))
        if decoding.capture.live:
            out.flush()
    before_writing()
    if format == "text":
        out.write(text.close(totals))
    return list(totals.values())
