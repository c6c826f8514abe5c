"""Streams samples from an attached analyzer, through sigrok-cli."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction

from ledprobe.watch.analyzer import sigrok_cli
from ledprobe.watch.analyzer.acquisition import Acquisition
from ledprobe.watch.analyzer.finding import find_device
from ledprobe.watch.analyzer.settings import advice_against_loss, choose_settings
from ledprobe.watch.sources import SampleSource


@contextmanager
def open_analyzer(
    driver: str | None, rate: Fraction | None, channels: str | None, configs: Sequence[str] = ()
) -> Iterator[SampleSource]:
    """Samples flow from here on, and sigrok-cli is gone when the block ends."""
    settings = choose_settings(find_device(driver), rate, channels, configs)
    with sigrok_cli.started(Acquisition.arguments(settings)) as process:
        capture = Acquisition(process, settings).capture
        yield SampleSource(capture, is_analyzer=True, against_loss=advice_against_loss(settings))
