"""Prints the requirements of `make test-minimums`: what users install, at its oldest version."""

from pathlib import Path

import tomli


def oldest(text: str) -> str:
    if ">=" not in text:
        raise SystemExit(f"pyproject.toml declares no minimum version in {text!r}")
    return text.replace(">=", "==", 1)


def main() -> None:
    pyproject = Path(__file__).resolve().parent.parent / "pyproject.toml"
    project = tomli.loads(pyproject.read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    # No test needs the `dev` tools, and import-linter would need a newer rich.
    del extras["dev"]
    tools = extras.pop("test")
    for_users = project["dependencies"] + [text for extra in extras.values() for text in extra]
    print(*map(oldest, for_users), *tools, sep="\n")


if __name__ == "__main__":
    main()
