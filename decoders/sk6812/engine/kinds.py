"""Every kind of finding: its code and severity, what the LEDs do, the likely cause and the cure.

An error is a difference between what the driver meant and what the LEDs will read. A warning
breaks a limit without making such a difference. A note is about the capture.
"""

ERROR = "error"
WARNING = "warning"
NOTE = "note"
GRAVEST_FIRST = (ERROR, WARNING, NOTE)


class Kind:
    """One cause that a finding can have. Users see its code, which several kinds may share."""

    # Whether causes are undone on the pulses to explain it.
    is_searched = True

    def __init__(
        self,
        code: "str",
        severity: "str",
        effect: "str" = "",
        cause: "str" = "",
        cure: "str" = "",
        doubt: "str" = "",
        form_of: "Kind | None" = None,
        whole_frame: "bool" = False,
        cause_id: "str" = "",
        mistake: "str | None" = None,
    ) -> None:
        self.code = code
        self.severity = severity
        self.effect = effect
        self.cause = cause
        self.cure = cure
        # Where the wire leaves open what the LEDs will show: why the verdict cannot be PASS.
        self.doubt = doubt
        # A milder or less certain form of a fault is counted with it, and told as the graver.
        self.fault = form_of or self  # type: Kind
        # It is about a frame and not a place in it, so it has no rhythm.
        self.whole_frame = whole_frame
        # The cause that it shows by itself, with no undo. By default that is its code, or
        # `unknown` if many faults lead to that code.
        self.cause_id = cause_id
        # For that cause: the mistake that turns what was meant into what was sent.
        self.mistake = mistake

    def __deepcopy__(self, copies: "object") -> "Kind":
        return self

    def __reduce__(self) -> str:
        """Kinds are compared by identity, so one goes to another process as its name here."""
        return next(name for name, kind in globals().items() if kind is self)


_MORE_SAMPLES = "Capture again at 24 MHz or more."
_KEEP_INTERRUPTS_OUT = "Send by DMA, SPI, RMT or PIO, or mask interrupts for the whole frame."
_FIX_THE_CLOCK = "Pin the clock of the peripheral or CPU, or work out the divider again."
_WAIT_FOR_RESET = "Wait 300 µs between frames, and keep interrupts out of the frame."
_INTERRUPT_IN_HIGH = "An interrupt, a cache miss or a pause between bytes lengthens a high."
_WRONG_WORD = "Each LED takes bytes meant for its neighbour: one colour becomes a pattern."
_SET_LED_TYPE = "Set the driver's LED type to match the strip. If it does, name the LEDs' --part."

# Highs that the LEDs may read either way.

LONG_ZERO = Kind(
    "marginal-bit",
    ERROR,
    "Some LEDs read these zeros as ones: the strip glows when off, or turns white.",
    "The zero's high is too long: a coarse SPI pattern, a slowed clock or slow edges.",
    "Shorten T0H to the middle of the part's limits; at 800 kHz, about 300 ns.",
)
SHORT_ONE = Kind(
    "marginal-bit",
    ERROR,
    "Some LEDs read these ones as zeros: the strip stays dark, or loses colours.",
    "The one's high is too short: the clock is too fast, or the timing is for another part.",
    "Lengthen T1H to the middle of the part's limits; at 800 kHz, about 750 ns.",
)
SHORT_FOR_OLDER_DIE = Kind(
    "marginal-bit",
    WARNING,
    "Today's die reads these as ones. An older one may not, and then stays dark.",
    "The timing is for the newer die.",
    "If the strip may be old, lengthen T1H to 700 ns or more.",
)
REPORTED_SHORT_ONES = Kind(
    "timing", NOTE, cure="If the LEDs stay dark or flicker, lengthen T1H to about 900 ns."
)
UNPLACED_HIGH = Kind(
    "low-samplerate",
    NOTE,
    cause="The high is unlike the driver's others, and too near the marginal band to place.",
    cure="Capture again at a higher rate, or with brighter colours.",
    doubt="a high may lie in the marginal band, and its colour is uncertain",
)
UNPLACED_WIDTH = Kind(
    "low-samplerate",
    NOTE,
    cause="The analyzer samples too slowly, or the capture is too short, to place the width.",
    cure="Capture again at a higher rate, or for longer.",
    doubt="the highs seem to be marginal, and the sample rate cannot settle it",
)
ZEROS_NEAR_BAND = Kind(
    "low-samplerate", NOTE, cure="If the strip glows when off, capture again at a higher rate."
)

# Highs that the LEDs read as the other value.

ZEROS_READ_AS_ONES = Kind(
    "timing",
    ERROR,
    "Every bit reads as 1, so the strip is stuck white.",
    "The clock is slower than the driver assumes, or the driver is set for 400 kHz LEDs.",
    _FIX_THE_CLOCK + " If the LEDs are a slower part, name it with --part.",
)
MAYBE_SLOW_ZEROS = Kind(
    "timing",
    WARNING,
    "The strip is white. That is right only if these bits are meant as ones.",
    "A dark frame from a clock that is too slow, or a white one from a driver with long lows.",
    "Capture a frame that has both zeros and ones.",
    doubt="every bit reads as 1, and has the shape of a zero; capture other colours too",
    form_of=ZEROS_READ_AS_ONES,
)
ONES_READ_AS_ZEROS = Kind(
    "timing",
    ERROR,
    "Every bit reads as 0, so the strip stays dark.",
    "The ones are too short: the clock is faster than the driver assumes.",
    _FIX_THE_CLOCK + " If the LEDs are a faster part, give --timing.",
)
STRETCHED_ZERO = Kind(
    "timing",
    ERROR,
    "The zero reads as 1: a random flash, or a wrong colour.",
    _INTERRUPT_IN_HIGH,
    _KEEP_INTERRUPTS_OUT,
)
UNCLEAR_BIT = Kind(
    "timing",
    WARNING,
    "The colour is wrong if the driver meant the other value, which the wire does not tell.",
    "Something disturbed the driver in this bit, as an interrupt does.",
    _KEEP_INTERRUPTS_OUT,
    doubt="a disturbed bit may read other than was meant; --expect settles it",
    form_of=STRETCHED_ZERO,
)
STRETCHED_ONE = Kind(
    "timing",
    WARNING,
    "A stretched one still reads as 1. A zero that is struck in the same way would flash.",
    _INTERRUPT_IN_HIGH,
    _KEEP_INTERRUPTS_OUT,
)
ODD_HIGH = Kind(
    "timing",
    WARNING,
    "It reads as the value that it is nearer to. A larger shift would change the colour.",
    "An interrupt, or a timer that is reloaded late, moves an edge.",
    "Find what delays the driver, and give the transfer a higher priority.",
    form_of=STRETCHED_ZERO,
)
TIMING_CHANGES = Kind(
    "timing",
    WARNING,
    "They read both timings alike. A larger change would turn them white or dark.",
    "The driver's clock changes, or two drivers share the pin.",
    _FIX_THE_CLOCK,
    whole_frame=True,
)
LONG_HIGH = Kind(
    "long-high",
    ERROR,
    "The bit reads as 1, so that LED shows a wrong colour.",
    "An interrupt or a late DMA refill struck while the line was high.",
    _KEEP_INTERRUPTS_OUT,
)
LONG_HIGH_ONE = Kind(
    "long-high",
    WARNING,
    STRETCHED_ONE.effect,
    LONG_HIGH.cause,
    _KEEP_INTERRUPTS_OUT,
    form_of=LONG_HIGH,
)
UNCLEAR_LONG_HIGH = Kind(
    "long-high",
    WARNING,
    UNCLEAR_BIT.effect,
    LONG_HIGH.cause,
    _KEEP_INTERRUPTS_OUT,
    doubt=UNCLEAR_BIT.doubt,
    form_of=LONG_HIGH,
)
LONG_FIRST_HIGH = Kind(
    "long-high",
    ERROR,
    "The first bit is always 1: the first LED gains green (in GRB), or all data move by one bit.",
    "The data line rests high and merges into bit 0, or the driver starts slowly.",
    "Make the line rest low, and send zero bytes before and after each frame.",
)
LONG_FIRST_ONE = Kind(
    "long-high",
    WARNING,
    "Here the first bit is a 1 anyway. Where it is a 0, the first LED will gain green (in GRB).",
    LONG_FIRST_HIGH.cause,
    LONG_FIRST_HIGH.cure,
    form_of=LONG_FIRST_HIGH,
)

# Widths that only break the datasheet.

OUTSIDE_LIMITS = Kind(
    "timing",
    WARNING,
    "The datasheet does not promise that they take this. The highs are on the right side of the "
    "threshold, so most LEDs do.",
    "The driver's timing is for another revision, or it pauses between bytes.",
    "Move the widths inside the part's limits; `ledprobe parts` lists them.",
)

# Pulses that are no bits.

GLITCH = Kind(
    "glitch",
    ERROR,
    "An LED that counts the extra pulse moves all later data by a bit: flicker, wrong colours.",
    "Ringing or crosstalk on a long wire or a poor ground; it may be the probe's own.",
    "Put 100 to 470 ohms in series at the driver, and shorten the wire and the probe's ground.",
)
LOST_LOW = Kind(
    "glitch",
    ERROR,
    "An LED that misses so short a low takes two bits as one, and all later data move.",
    "A high ran on into the next bit.",
    _KEEP_INTERRUPTS_OUT,
)
_LONE_PULSE_ADVICE = (
    "Nothing: a pulse between two resets fills no word.",
    "The pin floats, rests high or is handed to the peripheral between transfers.",
    "Drive the pin low, or pull it down.",
)
LONE_PULSE = Kind("glitch", WARNING, *_LONE_PULSE_ADVICE)
LONE_LONG_HIGH = Kind("long-high", WARNING, *_LONE_PULSE_ADVICE)
HIGH_BEFORE_RESET = Kind(
    "long-high",
    ERROR,
    "The LEDs see no reset, so they do not show the frame.",
    "The pin goes high or floats as soon as the transfer ends.",
    "Hold the line low for 300 µs after each frame.",
)
NOISE = Kind(
    "noise",
    ERROR,
    "The LEDs take its pulses for bits, and flash or show wrong colours.",
    "The pin also carries a serial port or another bus.",
    "Move the LEDs to a pin of their own, or turn the other traffic off.",
)
NOISE_AT_START = Kind(
    "noise",
    WARNING,
    "The first LEDs may light at power-up, until the first frame overwrites them.",
    "The pin carries a boot log, or floats, before the driver takes it over.",
    "Use another pin, or send a dark frame early.",
    form_of=NOISE,
)
INVERTED = Kind(
    "inverted",
    ERROR,
    "The LEDs never see a reset, and show nothing.",
    "A UART or a transistor level shifter, without the inversion that it needs.",
    "Invert the output. If the probe is before an inverter, pass --invert.",
    whole_frame=True,
)
GUESSED_INVERTED = Kind(
    "inverted",
    WARNING,
    "If they get it this way up, they never see a reset and show nothing.",
    "The probe is before an inverter, or the driver lacks one.",
    "Probe at the first LED, or pass --invert if they get it upright.",
    doubt="the signal is inverted; if the LEDs get it upright, pass --invert",
)

# Lows.

STALL = Kind(
    "stall",
    ERROR,
    "Some LEDs latch here and some do not: the strip's end shows its start, or never updates.",
    "An interrupt pauses the driver, or the pause is meant as a reset and is far too short.",
    _WAIT_FOR_RESET,
)
STALL_UNDER_LATCH = Kind(
    "stall",
    WARNING,
    "Today's die waits it out. An older one latches here, and the strip's end shows its start.",
    "An interrupt or a buffer refill pauses the driver.",
    _KEEP_INTERRUPTS_OUT,
    form_of=STALL,
)
SHORT_RESET = Kind(
    "short-reset",
    ERROR,
    "Newer LEDs do not latch, and take two frames as one; older ones latch in mid-frame.",
    "The wait between frames is too short, or an interrupt paused a frame this long.",
    _WAIT_FOR_RESET,
)
MISSED_RESET = Kind(
    "short-reset",
    ERROR,
    "The LEDs do not latch, and take two frames as one.",
    "The wait between frames is too short.",
    "Wait 300 µs between frames.",
    form_of=SHORT_RESET,
)
RESET_UNDER_DATASHEET = Kind(
    "short-reset",
    WARNING,
    "A die that needs longer than this does not latch, and the strip never updates.",
    "The driver waits only as long as an older datasheet asks.",
    "Wait 300 µs between frames.",
    form_of=SHORT_RESET,
)

# The length of a frame.

PARTIAL_PIXEL = Kind(
    "partial-pixel",
    ERROR,
    "The last LED of the frame keeps its old colour; if bits were lost earlier, colours shift.",
    "A wrong buffer length, or the peripheral stops before its last bits are out.",
    "Check the byte count, and let the transfer drain before releasing the pin.",
    whole_frame=True,
)
EXTRA_PULSE = Kind(
    "partial-pixel",
    ERROR,
    "If the extra pulse comes first, every colour moves by a bit.",
    "A timer or PWM output starts before its first value is loaded, or runs on after the last.",
    "Load a duty of zero before starting the timer, and end the buffer with one.",
    whole_frame=True,
)
WORD_SIZE = Kind(
    "word-size",
    ERROR,
    _WRONG_WORD,
    "The driver is set for LEDs of another word size, such as RGBW in place of RGB.",
    _SET_LED_TYPE,
    whole_frame=True,
)
WORD_SIZE_BY_COUNT = Kind(
    "word-size", ERROR, _WRONG_WORD, WORD_SIZE.cause, _SET_LED_TYPE, "", WORD_SIZE, True
)
WORD_SIZE_BY_DOUT = Kind(
    "word-size",
    ERROR,
    _WRONG_WORD,
    WORD_SIZE.cause,
    _SET_LED_TYPE,
    whole_frame=True,
    cause_id="word-size",
)
WORD_SIZE_BY_PATTERN = Kind(
    "word-size",
    NOTE,
    "If one colour was meant, the strip shows a pattern in its place.",
    WORD_SIZE.cause,
    "Give --leds. " + _SET_LED_TYPE,
    doubt="the bytes are one colour in another word size; --leds settles it",
    whole_frame=True,
    cause_id="word-size",
)
WORD_SIZE_OR_PADDING = Kind(
    "word-size",
    NOTE,
    "If the words are too long: " + _WRONG_WORD[0].lower() + _WRONG_WORD[1:],
    "Or the driver only pads its frames with dark words.",
    "Capture a frame in which the last LED is lit. " + _SET_LED_TYPE,
    doubt="the frames may be padded, or be for LEDs of another word size; light the last LED",
    whole_frame=True,
    cause_id="word-size",
)
WRONG_LENGTH = Kind(
    "frame-length",
    ERROR,
    "LEDs past the end of a short frame keep their colour; a long frame shifts colours along.",
    "A wrong LED count, a late DMA refill that repeats bits, or a missing reset.",
    "Check the count, refill earlier or from a larger buffer, and wait 300 µs between frames.",
    whole_frame=True,
)
VARYING_LENGTH = Kind(
    "frame-length",
    WARNING,
    "Nothing, if the driver means it. " + WRONG_LENGTH.effect,
    "The driver clears another number of LEDs when it starts.",
    "Give --leds to have every frame's length checked.",
    form_of=WRONG_LENGTH,
    whole_frame=True,
)
ODD_LENGTH = Kind(
    "frame-length",
    WARNING,
    VARYING_LENGTH.effect,
    WRONG_LENGTH.cause,
    VARYING_LENGTH.cure,
    doubt="the frames differ in length; give --leds, or --partial if the driver means that",
    form_of=WRONG_LENGTH,
    whole_frame=True,
)
PADDING = Kind(
    "frame-length",
    WARNING,
    "Nothing: the dark words run off the end of the strip.",
    "The driver sends every output the length of the longest, or its LED count is too high.",
    "Set the driver's LED count, if it has one for this output.",
    whole_frame=True,
)
ENDLESS_FRAME = Kind(
    "frame-length",
    ERROR,
    "The strip shows the first words that it was sent, or nothing, and never changes.",
    "The driver loops over its buffer with no reset between frames.",
    "Hold the line low for 300 µs after each frame.",
    whole_frame=True,
    cause_id="no-reset",
)
SPLIT_FRAME = Kind(
    "frame-length",
    ERROR,
    "The LEDs latch early, and the rest of the frame lands on the first LEDs.",
    "An interrupt paused the driver for as long as a reset.",
    _KEEP_INTERRUPTS_OUT,
)
MAYBE_SPLIT = Kind(
    "frame-length",
    WARNING,
    "If the pieces are meant as one frame, the second lands on the first LEDs.",
    SPLIT_FRAME.cause,
    VARYING_LENGTH.cure,
    doubt="a pause may have split a frame; --leds settles it",
    form_of=SPLIT_FRAME,
)
MAYBE_MISSED_RESETS = Kind(
    "frame-length",
    WARNING,
    "If these are meant as separate frames, the strip shows only the first.",
    "The wait between frames is far too short.",
    "Give --leds. Wait 300 µs between frames.",
    doubt="pauses in a frame may be meant as resets; --leds settles it",
    whole_frame=True,
)
BAD_HEADER = Kind(
    "bad-header",
    ERROR,
    "The LEDs ignore the frame.",
    "The driver is set for another part, or does not send the complement of the currents.",
    "Begin each frame with four currents from 0 to 63, and then the same bytes inverted.",
    whole_frame=True,
)

# DIN against DOUT.

CASCADE = Kind(
    "cascade",
    ERROR,
    "The LEDs after this one show other colours than were sent.",
    "A damaged LED, a cracked joint, or a supply that sags at this LED.",
    "Move the probes closer until one LED is between them. Check its supply; reflow or replace it.",
)
DOUT_UNPROMPTED = Kind("cascade", ERROR, CASCADE.effect, CASCADE.cause, CASCADE.cure)
WRONG_HOPS = Kind(
    "cascade",
    ERROR,
    "Colours land on other LEDs than were meant, if the count between the probes is right.",
    "Another number of LEDs sits between the probes than --hops says.",
    "Count them again, or leave --hops out.",
)
BRIDGED = Kind(
    "cascade",
    ERROR,
    "If the pins are bridged, the next LED shows this one's colour, and so on down the strip.",
    "Both probes are on one wire, or solder bridges DIN and DOUT.",
    "Move the DOUT probe, or clear the bridge.",
)
NO_DATA = Kind(
    "no-data",
    ERROR,
    "They stay dark, or keep the colours that they had.",
    "The firmware does not start or drives another pin, or the probe is not on the line.",
    "Check the pin and the probe, and capture for longer than the time between two frames.",
    whole_frame=True,
)
DOUT_SILENT = Kind(
    "dout-silent",
    ERROR,
    "The strip is dark from here on.",
    "A dead, unpowered or reversed LED, or a cracked joint.",
    "Check its supply, then reflow or replace it. After the last LED, give --hops.",
    whole_frame=True,
)
PROBES_SWAPPED = Kind(
    "probes-swapped",
    ERROR,
    "Unknown: the comparison means nothing this way round.",
    "The DIN probe is further down the strip than the DOUT probe.",
    "Exchange --din and --dout.",
)
# A sigrok decoder cannot tell whether its DOUT channel is connected to anything. By code.
UNLESS_UNPROBED = {
    kind.code: Kind(kind.code, WARNING, kind.effect, kind.cause, kind.cure, form_of=kind)
    for kind in (CASCADE, DOUT_SILENT, PROBES_SWAPPED)
}
SLOW_DOUT = Kind(
    "timing",
    WARNING,
    "Nothing by itself.",
    "Slow edges from a long wire, a large series resistor or a low supply.",
    "Check the supply and the wire after this LED, and the number of hops.",
)

# Against what the user expects.

MISMATCH = Kind(
    "mismatch",
    ERROR,
    "The LEDs show or do something other than was expected.",
    "The firmware sends other data, or the bus holds other strips.",
    "Start from the first difference.",
    whole_frame=True,
)
EXPECTED_MORE = Kind("mismatch", ERROR, MISMATCH.effect, "The firmware stops early.", MISMATCH.cure)

# A frame that has the expected colours shows what these bits were meant as.
SETTLED_BY_EXPECTATION = (UNCLEAR_BIT, UNCLEAR_LONG_HIGH, MAYBE_SLOW_ZEROS)

# Voltage and current. Only the tool finds these.

_LEVEL_SHIFTER = "Drive the line through a 74AHCT125 or 74HCT245 on the LEDs' supply."
_SHARED_GROUND = "Run a ground wire beside the data wire, and feed the strip through thicker ones."
_STRESSED_INPUT = "The first LED's protection diodes conduct. It works, and may fail early."

HIGH_TOO_LOW = Kind(
    "low-level",
    ERROR,
    "The first LED may never see a high: the strip stays dark or flickers.",
    "Logic of 2.5 V or less, or a line that a resistor, a diode or a dead LED loads.",
    _LEVEL_SHIFTER + " If the probe divides the voltage, give --probe.",
)
HIGH_UNDER_VIH = Kind(
    "low-level",
    WARNING,
    "Many LEDs take this and some flicker, more so on a long wire or a supply over 5 V.",
    "3.3 V logic drives 5 V LEDs directly, which datasheets both forbid and allow.",
    _LEVEL_SHIFTER + " If the LEDs run on less than 5 V, give --vdd.",
)
LOW_TOO_HIGH = Kind(
    "low-level",
    ERROR,
    "The first LED may never see a low: the strip freezes or shows random colours.",
    "The grounds of the driver and the strip differ, or a pull-up overpowers the driver.",
    _SHARED_GROUND,
)
LOW_OVER_VIL = Kind(
    "low-level",
    WARNING,
    "Some LEDs take this as a low and some do not: flicker, most of all in bright frames.",
    LOW_TOO_HIGH.cause,
    _SHARED_GROUND,
)
SLOW_EDGE = Kind(
    "slow-edge",
    ERROR,
    "Bits are lost or change value on the way in: wrong colours, or none.",
    "A MOSFET level shifter with a pull-up, a large series resistor, or a long cable.",
    _LEVEL_SHIFTER + " Keep the series resistor under 500 ohms, or 100 before a long cable.",
)
SLOW_EDGE_OUTSIDE_LIMITS = Kind(
    "slow-edge",
    WARNING,
    "The bits keep their values, with less margin than the datasheet asks for.",
    SLOW_EDGE.cause,
    SLOW_EDGE.cure,
)
RINGING = Kind(
    "overshoot",
    WARNING,
    _STRESSED_INPUT,
    "A fast driver rings on an unterminated wire. A long ground lead on the probe does so too.",
    "Put 33 to 100 ohms in series at the driver. Measure with the probe's ground spring.",
)
OUTSIDE_SUPPLY = Kind(
    "overshoot",
    WARNING,
    _STRESSED_INPUT,
    "The driver's supply or ground is not the LEDs', or the oscilloscope is AC-coupled.",
    "Run the driver's last stage on the LEDs' supply. Check --vdd, --probe and DC coupling.",
)
OVER_CURRENT = Kind(
    "over-current",
    ERROR,
    "The supply sags or cuts out: white turns yellow, the strip flickers, the driver resets.",
    "Too many LEDs are too bright at once for this supply.",
    "Limit the brightness, or fit a larger supply. If the LEDs draw less, give --colour-ma.",
    whole_frame=True,
)

# The capture.

_TOO_SLOW = "the sample rate is too low to read every bit"
COARSE = Kind("low-samplerate", NOTE, cure=_MORE_SAMPLES)
UNSETTLED_BIT = Kind("low-samplerate", NOTE, cure=_MORE_SAMPLES, doubt=_TOO_SLOW)
UNREADABLE = Kind("low-samplerate", NOTE, cure=_MORE_SAMPLES, doubt=_TOO_SLOW)
CUT_START = Kind("cut-frame", NOTE)
CUT_END = Kind("cut-frame", NOTE)
CUT_BOTH_ENDS = Kind("cut-frame", NOTE)
# What was guessed, or was asked for and is not in the capture. Having no code, it is not listed
# among the findings: its own text is the reason for an inconclusive verdict.
OPEN_QUESTION = Kind("", NOTE)
