"""A single run as a user's first one is: after a pause, and with its files on the disk alone."""

import os
import shutil
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

from .process import Command, Cost, Piped, compare, measure

# Long enough for a virtual machine to give free memory back to its host.
PAUSE_SECONDS = 5
HEAD = ["program", "time", "ratio", "cold", "ratio", "peak memory", "ratio"]


def evict(path: Path) -> None:
    """Has the system forget the file's pages, where it can be told to."""
    if hasattr(os, "posix_fadvise"):
        with path.open("rb") as file:
            os.fsync(file.fileno())
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def cold(job: Command | Piped, inputs: Sequence[Path]) -> Cost:
    """One run of `job`, which reads `inputs`."""
    command = job.command if isinstance(job, Piped) else job
    for path in [Path(shutil.which(command[0]) or command[0]), *inputs]:
        evict(path)
    time.sleep(PAUSE_SECONDS)
    return measure(job)


def warm_and_cold(jobs: Mapping[str, Command | Piped], inputs: Sequence[Path], runs: int) -> list[list[str]]:
    """A row under `HEAD` for each job, with ratios to the first."""
    warm = compare(list(jobs.values()), runs)
    single = [cold(job, inputs) for job in jobs.values()]
    return [
        [
            name,
            f"{usual.seconds * 1000:,.0f} ms",
            f"{usual.seconds / warm[0].seconds:.2f}",
            f"{first.seconds * 1000:,.0f} ms",
            f"{first.seconds / single[0].seconds:.2f}",
            f"{usual.mebibytes:.0f} MiB",
            f"{usual.mebibytes / warm[0].mebibytes:.2f}",
        ]
        for name, usual, first in zip(jobs, warm, single)
    ]
