"""One strip of LEDs: its state, its answers, and what shows at its DOUT probes."""

from collections.abc import Iterator

import numpy as np

from ledprobe.generate import gen2
from ledprobe.generate.noise import noise
from ledprobe.generate.pulses import Pulses, Times, times, words_of
from ledprobe.generate.scenario import DIN, US, Output, StripFault
from ledprobe.generate.silicon import highs_passed_on

# An LED starts its own Th50 this long after the one it heard has ended.
_TH50_TURNAROUND = 3 * US


def strip_faults(output: Output, index: int, kind: str) -> list[StripFault]:
    return [fault for fault in output.faults.strip if (fault.strip, fault.type) == (index, kind)]


def working_leds(output: Output, index: int) -> int:
    """The number of LEDs before the strip's first dead one."""
    dead = (fault.led or 0 for fault in strip_faults(output, index, "dead_led"))
    return min([output.strips[index].leds, *dead])


def flipped_bits(fault: StripFault, places: Times, word_bits: int) -> Times:
    """1 for each bit that a corrupting LED flips. `places` count from the first LED's word."""
    past_first = places - ((fault.led or 0) + 1) * word_bits - fault.bits.first
    step = fault.bits.every_bits
    hit = (past_first >= 0) & (past_first % step == 0) if step else past_first == 0
    return np.asarray(hit, np.int64)


class StripModel:
    """A strip that hears pulses on DIN, and makes those that the LEDs pass on or answer with."""

    def __init__(self, output: Output, index: int) -> None:
        self.index = index
        self.strip = strip = output.strips[index]
        self._output = output
        self._die = output.silicon.die
        self.working = working_leds(output, index)
        # The hops of each DOUT probe that data reaches.
        self.probed_hops = [hops for hops in strip.dout_after if hops <= self.working]
        self.id = strip.id
        self._fixed_id = (
            times(*map(int, strip.fixed_id))
            if strip.fixed_id
            else noise(strip.leds, 2, output.seed, index, strip.leds)
        )
        self._setup_words = np.full(strip.leds, gen2.POWER_ON_WORD, np.int64)
        self._setup_enabled = False
        self.asleep = False
        self.deaf_until = 0
        self._bits_since_latch = 0
        self._last_fall = 0
        # The last highs heard, as far back as a header can be held up on its way to a probe.
        self._recent_highs = np.zeros(
            max(self.probed_hops, default=0) * output.layout.bits, np.int64
        )

    def _faults(self, kind: str) -> list[StripFault]:
        return strip_faults(self._output, self.index, kind)

    def _timed(self, nominal: int) -> int:
        """How long `nominal` takes by these LEDs' own clocks."""
        return round(nominal * self.strip.clock_factor)

    def latch(self) -> None:
        self._bits_since_latch = 0

    def wake(self, rise: int, fall: int) -> Iterator[Pulses]:
        self.asleep = False
        self.deaf_until = rise + gen2.WAKE_TIME
        for hops in self.probed_hops:
            delay = hops * self._die.delay
            yield Pulses.one(hops, "bits", rise + delay, fall + delay)

    def pass_bits(self, heard: Pulses) -> Iterator[Pulses]:
        """Each LED keeps the first word since its latch and regenerates the rest.

        Where frames have a header, it goes on too: it is held up by one word in each LED, so
        that the words after it follow without a gap.
        """
        if not self.probed_hops:
            return
        layout, silicon = self._output.layout, self._output.silicon
        places = self._places_since_latch(heard)
        heard_highs = heard.falls - heard.rises
        if layout.header_bits:
            history = np.concatenate((self._recent_highs, heard_highs))
            self._recent_highs = history[len(heard_highs) :]
        for hops in self.probed_hops:
            kept_bits = hops * layout.bits
            in_header = places < kept_bits + layout.header_bits
            highs = heard_highs
            if layout.header_bits:
                highs = np.where(in_header, history[-kept_bits - len(highs) : -kept_bits], highs)
            values = (highs >= silicon.threshold).astype(np.int64)
            for fault in self._faults("corrupting_led"):
                if (fault.led or 0) < hops:
                    flips = flipped_bits(fault, places - layout.header_bits, layout.bits)
                    values ^= flips * ~in_header
            rises = heard.rises + hops * self._die.delay
            falls = rises + highs_passed_on(silicon, highs, values, hops)
            passed = Pulses(hops, "bits", rises, falls, values).select(places >= kept_bits)
            if len(passed.rises):
                yield passed

    def _places_since_latch(self, heard: Pulses) -> Times:
        """For each bit, how many came before it since the LEDs last latched."""
        index = np.arange(len(heard.rises), dtype=np.int64)
        lows = heard.rises - np.concatenate(([self._last_fall], heard.falls[:-1]))
        latched = np.where(lows >= self._die.latch, index, -self._bits_since_latch)
        places: Times = index - np.maximum.accumulate(latched)
        self._bits_since_latch = int(places[-1]) + 1
        self._last_fall = int(heard.falls[-1])
        return places

    def pass_th20(self, fall: int) -> Iterator[Pulses]:
        for hops in self.probed_hops:
            end = fall + self.th20_travel(hops)
            yield Pulses.one(hops, "th20", end - self._timed(gen2.TH20), end)

    def th20_travel(self, leds: int) -> int:
        """Each LED sends Th20 on only when it has ended."""
        return leds * (self._timed(gen2.TH20) + int(self._die.delay))

    def take_setup(self, bits: Times) -> None:
        if self._setup_enabled:
            words = words_of(bits)[: self.working]
            self._setup_words[: len(words)] = words

    def pass_th50(self, th50: Pulses) -> Iterator[Pulses]:
        segments = [self._timed(segment) for segment in gen2.TH50]
        period, delay = self._timed(gen2.REPLY_PERIOD), self._die.delay
        for hops in self.probed_hops:
            start = int(th50.falls[-1]) + self._timed(_TH50_TURNAROUND) + (hops - 1) * period
            heard = th50 if hops == 1 else Pulses.th50(hops - 1, start - period, segments)
            # The LED takes the 20 H for Th20 and starts to send it on, until the 50 H begins.
            stray_rise, stray_fall = int(heard.falls[0]) + delay, int(heard.rises[1]) + delay
            yield Pulses.one(hops, "stray", stray_rise, stray_fall)
            yield Pulses.th50(hops, start, segments)

    def replies(self, th50_end: int) -> Pulses:
        answering = [self.working]
        if self._setup_enabled:
            answering += [fault.led or 0 for fault in self._faults("chain_breaks")]
        self._setup_enabled = True
        id_widths = times(*gen2.WIDTH_OF_ID_BIT.values())[self._fixed_id]
        current_width = gen2.WIDTH_OF_CURRENT[self.strip.current_ma or 0]
        nominal = np.where(self._setup_words & gen2.ID_MODE, id_widths, current_width)
        widths = np.rint(nominal * self.strip.clock_factor).astype(np.int64)
        delays = np.full(self.strip.leds, self._timed(gen2.REPLY_DELAY), np.int64)
        for fault in self._faults("reply"):
            which = slice(None) if fault.led is None else fault.led
            if fault.width:
                widths[which] = fault.width
            if fault.delay:
                delays[which] = fault.delay
        turns = np.arange(self.strip.leds, dtype=np.int64)
        rises = th50_end + delays + turns * self._timed(gen2.REPLY_PERIOD)
        return Pulses(DIN, "replies", rises, rises + widths, nominal).select(slice(min(answering)))

    def ack(self, after: int) -> Pulses:
        """Real LEDs answer after a time that differs from one answer to the next."""
        least, most = self.strip.ack_delay
        delay = least + int(noise(1, most - least + 1, self._output.seed, self.index, after)[0])
        # A clock error counts from the datasheet's width, as its tolerance does.
        is_as_measured = self.strip.clock_factor == 1
        width = gen2.MEASURED_ACK_WIDTH if is_as_measured else self._timed(gen2.ACK_WIDTH)
        for fault in self._faults("ack"):
            delay, width = fault.delay or delay, fault.width or width
        return Pulses.one(DIN, "acks", after + delay, after + delay + width)
