"""Find the channel that the user means."""

from collections.abc import Callable, Sequence
from unicodedata import normalize

from ledprobe.capture.model import Capture, Channel
from ledprobe.errors import LedprobeError

_LISTED = 24


def find_channel(capture: Capture, text: str) -> int:
    """The index of the channel with this name, path, alias or number, tried in that order."""
    loose = _loosely(text)
    rules: list[Callable[[Channel], bool]] = [
        lambda channel: channel.name == text,
        lambda channel: text in channel.aliases,
        lambda channel: str(channel.number) == loose,
        lambda channel: any(
            f".{_loosely(name)}".endswith(f".{loose}") for name in (channel.name, *channel.aliases)
        ),
    ]
    for rule in rules:
        found = [index for index, channel in enumerate(capture.channels) if rule(channel)]
        if len(found) == 1:
            return found[0]
        if found:
            choices = _listing([capture.channels[index] for index in found])
            raise LedprobeError(f"{capture.name}: {text!r} is ambiguous; it could be {choices}")
    raise capture.error(
        f"there is no channel {text!r}; the channels are {_listing(capture.channels)}"
    )


def _loosely(name: str) -> str:
    return "".join(
        normalize("NFKC", name).casefold().replace("/", ".").replace("_", " ").split()
    ).lstrip(".")


def _listing(channels: Sequence[Channel]) -> str:
    names = ", ".join(f"{channel.name} ({channel.number})" for channel in channels[:_LISTED])
    return names + (f" and {len(channels) - _LISTED} more" if len(channels) > _LISTED else "")
