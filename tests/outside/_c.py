"""What the suites for examples/c share."""

import os
import subprocess
from pathlib import Path

EXAMPLE: Path = Path(__file__).resolve().parents[2] / "examples" / "c"


def compiler(pleach: Path, scratch: Path) -> Path:
    """The program that the variable PLEACH_C names, or else one that is built in `scratch`."""
    if "PLEACH_C" in os.environ:
        return Path(os.environ["PLEACH_C"]).resolve()
    subprocess.run([pleach, "build", EXAMPLE / "c.pleach", "-o", scratch / "c"], check=True)
    return scratch / "c"
