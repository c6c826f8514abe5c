"""The reference folder's field cases, run in place. Each kind also has a test of its own."""

import json
import shlex
from itertools import pairwise

import pytest

from ledprobe.cli import run
from support import SHARED, ledprobe, shared

_INDEX = SHARED / "field" / "cases.json"
RUNS = [
    pytest.param(case["file"], case_run, id=f"{case['file']} {case_run['options']}".strip())
    for case in (json.loads(_INDEX.read_text()) if _INDEX.exists() else [])
    for case_run in case["runs"]
] or [pytest.param("cases.json", {}, id="absent")]
DECODE_ONLY = ("--part", "--din", "--dout", "--samplerate", "--threshold", "--timescale")


def records(command, path, options, piped, capsys):
    if piped:
        with path.open("rb") as stdin:
            done = ledprobe(command, "-", *options, "--format", "jsonl", stdin=stdin)
        status, text = done.returncode, done.stdout
    else:
        status = run([command, str(path), *options, "--format", "jsonl"])
        text = capsys.readouterr().out
    return status, [json.loads(line) for line in text.splitlines()]


@pytest.mark.parametrize(("file", "case"), RUNS)
def test_field_case(file, case, capsys):
    path, options = shared(f"field/{file}"), shlex.split(case.get("options", ""))
    status, found = records("verify", path, options, case.get("stdin"), capsys)
    assert status in case["status"], found
    codes = {finding["code"] for finding in found if finding["type"] == "finding"}
    assert codes >= set(case.get("codes", ())) and not codes & set(case.get("not_codes", ()))
    verdict = found[-1] if found else {}
    for key in {"part", "leds"} & set(case):
        assert verdict[key] == case[key]
    for die, outcomes in case.get("dies", {}).items():
        assert next(entry["outcome"] for entry in verdict["dies"] if entry["id"] == die) in outcomes
    if "channels" in case:
        assert {channel["channel"]: channel["verdict"] for channel in verdict["channels"]} == case[
            "channels"
        ]

    pairs = pairwise(options)
    options = [word for pair in pairs if pair[0] in DECODE_ONLY for word in pair]
    if {"pixels", "acks"} & set(case):
        _, events = records("decode", path, options, case.get("stdin"), capsys)
    if "pixels" in case:
        first = next(event["pixels"] for event in events if event["type"] == "frame")
        assert first[: len(case["pixels"])] == case["pixels"]
    if "acks" in case:
        assert sum(event.get("acks", 0) for event in events) == case["acks"]
