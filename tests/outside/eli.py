"""Eli's own tutorials and its C-- compiler, against the results that Eli saved.

FOLDER is a checkout of https://github.com/bkoppelmann/awesomatic. An OPTION picks the specifications
whose names contain it.

No file of Eli's is changed, and none is added.
"""

import re
import subprocess
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

PACKAGES = Path("Elidistrib/Eli/pkg")
SEPARATOR = "==============\n"


@dataclass(frozen=True)
class Message:
    line: int
    column: int
    text: str
    """In lower case: the records differ among themselves in how one message starts."""


def translate(pleach: Path, spec: Path, source: Path) -> subprocess.CompletedProcess[str]:
    command = [str(pleach), "run", str(spec), source.name]
    return subprocess.run(command, cwd=source.parent, capture_output=True, text=True, check=False)


def messages(stderr: str, source: Path) -> Counter[Message]:
    found = re.findall(rf"^error.*?: (.*)\n *--> {re.escape(source.name)}:(\d+):(\d+)", stderr, re.M)
    return Counter(Message(int(line), int(column), text.lower()) for text, line, column in found)


def differences(result: subprocess.CompletedProcess[str], source: Path, saved: str) -> list[str]:
    """How `result` differs from `saved`, which is what follows the input in Eli's record."""
    if source.suffix == ".ok":
        if (result.returncode, result.stderr) != (0, ""):
            return [f"status {result.returncode}", *result.stderr.splitlines()[:20]]
        pairs = zip(result.stdout.splitlines() + [""], saved.splitlines() + [""])
        return [f"printed `{ours}` for `{theirs}`" for ours, theirs in pairs if ours != theirs][:5]
    found = re.findall(r'^"stdin", line (\d+):(\d+) ERROR: (.*)', saved, re.M)
    expected = Counter(Message(int(line), int(column), text.lower()) for line, column, text in found)
    actual = messages(result.stderr, source)
    faults = [f"lacks {message}" for message in expected - actual]
    # Where Eli gave up, its record holds only the first of the messages.
    if "DEADLY: Too many ERRORs" in saved:
        lines = {message.line for message in expected}
        actual = Counter(message for message in actual if message.line not in lines)
    faults += [f"adds {message}" for message in actual - expected]
    return faults + ([] if result.returncode == 1 else [f"status {result.returncode}"])


def tutorial(pleach: Path, spec: Path, examples: Path, name: str) -> tuple[int, int]:
    """Runs every input of the record NAME.savedmessages. Gives how many agree, and how many there are."""
    records = (examples / f"{name}.savedmessages").read_text("latin-1").split(SEPARATOR)[1:]
    agreeing = 0
    for record in records:
        heading, _, rest = record.partition("\n")
        source = examples / f"{name}.demo" / heading
        saved = rest.removeprefix(source.read_text("latin-1"))
        faults = differences(translate(pleach, spec, source), source, saved)
        agreeing += not faults
        for fault in faults:
            print(f"  {name}/{heading}: {fault}")
    return agreeing, len(records)


def cminus(pleach: Path, folder: Path) -> tuple[int, int]:
    """A conforming program passes in silence, and a deviant one gets a message about itself."""
    sources = sorted(folder.glob("tests/*/*.c"))
    agreeing = 0
    for source in sources:
        result = translate(pleach, folder / "cminus" / "cminus.fw", source)
        if source.parent.name == "deviance":
            is_right = result.returncode == 1 and bool(messages(result.stderr, source))
        else:
            is_right = (result.returncode, result.stderr) == (0, "")
        agreeing += is_right
        if not is_right:
            print(f"  {source.parent.name}/{source.name}: status {result.returncode}")
    return agreeing, len(sources)


def run(pleach: Path, folder: Path, options: list[str]) -> bool:
    names, types = folder / PACKAGES / "Name/Examples", folder / PACKAGES / "Type/Examples"
    results: list[bool] = []
    for name in ["AlgLike", "CLike", "BuCLike", "Type", "cminus"]:
        if options and not any(option in name for option in options):
            continue
        if name == "cminus":
            agreeing, count = cminus(pleach, folder / name)
        elif name == "Type":
            agreeing, count = tutorial(pleach, types / "TypeTutorial.fw", types, name)
        else:
            agreeing, count = tutorial(pleach, names / f"{name}.fw", names, name)
        print(f"{name}: {agreeing} of {count} inputs agree", flush=True)
        results.append(agreeing == count > 0)
    return bool(results) and all(results)
