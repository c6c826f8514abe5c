"""Logic 2's own file (.sal): a zip of a JSON description and a member for each channel."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from ledprobe.capture import limits
from ledprobe.capture.archive import Archive
from ledprobe.capture.edges import merged
from ledprobe.capture.model import Block, Capture, Channel, Options
from ledprobe.capture.rates import required_rate
from ledprobe.capture.saleae.member import Member, UnknownLayout

_LONGEST_OVERRUN = 0.01  # seconds that the analyzer runs on after the end that Logic 2 shows


def read(archive: Archive, options: Options) -> Capture:
    with _refusing_unknown_layouts(archive):
        if archive.cut:
            raise UnknownLayout("it is cut off")
        try:
            meta = json.loads(archive.text("meta.json"))
            settings = meta["data"] if "data" in meta else meta["session"]  # its name in 2020
            stored = _stored_channels(settings, meta["binData"])
            shown_end = _shown_end(settings)
        except (
            ValueError,
            OverflowError,
            LookupError,
            TypeError,
            AttributeError,
            RecursionError,
        ) as error:
            raise UnknownLayout("meta.json is not in a known form") from error
        if not 0 < len(stored) <= limits.ANALOG_CHANNELS:
            raise UnknownLayout(f"it has {len(stored)} digital channels")
        if missing := [name for _, name in stored if name not in archive.members]:
            raise UnknownLayout(f"{missing[0]} is missing")
        members = [Member(archive, name) for _, name in stored]
        hertz = members[0].rate
        start, end = max(member.first for member in members), min(member.end for member in members)
        if 0 < end / hertz - shown_end < _LONGEST_OVERRUN:
            end = round(shown_end * hertz)
        if end <= start or any(member.rate != hertz for member in members):
            raise UnknownLayout("its channels share no stretch of samples")

    def blocks(wanted: set[int]) -> Iterator[Block]:
        with _refusing_unknown_layouts(archive):
            yield from merged(lambda index: members[index].stream(start, end), wanted, end - start)

    name = archive.source.name
    rate = required_rate(name, Fraction(hertz), options)
    channels = [channel for channel, _ in stored]
    capture = Capture(name, "Saleae session", channels, rate.hertz, rate.hertz, blocks)
    capture.origin = float(start / rate.hertz)
    return rate.applied_to(capture)


@contextmanager
def _refusing_unknown_layouts(archive: Archive) -> Iterator[None]:
    try:
        yield
    except UnknownLayout as cause:
        raise archive.source.error(
            f"cannot read this .sal with certainty: {cause}; "
            "in Logic 2, use File > Export Data and choose CSV or binary"
        ) from cause


def _stored_channels(settings: Any, files: Any) -> list[tuple[Channel, str]]:
    """Each digital channel, and the name of its member."""
    names: dict[object, object] = {}
    for row in settings.get("rowsSettings", []):
        channel = row.get("channel", row)
        if str(channel.get("type")).lower() != "analog":
            names.setdefault(channel.get("deviceChannel", channel.get("index")), row.get("name"))
    stored = []
    for entry in files:
        if entry["type"].lower() == "digital":
            number = entry.get("deviceChannel", entry.get("index"))
            if not isinstance(number, int):
                raise TypeError
            name = str(names.get(number) or f"Channel {number}")
            stored.append((Channel(name, number), re.sub(r"^\./", "", entry["file"])))
    return sorted(stored, key=lambda pair: pair[0].number)


def _shown_end(settings: Any) -> float:
    """The time in seconds up to which Logic 2 shows the capture."""
    return float(settings.get("captureProgress", {}).get("processedInterval", {}).get("end", "inf"))
