"""What the controller meant by long highs: the nearest exchange, even if it is mistimed.

A high of 20 us may be Th20, the start of Th50, a high reset at half its length or a stretched
bit. Only what follows tells which, so the pulses wait in a `Phrase` until `Reader.read` can say.
"""

from collections import namedtuple

from sk6812.engine.clock import US

from . import timing
from .command_byte import is_command, is_specify
from .setup_word import SetupWord

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sk6812.engine.pulses.symbols import Alphabet

# What the first high of a phrase can turn out to be.
(
    # No part of an exchange: a stretched bit, a line that rests high, or other traffic.
    BIT,
    # A stretched bit that the LEDs take for a high reset.
    BIT_AS_HIGH_RESET,
    HIGH_RESET,
    # A high reset with a command after it.
    COMMAND,
    TH20,
    # It and the next high.
    TH50,
    # A piece of an exchange whose other pieces are missing.
    FRAGMENT,
    # It may answer a question from before the capture.
    EARLY_ANSWER,
    # A reply that comes after the readback seemed to be over.
    LATE_REPLY,
    # The capture ends too soon after it.
    UNTOLD,
) = range(10)

_MOST_HIGHS = 5
_WORD_BITS = 24
_BITS_IN_HIGH_RESET = 32
# Bits this soon after a high belong with it.
_LONGEST_LEAD = 60 * US
# Th50 with no low in it, at its upper limit and more.
_LONGEST_FRAGMENT = 130 * US
# One delay routine gives the same length to within this share.
_STEADY = 0.1


class Pulse(namedtuple("Pulse", "rise fall next_rise symbol")):
    """`next_rise` is exact only where the low is shorter than a gap."""

    @property
    def high(self) -> int:
        return self.fall - self.rise  # type: ignore[no-any-return]

    @property
    def low(self) -> int:
        return self.next_rise - self.fall  # type: ignore[no-any-return]


class Phrase:
    """Long highs that follow each other closely, and the first bits after them."""

    def __init__(self, first: "Pulse", low_before: "int") -> None:
        self.highs = [first]
        self.bits = []  # type: list[Pulse]
        self.low_before = low_before
        # It comes straight after a bit, and that bit is not the last of a byte.
        self.follows_bit = self.in_mid_byte = False
        # The capture has shown that no answer from before it is still due.
        self.context_known = True
        # Neither a whole frame nor an exchange came before it.
        self.opens_capture = False
        self.follows_commands = False
        # A question has just gone unanswered, and its answer may be late.
        self.ack_is_overdue = self.replies_are_overdue = False

    @property
    def fall(self) -> int:
        return (self.bits or self.highs)[-1].fall  # type: ignore[no-any-return]

    @property
    def low_before_bits(self) -> int:
        return self.bits[0].rise - self.highs[-1].fall  # type: ignore[no-any-return]

    @property
    def room(self) -> int:
        """How many more bits could change its meaning."""
        return _WORD_BITS - len(self.bits)

    @property
    def is_full(self) -> bool:
        return len(self.highs) >= _MOST_HIGHS or not self.room


class Reader:
    """Reads phrases. On DOUT it takes only well-formed exchanges, as LEDs send no others."""

    def __init__(self, widths: "timing.LongPulses", alphabet: "Alphabet", is_din: "bool") -> None:
        self._widths = widths
        self._alphabet = alphabet
        self._is_din = is_din
        self._samples = alphabet.clock.samples
        self._gap = alphabet.gap
        # The length of the last high reset that led a command.
        self.usual_high_reset = None  # type: int | None
        self._frame_end = alphabet.clock.timeout(alphabet.part.frame_end)
        self._exchange_end = alphabet.clock.timeout(timing.READBACK_END)

    def patience(self, phrase: "Phrase") -> int:
        """After a low this long, nothing more can belong to the phrase."""
        if phrase.bits:
            return self._gap
        if len(phrase.highs) > 1:
            return self._exchange_end
        high = phrase.highs[0].high
        if not self._is_din:
            return self._gap if phrase.context_known else self._frame_end
        # The capture may have begun in sleep, and a wake pulse may have any width.
        is_th20 = self._widths.is_twenty(high) and not phrase.opens_capture
        if is_th20 or self._is_usual_high_reset(high) or not phrase.context_known:
            return self._frame_end
        # A Th20 of an odd width shows only by the words after it.
        return max(self._exchange_end, self._samples(timing.WORDS_AWAITED))

    def is_bit(self, phrase: "Phrase", high: "int") -> bool:
        """A slow clock makes the bits as much longer as the high reset before them."""
        is_slow_bit = high * _BITS_IN_HIGH_RESET < phrase.highs[0].high
        return self._widths.is_half_bit(high) or (is_slow_bit and not self._widths.reply_size(high))

    def takes_high(self, phrase: "Phrase", rise: "int") -> bool:
        return not phrase.bits and rise - phrase.fall < self._exchange_end

    def read(self, phrase: "Phrase", low_after: "int | None", is_cut: "bool") -> "int | None":
        """What the first high is, or None while that depends on more pulses.

        `low_after` is None until the phrase is over, and then how long the line has been low.
        It `is_cut` if the capture ends there.
        """
        meaning = self._at_once(phrase)
        if meaning is not None or low_after is None:
            return meaning
        meaning = self._when_over(phrase, low_after)
        first = phrase.highs[0]
        # The rest of Th50, or a command, may have been about to follow.
        is_open = (
            meaning in (TH20, FRAGMENT) and phrase.fall == first.fall and low_after < self._gap
        )
        is_open |= (
            meaning == TH50 and low_after < self._gap and self._is_usual_high_reset(first.high)
        )
        return UNTOLD if is_cut and is_open else meaning

    def _when_over(self, phrase: "Phrase", low_after: "int") -> int:
        first = phrase.highs[0]
        may_answer = self._widths.is_pulse(first.high) and self._widths.is_reply(first.high)
        if may_answer and not phrase.context_known and not self._leads_command(phrase):
            return EARLY_ANSWER
        if not self._is_din:
            return self._on_dout(first)
        if phrase.in_mid_byte and not self._leads_command(phrase):
            return self._stretched(first)
        if len(phrase.highs) > 1:
            return self._among_highs(phrase)
        return self._before_bits(phrase) if phrase.bits else self._alone(phrase, low_after)

    def _at_once(self, phrase: "Phrase") -> "int | None":
        """The usual forms. They must not wait: answers follow, and a host shows words live."""
        highs, first = phrase.highs, phrase.highs[0]
        if phrase.follows_bit and self._widths.is_half_bit(first.low):
            return self._stretched(first)
        if len(highs) > 1:
            return TH50 if self._is_th50(first, highs[1]) else None
        if phrase.bits and self._widths.is_high_reset(first.high):
            if phrase.low_before_bits < self._gap:
                return COMMAND
            is_sure = phrase.context_known and not phrase.in_mid_byte
            if is_sure and self._widths.fits(first.high, timing.HIGH_RESET):
                return HIGH_RESET
        return None

    def _stretched(self, pulse: "Pulse") -> int:
        return BIT_AS_HIGH_RESET if self._widths.fits(pulse.high, timing.HIGH_RESET) else BIT

    def _on_dout(self, pulse: "Pulse") -> int:
        if self._widths.is_twenty(pulse.high) and pulse.low >= self._gap:
            return TH20
        return HIGH_RESET if self._widths.is_high_reset(pulse.high) else BIT

    def _is_th50(self, first: "Pulse", last: "Pulse") -> bool:
        widths = self._widths
        is_close = last.rise - first.fall < self._gap
        return is_close and widths.is_twenty(first.high) and widths.ends_th50(last.high)

    def _is_usual_high_reset(self, high: "int") -> bool:
        usual = self.usual_high_reset or high
        return self._widths.fits(high, timing.HIGH_RESET) and abs(high - usual) <= _STEADY * usual

    def _among_highs(self, phrase: "Phrase") -> int:
        widths, highs = self._widths, phrase.highs
        first, second = highs[:2]
        leads_bits = bool(phrase.bits) and phrase.low_before_bits < self._samples(_LONGEST_LEAD)
        # The last high goes with the bits after it.
        count = len(highs) - leads_bits
        if count == 1:
            return self._alone(phrase, second.rise - first.fall)
        # The first to show may have lost its start.
        if phrase.replies_are_overdue and self._are_replies(highs[count > 3 : count]):
            return LATE_REPLY
        # A high reset may stand in for the reset before Th20 or Th50.
        is_exchange = widths.is_twenty(second.high) and (count == 2 or self._is_th50(*highs[1:3]))
        if is_exchange and self._is_usual_high_reset(first.high):
            return HIGH_RESET
        # A line that rests high is no Th50, unless all of that is slow by one factor.
        is_rest = first.high >= self._frame_end and not 2 <= second.high / first.high <= 3
        if is_rest or not self._are_replies(highs[2:count]):
            return BIT
        return TH50

    def _are_replies(self, pulses: "list[Pulse]") -> bool:
        widths = self._widths
        return all(not widths.is_long_ack(pulse.high) for pulse in pulses) and all(
            widths.fits(pulses[at].rise - pulses[at - 1].rise, timing.REPLY_PERIOD)
            for at in range(1, len(pulses))
        )

    def _value(self, bits: "list[Pulse]") -> int:
        return int("".join(str(self._alphabet.band(bit.symbol).value) for bit in bits), 2)

    def _leads_command(self, phrase: "Phrase") -> bool:
        bits, high = phrase.bits, phrase.highs[0].high
        if len(phrase.highs) > 1 or len(bits) < 8 or not self._is_din:
            return False
        low, byte = phrase.low_before_bits, self._value(bits[:8])
        # A delay routine that is wrong keeps the 4 to 1 of the high and the low.
        in_proportion = 2.5 * low <= high <= 6 * low
        if len(bits) == 8:
            return in_proportion or (is_command(byte) and low < self._exchange_end)
        is_near = high < self._frame_end and not self._widths.is_half_bit(low)
        return is_specify(byte) and (in_proportion or (is_near and low < self._frame_end))

    def _before_bits(self, phrase: "Phrase") -> int:
        if self._leads_command(phrase):
            return COMMAND
        widths, high, low = self._widths, phrase.highs[0].high, phrase.low_before_bits
        is_apart = not widths.is_half_bit(low)
        if not phrase.room and high < self._frame_end and not widths.fits(high, timing.HIGH_RESET):
            is_setup = SetupWord(self._value(phrase.bits)).is_plausible()
            if is_setup and (is_apart or (widths.is_twenty(high) and phrase.follows_commands)):
                return TH20
        if low >= self._gap:
            return self._alone(phrase, low)
        return FRAGMENT if is_apart and self._may_be_fragment(phrase, low) else BIT

    def _alone(self, phrase: "Phrase", low_after: "int") -> int:
        widths, high = self._widths, phrase.highs[0].high
        if phrase.ack_is_overdue and widths.fits(high, timing.ACK):
            return BIT
        is_first = phrase.opens_capture and phrase.low_before < self._exchange_end
        if is_first and widths.is_long_ack(high):
            return EARLY_ANSWER
        if widths.is_twenty(high):
            may_wake = phrase.opens_capture and high + low_after >= self._samples(timing.WAKE_TIME)
            return BIT if may_wake else TH20
        # Between two resets a high reset has nothing to do, so an unusual one is a part of Th50.
        is_idle = min(phrase.low_before, low_after) >= self._exchange_end
        if widths.is_high_reset(high) and (self._is_usual_high_reset(high) or not is_idle):
            return HIGH_RESET
        return FRAGMENT if self._may_be_fragment(phrase, low_after) else BIT

    def _may_be_fragment(self, phrase: "Phrase", low_after: "int") -> bool:
        high = phrase.highs[0].high
        # A controller may send a wake pulse without knowing whether the strips sleep.
        may_wake = high + low_after >= self._samples(timing.WAKE_TIME) and not phrase.follows_bit
        if self._widths.ends_th50(high):
            return high <= self._samples(_LONGEST_FRAGMENT) and not (
                may_wake and phrase.opens_capture
            )
        return phrase.follows_commands and not may_wake
