"""Play a scenario's steps as a controller would, waiting for the LEDs' answers."""

import heapq
from collections.abc import Generator, Iterator, Sequence

import numpy as np

from ledprobe.generate import gen2
from ledprobe.generate.bit_train import bit_train, values_sent
from ledprobe.generate.drivers import healthy_reset
from ledprobe.generate.limits import check_duration
from ledprobe.generate.patterns import frame_colours, rgb_bytes
from ledprobe.generate.pulses import Kind, MeantFrame, Pulses, Times, bits_of, times
from ledprobe.generate.scenario import (
    DIN,
    MAX_DURATION,
    MAX_STRIPS,
    US,
    FrameFault,
    Output,
    Scenario,
    Step,
)
from ledprobe.generate.wire import Wire

Traffic = Iterator[Pulses]
# Traffic that ends by telling whether a strip acknowledged.
Acknowledged = Generator[Pulses, None, bool]

_AFTER_SPECIFY = 40 * US
_AFTER_HIGH_RESET = 30 * US
_AFTER_WAKE = 1200 * US
_WAKE_PULSE = 5 * US
# The pin is released, and the line rises through its pull-up.
_PULL_UP_DELAY = 3 * US


def play(scenario: Scenario) -> Iterator[tuple[int, Pulses]]:
    """The pulses of all outputs, each with its output's index, and then one "end".

    None begins before earlier ones on any DIN did, and those at one probe come in order.
    """
    streams = [_with_din_time(index, output) for index, output in enumerate(scenario.outputs)]
    playing = len(streams)
    for _, index, pulses in heapq.merge(*streams, key=lambda item: item[0]):
        playing -= pulses.kind == "end"
        if pulses.kind != "end" or not playing:
            yield index, pulses


def _with_din_time(index: int, output: Output) -> Iterator[tuple[int, int, Pulses]]:
    """Pulses on a DOUT may lie well ahead, so they keep the place of the last ones on DIN."""
    din_time = 0
    for pulses in play_output(output):
        if pulses.hops == DIN:
            din_time = int(pulses.rises[0])
        yield din_time, index, pulses


def play_output(output: Output) -> Traffic:
    """Everything on one output's DIN and its probed DOUTs, then an "end" when all is at rest."""
    return _Controller(output).play()


class _Controller:
    """Drives one output. `now` is the earliest time at which it may send its next pulse."""

    def __init__(self, output: Output) -> None:
        self.output = output
        self.wire = Wire(output)
        self.command_reset = max(output.driver.reset, gen2.LOW_RESET)
        # Opens and closes the capture.
        self.idle = healthy_reset(output.part)
        self.now = self.idle + output.start
        self.last_fall = dict.fromkeys((DIN, *output.dout_after), 0)
        self.frames = self.commands = 0
        self.mistakes = output.faults.bus
        # Where the pin stops listening for an answer, if it does so too soon.
        self.gives_up_at = 0

    def play(self) -> Traffic:
        for step in self.output.steps:
            for _ in range(step.repeat):
                if step.to is not None:
                    yield from self._id_command("specify_id", step.to)
                yield from self._step(step)
                check_duration(self.output.place, self.now)
        end = max(self.now, max(self.last_fall.values()) + self.idle)
        yield Pulses.one(DIN, "end", end, end)

    def _step(self, step: Step) -> Traffic:
        match step.do:
            case "pixels":
                yield from self._pixels(step)
            case "reset":
                self._stay_low(step.length or self.output.driver.reset)
            case "wait":
                self.now += step.length
            case "pulse":
                yield from self._lone_pulse(step.length)
                self._stay_low(step.gap, self.output.driver.reset)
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
        if self.gives_up_at:
            self.now = max(self.gives_up_at, self.last_fall[DIN] + US)
        else:
            self.now = max(self.now, self.last_fall[DIN] + (usual if gap is None else gap))

    def _send(self, pulses: Pulses, is_taken: bool = True, asks: bool = False) -> Acknowledged:
        """The strips ignore what is not `is_taken`. After pulses that `asks`, the pin listens."""
        acknowledged, self.gives_up_at = False, 0
        answers = list(self.wire.hear(pulses)) if is_taken else []
        if asks:
            answers = self._heard(answers, int(pulses.falls[-1]))
            acknowledged = self.mistakes.pull_up
        for sent in (pulses, *answers):
            self.last_fall[sent.hops] = max(self.last_fall[sent.hops], int(sent.falls[-1]))
            acknowledged |= sent.kind == "acks"
            yield sent
        self._stay_low(1)
        return acknowledged

    def _heard(self, answers: list[Pulses], asked_at: int) -> list[Pulses]:
        """What shows of the answers. On DIN the controller's pin is stronger than an LED's."""
        mistakes, shown = self.mistakes, []
        first, stop = asked_at + mistakes.release, asked_at + (mistakes.wait or MAX_DURATION)
        self.gives_up_at = stop if mistakes.wait else 0
        if mistakes.pull_up:
            rise, fall = first + _PULL_UP_DELAY, asked_at + (mistakes.wait or gen2.READBACK_END)
            answers = [answer for answer in answers if answer.hops != DIN]
            answers.insert(0, Pulses.one(DIN, "stray", rise, fall))
        for answer in answers:
            if answer.hops == DIN:
                answer.rises, answer.falls = (
                    np.maximum(answer.rises, first),
                    np.minimum(answer.falls, stop),
                )
                answer = answer.select(answer.rises < answer.falls)
            shown += [answer] * bool(len(answer.rises))
        return shown

    def _bits(self, kind: Kind, bits: Times, faults: Sequence[FrameFault] = ()) -> Acknowledged:
        pulses, self.now = bit_train(self.output, kind, bits, self.now, faults)
        return (yield from self._send(pulses))

    def _lone_pulse(self, length: int) -> Traffic:
        part = self.output.part
        value = values_sent(part, times(length), times(length > part.threshold))
        yield from self._send(Pulses(DIN, "bits", times(self.now), times(self.now + length), value))

    def _pixels(self, step: Step) -> Traffic:
        output = self.output
        faults = [fault for fault in output.faults.frame if fault.strikes(self.frames)]
        sent_layout, header, gap = output.layout, step.header, step.gap
        for fault in faults:
            if fault.type == "order":
                sent_layout = output.layout.with_order(fault.order)
            elif fault.type == "reset":
                gap = fault.width
            elif fault.type == "bad_header":
                header = step.header[:-1] + bytes([step.header[-1] ^ 1])
        leds = step.leds or self.wire.addressed_leds()
        colours = frame_colours(step, leds, output.layout, self.frames, output.seed)
        data = header + sent_layout.to_wire(rgb_bytes(colours, sent_layout))
        pulses, self.now = bit_train(output, "bits", bits_of(data), self.now, faults)
        strips = [model.index for model in self.wire.addressed()]
        pulses.meant = MeantFrame(self.frames, rgb_bytes(colours, output.layout), strips)
        self.frames += 1
        yield from self._send(pulses)
        self._stay_low(gap, output.driver.reset)

    def _width(self, name: str) -> int:
        factor = 1 if name == "command_low" else self.output.faults.command_factor
        return self.mistakes.widths.get(name, round(gen2.EXCHANGE_WIDTHS[name] * factor))

    def _are_taken(self, *names: str) -> bool:
        """The strips ignore an exchange with a width that a scenario has put out of tolerance."""
        widths, nominal = self.mistakes.widths, gen2.EXCHANGE_WIDTHS
        return all(0.8 <= widths[name] / nominal[name] <= 1.2 for name in names if name in widths)

    def _command_pulse(self, kind: Kind, is_taken: bool = True) -> Traffic:
        if width := self._width(kind):
            yield from self._send(Pulses.one(DIN, kind, self.now, self.now + width), is_taken)

    def _high_reset(self) -> Traffic:
        self._stay_low(gen2.COMMAND_DELAY)
        yield from self._command_pulse("high_reset")

    def _command_bits(self, byte: int, bits: int) -> Times:
        order, length = self.mistakes.byte_order, self.mistakes.command_bits
        values = bits_of(bytes([byte]))
        values = {"swapped": np.roll(values, 4), "reversed": values[::-1]}.get(order, values)
        return values[:bits] if bits < 8 else np.concatenate((values, bits_of(bytes(3))))[:length]

    def _command(self, byte: int, bits: int = 8, gap: int | None = None) -> Acknowledged:
        yield from self._high_reset()
        self._stay_low(self._width("command_low"))
        values = self._command_bits(byte, bits)
        pulses, self.now = bit_train(self.output, "command", values, self.now, ())
        is_taken = self._are_taken("high_reset", "command_low")
        if self.mistakes.pause and self.mistakes.pause[0] == self.commands:
            _, bit, length = self.mistakes.pause
            pulses.rises[bit:] += length
            pulses.falls[bit:] += length
            self.now += length
            is_taken &= length < gen2.COMMAND_WINDOW
        self.commands += 1
        name = gen2.COMMAND_NAMES.get(byte >> 4) if bits == 8 else None
        acknowledged = yield from self._send(pulses, is_taken, name in ("set_id", "check_id"))
        self._stay_low(gap, _AFTER_SPECIFY if name == "specify_id" else self.command_reset)
        return acknowledged

    def _id_command(self, name: str, strip_id: int) -> Acknowledged:
        return self._command(gen2.OPCODES[name] << 4 | strip_id)

    def _readback(self, gap: int | None = None) -> Traffic:
        self._stay_low(self.command_reset)
        parts = ("th50_first", "th50_low", "th50_last")
        th50 = Pulses.th50(DIN, self.now, [self._width(part) for part in parts])
        yield from self._send(th50, self._are_taken(*parts), asks=True)
        self._stay_low(gap, self.command_reset)

    def _setup(self, words: Sequence[int], leds: int | None, gap: int | None = None) -> Traffic:
        self._stay_low(self.command_reset)
        reset = self.mistakes.widths.get("th20_reset", self.command_reset + self._th20_lag())
        is_taken = self._are_taken("th20") and reset >= self.output.part.reset
        yield from self._command_pulse("th20", is_taken)
        self._stay_low(reset)
        count = leds or self.wire.addressed_leds()
        data = b"".join(words[led % len(words)].to_bytes(3, "big") for led in range(count))
        yield from self._bits("bits", bits_of(data))
        self._stay_low(gap, self.command_reset)
        # With too few words for the strip, Th20 is still on its way down it.
        self.now = max(self.now, *(fall + 1 for fall in self.last_fall.values()))

    def _th20_lag(self) -> int:
        """By how much the setup words would gain on Th20 along the strip. Usually nothing.

        Each LED holds Th20 up by its 20 us, and the words by the one that it keeps. Only LEDs
        with a slow clock behind a fast driver take longer over Th20.
        """
        driver = self.output.driver
        word = 24 * min(driver.t0h + driver.t0l, driver.t1h + driver.t1l)
        lags = [
            model.th20_travel(model.strip.leds) - model.strip.leds * word
            for model in self.wire.addressed()
        ]
        return max([0, *lags])

    def _sleep(self, gap: int | None) -> Traffic:
        self._stay_low(self.command_reset)
        start = self.now
        leds, last, mistake = (
            self.wire.addressed_leds(),
            bytes([gen2.SLEEP_BYTE]),
            self.mistakes.sleep,
        )
        wrong = {"lit_words": b"\x20\x40\x10" * leds + last, "every_word": (bytes(3) + last) * leds}
        yield from self._bits("bits", bits_of(wrong.get(mistake, bytes(3 * leds) + last)))
        if not mistake:
            self.wire.fall_asleep(start)
        self._stay_low(gap, self.command_reset)

    def _number_strips(self) -> Generator[Pulses, None, range]:
        for strip_id in range(1, MAX_STRIPS + 1):
            if not (yield from self._id_command("set_id", strip_id)):
                yield from self._id_command("clean_id", strip_id)
                return range(1, strip_id)
            yield from self._id_command("check_id", strip_id)
        return range(1, MAX_STRIPS + 1)

    def _start_up(self) -> Traffic:
        """Number the strips, then read each one's length and fixed ID, as Nuvoton's sample does."""
        yield from self._id_command("clean_id", 0)
        yield from self._bits("bits", bits_of(bytes(3 * self.wire.addressed_leds())))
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
