"""Runs a job on many captures in parallel. It keeps their order, and survives a bad file."""

import os
import signal
from collections import deque
from collections.abc import Callable, Generator, Sequence
from pathlib import Path
from typing import TypeVar

from ledprobe.errors import LedprobeError
from ledprobe.terminal import ProgressLine

Answer = TypeVar("Answer")

# Each worker holds a capture's blocks, so memory grows with their number.
_MOST_WORKERS = 8


def expand(names: Sequence[str]) -> tuple[list[str], bool]:
    """The captures that the arguments stand for, and whether they make a batch."""
    from ledprobe.capture import capture_files

    if "-" in names and len(names) > 1:
        raise LedprobeError("- (standard input) cannot be part of a batch")
    captures: list[str] = []
    for name in names:
        try:
            found = capture_files(Path(name)) if os.path.isdir(name) else []
        except LedprobeError:
            found = []
        # A folder with nothing to read gets its error in its turn.
        captures += [name] if found in ([], [Path(name)]) else map(str, found)
    return captures, len(names) > 1 or captures != list(names)


def attempt(job: Callable[[str], Answer], name: str) -> Answer | LedprobeError:
    try:
        return job(name)
    except LedprobeError as error:
        return error
    except MemoryError:
        return LedprobeError(f"{name}: out of memory")


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


def in_parallel(
    job: Callable[[str], Answer], names: Sequence[str]
) -> Generator[tuple[str, Answer | LedprobeError], None, None]:
    import multiprocessing
    from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor, wait

    workers = min(len(names), os.cpu_count() or 1, _MOST_WORKERS)
    progress = ProgressLine()
    pool = ProcessPoolExecutor(workers, initializer=_start_worker)
    running: deque[Future[Answer | LedprobeError]] = deque()
    waiting = deque(names)
    try:
        for done, name in enumerate(names):
            # Only a little ahead, so that finished work does not pile up behind a long capture.
            while waiting and len(running) < 4 * workers:
                running.append(pool.submit(attempt, job, waiting.popleft()))
            while wait([running[0]], timeout=0.2).not_done:
                progress.show(f"{done} of {len(names)} files", done / len(names))
            progress.clear()
            yield name, running.popleft().result()
    except BrokenExecutor:
        raise LedprobeError(f"{name}: the process that read it was killed") from None
    finally:
        progress.clear()
        if running:
            for worker in multiprocessing.active_children():
                worker.terminate()
        pool.shutdown(cancel_futures=True)
