"""`verify` on many boards, as a production test runs it."""

import csv
import io
import json
import shutil

import pytest

from ledprobe.cli import run
from ledprobe.generate import parse_scenario, write_scenario

LONG_ZEROS = '{ type = "high", value = 0, width = "%d ns" }'
FAULTS = {0: LONG_ZEROS % 500, 2: '{ type = "glitch", every = 50 }', 4: LONG_ZEROS % 560}
GOOD = [f"{number}.sr" for number in (1, 3, 5, 6, 7)]
TOTALS = "9 files: 5 passed, 3 failed, 0 inconclusive, 1 unusable"


def generate(path, fault="", more=""):
    text = f"""
        version = 1
        clock_ppm = 90
        strip = [{{ leds = 5 }}]
        step = [{{ do = "pixels", pattern = "rainbow", repeat = 3 }}]
        fault = [{{ type = "jitter", amount = "8 ns" }}, {fault}]
        {more}
    """
    write_scenario(parse_scenario(text), path)


@pytest.fixture
def verify(tmp_path, monkeypatch, capsys):
    for number in range(8):
        generate(tmp_path / f"{number}.sr", FAULTS.get(number, ""))
    (tmp_path / "8.sr").touch()
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        return run(["verify", *arguments]), *capsys.readouterr()

    return call


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_the_bad_boards_come_last_by_cause(verify):
    status, out, _ = verify(".", "--leds", "5")
    passes, *groups, totals = out.rstrip("\n").split("\n\n")
    assert (status, totals) == (2, TOTALS)
    *lines, unseen = passes.splitlines()
    assert [line.partition(";")[0] for line in lines] == [f"{name}: PASS" for name in GOOD]
    assert unseen.startswith("Not seen by a logic capture")
    assert [[line.partition(":")[0].strip() for line in g.splitlines()] for g in groups] == [
        ["FAIL, long-zeros", "0.sr", "4.sr", "Cure for 0.sr"],
        ["FAIL, ringing", "2.sr", "Cure"],
        ["UNUSABLE", "8.sr"],
    ]


def test_a_shared_assumption_or_error_is_stated_once(verify):
    (note,) = verify(*GOOD)[2].splitlines()
    assert "1.sr and 4 more files: assumed part sk6812" in note
    (error,) = verify(*GOOD, "--din", "D9")[2].splitlines()
    assert "D9" in error


def test_quiet_leaves_out_what_passes(verify):
    _, out, err = verify(".", "--quiet")
    assert verify(".")[1].endswith("\n\n" + out)
    assert not any(name in out + err for name in GOOD)
    only_totals = "1 file: 1 passed, 0 failed, 0 inconclusive, 0 unusable\n"
    assert verify("1.sr", "--quiet") == (0, only_totals, "")


def test_quiet_records_keep_the_totals_out_of_stdout(verify):
    _, out, err = verify(".", "--quiet", "--format", "jsonl")
    files = {json.loads(line)["file"] for line in out.splitlines()}
    assert (files, err.splitlines()[-1]) == (
        {"0.sr", "2.sr", "4.sr", "8.sr"},
        f"ledprobe: {TOTALS}",
    )


def test_csv_has_a_row_for_each_channel(verify, tmp_path):
    generate(tmp_path / "two.sr", more=f"output = [{{}}, {{ fault = [{LONG_ZEROS % 500}] }}]")
    status, out, _ = verify("1.sr", "two.sr", "8.sr", "--format", "csv")
    rows = rows_of(out)
    assert status == 2
    assert [
        [row[key] for key in ("file", "channel", "verdict", "cause", "leds")] for row in rows
    ] == [
        ["1.sr", "DIN", "pass", "", "5"],
        ["two.sr", "D0", "pass", "", "5"],
        ["two.sr", "D1", "fail", "long-zeros", "5"],
        ["8.sr", "", "unusable", "", ""],
    ]
    timings = [int(rows[0][key]) for key in ("t0h_ns", "t1h_ns", "period_ns", "reset_us")]
    assert timings == pytest.approx([300, 750, 1250, 300], abs=21)  # half a sample


def test_no_row_passes_if_only_the_file_as_a_whole_does_not(verify, tmp_path):
    generate(tmp_path / "two.sr", more="output = [{}, {}]")
    whole = (tmp_path / "two.sr").read_bytes()
    (tmp_path / "cut.sr").write_bytes(whole[:-30])
    for arguments in (["cut.sr"], ["two.sr", "--supply", "0.1A"]):
        status, out, _ = verify(*arguments, "--format", "csv")
        assert status and {row["verdict"] for row in rows_of(out)} - {"pass"}


@pytest.mark.parametrize("name", ["=1+1.sr", "@a,b.sr", "+1.sr", "00123", "2026-01-02"])
def test_a_name_stays_text_in_a_spreadsheet(verify, name):
    shutil.copy("1.sr", name)
    (row,) = rows_of(verify(name, "--format", "csv")[1])
    assert (row["file"], row["verdict"]) == (f"'{name}", "pass")


@pytest.mark.parametrize(
    ("options", "status", "totals"),
    [
        ([], 3, "0 failed, 1 inconclusive"),
        (["--leds", "5"], 1, "1 failed, 0 inconclusive"),
        (["--expect", "1.sr"], 1, "1 failed, 0 inconclusive"),
    ],
)
def test_a_silent_board_fails_if_it_should_send(verify, tmp_path, options, status, totals):
    generate(tmp_path / "silent.sr", '{ type = "cut", end = "250 us" }')
    got, out, _ = verify("1.sr", "silent.sr", "--quiet", *options)
    assert (got, out.splitlines()[-1]) == (status, f"2 files: 1 passed, {totals}, 0 unusable")
