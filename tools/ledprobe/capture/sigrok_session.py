"""sigrok's session file (.sr): a zip of an INI description and sample words."""

import re
from collections.abc import Iterator

from ledprobe.capture import limits
from ledprobe.capture.archive import Archive, ini_sections
from ledprobe.capture.model import Block, Capture, Channel, Options
from ledprobe.capture.rates import required_rate, stated_rate
from ledprobe.capture.words import EdgeFinder

# GLib's key files spell these characters with a backslash.
_ESCAPES = {"s": " ", "n": "\n", "t": "\t", "r": "\r", "\\": "\\"}


def read(archive: Archive, options: Options) -> Capture:
    source = archive.source
    sections = ini_sections(archive.text("metadata"))
    device = sections.get("device 1", {})
    if "capturefile" not in device:
        raise source.error("the session has no logic channels; save them, or export analog as CSV")
    unitsize = (
        int(device["unitsize"]) if re.fullmatch(r"\d{1,9}", device.get("unitsize", "")) else 0
    )
    if not 1 <= unitsize <= limits.CHANNELS // 8:
        raise source.error(f"the session's unitsize is not between 1 and {limits.CHANNELS // 8}")
    channels = _channels(device, unitsize)
    if not channels:
        raise source.error("the session names no logic channel")
    stem = device["capturefile"]
    members = [stem] if stem in archive.members else archive.numbered(f"{stem}-", 1)
    total = sum(archive.members[name].size for name in members)
    if total < unitsize:
        raise source.error("is cut off before its samples" if archive.cut else "holds no samples")
    rate = required_rate(source.name, stated_rate(device.get("samplerate")), options)

    def blocks(wanted: set[int]) -> Iterator[Block]:
        finder = EdgeFinder(unitsize, [channel.number for channel in channels], wanted)
        for name in members:
            for chunk in archive.chunks(name):
                finder.feed(chunk)
                if finder.has_a_block:
                    yield finder.block(finder.samples * unitsize / total)
        if not finder.samples:
            raise source.error("is cut off before its samples")
        if archive.cut or finder.ends_inside_a_word:
            capture.cut_off(f"after sample {finder.samples}")
        yield finder.block(1.0)

    capture = Capture(source.name, "sigrok session", channels, rate.hertz, rate.hertz, blocks)
    return rate.applied_to(capture)


def _channels(device: dict[str, str], unitsize: int) -> list[Channel]:
    return [
        Channel(re.sub(r"\\([sntr\\])", lambda match: _ESCAPES[match[1]], name), bit)
        for bit in range(unitsize * 8)
        if (name := device.get(f"probe{bit + 1}")) is not None
    ]
