"""Settles which channels of a capture are decoded, and as what."""

from collections.abc import Callable, Collection, Mapping, Sequence

from ledprobe.capture import Capture, find_channel
from ledprobe.errors import LedprobeError
from ledprobe.options import Options
from ledprobe.survey.channel import ArrayWaveform
from ledprobe.survey.design import find_roles, is_design, likeliest_first
from ledprobe.survey.line_plan import ChannelPlan, Probe, plan_channel
from ledprobe.survey.lookahead import Lookahead
from ledprobe.survey.relations import descent
from ledprobe.survey.roles import LevelShifters, Roles, upright
from ledprobe.units import format_duration, format_rate
from sk6812.engine.clock import Clock, format_time
from sk6812.engine.detect.likeness import (
    Appraisal,
    Likeness,
    bit_time_at_another_speed,
)
from sk6812.engine.detect.waveform import USUAL_BIT_NS
from sk6812.engine.parts import PARTS

# A simulator's trace can have thousands of signals; beyond these the user names one.
CHANNELS_SURVEYED = 256
_NAMES_LISTED = 12

# Takes a channel, and whether it is the first DIN; gives the LED counts that the user expects.
ExpectedLeds = Callable[[int, bool], Sequence[int]]


def channel_names(capture: Capture, indexes: Collection[int]) -> str:
    names = [capture.channels[index].name for index in list(indexes)[:_NAMES_LISTED]]
    return ", ".join(names + ["..."] * (len(indexes) > _NAMES_LISTED))


def _named_dins(capture: Capture, din: str | int | Sequence[str | int] | None) -> list[int] | None:
    """None if they are to be found. A channel's own name wins over "all", and over a comma."""
    if din is None:
        return None
    if isinstance(din, str) and not any(din == channel.name for channel in capture.channels):
        if din.strip().lower() == "all":
            return None
        din = [name.strip() for name in din.split(",")]
    names = [din] if isinstance(din, str) or not isinstance(din, Sequence) else din
    if not names:
        raise LedprobeError(f"{capture.name}: din names no channel")
    return list(dict.fromkeys(find_channel(capture, str(name)) for name in names))


class Plan:
    """The lines to decode. With `every_line`, more may join as their channels come to life."""

    def __init__(
        self, capture: Capture, options: Options, every_line: bool, expected_leds: ExpectedLeds
    ) -> None:
        self._capture = capture
        self._options = options
        self._expected_leds = expected_leds
        self.clock = Clock(float(capture.samplerate), capture.origin)
        self.named_dins = _named_dins(capture, options.din)
        self.every_line = self.named_dins is None and (every_line or options.din is not None)
        self._dout = None if options.dout is None else find_channel(capture, str(options.dout))
        named = {*(self.named_dins or ()), *([] if self._dout is None else [self._dout])}
        if self._dout in (self.named_dins or ()):
            raise LedprobeError(f"{capture.name}: --din and --dout name the same channel")
        self._surveyed = [] if self.named_dins else likeliest_first(capture)[:CHANNELS_SURVEYED]
        self._is_design = is_design(capture)
        # The channels that are being read. The reader sees what is taken out of it.
        self.wanted = named | set(self._surveyed)
        if not self.wanted - {self._dout}:
            raise LedprobeError(f"{capture.name}: there is no channel left for DIN")
        self.lookahead = Lookahead(capture, self.clock, self.wanted, named)
        self.lines: list[ChannelPlan] = []
        # Channels that are known to have Gen2 commands further on than the lookahead sees.
        self.known_gen2: set[int] = set()
        # What is not decoded: other LED lines, those that may be, other signals, and inverses
        # with their twins.
        self.passed_over: list[int] = []
        self.unsure: list[int] = []
        self.foreign: list[int] = []
        self.inverses: dict[int, int] = {}
        self.shifters: dict[int, LevelShifters] = {}

    def survey(
        self, at_end: bool, find_gen2: Callable[[list[ChannelPlan]], set[int]] | None = None
    ) -> tuple[list[ChannelPlan], dict[int, ArrayWaveform]]:
        """The lines that the lookahead now shows, and the edges that it held of their channels.

        `find_gen2` says which of the lines have Gen2 commands beyond the lookahead.
        """
        lookahead = self.lookahead
        waveforms = {index: lookahead.waveform(index) for index in lookahead.channels}
        if self.named_dins:
            roles = self._roles_as_named(waveforms, at_end)
        else:
            roles = self._roles_as_found(waveforms, at_end)
        self.shifters |= dict.fromkeys(roles.dins, LevelShifters(roles, waveforms))
        plans = [self._plan(din, roles, waveforms) for din in roles.dins]
        if find_gen2 and (late := find_gen2(plans)):
            self.known_gen2 |= late
            plans = [self._plan(din, roles, waveforms) for din in roles.dins]
        self.lines += plans
        for plan in plans:
            for index in (plan.din, *(probe.dout for probe in plan.probes)):
                lookahead.release(index)
        if not self.every_line:
            for index in set(lookahead.channels) - set(self.named_dins or ()):
                lookahead.drop(index)
        return plans, waveforms

    @property
    def has_undecided_lines(self) -> bool:
        """Would a survey at the capture's end have anything to decide?"""
        if self.named_dins:
            return bool(self.lookahead.channels)
        return bool(self.lookahead.moving() or self._silent_but_counted())

    def idle_channels(self) -> list[int]:
        """Those that were watched for LED data, and have not moved."""
        return sorted(set(self.lookahead.channels) - set(self.lookahead.moving()))

    def _silent_but_counted(self) -> list[int]:
        """The idle channels for which the user has given LEDs or colours by name."""
        idle = self.idle_channels() if self._options.din is None else []
        return [index for index in idle if self._expected_leds(index, False)]

    def _roles_as_named(self, waveforms: Mapping[int, ArrayWaveform], at_end: bool) -> Roles:
        lookahead = self.lookahead
        dins = [din for din in self.named_dins or () if din in waveforms]
        if not at_end and self._options.part is None and self._dout is None:
            # A line that is still idle would be given a part on no evidence. It joins later.
            dins = self._awake(dins) or dins
        roles = Roles({index: lookahead.appraisal(index) for index in dins})
        roles.dins = dins
        if self._capture.simulated:
            self._refuse_another_speed(roles, waveforms)
        self._attach_named_dout(roles, waveforms)
        return roles

    def _roles_as_found(self, waveforms: Mapping[int, ArrayWaveform], at_end: bool) -> Roles:
        lookahead, options = self.lookahead, self._options
        awake = set(lookahead.moving()) - {self._dout}
        moving = {index: waveforms[index] for index in self._surveyed if index in awake}
        part_rests_high = options.part is not None and PARTS[options.part.lower()].rests_high
        appraisals = {index: lookahead.appraisal(index) for index in moving}
        rests_high = part_rests_high != bool(options.invert)
        judged = [line.din for line in self.lines if not line.may_not_be_leds]
        roles = find_roles(self._capture, moving, appraisals, rests_high, judged)
        if self._capture.live and not at_end and any(map(lookahead.has_frame, roles.dins)):
            # The others join when they too have shown a whole frame.
            roles.dins = self._awake(roles.dins)
        is_first = not self.lines
        silent = self._silent_but_counted() if at_end else []
        if is_first and not roles.dins and (moving or not silent):
            roles.dins = [self._best_guess(roles, moving)]
        roles.dins += [index for index in silent if index not in roles.dins]
        if not self.every_line:
            self.passed_over = roles.dins[1:] + sorted(roles.douts)
            roles.dins, roles.douts = roles.dins[:1], {}
        self.inverses |= roles.inverses
        for index in moving:
            is_decoded = index in roles.dins or index in roles.douts
            settled = at_end or lookahead.is_busy(index) or index in roles.inverses
            if not is_decoded and settled:
                if index in roles.unsure and (self._is_design or not self._capture.simulated):
                    self.unsure.append(index)
                elif index not in roles.inverses and index not in self.passed_over:
                    self.foreign.append(index)
                lookahead.drop(index)
        if is_first:
            self._attach_named_dout(roles, waveforms)
        return roles

    def _awake(self, dins: list[int]) -> list[int]:
        return [din for din in dins if self.lookahead.is_busy(din) or self.lookahead.has_frame(din)]

    def _best_guess(self, roles: Roles, moving: Mapping[int, ArrayWaveform]) -> int:
        """The channel to decode where none is surely LED data."""
        self._refuse_another_speed(roles, moving)
        with_edges = sorted([*moving, *self.lookahead.given_up])
        if not with_edges:
            return next(index for index in self._surveyed if index != self._dout)
        guesses = roles.unsure or roles.clocks or (list(moving) if len(with_edges) == 1 else [])
        if not guesses:
            raise self._capture.error(
                "no channel looks like LED data; "
                f"name one with --din (with edges: {channel_names(self._capture, with_edges)})"
            )
        # Whoever gives widths, a count or colours for the only line that moves has said what it is.
        has_widths = self._options.threshold is not None or bool(self._options.timing)
        is_vouched = len(with_edges) == 1 and (
            (has_widths and roles.appraisals[guesses[0]].shapes) or self._is_counted(guesses[0])
        )
        roles.unsure = [] if is_vouched else [*roles.unsure, guesses[0]]
        return guesses[0]

    def _is_counted(self, din: int) -> bool:
        """Has the user given LEDs or colours for this channel, and is it the only one to move?"""
        moving = {*self.lookahead.moving(), *self.lookahead.given_up}
        return moving == {din} and not self.lines and bool(self._expected_leds(din, True))

    def _refuse_another_speed(self, roles: Roles, waveforms: Mapping[int, ArrayWaveform]) -> None:
        """For what is too far off to be the driver's clock."""
        capture = self._capture
        if self.clock.unreadable and not capture.simulated:
            return
        for index, appraisal in roles.appraisals.items():
            is_leds = appraisal.likeness == Likeness.YES
            seconds = None if is_leds else bit_time_at_another_speed(waveforms[index])
            if seconds is None:
                continue
            factor = USUAL_BIT_NS / 1e9 / seconds
            cure = "name it with --din to judge it as it is"
            # An instrument knows its own rate, so only one that the user gave can be wrong.
            if capture.simulated:
                unit = format_duration(factor / capture.tick_rate, 2).replace(" ", "")
                cure = f"about --timescale {unit} would rescale it"
            elif capture.samplerate_source == "option":
                rate = format_rate(self.clock.rate / factor, 2).replace(" ", "")
                cure = f"if the rate is wrong, about --samplerate {rate} would rescale it"
            raise LedprobeError(
                f"{capture.name}: {capture.channels[index].name} has the shape of LED data at "
                f"another speed, with a bit every {format_time(seconds)}; {cure}"
            )

    def _attach_named_dout(self, roles: Roles, waveforms: Mapping[int, ArrayWaveform]) -> None:
        """It goes with the nearest probe that it follows from, or else with the first DIN."""
        if self._dout is None:
            return
        dout, found = waveforms[self._dout], []
        for index in roles.dins if len(dout.edges) else ():
            appraisal = roles.appraisals.get(index)
            if appraisal and len(waveforms[index].edges):
                way = descent(upright(waveforms[index], appraisal), upright(dout, appraisal))
                found += [(way, -index)] if way else []
        way, source = max(found, default=(None, -roles.dins[0]))
        roles.douts[self._dout] = -source, way

    def _plan(self, din: int, roles: Roles, waveforms: Mapping[int, ArrayWaveform]) -> ChannelPlan:
        following = _followers(din, roles)
        plan = plan_channel(
            din,
            waveforms[din],
            waveforms[following[0]] if following else None,
            self._options,
            not self._capture.simulated,
            self._expected_leds(din, not self.lines and din == roles.dins[0]),
            din in self.known_gen2,
        )
        plan.named = self.named_dins is not None or self._is_counted(din)
        if seconds := roles.appraisals.get(din, Appraisal(Likeness.NO)).odd_bit_time:
            plan.named |= self._options.part is not None
            if not plan.named:
                plan.guesses.append(
                    f"the line has the shape of LED data, but a bit takes {format_time(seconds)}; "
                    "if LEDs are on it, give --din or --part"
                )
        plan.may_not_be_leds = din in roles.unsure
        leds_before: dict[int, int | None] = {din: 0}
        for index in following:
            source, way = roles.douts[index]
            hops = self._options.hops if index == self._dout else None
            between = hops or (way and round(way.bits_kept / plan.settings.layout.bits))
            before = leds_before[source] or 0
            leds_before[index] = before + between if between else None
            plan.probes.append(Probe(index, source, before, leds_before[index], hops))
        return plan


def _followers(source: int, roles: Roles) -> list[int]:
    """The DOUT probes after a probe, in their order along the strip."""
    found = []
    for index, (its_source, _) in roles.douts.items():
        if its_source == source:
            found += [index, *_followers(index, roles)]
    return found
