"""The manual's commands work, its links lead somewhere, and its lists are whole."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ledprobe
import sk6112
import support
from ledprobe.cli import COMMANDS, cli
from sk6112.engine import kinds as bus_kinds
from sk6812.colour_row import TINT_CLASSES
from sk6812.engine import kinds
from sk6812.engine.meant import kinds as known_kinds
from support import ROOT, program

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def read(page):
    return page.read_text(encoding="utf-8")


def blocks(page):
    return re.findall(r"(?ms)^```(sh|python)\n(.*?)^```", read(page))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name
)
def test_commands_run(page, tmp_path):
    shutil.copytree(ROOT / "captures", tmp_path / "captures")
    env = {key: value for key, value in os.environ.items() if not key.startswith(("XDG", "SIGROK"))}
    env["HOME"] = env["LOCALAPPDATA"] = str(tmp_path / "home")
    env["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{env['PATH']}"
    for language, text in blocks(page):
        for command in text.splitlines() if language == "sh" else [text]:
            if command.startswith("sigrok-cli"):
                program("sigrok-cli")
                subprocess.run(["ledprobe", "install"], env=env, check=True, capture_output=True)
            # On Windows the shell is cmd, which has no comments.
            words = (
                command.partition(" # ")[0] if language == "sh" else [sys.executable, "-c", text]
            )
            done = subprocess.run(
                words, shell=language == "sh", cwd=tmp_path, env=env, capture_output=True, text=True
            )
            status = re.search(r"# exits with (\d)", command)
            assert done.returncode == (int(status[1]) if status else 0), (command, done.stderr)
            assert "srd:" not in done.stderr, command


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", read(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", read(target))
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


KINDS = [
    kind
    for module in (kinds, bus_kinds, known_kinds)
    for kind in vars(module).values()
    if isinstance(kind, kinds.Kind) and kind.code
]


def test_every_code_has_a_row_for_each_of_its_severities():
    documented, code = set(), None
    pages = read(ROOT / "docs" / "findings.md")
    for named, severity in re.findall(r"(?m)^\| (?:`([\w-]+)` )?\| (error|warning|note) \|", pages):
        code = named or code
        documented.add((code, severity))
    assert documented == {(kind.code, kind.severity) for kind in KINDS}


def test_every_fault_has_its_advice():
    assert all(
        kind.effect and kind.cause and kind.cure for kind in KINDS if kind.severity != "note"
    )


def test_every_public_name_is_in_the_manual():
    manual = "".join(map(read, PAGES))
    names = [*ledprobe.__all__, *(name for name, _ in sk6112.Decoder.annotations)]
    # The manual gives the first and the last of the tints.
    names = [name for name in names if name not in TINT_CLASSES[1:-1]]
    assert [name for name in names if f"`{name}`" not in manual] == []
    assert all(getattr(ledprobe, name) for name in ledprobe.__all__)
    flags = [
        parameter.opts[-1] for name in COMMANDS for parameter in cli.get_command(None, name).params
    ]
    assert {flag for flag in flags if flag.startswith("--") and flag not in manual} <= {"--output"}


def test_the_readme_shows_what_the_tool_prints():
    command, *shown = re.search(r"(?ms)^```console\n\$ ledprobe (.*?)\n```", read(PAGES[0]))[
        1
    ].split("\n")
    printed = support.ledprobe(*command.split(), cwd=ROOT).stdout.splitlines()
    assert set(shown) - set(printed) == {"..."} and shown[-1] == printed[-1]
