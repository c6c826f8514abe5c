"""The `ledprobe` command. Each subcommand is a module here, imported only when it runs."""

import contextlib
import gc
import importlib
import os
import signal
import sys
from types import FrameType
from typing import NoReturn

import click

from ledprobe.errors import LedprobeError
from ledprobe.terminal import prepare_streams, tell

COMMANDS = (
    "decode",
    "verify",
    "compare",
    "watch",
    "report",
    "info",
    "convert",
    "generate",
    "pattern",
    "parts",
    "install",
)

UNUSABLE = 2
INTERRUPTED = 130
PIPE_CLOSED = 141


class _LazyGroup(click.Group):
    """The list of commands, which imports only the one that is run, to start quickly."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"{__name__}.{cmd_name}").command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, arguments = super().resolve_command(ctx, args)
        if os.name == "nt" and command and not ctx.resilient_parsing:
            from ledprobe.cli.wildcards import expand_arguments

            arguments = expand_arguments(command, arguments)
        return name, command, arguments

    def invoke(self, ctx: click.Context) -> None:
        # click would turn both of these into status 1, which here means a failed verification.
        try:
            try:
                super().invoke(ctx)
            finally:
                sys.stdout.flush()
        except KeyboardInterrupt:
            ctx.exit(INTERRUPTED)
        except BrokenPipeError:
            _discard_stdout()
            ctx.exit(PIPE_CLOSED)


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="ledprobe", message="ledprobe %(version)s")
def cli() -> None:
    """Decode and verify captures of SK6812 and SK6112 addressable LEDs.

    \b
    Examples:
      ledprobe decode capture.sr
      ledprobe verify capture.sr --leds 60
      ledprobe install

    Exit status: 0 done or passed, 1 failed verification, 2 unusable input or
    arguments, 3 inconclusive.
    """


def _discard_stdout() -> None:
    """Keep the interpreter's last flush from failing again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _unwind(signum: int, frame: FrameType | None) -> NoReturn:
    """Leave by an exception, so that half-written outputs are removed."""
    raise SystemExit(128 + signum)


def run(arguments: list[str] | None = None) -> int:
    """Run one command line and return its exit status."""
    try:
        status = cli.main(arguments, "ledprobe", standalone_mode=False, windows_expand_args=False)
        return int(status or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
    except click.ClickException as error:
        tell(" ".join(error.format_message().split()))
    except LedprobeError as error:
        tell(str(error))
    except MemoryError:
        tell("out of memory")
    except OSError as error:
        tell(f"{error.filename or 'output'}: {error.strerror or error}")
        with contextlib.suppress(OSError):
            _discard_stdout()
    except click.Abort:
        return INTERRUPTED
    return UNUSABLE


def main() -> NoReturn:
    # Nothing here multiplies matrices, and starting BLAS threads takes longer than a decode.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    signal.signal(signal.SIGTERM, _unwind)
    prepare_streams()
    # Imports make many objects and no garbage, and at the end there is no need to look for any.
    gc.set_threshold(100_000)
    status = run()
    gc.freeze()
    sys.exit(status)
