"""Finds the program sigrok-cli."""

import os
import shutil
import sys

SIGROK_CLI = "sigrok-cli"
_PROGRAM_FILES = ("ProgramFiles", "ProgramW6432", "ProgramFiles(x86)")


def find_sigrok_cli() -> str | None:
    """On PATH, or else where its installer for Windows puts it. That does not change PATH."""
    found = shutil.which(SIGROK_CLI)
    if found is None and sys.platform == "win32":
        roots = filter(None, map(os.environ.get, _PROGRAM_FILES))
        paths = (os.path.join(root, "sigrok", SIGROK_CLI, f"{SIGROK_CLI}.exe") for root in roots)
        return next(filter(os.path.isfile, paths), None)
    return found
