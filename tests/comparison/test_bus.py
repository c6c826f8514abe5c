"""SK6112 conversations."""

import pytest

from ledprobe.cli import run
from support import ROOT
from waves import US, Wave

SCENARIO = (ROOT / "captures" / "sk6112-startup.toml").read_text(encoding="utf-8")
STARTUP = ROOT / "captures" / "sk6112-startup.sr"


@pytest.fixture
def changed(tmp_path):
    def generate(old, new):
        assert old in SCENARIO
        scenario, capture = tmp_path / "changed.toml", tmp_path / "changed.sr"
        scenario.write_text(SCENARIO.replace(old, new), encoding="utf-8")
        assert run(["generate", str(scenario), "-o", str(capture)]) == 0
        return capture

    return generate


def test_the_first_exchange_that_differs_comes_first(compared, changed):
    found = compared(STARTUP, changed("current_ma = 5", "current_ma = 20")).differences[0]
    assert found.name == "bus" and "5 mA" in found.first and "20 mA" in found.second


def test_a_frame_for_another_strip(compared, changed):
    found = compared(STARTUP, changed("to = 2", "to = 3")).differences[0]
    assert found.name == "bus"
    assert "Specify_ID 2" in found.first and "Specify_ID 3" in found.second


def test_commands_before_every_frame_differ_from_none(compared):
    plain, addressed = Wave(), Wave()
    for _ in range(4):
        plain.frame("123456" * 4)
        addressed.command(0x41, 2 * US).frame("123456" * 4)
    found = compared(plain, addressed, part="sk6112").differences[0]
    assert (found.name, found.first) == ("bus", None) and "before each frame" in found.message


def test_a_capture_that_starts_inside_a_command_is_read_as_the_other_is(names, tmp_path):
    whole, part = ROOT / "captures" / "sk6105-setup.sr", tmp_path / "part.sr"
    assert run(["convert", str(whole), str(part), "--start", "574us", "--end", "1878us"]) == 0
    assert names(whole, part) == names(part, whole) == []


@pytest.mark.parametrize("seed", range(2, 6))
def test_strips_may_win_their_ids_in_another_order(names, changed, seed):
    assert "bus" not in names(STARTUP, changed("version = 1", f"version = 1\nseed = {seed}"))


@pytest.mark.parametrize("cut", ["--start", "--end"])
@pytest.mark.parametrize("share", [number / 16 for number in range(2, 15)])
def test_a_part_of_a_conversation_is_like_the_whole(compared, tmp_path, cut, share):
    part = tmp_path / "part.sr"
    seconds = share * compared(STARTUP, STARTUP).working.end
    assert run(["convert", str(STARTUP), str(part), cut, f"{seconds:.6f}"]) == 0
    for files in (STARTUP, part), (part, STARTUP):
        assert [found.message for found in compared(*files, part="sk6112").differences] == []
