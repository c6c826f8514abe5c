"""Changes the code in one place at a time, and lists the changes that no test notices.

    python tests/mutants.py [--module FILE_OR_FOLDER] -- [pytest's arguments]

This drives Cosmic Ray, which also changes the constants and tables outside functions, where most
of our limits are. It edits files in place, so it is given a copy of the checkout.
"""

import argparse
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from cosmic_ray.work_db import use_db
from cosmic_ray.work_item import TestOutcome

from support import ROOT, SHARED

MODULES = ["decoders", "tools/ledprobe/verification"]
TESTS = ["tests/limits", "tests/decoders", "tests/verification"]

# Cosmic Ray tries every operator in place of every other. Slips that people make are enough.
_LIKELY_SWAPS = "Add_Sub|Sub_Add|Mul_Add|Div_Mul|FloorDiv_Mul|BitOr_BitAnd|BitAnd_BitOr"
_LIKELY_COMPARISONS = "Lt_LtE|LtE_Lt|Gt_GtE|GtE_Gt|Eq_NotEq|NotEq_Eq|Is_IsNot|IsNot_Is"
_LEFT_OUT = [
    f"core/ReplaceBinaryOperator_(?!({_LIKELY_SWAPS})$)",
    f"core/ReplaceComparisonOperator_(?!({_LIKELY_COMPARISONS})$)",
]


def configuration(modules: list[str], test_command: list[str], timeout: float) -> str:
    """As TOML, whose strings and lists are written as JSON's are."""
    return f"""
        [cosmic-ray]
        module-path = {json.dumps(modules)}
        test-command = {json.dumps(shlex.join(test_command))}
        timeout = {timeout}
        excluded-modules = []
        distributor.name = "local"
        filters.operators-filter.exclude-operators = {json.dumps(_LEFT_OUT)}
    """


def run_mutants(copy: Path, modules: list[str], tests: list[str]) -> Path:
    """Returns Cosmic Ray's database of results."""
    # The copy comes before the editable install, which leads back to the checkout.
    sources = os.pathsep.join(str(copy / folder) for folder in ("decoders", "tools"))
    env = {**os.environ, "PYTHONPATH": sources, "LEDPROBE_SHARED": str(SHARED)}
    env["PYTHONDONTWRITEBYTECODE"] = "1"
    pytest = [sys.executable, "-m", "pytest", "--exitfirst", "--quiet", "--tb=line", *tests]

    start = time.monotonic()
    if subprocess.run(pytest, cwd=copy, env=env).returncode:
        sys.exit("the tests must pass before any code is changed")
    # A mutant that loops for ever is stopped, and counts as noticed.
    timeout = 10 + 5 * (time.monotonic() - start)

    (copy / "mutants.toml").write_text(configuration(modules, pytest, timeout), encoding="utf-8")
    for program, *words in (
        ("cosmic-ray", "init", "mutants.toml", "mutants.sqlite"),
        ("cr-filter-operators", "mutants.sqlite", "mutants.toml"),
        ("cosmic-ray", "exec", "mutants.toml", "mutants.sqlite"),
    ):
        path = Path(sys.executable).with_name(program)
        subprocess.run([path, "--verbosity", "WARNING", *words], cwd=copy, env=env, check=True)
    return copy / "mutants.sqlite"


def print_survivors(database: Path) -> None:
    with use_db(database) as results:
        tried = [pair for pair in results.completed_work_items if pair[1].test_outcome is not None]
    survivors = sorted(
        (str(item.mutations[0].module_path), item.mutations[0].start_pos[0], result.diff)
        for item, result in tried
        if result.test_outcome == TestOutcome.SURVIVED
    )
    for path, line, diff in survivors:
        changed = re.findall(r"(?m)^(?!---|\+\+\+)[-+].*", diff)
        print(f"{path}:{line}", *changed, sep="\n    ")
    print(f"{len(survivors)} of {len(tried)} mutants survived")


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--module", action="append", help="relative to the top of the checkout")
    parser.add_argument("tests", nargs="*", default=TESTS)
    arguments = parser.parse_args()
    modules = arguments.module or MODULES
    for module in modules:
        # Any other path would lead out of the copy, and be changed where it is.
        if Path(module).is_absolute() or ".." in Path(module).parts or not (ROOT / module).exists():
            sys.exit(f"{module}: give a file or folder of the checkout, such as {MODULES[0]}")
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "ledprobe")
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__"))
        print_survivors(run_mutants(copy, modules, arguments.tests))


if __name__ == "__main__":
    main()
