"""sigrok's session file (.sr): a zip of an INI description, sample words and analog readings."""

import functools
import re
from collections.abc import Iterator

import numpy as np

from ledprobe.capture import limits
from ledprobe.capture.analog import Histogram, Profile, thresholds_note
from ledprobe.capture.archive import Archive, ini_sections
from ledprobe.capture.comparator import edge_stream
from ledprobe.capture.edges import Follower, Stream, merged
from ledprobe.capture.model import Block, Capture, Channel, Floats, Options
from ledprobe.capture.rates import required_rate, stated_rate
from ledprobe.capture.volts import GapFiller
from ledprobe.capture.words import EdgeFinder

# GLib's key files spell these characters with a backslash.
_ESCAPES = {"s": " ", "n": "\n", "t": "\t", "r": "\r", "\\": "\\"}
_READING = np.dtype("<f4")  # in volts


def read(archive: Archive, options: Options) -> Capture:
    return _Session(archive, options).capture


class _Session:
    """One session file. Its logic channels come first in the capture, then its analog ones."""

    def __init__(self, archive: Archive, options: Options) -> None:
        self._archive, self._options = archive, options
        source = archive.source
        device = ini_sections(archive.text("metadata")).get("device 1", {})
        self._unitsize, self._logic, self._logic_members = self._logic_layout(device)
        analog = self._analog_layout(device)
        self._analog_members = dict(enumerate(analog.values(), len(self._logic)))
        if not self._logic and not analog:
            raise source.error(
                "is cut off before its samples"
                if archive.cut
                else "the session has no channel with samples"
            )
        if self._logic:
            self._length = self._size(self._logic_members) // self._unitsize
        else:
            self._length = min(map(self._size, analog.values())) // _READING.itemsize
        if not self._length:
            raise source.error(
                "is cut off before its samples" if archive.cut else "holds no samples"
            )
        rate = required_rate(source.name, stated_rate(device.get("samplerate")), options)
        channels = [*self._logic, *analog]
        self.capture = rate.applied_to(
            Capture(source.name, "sigrok session", channels, rate.hertz, rate.hertz, self._blocks)
        )
        self.capture.truncated = archive.cut
        # A profile takes a pass over its channel, which a run on logic channels is spared.
        self._profile = functools.cache(self._find_profile)
        if analog:
            self.capture.analog, self.capture.volts = frozenset(self._analog_members), self._volts
        if not self._logic:
            for index in self._analog_members:
                self._profile(index)

    def _logic_layout(self, device: dict[str, str]) -> tuple[int, list[Channel], list[str]]:
        """The bytes of a sample, the logic channels, and the members that hold their samples."""
        if "capturefile" not in device or not any(key.startswith("probe") for key in device):
            return 1, [], []
        stated = device.get("unitsize", "")
        unitsize, most = (
            int(stated) if re.fullmatch(r"\d{1,9}", stated) else 0,
            limits.CHANNELS // 8,
        )
        if not 1 <= unitsize <= most:
            raise self._archive.source.error(f"the session's unitsize is not between 1 and {most}")
        channels = [
            Channel(_unescaped(name), bit)
            for bit in range(unitsize * 8)
            if (name := device.get(f"probe{bit + 1}")) is not None
        ]
        return unitsize, channels, self._members(device["capturefile"])

    def _analog_layout(self, device: dict[str, str]) -> dict[Channel, list[str]]:
        """The members of each analog channel that has readings."""
        numbers = sorted(
            int(key[6:]) for key in device if re.fullmatch(r"analog[1-9][0-9]{0,4}", key)
        )
        if len(numbers) > limits.ANALOG_CHANNELS:
            raise self._archive.source.error(
                f"has more than {limits.ANALOG_CHANNELS} analog channels"
            )
        found = {
            Channel(_unescaped(device[f"analog{n}"]), n - 1): self._members(f"analog-1-{n}")
            for n in numbers
        }
        return {channel: members for channel, members in found.items() if self._size(members)}

    def _members(self, stem: str) -> list[str]:
        return [stem] if stem in self._archive.members else self._archive.numbered(f"{stem}-", 1)

    def _size(self, members: list[str]) -> int:
        return sum(self._archive.members[name].size for name in members)

    def _blocks(self, wanted: set[int]) -> Iterator[Block]:
        if self._logic:
            yield from self._blocks_with_logic(wanted)
        else:
            yield from merged(self._analog_edges, wanted, self._length)

    def _blocks_with_logic(self, wanted: set[int]) -> Iterator[Block]:
        finder = EdgeFinder(self._unitsize, [channel.number for channel in self._logic], wanted)
        analog = {i: Follower(self._analog_edges(i)) for i in wanted & self.capture.analog}

        def block(progress: float) -> Block:
            found = finder.block(progress)
            for index in wanted & analog.keys():
                found.traces[index] = analog[index].trace_before(found.until)
            return found

        for name in self._logic_members:
            for chunk in self._archive.chunks(name):
                finder.feed(chunk)
                if finder.has_a_block or (finder.samples and wanted & analog.keys()):
                    yield block(finder.samples / self._length)
        if not finder.samples:
            raise self._archive.source.error("is cut off before its samples")
        if self._archive.cut or finder.ends_inside_a_word:
            self.capture.cut_off(f"after sample {finder.samples}")
        yield block(1.0)

    def _readings(self, index: int) -> Iterator[Floats]:
        rest, remaining = b"", self._length
        for name in self._analog_members[index]:
            for chunk in self._archive.chunks(name):
                data = rest + chunk
                count = len(data) // _READING.itemsize
                rest = data[count * _READING.itemsize :]
                with np.errstate(invalid="ignore"):
                    volts = np.frombuffer(data, _READING, min(count, remaining)).astype(np.float64)
                remaining -= len(volts)
                if len(volts):
                    yield volts
        read = self._length - remaining
        if not read:
            raise self._archive.source.error("is cut off before its samples")
        if self._archive.cut and not self._logic:
            self.capture.cut_off(f"after sample {read}")
            self._length = read  # beyond it, a line would only seem to rest
        elif remaining:
            self.capture.note(f"{self.capture.channels[index].name} ends early, at sample {read}")

    def _find_profile(self, index: int) -> Profile:
        profile = Histogram(self._readings(index)).profile(self._options.threshold_volts)
        self.capture.note(thresholds_note([(self.capture.channels[index].name, profile)]))
        return profile

    def _analog_edges(self, index: int) -> Stream:
        return edge_stream(self._readings(index), self._profile(index), self.capture.samplerate)

    def _volts(self, index: int) -> Iterator[Floats]:
        return map(GapFiller(*self._profile(index).extremes).filled, self._readings(index))


def _unescaped(name: str) -> str:
    return re.sub(r"\\([sntr\\])", lambda match: _ESCAPES[match[1]], name)
