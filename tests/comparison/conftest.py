import itertools

import pytest

from ledprobe.cli import run
from ledprobe.comparison.reading import read_both
from ledprobe.comparison.run import compare
from ledprobe.options import Options
from waves import MHZ, Wave, record

# Two analyzers, with other rates, clock errors and phases.
ANALYZERS = (
    {"rate": 24 * MHZ, "ppm": 150, "jitter": 2},
    {"rate": 50 * MHZ, "ppm": -220, "jitter": 3, "phase": 0.4},
)


@pytest.fixture(scope="session")
def captured(tmp_path_factory):
    """Records a wave, or a list of them, with one of the analyzers. A path is left as it is."""
    folder, numbers = tmp_path_factory.mktemp("captures"), itertools.count()

    def capture(waves, analyzer=0, **sampling):
        waves = [waves] if isinstance(waves, Wave) else waves
        if isinstance(waves, list):
            name = f"{next(numbers)}.sr"
            return str(record(folder, *waves, name=name, **{**ANALYZERS[analyzer], **sampling}))
        return str(waves)

    return capture


@pytest.fixture(scope="session")
def compared(captured):
    def call(working, failing, **options):
        files = captured(working), captured(failing, analyzer=1)
        return compare(*read_both(*files, Options(**options)))

    return call


@pytest.fixture(scope="session")
def names(compared):
    """The names of the differences, the likeliest cause first."""
    return lambda *captures, **options: [
        found.name for found in compared(*captures, **options).differences
    ]


@pytest.fixture
def command(capsys, captured):
    """Gives the status, stdout and stderr of `ledprobe compare`."""

    def call(working, failing, *options):
        files = captured(working), captured(failing, analyzer=1)
        return run(["compare", *files, *map(str, options)]), *capsys.readouterr()

    return call
