"""`ledprobe watch`: verify a running strip, and catch the fault that comes once a minute."""

import json
import os
import re
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from types import FrameType
from typing import TYPE_CHECKING, Any

import click

from ledprobe.cli.shared import (
    FILE,
    Parsed,
    decode_options,
    exit_status,
    files_read,
    output_option,
    requirement_options,
    split_keywords,
    text_output,
)
from ledprobe.errors import LedprobeError
from ledprobe.output import atomic_output, same_file
from ledprobe.terminal import obeys_escape_codes, wants_colour
from ledprobe.units import parse_duration

if TYPE_CHECKING:
    from ledprobe.capture import Capture
    from ledprobe.verification.result import Result
    from ledprobe.watch.log import Log

_LONGEST_SECONDS = 10**8
# With --for, the program before the pipe still gets this long to start.
_START_SECONDS = 5
# The thread that reads samples needs the interpreter only between calls to numpy. If it gets its
# turn at once, and not after Python's usual 5 ms, it runs beside the decoder on another core.
_THREAD_SWITCH_SECONDS = 0.0002


def _seconds(text: str) -> float:
    try:
        seconds = parse_duration(re.sub(r"(?<![a-zA-Z])m$", "min", text.strip()))
    except ValueError:
        raise ValueError(f"{text!r} is not a time; write it like 30s, 10m or 2h") from None
    if not 0 < seconds <= _LONGEST_SECONDS:
        raise ValueError(f"{text!r} is not a time above 0 and within three years")
    return float(seconds)


def _config(text: str) -> str:
    if not re.fullmatch(r"\w+=.+", text):
        raise ValueError(f"{text!r} is not KEY=VALUE, such as voltage_threshold=1.5-1.5")
    # The samples do not carry their rate, so ledprobe must know the one that is set.
    if re.search(r"(?i)(^|:)samplerate=", text):
        raise ValueError("give the rate with --samplerate")
    return text


@click.command("watch", short_help="Verify a running strip live, and save its rare faults.")
@click.argument("capture", required=False, type=click.Path(readable=False))
@click.option(
    "--for", "seconds", type=Parsed(_seconds), metavar="TIME", help="Stop after 30s, 10m or 2h."
)
@click.option("--until-fault", is_flag=True, help="Stop at the first error.")
@click.option(
    "--save", type=FILE, metavar="DIR", help="Write the frames around each error here, as .sr."
)
@click.option(
    "--driver",
    metavar="DRIVER",
    help="sigrok-cli's, such as fx2lafw. Default: the one attached analyzer.",
)
@click.option(
    "--channels",
    metavar="CHANNEL[,...]",
    help="The analyzer's channels to record, such as D0,D1 or D0=DIN. Default: the lower 8.",
)
@click.option(
    "--config",
    "configs",
    type=Parsed(_config),
    multiple=True,
    metavar="KEY=VALUE",
    help="A setting of the analyzer, passed on to sigrok-cli. May be repeated.",
)
@requirement_options
@click.option("--format", type=click.Choice(["text", "jsonl"]), default="text", show_default=True)
@click.option("--junit", type=FILE, help="Also write the verdict as JUnit XML.")
@output_option
@decode_options
@click.pass_context
def command(
    context: click.Context,
    /,
    capture: str | None,
    seconds: float | None,
    until_fault: bool,
    save: Path | None,
    driver: str | None,
    channels: str | None,
    configs: tuple[str, ...],
    format: str,
    junit: Path | None,
    output: Path | None,
    **keywords: Any,
) -> None:
    """Judge the LED lines on an attached analyzer as they run, through sigrok-cli.

    With CAPTURE, replay that file in real time, or read raw samples from `-`.
    On an analyzer, --samplerate sets the rate; the default is its highest up to 25 MHz.
    The verdict comes at the end, also after Ctrl-C. Exit status: as for verify.

    \b
    Examples:
      ledprobe watch --leds 60 --save faults
      ledprobe watch --driver fx2lafw --samplerate 16M --channels D0,D1 --until-fault
      ledprobe watch --for 10m --strict > watch.log
      ledprobe watch capture.sr
    """
    from ledprobe.watch.reader import Reader
    from ledprobe.watch.sources import open_input

    if capture is not None and (driver or channels or configs):
        raise click.UsageError(
            "--driver, --channels and --config are for an analyzer, not for a file or -"
        )
    if junit and output and same_file(junit, output):
        raise click.UsageError("--junit and -o name the same file")
    sys.setswitchinterval(_THREAD_SWITCH_SECONDS)
    options, requirements = split_keywords(keywords)
    inputs = [name for name in (capture, keywords["expect"]) if name]
    with ExitStack() as text_file, ExitStack() as junit_file, ExitStack() as handlers:
        out = text_file.enter_context(text_output(output, inputs))
        xml = junit and junit_file.enter_context(atomic_output(junit, files_read(inputs)))
        if save:
            _make_folder(save)
        with ExitStack() as running:
            if capture is None:
                from ledprobe.watch.analyzer import open_analyzer

                source = running.enter_context(
                    open_analyzer(driver, keywords["samplerate"], channels, configs)
                )
            else:
                source = open_input(capture, options, seconds and max(seconds, _START_SECONDS))
            reader = Reader(source)
            # The rest is loaded only now, while the first samples are being read.
            from ledprobe.watch.run import Watch, WatchOptions

            log = running.enter_context(closing(_log_for(source.capture, format)))
            own = WatchOptions(seconds, until_fault, save)
            watch = Watch(reader, options, requirements, own, log)
            signals = handlers.enter_context(_stopped_by_signals(watch.stop))
            result = watch.run()
        if format == "jsonl":
            out.write(_records(result, log if out is sys.stdout else None))
        else:
            from ledprobe.verification.text import result_text

            out.write("\n" * (out is sys.stdout and bool(log.last_found)))
            out.write(result_text(result, wants_colour(out)) + "\n")
        if xml:
            from ledprobe.verification.junit import junit_xml

            xml.write(junit_xml([(result.file, result)]))
        # If one file cannot be put in its place, the other one is still written.
        try:
            text_file.close()
        finally:
            junit_file.close()
    context.exit(128 + signals[0] if signals else exit_status(result))


def _make_folder(folder: Path) -> None:
    """Fail at the start, and not hours later when the fault comes."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except FileExistsError:
        raise LedprobeError(f"{folder}: is not a folder") from None
    except OSError as error:
        raise LedprobeError(f"{folder}: cannot make the folder: {error.strerror}") from None
    if not os.access(folder, os.R_OK | os.W_OK | os.X_OK):
        raise LedprobeError(f"{folder}: cannot write: Permission denied")


def _log_for(capture: "Capture", format: str) -> "Log":
    from ledprobe.watch.log import JsonLog, Log

    if format == "jsonl":
        return JsonLog(capture.name)
    if not obeys_escape_codes(sys.stdout):
        return Log(capture.name)
    from ledprobe.watch.screen import Screen

    return Screen(capture)


@contextmanager
def _stopped_by_signals(stop: Callable[[], None]) -> Iterator[list[int]]:
    """Yields the signals that have come. The first asks for the verdict; a second does not wait."""
    received: list[int] = []

    def handle(number: int, frame: FrameType | None) -> None:
        # `timeout` and some shells send SIGTERM twice, to the process and to its group.
        if received and number == signal.SIGINT:
            raise KeyboardInterrupt
        received.append(number)
        stop()

    numbers = [getattr(signal, name, None) for name in ("SIGINT", "SIGTERM", "SIGHUP")]
    # What nohup has set to be ignored stays so.
    heeded = [number for number in numbers if number and signal.getsignal(number) != signal.SIG_IGN]
    before = {number: signal.signal(number, handle) for number in heeded}
    try:
        yield received
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _records(result: "Result", log: "Log | None") -> str:
    """The verdict, after those findings that `log` has not printed already."""
    printed = {(channel, kind.code) for channel, kind in log.last_found} if log else set()
    return "".join(
        json.dumps(record) + "\n"
        for record in result.records()
        if record["type"] != "finding" or (record["channel"], record["code"]) not in printed
    )
