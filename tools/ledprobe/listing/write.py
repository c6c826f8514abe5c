"""Decodes one capture into one of the formats."""

from collections.abc import Callable
from typing import TextIO

from ledprobe.decoding import Decoding
from ledprobe.listing import records
from ledprobe.listing.totals import Totals
from sk6812.core.parts import SK6112


def write_listing(
    decoding: Decoding,
    out: TextIO,
    format: str,
    file: str | None,
    colour: bool,
    before_writing: Callable[[], None] = lambda: None,
) -> Totals:
    """`file` is the name for each record to carry, in a batch."""
    totals = Totals()
    live = decoding.capture.live
    listing = None
    if format == "text":
        from ledprobe.listing.text import TextListing, summary_text

        listing = TextListing(colour, decoding.plan.settings.part.family == SK6112)
    render = records.json_lines if format == "jsonl" else records.csv_rows
    for events in decoding.batches():
        if not events:
            continue
        for event in events:
            totals.add(event)
        before_writing()
        out.write(listing.add(events, live) if listing else render(events, file))
        if live:
            out.flush()
    before_writing()
    if listing:
        out.write(listing.close() + summary_text(totals, decoding.strips))
    return totals
