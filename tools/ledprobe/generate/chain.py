"""One strip of LEDs: its state, its replies, and what shows at its DOUT probe."""

from collections.abc import Iterator

import numpy as np

from ledprobe.generate import gen2
from ledprobe.generate.noise import noise
from ledprobe.generate.scenario import US, Scenario, StripFault
from ledprobe.generate.signals import Signal, Times, times, words_of
from ledprobe.generate.silicon import silicon_of

# An LED starts its own Th50 this long after the one it heard has ended.
_TH50_TURNAROUND = 3 * US


class Chain:
    def __init__(self, scenario: Scenario, index: int) -> None:
        self.strip = strip = scenario.strips[index]
        self.silicon = silicon_of(scenario.part)
        self.word_bits = scenario.word_bits
        self.faults = [fault for fault in scenario.faults.strip if fault.strip == index]
        # The LEDs before the first dead one.
        self.working = min([strip.leds, *(fault.led or 0 for fault in self._faults("dead_led"))])
        # The LEDs before the DOUT probe; 0 where there is none or nothing reaches it.
        self.hops = strip.dout_after if strip.dout_after and strip.dout_after <= self.working else 0
        self.id = strip.id
        self.id_bits = (
            times(*map(int, strip.fixed_id))
            if strip.fixed_id
            else noise(strip.leds, 2, scenario.seed, index, strip.leds)
        )
        self.setup_words = np.full(strip.leds, gen2.POWER_ON_WORD)
        self.setup_enabled = False
        self.asleep = False
        self.deaf_until = 0
        self._bits_since_latch = 0
        self._last_fall = 0

    def _faults(self, kind: str) -> list[StripFault]:
        return [fault for fault in self.faults if fault.type == kind]

    def timed(self, nominal: int) -> int:
        """How long `nominal` takes by these LEDs' own clocks."""
        return round(nominal * self.strip.clock)

    def latch(self) -> None:
        self._bits_since_latch = 0

    def wake(self, rise: int, fall: int) -> Iterator[Signal]:
        self.asleep = False
        self.deaf_until = rise + gen2.WAKE_TIME
        if self.hops:
            delay = self.hops * self.silicon.delay
            yield Signal.pulse("dout", "bits", rise + delay, fall + delay)

    def pass_bits(self, signal: Signal) -> Iterator[Signal]:
        """Each LED keeps the first word since its latch and regenerates the rest."""
        if not self.hops:
            return
        highs = signal.falls - signal.rises
        place = self._places_since_latch(signal)
        values = (highs >= self.silicon.one_from).astype(np.int64)
        for fault in self._faults("corrupting_led"):
            kept = ((fault.led or 0) + 1) * self.word_bits
            if kept <= self.hops * self.word_bits:
                values ^= self._flips(fault, place - kept)
        rises = signal.rises + self.hops * self.silicon.delay
        falls = rises + self.silicon.regenerate(highs, values, self.hops)
        passed = Signal("dout", "bits", rises, falls, values)
        passed = passed.select(place >= self.hops * self.word_bits)
        if len(passed.rises):
            yield passed

    def _places_since_latch(self, signal: Signal) -> Times:
        index = np.arange(len(signal.rises))
        lows = signal.rises - np.concatenate(([self._last_fall], signal.falls[:-1]))
        latched = np.where(lows >= self.silicon.latch, index, -self._bits_since_latch)
        places: Times = index - np.maximum.accumulate(latched)
        self._bits_since_latch = int(places[-1]) + 1
        self._last_fall = int(signal.falls[-1])
        return places

    @staticmethod
    def _flips(fault: StripFault, places: Times) -> Times:
        past_first = places - fault.bits.first
        step = fault.bits.every_bits
        hit = (past_first >= 0) & (past_first % step == 0) if step else past_first == 0
        return np.asarray(hit, np.int64)

    def pass_th20(self, fall: int) -> Iterator[Signal]:
        if self.hops:
            end = fall + self.th20_travel(self.hops)
            yield Signal.pulse("dout", "th20", end - self.timed(gen2.TH20), end)

    def th20_travel(self, leds: int) -> int:
        """Each LED sends Th20 on only when it has ended."""
        return leds * (self.timed(gen2.TH20) + self.silicon.delay)

    def take_setup(self, bits: Times) -> None:
        if self.setup_enabled:
            words = words_of(bits)[: self.working]
            self.setup_words[: len(words)] = words

    def pass_th50(self, th50: Signal) -> Iterator[Signal]:
        if not self.hops:
            return
        segments = [self.timed(segment) for segment in gen2.TH50]
        period = self.timed(gen2.REPLY_PERIOD)
        start = int(th50.falls[-1]) + self.timed(_TH50_TURNAROUND) + (self.hops - 1) * period
        heard = th50 if self.hops == 1 else Signal.th50("din", start - period, segments)
        # The LED takes the 20 H for Th20 and starts to send it on, until the 50 H begins.
        delay = self.silicon.delay
        yield Signal.pulse(
            "dout", "stray", int(heard.falls[0]) + delay, int(heard.rises[1]) + delay
        )
        yield Signal.th50("dout", start, segments)

    def replies(self, th50_end: int) -> Signal:
        self.setup_enabled = True
        id_widths = times(*gen2.WIDTH_OF_ID_BIT.values())[self.id_bits]
        current_width = gen2.WIDTH_OF_CURRENT[self.strip.current_ma or 0]
        nominal = np.where(self.setup_words & gen2.ID_MODE, id_widths, current_width)
        widths = np.rint(nominal * self.strip.clock).astype(np.int64)
        delays = np.full(self.strip.leds, self.timed(gen2.REPLY_DELAY))
        for fault in self._faults("reply"):
            which = slice(None) if fault.led is None else fault.led
            if fault.width:
                widths[which] = fault.width
            if fault.delay:
                delays[which] = fault.delay
        rises = th50_end + delays + np.arange(self.strip.leds) * self.timed(gen2.REPLY_PERIOD)
        return Signal("din", "replies", rises, rises + widths, nominal).select(slice(self.working))

    def ack(self, after: int) -> Signal:
        delay, width = self.timed(gen2.ACK_DELAY), self.timed(gen2.ACK_WIDTH)
        for fault in self._faults("ack"):
            delay, width = fault.delay or delay, fault.width or width
        return Signal.pulse("din", "acks", after + delay, after + delay + width)
