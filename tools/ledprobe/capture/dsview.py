"""A DSView (.dsl) or PXView (.pxl) session: a zip with each channel's samples, eight to a byte."""

import re
from collections.abc import Iterator

import numpy as np

from ledprobe.capture import limits
from ledprobe.capture.archive import Archive, ini_sections
from ledprobe.capture.edges import Stream, flips, merged
from ledprobe.capture.model import NO_EDGES, Block, Capture, Channel, Options
from ledprobe.capture.rates import required_rate, stated_rate

_BYTES_IN_HAND = 1 << 19  # for all channels together; each bit may become an edge of 8 bytes
_ADVICE = "export it from DSView as CSV or VCD"


def read(archive: Archive, options: Options) -> Capture:
    source = archive.source
    header = ini_sections(archive.text("header")).get("header", {})
    if archive.cut:
        raise source.error("is cut off, and its channels are stored one after another")
    if header.get("device mode", "0") != "0":
        raise source.error(f"is not a logic capture; {_ADVICE}")
    stored = {match[1] for name in archive.members if (match := re.match(r"L-(\d{1,4})/", name))}
    channels = [Channel(header.get(f"probe{n}") or n, int(n)) for n in sorted(stored, key=int)]
    if len(channels) > limits.CHANNELS:
        raise source.error(f"has more than {limits.CHANNELS} channels")
    members = [archive.numbered(f"L-{channel.number}/", 0) for channel in channels]
    sizes = {sum(archive.members[name].size for name in names) for names in members}
    if not any(sizes):
        raise source.error(f"has no samples in a layout that is known; {_ADVICE}")
    if len(sizes) > 1:
        raise source.error("is damaged: its channels differ in length")
    # `total samples` can count a whole capture of which only a range was saved.
    length = sizes.pop() * 8
    total = header.get("total samples", "")
    if re.fullmatch(r"[1-9]\d{0,17}", total, re.ASCII):
        length = min(length, int(total))
    rate = required_rate(source.name, stated_rate(header.get("samplerate")), options)

    def stream(index: int) -> Stream:
        position, level = 0, None
        for name in members[index]:
            for chunk in archive.chunks(name, _BYTES_IN_HAND // max(4, len(channels))):
                level = chunk[0] & 1 if level is None else level
                edges = NO_EDGES
                if chunk != (b"\xff" if level else b"\0") * len(chunk):
                    bits = np.unpackbits(np.frombuffer(chunk, np.uint8), bitorder="little")
                    edges = flips(level, bits[: max(0, length - position)]) + position
                position += len(chunk) * 8
                yield level, edges, min(position, length)
                level ^= len(edges) & 1

    def blocks(wanted: set[int]) -> Iterator[Block]:
        return merged(stream, wanted, length)

    capture = Capture(source.name, "DSView session", channels, rate.hertz, rate.hertz, blocks)
    return rate.applied_to(capture)
