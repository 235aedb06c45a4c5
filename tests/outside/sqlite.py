"""examples/c against gcc, on a folder with SQLite's `sqlite3.c` and `sqlite3.h`.

The crate libsqlite3-sys has them in `sqlite3/`. Both builds run sqlite/script.sql on a new database
file, and must print the same.
"""

import difflib
import os
import subprocess
import tempfile
from pathlib import Path

import _c

HERE: Path = Path(__file__).resolve().parent / "sqlite"
FEATURES: list[str] = [f"-DSQLITE_ENABLE_{name}" for name in ("FTS5", "RTREE", "MATH_FUNCTIONS")]


def answers(cc: str | Path, folder: Path, program: Path, environment: dict[str, str]) -> list[str]:
    """The lines that the script gives, in SQLite as `cc` builds it."""
    sources = [folder / "sqlite3.c", HERE / "main.c"]
    build = [cc, "-w", *FEATURES, "-I", folder, *sources, "-lm", "-o", program]
    subprocess.run(build, check=True, env=os.environ | environment)
    script = (HERE / "script.sql").read_bytes()
    ran = subprocess.run([program, program.with_suffix(".db")], input=script, stdout=subprocess.PIPE)
    return [*ran.stdout.decode(errors="replace").splitlines(), f"status {ran.returncode}"]


def run(pleach: Path, folder: Path, _options: list[str]) -> bool:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        environment = {"PLEACH_C": str(_c.compiler(pleach, scratch))}
        actual = answers(_c.EXAMPLE / "cc", folder, scratch / "ours", environment)
        expected = answers("gcc", folder, scratch / "theirs", {})
    differences = list(difflib.unified_diff(expected, actual, "gcc", "examples/c", lineterm=""))
    print("\n".join(differences[:60]) or f"all {len(expected)} lines are the same as with gcc")
    return not differences and expected[-1] == "status 0"
