"""The part of an event that an expectation fixes: what was said, and not when."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ledprobe.colours import fit, parse_colour
from sk6112.engine.texts import COMMAND_TITLES, reading_text
from sk6812.engine.clock import plural
from sk6812.engine.layout import WordLayout
from sk6812.engine.texts import strip_text


class Step(NamedTuple):
    """One frame or exchange, as far as it is compared."""

    type: str
    strip: int | None
    # A frame's colours as RGB bytes, `size` of them each; for the rest, their description.
    data: bytes
    size: int = 0
    # The colours as the user typed them, which suit any strip and any layout that holds them.
    typed: tuple[bytes, ...] = ()

    @property
    def leds(self) -> int:
        return len(self.data) // self.size if self.size else 0

    def fitted(self, layout: WordLayout) -> "Step":
        """Typed colours, with the whites and the depth that the LEDs have."""
        try:
            fitting = {colour: fit(colour, layout) for colour in set(self.typed)}
        except ValueError:
            return self
        data = b"".join(map(fitting.__getitem__, self.typed))
        return self._replace(data=data, size=layout.size) if self.typed else self

    def fits(self, expected: "Step") -> bool:
        same = (self.data, self.type, self.size) == (expected.data, expected.type, expected.size)
        return same and (bool(expected.typed) or self.strip == expected.strip)

    def text(self) -> str:
        to = strip_text(self.strip)
        if self.type == "frame":
            return f"a frame of {plural(self.leds, 'LED')}{to and ' to ' + to}"
        return self.data.decode() + (to and f" ({to})")


@dataclass
class Expectation:
    """What a capture must hold, in order."""

    steps: list[Step] = field(default_factory=list)
    # It was recorded from the middle of a run or is a loop, so the capture may join it anywhere.
    begins_mid_run: bool = False
    # It has pictures, and firmware may send each of them any number of times.
    holds_frames: bool = False
    # A text of several lines may be an animation or one frame. The capture tells which.
    other_reading: list[Step] = field(default_factory=list)
    # How a scenario would have its capture decoded.
    part: str | None = None
    order: str | None = None
    # Where it was made from several lines: what each must hold, by its channel's name.
    by_channel: "dict[str, Expectation]" = field(default_factory=dict)


def typed_frame(colours: list[bytes]) -> Step:
    return Step("frame", None, *packed(colours), typed=tuple(colours))


def _colours(pixels: list[str]) -> tuple[bytes, int]:
    if not isinstance(pixels, list) or not all(isinstance(pixel, str) for pixel in pixels):
        raise ValueError("its pixels are no list of colours")
    return packed([parse_colour(pixel) for pixel in pixels])


def packed(colours: list[bytes]) -> tuple[bytes, int]:
    """A step's `data` and `size`. If any colour has a white byte, all get one."""
    size = max(map(len, colours), default=3)
    return b"".join(colour.ljust(size, b"\0") for colour in colours), size


def step_of(record: dict[str, Any]) -> Step | None:
    """None for an event that is not compared. Fields that it does not know are passed over."""
    kind, strip = record["type"], record.get("strip")
    if record.get("line", "din") != "din" or not record.get("complete", True):
        return None
    if strip is not None and not isinstance(strip, int):
        raise ValueError("its strip is no number")
    if kind == "frame":
        return Step(kind, strip, *_colours(record["pixels"]))
    if kind == "command":
        title = COMMAND_TITLES.get(record["name"], record["name"])
        text = f"{title} {record['id']} with {plural(record['acks'], 'acknowledgement')}"
    elif kind == "readback":
        reading = reading_text(record.get("currents_ma"), record.get("fixed_id"))
        text = f"a readback of {plural(record['count'], 'LED')}{reading and ', ' + reading}"
    elif kind == "setup":
        text = "the setup " + " ".join(word["word"] for word in record["words"])
    elif kind in ("sleep", "wake"):
        text = kind
    else:
        return None
    return Step(kind, strip, text.encode(errors="replace"))
