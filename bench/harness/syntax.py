"""The sections about real grammars: how fast their parsers run, and how fast they are built."""

import itertools
import os
import shutil
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from . import cold
from .process import Clock, Command, Cost, Failure, compare, measure, output, progress
from .sections import agreed_answer, megabytes, milliseconds, table
from .workshop import BENCH, C, ROOT, Workshop

PYTHON = ROOT / "examples" / "python" / "python.pleach"
NO_POSTGRES = "Not measured: POSTGRES must name the folder that `../shared/bench/postgres/make` has filled."
EDITS = 3

# Prints the files of the library that are UTF-8 and that Python itself accepts.
LIBRARY = """
import ast, pathlib, sys, sysconfig, warnings
warnings.simplefilter("ignore")
root = pathlib.Path(sys.argv[1] if sys.argv[1] else sysconfig.get_path("stdlib"))
for path in sorted(root.rglob("*.py")):
    if "site-packages" not in path.parts:
        try:
            ast.parse(path.read_bytes().decode())
            print(path)
        except (SyntaxError, ValueError):
            pass
"""


def postgres_folder() -> Path | None:
    folder = os.environ.get("POSTGRES")
    return Path(folder).resolve() if folder else None


def concatenated(path: Path, parts: Sequence[Path]) -> Path:
    with path.open("wb") as file:
        for part in parts:
            with part.open("rb") as text:
                shutil.copyfileobj(text, file)
            file.write(b"\n")
    return path


def ten_times(shop: Workshop, program: Path, small: Path) -> str:
    """A sentence on what ten copies of `small` cost."""
    large = concatenated(shop.folder / f"ten-times{small.suffix}", [small] * 10)
    one, ten = compare([[program, small], [program, large]], min(shop.runs, 5))
    sizes = f"From {megabytes(small)} in one file to {megabytes(large)}"
    large.unlink()
    return (
        f"{sizes}, Pleach's time goes from {milliseconds(one.seconds)} to {milliseconds(ten.seconds)}: "
        f"{ten.seconds / one.seconds:.1f} times,\nand {ten.user_seconds / one.user_seconds:.1f} without the kernel. "
        f"Its memory grows {ten.mebibytes / one.mebibytes:.1f} times."
    )


def postgres(shop: Workshop) -> str:
    title, folder = "PostgreSQL's grammar", postgres_folder()
    if not folder:
        return f"### {title}\n\n{NO_POSTGRES}"
    program, text = shop.translator(folder / "sql.pleach"), folder / "big.sql"
    jobs: dict[str, Command] = {"re2c + bison in C": [folder / "peer", text], "Pleach": [program, text]}
    agreed_answer(list(jobs.values()))
    progress("timing PostgreSQL's grammar")
    rows = cold.warm_and_cold(jobs, [text], shop.runs)
    note = f"{megabytes(text)} of the SQL of its regression tests, to a tree with a node for each production."
    return f"{table(title, note, cold.HEAD, rows)}\n\n{ten_times(shop, program, text)}"


def write_list(listing: Path, files: Sequence[Path]) -> None:
    listing.write_text("".join(f"{path}\n" for path in files))


def accepted_by(peer: Path, files: list[Path], listing: Path) -> list[Path]:
    """Those of `files` that `peer` parses. It stops at the first that it refuses, and names it."""
    write_list(listing, files)
    try:
        output([peer, listing])
    except Failure as failure:
        for place, path in enumerate(files):
            if f"{path}: " in str(failure):
                return files[:place] + accepted_by(peer, files[place + 1 :], listing)
        raise
    return files


def python(shop: Workshop) -> str:
    progress("building the parsers of Python")
    peers = shop.cargo(BENCH / "peers" / "python" / "Cargo.toml", "--locked", "--examples") / "examples"
    program = shop.translator(PYTHON)
    listing = shop.written("python.txt", ["python3", "-c", LIBRARY, os.environ.get("PYTHON_LIBRARY", "")])
    files = valid = [Path(line) for line in listing.read_text().splitlines()]
    for peer in ("ruff_peer", "rustpython_peer"):
        files = accepted_by(peers / peer, files, listing)
    write_list(listing, files)
    jobs: dict[str, Command] = {
        "`ruff_python_parser`, written by hand": [peers / "ruff_peer", listing],
        "`rustpython-parser`, with LALRPOP": [peers / "rustpython_peer", listing],
        "Pleach, `-j1`": [program, "-j1", f"@{listing}"],
    }
    progress("timing the parsers of Python")
    # Each fails on a syntax error, and prints nothing else.
    agreed_answer(list(jobs.values()))
    rows = cold.warm_and_cold(jobs, files, min(shop.runs, 7))
    size = sum(path.stat().st_size for path in files) / 1e6
    note = (
        f"The {len(files):,} of the standard library's {len(valid):,} valid files that both peers accept, {size:.0f} MB.\n"
        "Each is read and parsed, and its tree is freed."
    )
    sample = concatenated(shop.folder / "python-sample.py", files[::3])
    return f"{table('Python', note, cold.HEAD, rows)}\n\n{ten_times(shop, program, sample)}"


@contextmanager
def processor_time() -> Iterator[None]:
    """rustc uses every core, so the clock on the wall would flatter it."""
    before, Clock.is_cpu = Clock.is_cpu, True
    try:
        yield
    finally:
        Clock.is_cpu = before


def build_costs(shop: Workshop, original: Path, parts: Sequence[Path], rule: str, text: Path) -> list[Cost]:
    """The costs of the first `run`, of one after a changed computation in `rule`, and of `build`."""
    folder = shop.folder / f"edited-{original.stem}"
    folder.mkdir(exist_ok=True)
    for part in parts:
        shutil.copy(part, folder)
    spec, numbers = folder / original.name, itertools.count(time.time_ns())

    def after_edit(*arguments: str | Path) -> Cost:
        # No earlier run has made the same edit, so none is in the cache.
        spec.write_text(f'{original.read_text()}\nrule {rule} {{ eprintln!("{next(numbers)}"); }}\n')
        return measure([shop.pleach, *arguments])

    for kept in ("syntaxes", "increments"):
        shutil.rmtree(shop.folder / "cache" / kept, ignore_errors=True)
    progress(f"timing the builds of {original.name}")
    first = after_edit("run", spec, text)
    edits = [after_edit("run", spec, text) for _ in range(EDITS)]
    middle = statistics.median_low(cost.seconds for cost in edits)
    edit = next(cost for cost in edits if cost.seconds == middle)
    return [first, edit, after_edit("build", spec, "-o", folder / "program")]


def builds(shop: Workshop) -> str:
    shop.prepare_framework()
    sql, c = shop.folder / "one.sql", shop.folder / "one.c"
    sql.write_text("select 1;\n")
    c.write_text("int main(void) { return 0; }\n")
    with processor_time():
        parts = [path for path in C.parent.iterdir() if path.is_file()]
        costs = {"`examples/c`": build_costs(shop, C, parts, "Return", c)}
        if folder := postgres_folder():
            costs["PostgreSQL's grammar"] = build_costs(shop, folder / "sql.pleach", [], "P0", sql)
    rows = [[name, *(f"{it.seconds:.1f} s, {it.mebibytes:.0f} MiB" for it in own)] for name, own in costs.items()]
    note = "Processor time and the peak memory of any one process, with the framework already in the cache."
    head = ["specification", "first `run`", "`run` after a changed computation", "`build`"]
    result = table("Building real languages", note, head, rows)
    return result if postgres_folder() else f"{result}\n\n{NO_POSTGRES}"


ALL: dict[str, Callable[[Workshop], str]] = {section.__name__: section for section in (postgres, python, builds)}
