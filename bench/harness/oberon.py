"""The sections about the Oberon-0 compiler: beside a fast compiler of C, and phase by phase."""

import shutil
import statistics
import time
from collections.abc import Callable
from pathlib import Path

from . import cold
from .process import Command, measure, output, progress
from .sections import megabytes, milliseconds, table
from .workshop import OBERON0, Workshop

PROCEDURES = 10_000


def oberon0(shop: Workshop) -> str:
    title = "Oberon-0 to C"
    if not shutil.which("tcc"):
        return f"### {title}\n\nNot measured: it needs tcc."
    source = shop.generated("oberon0", PROCEDURES)
    translate: Command = [shop.translator(OBERON0), source]
    printed = shop.written("oberon0.c", translate)
    jobs: dict[str, Command] = {
        # tcc replaces whatever `-o` names, so that must be a file of ours.
        "`tcc -c`, on the C that is printed": ["tcc", "-c", printed, "-o", shop.folder / "oberon0.o"],
        "Pleach, from Oberon-0 to that C": translate,
    }
    progress("timing Oberon-0 beside tcc")
    rows = cold.warm_and_cold(jobs, [source, printed], shop.runs)
    per_byte = measure(translate).mebibytes * 2**20 / source.stat().st_size
    note = (
        f"{megabytes(source)} of Oberon-0 become {megabytes(printed)} of C. "
        f"The translator's peak is {per_byte:.0f} bytes for each byte of its input."
    )
    return table(title, note, cold.HEAD, rows)


def steps(shop: Workshop, translator: str, source: Path) -> dict[str, float]:
    """The seconds of each step of one run, and under `whole` those of its process."""
    command: Command = [shop.phases, translator, source]
    start = time.perf_counter()
    lines = output(command).splitlines()
    whole = time.perf_counter() - start
    return {step: float(seconds) for step, seconds in map(str.split, lines)} | {"whole": whole}


def split_run(shop: Workshop, source: Path) -> dict[str, float]:
    """The phases of one run of the compiler. They sum to its time."""
    checked = steps(shop, "checker", source)["evaluate"]
    run = steps(shop, "compiler", source)
    phases = {
        "reading": run["read"],
        "scanning": run["scan"],
        "parsing, and building the tree": run["parse"] - run["scan"],
        "names, types and constants": checked,
        "lifting procedures, and making the C text": run["evaluate"] - checked,
    }
    # The text is scanned once more than usual, to time that alone.
    return phases | {"starting, freeing and ending": run["whole"] - run["scan"] - sum(phases.values())}


def phases(shop: Workshop) -> str:
    source = shop.generated("oberon0", PROCEDURES)
    translate: Command = [shop.translator(OBERON0), source]
    runs, wholes = [], []
    for _ in range((shop.runs + 1) // 2):
        runs.append(split_run(shop, source))
        wholes.append(measure(translate).seconds)
    # Medians of the parts would come from different runs, and need not sum to any run's time.
    times = sorted(runs, key=lambda run: sum(run.values()))[len(runs) // 2]
    total = sum(times.values())
    rows = [[phase, milliseconds(it), f"{it / total:.0%}"] for phase, it in times.items()]
    rows.append(["the whole run", milliseconds(total), "100%"])
    note = (
        f"{megabytes(source)} of input; the median run of a program with a clock in it, by the wall clock. "
        f"Taking turns with that, the usual translator takes {milliseconds(statistics.median(wholes))}."
    )
    return table("Oberon-0, phase by phase", note, ["phase", "time", "share"], rows)


ALL: dict[str, Callable[[Workshop], str]] = {section.__name__: section for section in (oberon0, phases)}
