"""Expands `*`, `?` and `~` in arguments, which the shells of Windows leave to each program.

click can do this too, but it takes `run[1].sr` for a pattern that means `run1.sr`, and it expands
the values of options, such as `--expect red*7`.
"""

import glob
import os
from collections.abc import Sequence

import click

from ledprobe.errors import LedprobeError


def expand_arguments(command: click.Command, arguments: Sequence[str]) -> list[str]:
    options = [option for option in command.params if isinstance(option, click.Option)]
    take_a_value = {name for option in options if not option.is_flag for name in option.opts}
    expanded: list[str] = []
    is_value = False
    for argument in arguments:
        name = argument if os.path.lexists(argument) else os.path.expanduser(argument)
        # `generate` takes colours as well as a scenario, and in `red*2` the star is a count.
        is_colour = command.name == "generate" and not name.lower().endswith(".toml")
        is_file = not (is_value or is_colour or name.startswith("-"))
        expanded += _files_matching(name) if is_file else [name]
        is_value = not is_value and argument in take_a_value
    return expanded


def _files_matching(name: str) -> list[str]:
    # The drive may have a question mark of its own, as in \\?\C:.
    drive, path = os.path.splitdrive(name)
    if "*" not in path and "?" not in path:
        return [name]
    # Brackets are common in file names, and are no wildcards on Windows.
    matches = sorted(glob.glob(drive + path.replace("[", "[[]"), recursive=True))
    if not matches:
        raise LedprobeError(f"{name}: no file matches this pattern")
    return matches
