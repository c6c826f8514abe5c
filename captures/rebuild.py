"""Rebuild each golden's capture and expected events from its scenario."""

from pathlib import Path

from ledprobe.generate import load_scenario, write_scenario

FOLDER = Path(__file__).resolve().parent


def main() -> None:
    for path in sorted(FOLDER.glob("*.toml")):
        write_scenario(load_scenario(path), path.with_suffix(".sr"), path.with_suffix(".jsonl"))
        print(path.stem)


if __name__ == "__main__":
    main()
