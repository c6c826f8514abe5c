"""The strips on one output's wire: which of them listen, and what they answer."""

from collections.abc import Iterator

import numpy as np

from ledprobe.generate import gen2
from ledprobe.generate.pulses import Pulses, bytes_of, wired_or
from ledprobe.generate.scenario import DIN, Output
from ledprobe.generate.strip_model import StripModel


class Wire:
    """Hands the controller's pulses to the strips that they concern. Only SK6112s share one."""

    def __init__(self, output: Output) -> None:
        self._output = output
        self._models = [StripModel(output, index) for index in range(len(output.strips))]
        # Behind a missing inverter the LEDs never see a reset, and so do nothing.
        self._connected = [] if output.faults.inverted else self._models
        # The order in which the strips win a Set_ID.
        self._id_queue = list(self._models)
        self._tie_pending = output.faults.duplicate_id
        self._selected: int | None = None
        self._setup_next = False

    def _is_addressed(self, model: StripModel) -> bool:
        return self._selected == 0 or model.id == (self._selected or 0)

    def addressed(self) -> list[StripModel]:
        return list(filter(self._is_addressed, self._models))

    def addressed_leds(self) -> int:
        """The length of the longest strip that data would go to, or else of the longest of all."""
        return max(model.strip.leds for model in self.addressed() or self._models)

    def fall_asleep(self, now: int) -> None:
        for model in filter(self._is_addressed, self._hearing(now)):
            model.asleep = True

    def _hearing(self, now: int) -> list[StripModel]:
        return [model for model in self._connected if model.working and now >= model.deaf_until]

    def hear(self, sent: Pulses) -> Iterator[Pulses]:
        """What the LEDs put on DIN and the DOUTs. None of it begins before `sent` does."""
        start, end = int(sent.rises[0]), int(sent.falls[-1])
        for model in self._connected:
            if model.asleep:
                yield from model.wake(start, int(sent.falls[0]))
        hearing = self._hearing(start)
        listening = list(filter(self._is_addressed, hearing))
        is_setup, self._setup_next = self._setup_next, sent.kind == "th20"
        if sent.kind == "bits":
            if not is_setup:
                sent.displayed_by = [model.index for model in listening]
            for model in listening:
                if is_setup:
                    model.take_setup(sent.values)
                yield from model.pass_bits(sent)
            return
        for model in hearing:
            model.latch()
        if sent.kind == "command":
            yield from self._obey(sent, hearing)
        elif sent.kind == "th20":
            for model in listening:
                yield from model.pass_th20(end)
        elif sent.kind == "th50" and listening:
            yield from self._read_back(sent, listening)

    def _obey(self, command: Pulses, hearing: list[StripModel]) -> Iterator[Pulses]:
        if not hearing:
            return
        self._selected = None
        if len(command.values) != 8:
            return
        opcode, number = divmod(bytes_of(command.values)[0], 16)
        name = gen2.COMMAND_NAMES.get(opcode)
        end = int(command.falls[-1])
        if name == "specify_id":
            self._selected = number
        elif name == "clean_id":
            self._clean_id(number, hearing)
        elif name == "set_id":
            unnumbered = [model for model in self._id_queue if model in hearing and model.id == 0]
            winners = unnumbered[: 2 if self._tie_pending else 1]
            for model in winners:
                model.id = number
            if winners:
                self._tie_pending = False
                yield winners[0].ack(end)
        elif name == "check_id":
            yield from self._acks(end, [model for model in hearing if model.id == number])

    def _clean_id(self, number: int, hearing: list[StripModel]) -> None:
        cleaned = [model for model in hearing if model.id and number in (0, model.id)]
        for model in cleaned:
            model.id = 0
        if cleaned and self._output.swap_ids:
            # The strip that would win again goes to the back of the queue.
            first = min(cleaned, key=self._id_queue.index)
            self._id_queue.remove(first)
            self._id_queue.append(first)

    def _acks(self, command_end: int, answering: list[StripModel]) -> Iterator[Pulses]:
        if self._output.faults.acks_overlap and answering:
            yield _together(DIN, [model.ack(command_end) for model in answering])
            return
        # A second strip with this ID finds the line busy, and answers once it is free.
        line_free = command_end
        for model in answering:
            ack = model.ack(line_free)
            line_free = int(ack.falls[0])
            yield ack

    @staticmethod
    def _read_back(th50: Pulses, listening: list[StripModel]) -> Iterator[Pulses]:
        answers = [model.replies(int(th50.falls[-1])) for model in listening]
        for model in listening:
            yield from model.pass_th50(th50)
        if any(len(answer.rises) for answer in answers):
            yield _together(DIN, answers)
        for model, answer in zip(listening, answers, strict=True):
            for hops in model.probed_hops:
                if hops < len(answer.rises):
                    yield _together(hops, [answer.select(slice(hops, None))])


def _together(hops: int, answers: list[Pulses]) -> Pulses:
    """Answers as one wire carries them: where they overlap, they make one pulse."""
    rises = np.concatenate([answer.rises for answer in answers])
    order = np.argsort(rises, kind="stable")
    falls = np.concatenate([answer.falls for answer in answers])[order]
    values = np.concatenate([answer.values for answer in answers])[order]
    rises, falls, firsts = wired_or(rises[order], falls)
    return Pulses(hops, answers[0].kind, rises, falls, np.maximum.reduceat(values, firsts))
