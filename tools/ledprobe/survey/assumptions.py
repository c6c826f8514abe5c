"""Says in one line what was found out from the capture, and which option overrides each thing."""

from collections.abc import Callable

from ledprobe.capture import Capture
from ledprobe.options import Options
from ledprobe.survey.line_plan import ChannelPlan
from ledprobe.survey.plan import Plan, channel_names


def assumptions(capture: Capture, plan: Plan, options: Options) -> list[str]:
    lines = [line for line in plan.lines if line.has_edges]
    if not lines:
        return ["the capture has no edges" + " on DIN" * (len(capture.channels) > 1)]

    def on_each(describe: Callable[[ChannelPlan], str]) -> str:
        """Such as 'GRB', or 'GRB on D0, D1 and GRBW on D2'."""
        groups: dict[str, list[int]] = {}
        for line in lines:
            groups.setdefault(describe(line), []).append(line.din)
        if len(groups) == 1:
            return next(iter(groups))
        return " and ".join(
            f"{text} on {channel_names(capture, dins)}" for text, dins in groups.items()
        )

    # What was assumed, why, and the options that override it.
    assumed, remarks, overrides = [], [], []
    if plan.named_dins is None and (len(capture.channels) > 1 or lines[0].may_not_be_leds):
        dins = [line.din for line in plan.lines]
        assumed.append(f"channel{'s' * (len(dins) > 1)} {channel_names(capture, dins)}")
        remarks += _remarks_on_channels(capture, plan, options)
        overrides.append("--din")
    if options.part is None:
        assumed.append(f"part {on_each(lambda line: line.settings.part.id)}")
        reasons = {line.why_part for line in lines}
        remarks += reasons if len(reasons) == 1 else ()
        overrides.append("--part")
        if options.order is None:
            assumed.append(f"order {on_each(lambda line: line.settings.layout.order)}")
            overrides.append("--order")
        if options.invert is None:
            assumed.append(on_each(lambda line: "not " * (not line.inverted) + "inverted"))
            overrides.append("--no-invert" if any(line.inverted for line in lines) else "--invert")
    note = "; ".join([f"assumed {', '.join(assumed)}", *remarks])
    hints = [f"{capture.channels[line.din].name} {line.hint}" for line in lines if line.hint]
    return [f"{note}. To override: {', '.join(overrides)}"] * bool(assumed) + hints


def _remarks_on_channels(capture: Capture, plan: Plan, options: Options) -> list[str]:
    def name(index: int) -> str:
        return capture.channels[index].name

    remarks = []
    if plan.lines[0].may_not_be_leds:
        remarks.append("it may not be LED data")
    if options.dout is None:
        probes = [probe for line in plan.lines for probe in line.probes]
        remarks += [f"{name(probe.dout)} is a DOUT after {name(probe.source)}" for probe in probes]
    remarks += [
        f"{name(index)} is the inverse of {name(twin)}" for index, twin in plan.inverses.items()
    ]
    if plan.passed_over:
        remarks.append(f"also like LED data: {channel_names(capture, plan.passed_over)}")
    foreign = sorted(plan.foreign + plan.lookahead.given_up)
    # A simulation has hundreds of other signals.
    if foreign and not capture.simulated:
        remarks.append(f"not LED data: {channel_names(capture, foreign)}")
    return remarks
