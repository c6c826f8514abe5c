"""What the way a watch ended does to its verdict."""

from dataclasses import replace

from ledprobe.verification.result import Diagnosis, Result
from ledprobe.verification.text import result_text
from ledprobe.verification.verdict import fail_reason
from sk6812.core import kinds

# An analyzer's buffers hold less than this, so what was found earlier does not come from the loss.
_TRUSTED_SECONDS_BEFORE_LOSS = 1


def after_loss(result: Result, strict: bool) -> Result:
    """Never a pass, and a failure only by what was found well before the loss."""
    trusted = result.end - _TRUSTED_SECONDS_BEFORE_LOSS
    # These two are about the capture as a whole, and have no time of their own.
    untimed = (kinds.EXPECTED_MORE, kinds.BUS_MISMATCH)
    kept = [one for one in result.findings if one.start < trusted and one.kind not in untimed]
    return _judged_by(kept, result, strict, "samples were lost")


def after_stop(result: Result, strict: bool) -> Result:
    """It is no fault of the firmware if the watch was stopped before all of --expect had come."""
    missing = [one for one in result.findings if one.kind is kinds.EXPECTED_MORE]
    if not missing:
        return result
    kept = [one for one in result.findings if one not in missing]
    return _judged_by(kept, result, strict, missing[0].what)


def _judged_by(kept: list[Diagnosis], result: Result, strict: bool, doubt: str) -> Result:
    """The result with only these findings. What they do not fail is inconclusive."""
    channels = []
    for channel in result.channels:
        findings = [one for one in channel.findings if one in kept]
        if channel.verdict == "fail" and (reason := fail_reason(findings, strict)):
            channels.append(replace(channel, findings=findings, reason=reason))
        else:
            # The widths may include some that the analyzer made up.
            channel = replace(channel, timing=[], suits=[], dies=[], findings=findings)
            channels.append(replace(channel, verdict="inconclusive", reason=doubt))
    result = replace(result, findings=kept, channels=channels)
    if failed := [one for one in channels if one.verdict == "fail"]:
        reasons = [one.reason + f" on {one.channel}" * (len(channels) > 1) for one in failed]
        result = replace(result, reason="; ".join(reasons))
    else:
        result = replace(result, verdict="inconclusive", reason=doubt, timing=[], suits=[], dies=[])
    result.text = result_text(result, colour=False)
    return result
