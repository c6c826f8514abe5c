"""The row of colours: named, tinted, and with equal neighbours joined."""

from .colour_names import colour_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .engine.layout import WordLayout
    from .outputs import Outputs

TINT_CLASSES = tuple("colour-{}".format(number) for number in range(1, 15))

# PulseView has no white, grey or black. This steel blue is what LEDs are least often set to.
_NO_HUE = 200


def _hue_distance(first: "int", second: "int") -> int:
    return abs((first - second + 180) % 360 - 180)


class ColourRow:
    """Takes the pixels of DIN in order, and puts each run of equal ones when it ends."""

    def __init__(self, outputs: "Outputs", layout: "WordLayout", trace: "int | None") -> None:
        """`trace` counts PulseView's decoder traces from 0. With None, nothing is tinted."""
        self._outputs = outputs
        self._layout = layout
        self._is_tinted = trace is not None
        self._hues = [(outputs.hue(name, trace or 0), name) for name in TINT_CLASSES]
        self._classes_by_hue = {}  # type: dict[int, str]
        # The run so far. The word is empty if there is none.
        self._wire, self._caveat = b"", ""
        self._ss = self._es = self._first_led = self._last_led = 0

    def add(self, ss: "int", es: "int", led: "int", wire: "bytes", caveat: "str") -> None:
        if wire != self._wire or caveat != self._caveat:
            self.end_run()
            self._wire, self._caveat, self._ss, self._first_led = wire, caveat, ss, led
        self._es, self._last_led = es, led

    def end_run(self) -> None:
        if not self._wire:
            return
        name, short_name, hue = colour_of(self._layout, self._wire)
        self._wire = b""
        if self._first_led == self._last_led:
            leds = "LED {}: ".format(self._first_led)
        else:
            leds = "LEDs {}-{}: ".format(self._first_led, self._last_led)
        doubt = "?" if self._caveat else ""
        texts = [leds + name + self._caveat, name + doubt]
        if short_name != name:
            texts.append(short_name + doubt)
        self._outputs.annotate(self._ss, self._es, self._class_for(hue), texts)

    def _class_for(self, hue: "int | None") -> str:
        wanted = hue if hue is not None and self._is_tinted else _NO_HUE
        if wanted not in self._classes_by_hue:
            _, name = min(self._hues, key=lambda tint: _hue_distance(tint[0], wanted))
            self._classes_by_hue[wanted] = name
        return self._classes_by_hue[wanted]
