"""For each finding: what the LEDs will do, the likely cause, and the cure."""

from typing import NamedTuple

from sk6812.core.findings import WARNING


class Advice(NamedTuple):
    effect: str
    cause: str
    cure: str


_MORE_SAMPLES = "Capture again at 10 MHz or more; 24 MHz resolves marginal bits."
_KEEP_INTERRUPTS_OUT = "Send by DMA, SPI, RMT or PIO, or mask interrupts for the whole frame."
_FIX_THE_CLOCK = "Pin the clock of the peripheral or CPU, or work out the divider again."

# By code, or by code and kind, severity or rhythm where that tells more.
ADVICE = {
    "marginal-bit": Advice(
        "Some LEDs read these zeros as ones: the strip glows when off, or turns white.",
        "The zero's high is too long: a coarse SPI pattern, a slowed clock or slow edges.",
        "Shorten T0H to about 300 ns, and keep T1H at 650 ns or more.",
    ),
    "long-high": Advice(
        "The bit reads as 1, so that LED shows a wrong colour.",
        "An interrupt or a late DMA refill struck while the line was high.",
        _KEEP_INTERRUPTS_OUT,
    ),
    "long-high/first": Advice(
        "The first LED gains a bit (green, in GRB), or all data move by one bit.",
        "The data line rests high and merges into bit 0, or the driver starts slowly.",
        "Make the line rest low, and send zero bytes before and after each frame.",
    ),
    "long-high/warning": Advice(
        "Nothing: one bit between resets fills no word.",
        "The pin floats or rests high between transfers, or at power-up.",
        "Drive the pin low, or pull it down.",
    ),
    "glitch": Advice(
        "An LED that counts the extra pulse moves all later data by a bit: flicker, wrong colours.",
        "Ringing or crosstalk on a long wire or a poor ground; it may be the probe's own.",
        "Put 100 to 470 ohms in series at the driver, and shorten the wire and the probe's ground.",
    ),
    "stall": Advice(
        "Some LEDs latch here and some do not: the strip's end shows its start, or never updates.",
        "An interrupt pauses the driver, or the pause is meant as a reset and is far too short.",
        "Keep interrupts out of the frame, and wait 300 µs between frames.",
    ),
    "short-reset": Advice(
        "Newer LEDs do not latch, and take two frames as one; older ones latch in mid-frame.",
        "The wait between frames is too short, or an interrupt paused a frame this long.",
        "Wait 300 µs between frames, and keep interrupts out of the frame.",
    ),
    "short-reset/warning": Advice(
        "Older dies latch. Newer ones need 64 µs or more, and would never update.",
        "The driver waits only as long as the first WS2812 datasheets asked.",
        "Wait 300 µs between frames.",
    ),
    "partial-pixel": Advice(
        "The last LED of the frame keeps its old colour; if bits were lost earlier, colours shift.",
        "A wrong buffer length, or the peripheral stops before its last bits are out.",
        "Check the byte count, and let the transfer drain before releasing the pin.",
    ),
    "frame-length": Advice(
        "LEDs past the end of a short frame keep their colour; a long frame shifts colours along.",
        "A wrong LED count, a late DMA refill that repeats bits, or a missing reset.",
        "Check the count, refill earlier or from a larger buffer, and wait 300 µs between frames.",
    ),
    "frame-length/endless": Advice(
        "The strip shows the first words that it was sent, or nothing, and never changes.",
        "The driver loops over its buffer with no reset between frames.",
        "Hold the line low for 300 µs after each frame.",
    ),
    "frame-length/split": Advice(
        "The LEDs latch early, and the rest of the frame lands on the first LEDs.",
        "An interrupt paused the driver for as long as a reset.",
        _KEEP_INTERRUPTS_OUT,
    ),
    "word-size": Advice(
        "Each LED takes bytes meant for its neighbour: one colour becomes a pattern of 3 or 4.",
        "The driver is set for RGBW and the LEDs are RGB, or the reverse.",
        "Set the driver's LED type to match the strip. If it does, --part is wrong.",
    ),
    "inverted/warning": Advice(
        "If they get it this way up, they never see a reset and show nothing.",
        "The probe is before an inverter, or the driver lacks one.",
        "Probe at the first LED, or pass --invert if they get it upright.",
    ),
    "inverted": Advice(
        "The LEDs never see a reset, and show nothing.",
        "A UART or a transistor level shifter, without the inversion that it needs.",
        "Invert the output. If the probe is before an inverter, pass --invert.",
    ),
    "cascade": Advice(
        "The LEDs after this one show other colours than were sent.",
        "A damaged LED, a cracked joint, or a supply that sags at this LED.",
        "Reflow or replace the LED between the probes, and check its supply and capacitor.",
    ),
    "cascade/hops": Advice(
        "Colours land on other LEDs than were meant, if the count between the probes is right.",
        "Another number of LEDs sits between the probes than --hops says.",
        "Count them again, or leave --hops out.",
    ),
    "cascade/bridged": Advice(
        "If the pins are bridged, the next LED shows this one's colour, and so on down the strip.",
        "Both probes are on one wire, or solder bridges DIN and DOUT.",
        "Move the DOUT probe, or clear the bridge.",
    ),
    "dout-silent": Advice(
        "The strip is dark from here on.",
        "A dead, unpowered or reversed LED, or a cracked joint.",
        "Check its supply, then reflow or replace it. After the last LED, give --hops.",
    ),
    "probes-swapped": Advice(
        "Unknown: the comparison means nothing this way round.",
        "The DIN probe is further down the strip than the DOUT probe.",
        "Exchange --din and --dout.",
    ),
    "mismatch": Advice(
        "The LEDs show or do something other than was expected.",
        "The firmware sends other data, or the bus holds other strips.",
        "Start from the first difference.",
    ),
    "mismatch/order": Advice(
        "The right LEDs light, in the wrong colours.",
        "The driver's byte order differs from the one decoded.",
        "Set the driver's colour order to the strip's. If it is, pass that as --order.",
    ),
    "unknown-command": Advice(
        "The strips ignore it, so what follows may reach the wrong strip.",
        "A wrong opcode, a command cut short, or pixels sent straight after a high reset.",
        "Send all 8 bits, with opcode 1 to 4. Put Specify_ID between a high reset and pixels.",
    ),
    "no-reply": Advice(
        "The controller finds no LEDs there.",
        "First-generation or unpowered LEDs, a pin still driven low, or a one-way level shifter.",
        "Release the pin within 8 µs, and keep buffers out of the data line.",
    ),
    "duplicate-id": Advice(
        "Both strips show the same data, and their replies collide.",
        "Two strips answered one Set_ID at once, or an ID was given out twice.",
        "Send Clean_ID for that ID, and Set_ID again until Check_ID gets one answer.",
    ),
    "setup-length": Advice(
        "LEDs without a word keep their old settings.",
        "The controller does not use the count that it read back.",
        "Send one setup word for each LED.",
    ),
    "early-after-wake": Advice(
        "The LEDs are still starting, and lose or misread the data.",
        "The controller does not know that the strip sleeps, or does not wait.",
        "Send one pulse, and then wait 1 ms.",
    ),
    "timing": Advice(
        "Measured LEDs cope, but another batch need not.",
        "The driver's timing is for another revision, or its clock or loop adds time.",
        "Move the widths inside the part's limits; `ledprobe parts` lists them.",
    ),
    "timing/bytes": Advice(
        "Measured LEDs cope until a zero grows past 450 ns; then colours flicker.",
        "The peripheral pauses between bytes or words while it is refilled.",
        "Feed it by DMA or a FIFO, and end each byte's pattern low.",
    ),
    "timing/stretched": Advice(
        "Zeros turn into ones: random flashes, or wrong colours.",
        "An interrupt, a cache miss or a byte boundary lengthens a high.",
        _KEEP_INTERRUPTS_OUT,
    ),
    "timing/clock": Advice(
        "The strip is stuck white if the clock is slow, and dark if it is fast.",
        "The peripheral's clock is not what the driver assumes, as when it follows CPU scaling.",
        _FIX_THE_CLOCK,
    ),
    "timing/delay": Advice(
        "Nothing by itself.",
        "Slow edges from a long wire, a large series resistor or a low supply.",
        "Check the supply and the wire after this LED, and the number of hops.",
    ),
    "reserved-bits": Advice(
        "Undefined; with SS3, SS2 and SS1 all set, the current has been seen to halve.",
        "The setup word is put together wrongly.",
        "Clear bit 21, SS1, SS2 and SS7. The power-on word is 0xdf1f1f.",
    ),
    "low-samplerate": Advice("", "The analyzer samples too slowly to tell.", _MORE_SAMPLES),
    "low-samplerate/zeros": Advice(
        "", "", "If the strip glows when off, capture again at a higher rate."
    ),
    "cut-frame": Advice("", "", ""),
    "setup-before-th50": Advice("", "", "If the capture began at power-on, send Th50 first."),
}


def advise(code: str, kind: str, severity: str, first_bit: bool, rhythm: str | None) -> Advice:
    details = [kind]
    if severity == WARNING:
        details.append(WARNING)
    if first_bit:
        details.append("first")
    if rhythm and rhythm.endswith(" bits"):
        details.append("bytes")
    keys = [f"{code}/{detail}" for detail in details] + [code]
    return next(ADVICE[key] for key in keys if key in ADVICE)
