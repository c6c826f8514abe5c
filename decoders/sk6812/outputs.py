"""The way out to the host: annotations by class name, their colours, and drafts."""

from copy import copy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence  # noqa: F401 (for a type comment)
    from typing import Any  # novermin

    from sigrokdecode import Decoder

    # The arguments of one `put`.
    Entry = tuple[int, int, int, Any]


def pulseview_hue(trace: "int", row: "int", annotation_class: "int") -> int:
    """In degrees. A decoder cannot choose a colour: PulseView derives it from these numbers."""
    return (120 + 160 * trace + 20 * row + 55 * annotation_class) % 360


def _identity(entry: "Entry") -> "tuple[int, int, int, str]":
    ss, es, output, data = entry
    return ss, es, output, repr(data)


class Outputs:
    """A decoder's `put`, its output ids, and its annotation classes by name."""

    def __init__(self, decoder: "Decoder", ids: "Sequence[int]") -> None:
        self._put_to_host = decoder.put
        self.put = decoder.put  # type: Callable[[int, int, int, Any], None]
        self.annotation, self.python, self.binary = ids
        self.classes = {name: number for number, (name, _) in enumerate(decoder.annotations)}
        self._rows = {
            number: row
            for row, (_, _, numbers) in enumerate(decoder.annotation_rows)
            for number in numbers
        }
        # For a class, or a class with a severity or a verdict: the class to draw over it.
        self.covers = {}  # type: dict[str, str]
        # What the host has from the last draft, and must not get again.
        self._drafted = set()  # type: set[tuple[int, int, int, str]]

    def hue(self, name: "str", trace: "int") -> int:
        number = self.classes[name]
        return pulseview_hue(trace, self._rows[number], number)

    def annotate(
        self, ss: "int", es: "int", name: "str", texts: "list[str]", look: "str" = ""
    ) -> None:
        """`look` chooses the cover where the class alone does not."""
        self.put(ss, es, self.annotation, [self.classes[name], texts])
        cover = self.covers.get(look or name)
        if cover is not None:
            self.put(ss, es, self.annotation, [self.classes[cover], texts])

    def drafting(self, entries: "list[Entry]") -> "Outputs":
        """Outputs that only add to `entries`."""
        outputs = copy(self)
        outputs.put = lambda *entry: entries.append(entry)
        return outputs

    def put_draft(self, entries: "Sequence[Entry]") -> None:
        """Put now what is likely to be put later. Whatever turns out the same is not repeated."""
        earlier, self._drafted = self._drafted, set()
        for entry in entries:
            identity = _identity(entry)
            self._drafted.add(identity)
            if identity not in earlier:
                self._put_to_host(*entry)
        self.put = self._put_unless_drafted

    def _put_unless_drafted(self, ss: "int", es: "int", output: "int", data: "Any") -> None:
        if _identity((ss, es, output, data)) not in self._drafted:
            self._put_to_host(ss, es, output, data)
