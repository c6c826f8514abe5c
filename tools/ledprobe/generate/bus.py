"""The strips on one wire: which of them listen, and what they answer."""

from collections.abc import Iterator

import numpy as np

from ledprobe.generate import gen2
from ledprobe.generate.chain import Chain
from ledprobe.generate.scenario import Scenario
from ledprobe.generate.signals import Line, Signal, bytes_of, wired_or


class Bus:
    def __init__(self, scenario: Scenario) -> None:
        self.chains = [Chain(scenario, index) for index in range(len(scenario.strips))]
        # Behind a missing inverter the LEDs never see a reset, and so do nothing.
        self._connected = [] if scenario.faults.inverted else self.chains
        self._tie_pending = scenario.faults.duplicate_id
        self._selected: int | None = None
        self._setup_next = False

    def _is_addressed(self, chain: Chain) -> bool:
        return self._selected == 0 or chain.id == (self._selected or 0)

    def addressed_leds(self) -> int:
        """The length of the longest strip that data would go to, or else of the longest of all."""
        addressed = list(filter(self._is_addressed, self.chains))
        return max(chain.strip.leds for chain in addressed or self.chains)

    def th20_travel(self) -> int:
        addressed = filter(self._is_addressed, self.chains)
        return max((chain.th20_travel(chain.strip.leds) for chain in addressed), default=0)

    def fall_asleep(self, now: int) -> None:
        for chain in filter(self._is_addressed, self._hearing(now)):
            chain.asleep = True

    def _hearing(self, now: int) -> list[Chain]:
        return [chain for chain in self._connected if chain.working and now >= chain.deaf_until]

    def hear(self, signal: Signal) -> Iterator[Signal]:
        """What the LEDs put on either line. None of it begins before what came earlier on DIN."""
        start, end = int(signal.rises[0]), int(signal.falls[-1])
        for chain in self._connected:
            if chain.asleep:
                yield from chain.wake(start, int(signal.falls[0]))
        hearing = self._hearing(start)
        listening = list(filter(self._is_addressed, hearing))
        is_setup, self._setup_next = self._setup_next, signal.kind == "th20"
        if signal.kind == "bits":
            for chain in listening:
                if is_setup:
                    chain.take_setup(signal.values)
                yield from chain.pass_bits(signal)
            return
        for chain in hearing:
            chain.latch()
        if signal.kind == "command":
            yield from self._obey(signal, hearing)
        elif signal.kind == "th20":
            for chain in listening:
                yield from chain.pass_th20(end)
        elif signal.kind == "th50" and listening:
            yield from self._read_back(signal, listening)

    def _obey(self, command: Signal, hearing: list[Chain]) -> Iterator[Signal]:
        if not hearing:
            return
        self._selected = None
        if len(command.values) < 8:
            return
        opcode, number = divmod(bytes_of(command.values)[0], 16)
        name = gen2.COMMAND_NAMES.get(opcode)
        end = int(command.falls[-1])
        if name == "specify_id":
            self._selected = number
        elif name == "clean_id":
            for chain in hearing:
                if number in (0, chain.id):
                    chain.id = 0
        elif name == "set_id":
            unnumbered = [chain for chain in hearing if chain.id == 0]
            winners = unnumbered[: 2 if self._tie_pending else 1]
            for chain in winners:
                chain.id = number
            if winners:
                self._tie_pending = False
                yield winners[0].ack(end)
        elif name == "check_id":
            # A second strip with this ID finds the line busy, and answers once it is free.
            for chain in hearing:
                if chain.id == number:
                    ack = chain.ack(end)
                    end = int(ack.falls[0])
                    yield ack

    @staticmethod
    def _read_back(th50: Signal, listening: list[Chain]) -> Iterator[Signal]:
        answers = [chain.replies(int(th50.falls[-1])) for chain in listening]
        for chain in listening:
            yield from chain.pass_th50(th50)
        yield _together("din", answers)
        for chain, answer in zip(listening, answers, strict=True):
            if 0 < chain.hops < chain.working:
                yield _together("dout", [answer.select(slice(chain.hops, None))])


def _together(line: Line, answers: list[Signal]) -> Signal:
    """Replies as one wire carries them: where they overlap, the longest shows."""
    rises = np.concatenate([answer.rises for answer in answers])
    order = np.argsort(rises, kind="stable")
    falls = np.concatenate([answer.falls for answer in answers])[order]
    values = np.concatenate([answer.values for answer in answers])[order]
    rises, falls, firsts = wired_or(rises[order], falls)
    return Signal(line, "replies", rises, falls, np.maximum.reduceat(values, firsts))
