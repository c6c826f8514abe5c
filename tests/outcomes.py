"""Short ways to say what a verdict came to."""

import random

import ledprobe
from waves import record

RAINBOW = random.Random(1).randbytes(60)


def judge(folder, *waves, sampling=None, **options):
    return ledprobe.verify(record(folder, *waves, **(sampling or {})), **options)


def faults(result):
    return sorted(
        (finding.severity, finding.code)
        for finding in result.findings
        if finding.severity != "note"
    )


def only(result, code):
    (finding,) = (finding for finding in result.findings if finding.code == code)
    return finding


def dies(result, outcome):
    return {die.id for die in result.dies if die.outcome == outcome}
