"""The kinds of finding on an SK6112 bus. Most show their cause, so they name it themselves.

How LEDs react to these mistakes is assumed from the datasheet: none was tried on real ones.
"""

from sk6812.engine import kinds as one_way
from sk6812.engine.kinds import ERROR, NOTE, WARNING

NO_ANSWER = "no-answer"
PULL_UP = "pull-up"
LATE_RELEASE = "late-release"
TALKS_OVER = "talks-over"
COMMAND_TIMING = "command-timing"
COMMAND_BYTE = "command-byte"
NO_LISTENER = "no-listener"
CHAIN_BROKEN = "chain-broken"


class BusKind(one_way.Kind):
    """A kind that only an SK6112 line has."""

    # No undo of the controller's pulses can bring back an answer.
    is_searched = False

    def __reduce__(self) -> str:
        """It goes to another process as its name in this module."""
        return next(name for name, kind in globals().items() if kind is self)


# The controller's long pulses.

_NOT_UNDERSTOOD = "The strips may not understand it: they do not answer, or take it for data."
_SEND_TH20 = "Send a reset, 20 µs of high, a reset of 250 µs, and then a word for each LED."

MISTIMED = BusKind(
    "timing",
    ERROR,
    _NOT_UNDERSTOOD,
    "One of the controller's delays is wrong, or something interrupts it.",
    "Send Th20 as 20 µs of high; Th50 as 20 high, 10 low and 50 high; and 40 high and 10 low "
    "before each command. Measure the delays, and mask interrupts during them.",
    cause_id=COMMAND_TIMING,
)
NEARLY_MISTIMED = BusKind(
    "timing",
    WARNING,
    "The datasheet does not promise that the LEDs take this. They probably do.",
    "The controller leaves less margin than the datasheet asks for.",
    "Keep each pulse within 20 % of its nominal length, and send a reset before Th20 and Th50.",
    cause_id=COMMAND_TIMING,
)
LONE_PULSE = BusKind(
    "timing",
    WARNING,
    "If it was meant as Th50, no LED replies.",
    "It may be a wake pulse, a spare high reset, or Th50 with a part missing.",
    "Send Th50 as 20 µs high, 10 low and 50 high.",
    doubt="a lone pulse may be a part of Th50; a capture with a whole exchange would settle it",
    cause_id=COMMAND_TIMING,
)
NO_HIGH_RESET = BusKind(
    "timing",
    ERROR,
    "The strips take the command for pixel data, so it does nothing and colours shift.",
    "A command counts only straight after a high reset.",
    "Send 40 µs of high and 10 µs of low before the 8 bits of each command.",
    whole_frame=True,
    cause_id=COMMAND_TIMING,
)
BROKEN_SETUP = BusKind(
    "timing",
    ERROR,
    "The LEDs show settings as colours, or take colours for settings.",
    "Only Th20 tells setup words from pixels.",
    _SEND_TH20,
    whole_frame=True,
    cause_id=COMMAND_TIMING,
)
NO_RESET_AFTER_TH20 = BusKind(
    "short-reset",
    ERROR,
    "The LEDs do not take the setup words.",
    "The controller does not wait after Th20.",
    _SEND_TH20,
    cause_id=COMMAND_TIMING,
)
NO_RESET_BEFORE_TH50 = BusKind(
    "short-reset",
    ERROR,
    "The LEDs may take Th50 for two more bits, and not reply.",
    "The controller does not wait before Th50.",
    "Hold the line low for 250 µs before Th50.",
    cause_id=COMMAND_TIMING,
)

# The controller's command bytes.

UNKNOWN_COMMAND = BusKind(
    "unknown-command",
    ERROR,
    "The strips ignore it or obey another command, so what follows reaches the wrong strip.",
    "The byte is put together or shifted out wrongly.",
    "Send exactly 8 bits, highest first: an opcode from 1 to 4, then the ID. Set_ID takes 1 to "
    "15. Put Specify_ID between a high reset and pixels.",
    cause_id=COMMAND_BYTE,
)
_INTERRUPT = "That is what an interrupt does."
_MASK_INTERRUPTS = "Mask interrupts from each high reset to the last bit after it, or send by DMA."
INTERRUPTED_COMMAND = BusKind(
    "stall",
    ERROR,
    "The strips may drop the command, so what follows reaches the wrong strip.",
    _INTERRUPT,
    _MASK_INTERRUPTS,
    cause_id="interrupt",
)
SPLIT_BY_COUNT = BusKind(
    "frame-length",
    ERROR,
    one_way.SPLIT_FRAME.effect,
    _INTERRUPT,
    _MASK_INTERRUPTS,
    cause_id="interrupt",
)
BIT_AS_HIGH_RESET = BusKind(
    "long-high",
    ERROR,
    "The LEDs end the frame there, and lose the rest of it.",
    _INTERRUPT,
    _MASK_INTERRUPTS,
    cause_id="interrupt",
)

# Turning the line round.

_MISCOUNTS = "The controller misses answers, so its count of strips or LEDs is too low."
_RELEASE_SOONER = "Make the pin an input within 8 µs of a command's last bit, and of Th50."
_WAIT_FOR_ANSWERS = (
    "After Set_ID and Check_ID, leave the pin an input for 150 µs, and until an acknowledgement "
    "has ended. After Th50, do so until 160 µs pass without a reply."
)

NO_REPLY = BusKind(
    "no-reply",
    ERROR,
    "The controller finds no LEDs there.",
    "The pin is still an output, a one-way level shifter blocks the answers, or the LEDs are "
    "unpowered or not Gen2.",
    _RELEASE_SOONER + " Wire it to DIN with no buffer: an SK6112 takes 3.3 V.",
    cause_id=NO_ANSWER,
)
PULLED_UP = BusKind(
    "pull-up",
    ERROR,
    "Every Set_ID seems to be answered, so the controller finds strips that do not exist.",
    "The pin or a level shifter has a pull-up, which the datasheet advises against.",
    "Make the pin an input with no pull-up, and remove any resistor to the supply.",
)
CUT_ANSWER = BusKind(
    "cut-answer",
    ERROR,
    _MISCOUNTS,
    "The controller still drives the line when the answer begins.",
    _RELEASE_SOONER,
    cause_id=LATE_RELEASE,
)
CUT_ANSWER_END = BusKind(
    "cut-answer",
    ERROR,
    "The pin and the LED drive against each other, and the controller may miss the answer.",
    "The controller drives the line again before the answer has ended.",
    _WAIT_FOR_ANSWERS,
    form_of=CUT_ANSWER,
    cause_id=TALKS_OVER,
)
TALKED_OVER = BusKind(
    "talks-over",
    ERROR,
    "The LEDs are still answering, so they miss what is sent, and their answers are lost.",
    "The controller does not wait for the answers to end.",
    _WAIT_FOR_ANSWERS,
)

# The LEDs' answers.

ODD_ANSWER = BusKind(
    "timing",
    WARNING,
    "It is still recognised here; a controller with narrow limits may miss it.",
    "The LED's clock is off, or slow edges change the width.",
    "Let the controller accept it, and check the LEDs' supply.",
)
LATE_ACK = BusKind(
    "timing",
    NOTE,
    cause="Real LEDs answer up to 111 µs after a command, later than their datasheet says.",
    cure="Make the controller listen for 150 µs.",
)
DUPLICATE_ID = BusKind(
    "duplicate-id",
    ERROR,
    "Both strips show the same data, and their replies collide.",
    "Two strips answered one Set_ID at once, or an ID was given out twice.",
    "Send Clean_ID for that ID, and Set_ID again until Check_ID gets one answer.",
)
REPLIES_COLLIDE = BusKind(
    "replies-collide",
    ERROR,
    "The count, the currents and the fixed ID that the controller reads are wrong.",
    "Several strips listen to this Th50.",
    "Give each strip an ID, and read one at a time after Specify_ID.",
)
FEWER_LEDS = BusKind(
    "chain-broken",
    ERROR,
    "The strip is dark from there on.",
    "An LED is dead or unpowered, or a joint has cracked.",
    "Check the supply and the joints there, and reflow or replace the LED.",
)
STRIP_FALLS_SILENT = BusKind(
    "no-reply", ERROR, FEWER_LEDS.effect, FEWER_LEDS.cause, FEWER_LEDS.cure, cause_id=CHAIN_BROKEN
)

# Who listens.

_USE_GIVEN_IDS = "Send Specify_ID with an ID whose Set_ID was answered, or with 0 for all strips."

UNKNOWN_STRIP = BusKind(
    "unknown-strip",
    ERROR,
    "No strip takes it.",
    "The controller addresses other IDs than it gave out.",
    _USE_GIVEN_IDS + " Enumerate again after Clean_ID.",
    whole_frame=True,
    cause_id=NO_LISTENER,
)
NO_SPECIFY = BusKind(
    "unknown-strip",
    ERROR,
    "No strip takes it.",
    "Without Specify_ID, only strips that have no ID listen.",
    _USE_GIVEN_IDS,
    whole_frame=True,
    cause_id=NO_LISTENER,
)
MAYBE_NO_SPECIFY = BusKind(
    "unknown-strip",
    WARNING,
    "The strips that have an ID do not take it.",
    NO_SPECIFY.cause,
    _USE_GIVEN_IDS,
    doubt="data has no Specify_ID, and may reach no strip; an unanswered Set_ID would settle it",
    form_of=NO_SPECIFY,
    whole_frame=True,
    cause_id=NO_LISTENER,
)
TH50_TO_UNKNOWN_STRIP = BusKind(
    "no-reply",
    ERROR,
    NO_REPLY.effect,
    "Other strips answer, so probably none is addressed.",
    _USE_GIVEN_IDS,
    cause_id=NO_LISTENER,
)

# Frames against the count that their strip read back.

_USE_THE_COUNT = "Send a word for each LED that the strip reads back."

SHORT_FRAME = BusKind(
    "frame-length",
    WARNING,
    "The LEDs past its end keep their colour.",
    "The controller updates a part of the strip on purpose, or has a wrong count.",
    _USE_THE_COUNT,
    whole_frame=True,
    cause_id="led-count",
)
LONG_FRAME = BusKind(
    "frame-length",
    WARNING,
    "The words past the strip's end are not shown.",
    "The controller has a wrong count, or the strip is broken part of the way.",
    _USE_THE_COUNT,
    whole_frame=True,
    cause_id="led-count",
)
JOINED_FRAMES = BusKind(
    "frame-length",
    ERROR,
    "The strip shows only the first of them.",
    "The controller sends frames with no reset between them.",
    "Hold the line low for 250 µs between frames, or send a high reset and Specify_ID.",
    whole_frame=True,
    cause_id="no-reset",
)
MAYBE_JOINED = BusKind(
    "frame-length",
    WARNING,
    "If these are several frames, the strip shows only the first.",
    "The controller has a wrong count, or sends frames with no reset between them.",
    _USE_THE_COUNT + " " + JOINED_FRAMES.cure,
    doubt="a frame is a multiple of its strip's length, and may be several; --leds settles it",
    form_of=JOINED_FRAMES,
    whole_frame=True,
    cause_id="no-reset",
)

# Setup and sleep.

FEW_SETUP_WORDS = BusKind(
    "setup-length",
    ERROR,
    "LEDs without a word keep their old settings.",
    "The controller does not use the count that it read back.",
    _USE_THE_COUNT,
)
SPARE_SETUP_WORDS = BusKind(
    "setup-length",
    WARNING,
    "Nothing: the spare words leave the last DOUT.",
    FEW_SETUP_WORDS.cause,
    _USE_THE_COUNT,
    form_of=FEW_SETUP_WORDS,
)
SETUP_IGNORED = BusKind(
    "setup-ignored",
    ERROR,
    "The LEDs keep their old settings, and the controller misreads their replies.",
    "Setup works only after one Th50 since power-on.",
    "Send Th50 to each strip before its first setup. Check that its supply has not dipped since.",
)
MAYBE_SETUP_IGNORED = BusKind(
    "setup-ignored",
    WARNING,
    SETUP_IGNORED.effect,
    SETUP_IGNORED.cause,
    SETUP_IGNORED.cure,
    doubt="the replies may still be currents; a Th50 before the setup would settle it",
    form_of=SETUP_IGNORED,
)
RESERVED_BITS = BusKind(
    "reserved-bits",
    WARNING,
    "Undefined; with SS3, SS2 and SS1 all set, the current has been seen to halve.",
    "The setup word is put together wrongly.",
    "Clear bit 21, SS1, SS2 and SS7. The power-on word is 0xdf1f1f.",
)
SETUP_BEFORE_TH50 = BusKind(
    "setup-before-th50", NOTE, cure="If the capture began at power-on, send Th50 first."
)
SLEEP_DATA = BusKind(
    "sleep-data",
    ERROR,
    "The strip stays awake, and may show 0x5A as a colour.",
    "An LED sleeps only if 0x5A follows a dark word.",
    "Send 24 zero bits for every LED, then one 0x5A, then a reset.",
    whole_frame=True,
)
EARLY_AFTER_WAKE = BusKind(
    "early-after-wake",
    ERROR,
    "The LEDs are still starting, and lose or misread the data.",
    "The controller does not know that the strip sleeps, or does not wait.",
    "Send one pulse, and then wait 1 ms.",
)

# Against what the user expects, and about the capture.

BUS_MISMATCH = BusKind(
    "mismatch",
    ERROR,
    "The controller finds other strips than were expected.",
    "A strip is missing, unpowered or broken part of the way, or is of another type.",
    "Compare the table of strips with the bench.",
    whole_frame=True,
)
CUT_EXCHANGE = BusKind("cut-frame", NOTE)
