"""The section about the C compiler. Its builds and its edit loop are among those of `syntax`."""

import os
import shutil
from collections.abc import Callable
from pathlib import Path

from . import cold
from .process import Command, output, progress
from .sections import megabytes, table
from .workshop import C, Workshop


def c(shop: Workshop) -> str:
    title, folder = "C", os.environ.get("SQLITE")
    if not folder or not shutil.which("tcc"):
        return f"### {title}\n\nNot measured: it needs tcc, and in SQLITE a folder with `sqlite3.c`."
    text = shop.folder / "sqlite3.i"
    output(["gcc", "-E", "-U__GNUC__", Path(folder, "sqlite3.c"), "-o", text])
    jobs: dict[str, Command] = {
        "`tcc -c`, to an object file": ["tcc", "-c", text, "-o", shop.folder / "sqlite3.o"],
        "Pleach, to assembly": [shop.translator(C), text],
    }
    progress("timing the compilers of C")
    rows = cold.warm_and_cold(jobs, [text], shop.runs)
    return table(title, f"SQLite after preprocessing, {megabytes(text)}.", cold.HEAD, rows)


ALL: dict[str, Callable[[Workshop], str]] = {"c": c}
