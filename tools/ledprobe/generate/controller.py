"""Play a scenario's steps as a controller would, waiting for the LEDs' answers."""

from collections.abc import Generator, Iterator, Sequence

from ledprobe.generate import gen2
from ledprobe.generate.bit_train import bit_train, values_sent
from ledprobe.generate.bus import Bus
from ledprobe.generate.limits import check_duration
from ledprobe.generate.patterns import frame_bytes
from ledprobe.generate.scenario import MAX_STRIPS, US, FrameFault, Scenario, Step
from ledprobe.generate.signals import Kind, Signal, Times, bits_of, times

Signals = Iterator[Signal]
Acknowledged = Generator[Signal, None, bool]

_IDLE = 300 * US  # opens and closes every capture; a reset for any part
_AFTER_SPECIFY = 40 * US
_AFTER_HIGH_RESET = 30 * US
_AFTER_WAKE = 1200 * US
_WAKE_PULSE = 5 * US


def play(scenario: Scenario) -> Signals:
    """Every signal on both lines, then an "end" at the capture's length.

    No signal begins before an earlier one on DIN did, and each line's come in order.
    """
    return _Controller(scenario).play()


class _Controller:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.bus = Bus(scenario)
        self.command_reset = max(scenario.driver.reset, gen2.LOW_RESET)
        self.now = _IDLE
        self.last_fall = {"din": 0, "dout": 0}
        self.frames = 0

    def play(self) -> Signals:
        for step in self.scenario.steps:
            for _ in range(step.repeat):
                if step.to is not None:
                    yield from self._id_command("specify_id", step.to)
                yield from self._step(step)
                check_duration(self.scenario, self.now)
        end = max(self.now, max(self.last_fall.values()) + _IDLE)
        yield Signal.pulse("din", "end", end, end)

    def _step(self, step: Step) -> Signals:
        match step.do:
            case "pixels":
                yield from self._pixels(step)
            case "reset":
                self._stay_low(step.length or self.scenario.driver.reset)
            case "wait":
                self.now += step.length
            case "pulse":
                yield from self._lone_pulse(step.length)
                self._stay_low(step.gap, self.scenario.driver.reset)
            case "wake":
                yield from self._lone_pulse(_WAKE_PULSE)
                self._stay_low(step.gap, _AFTER_WAKE)
            case "high_reset":
                yield from self._high_reset()
                self._stay_low(step.gap, _AFTER_HIGH_RESET)
            case "command":
                yield from self._command(step.byte, step.bits, step.gap)
            case "readback":
                yield from self._readback(step.gap)
            case "setup":
                yield from self._setup(step.words, step.leds, step.gap)
            case "sleep":
                yield from self._sleep(step.gap)
            case "enumerate":
                yield from self._id_command("clean_id", 0)
                yield from self._number_strips()
            case "startup":
                yield from self._start_up()

    def _stay_low(self, gap: int | None, usual: int = 0) -> None:
        self.now = max(self.now, self.last_fall["din"] + (usual if gap is None else gap))

    def _send(self, signal: Signal) -> Acknowledged:
        acknowledged = False
        for sent in (signal, *self.bus.hear(signal)):
            self.last_fall[sent.line] = max(self.last_fall[sent.line], int(sent.falls[-1]))
            acknowledged |= sent.kind == "acks"
            yield sent
        self._stay_low(1)
        return acknowledged

    def _bits(self, kind: Kind, bits: Times, faults: Sequence[FrameFault] = ()) -> Acknowledged:
        signal, self.now = bit_train(self.scenario, kind, bits, self.now, faults)
        return (yield from self._send(signal))

    def _lone_pulse(self, length: int) -> Signals:
        part = self.scenario.part
        value = values_sent(part, times(length), times(length > part.threshold))
        yield from self._send(
            Signal("din", "bits", times(self.now), times(self.now + length), value)
        )

    def _pixels(self, step: Step) -> Signals:
        scenario = self.scenario
        faults = [fault for fault in scenario.faults.frame if fault.strikes(self.frames)]
        order, gap = scenario.order, step.gap
        for fault in faults:
            order = fault.order or order
            gap = fault.width if fault.type == "reset" else gap
        leds = step.leds or self.bus.addressed_leds()
        data = frame_bytes(step, leds, self.frames, scenario.seed, order)
        self.frames += 1
        yield from self._bits("bits", bits_of(data), faults)
        self._stay_low(gap, scenario.driver.reset)

    def _command_time(self, nominal: int) -> int:
        return round(nominal * self.scenario.faults.command_factor)

    def _command_pulse(self, kind: Kind, nominal: int) -> Signals:
        fall = self.now + self._command_time(nominal)
        yield from self._send(Signal.pulse("din", kind, self.now, fall))

    def _high_reset(self) -> Signals:
        self._stay_low(gen2.COMMAND_DELAY)
        yield from self._command_pulse("high_reset", gen2.HIGH_RESET)

    def _command(self, byte: int, bits: int = 8, gap: int | None = None) -> Acknowledged:
        yield from self._high_reset()
        self._stay_low(gen2.COMMAND_DELAY)
        acknowledged = yield from self._bits("command", bits_of(bytes([byte]))[:bits])
        specifies = bits == 8 and byte >> 4 == gen2.OPCODES["specify_id"]
        self._stay_low(gap, _AFTER_SPECIFY if specifies else self.command_reset)
        return acknowledged

    def _id_command(self, name: str, strip_id: int) -> Acknowledged:
        return self._command(gen2.OPCODES[name] << 4 | strip_id)

    def _readback(self, gap: int | None = None) -> Signals:
        self._stay_low(self.command_reset)
        segments = [self._command_time(segment) for segment in gen2.TH50]
        yield from self._send(Signal.th50("din", self.now, segments))
        self._stay_low(gap, self.command_reset)

    def _setup(self, words: Sequence[int], leds: int | None, gap: int | None = None) -> Signals:
        self._stay_low(self.command_reset)
        yield from self._command_pulse("th20", gen2.TH20)
        # Words that overtook Th20 on its way down the strip would be shown as colours.
        self._stay_low(self.command_reset + self.bus.th20_travel())
        count = leds or self.bus.addressed_leds()
        data = b"".join(words[led % len(words)].to_bytes(3, "big") for led in range(count))
        yield from self._bits("bits", bits_of(data))
        self._stay_low(gap, self.command_reset)

    def _sleep(self, gap: int | None) -> Signals:
        self._stay_low(self.command_reset)
        start = self.now
        data = bytes(3 * self.bus.addressed_leds()) + bytes([gen2.SLEEP_BYTE])
        yield from self._bits("bits", bits_of(data))
        self.bus.fall_asleep(start)
        self._stay_low(gap, self.command_reset)

    def _number_strips(self) -> Generator[Signal, None, range]:
        for strip_id in range(1, MAX_STRIPS + 1):
            if not (yield from self._id_command("set_id", strip_id)):
                yield from self._id_command("clean_id", strip_id)
                return range(1, strip_id)
            yield from self._id_command("check_id", strip_id)
        return range(1, MAX_STRIPS + 1)

    def _start_up(self) -> Signals:
        """The sequence of Nuvoton's sample controller."""
        yield from self._id_command("clean_id", 0)
        yield from self._bits("bits", bits_of(bytes(3 * self.bus.addressed_leds())))
        self._stay_low(self.command_reset)
        strip_ids = yield from self._number_strips()
        for strip_id in strip_ids:
            yield from self._id_command("specify_id", strip_id)
            yield from self._readback()
        for strip_id in strip_ids:
            yield from self._id_command("specify_id", strip_id)
            yield from self._setup([gen2.POWER_ON_WORD | gen2.ID_MODE], None)
            yield from self._id_command("specify_id", strip_id)
            yield from self._readback()
