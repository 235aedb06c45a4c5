"""examples/c on chapters 1 to 18 of a checkout of nlsandler/writing-a-c-compiler-tests.

A valid program must give the status and output that the suite expects, linked with what gcc makes of
its other half. An invalid one must get an error with a position. Options are parts of paths, and
choose the tests that have one of them.
"""

import json
import os
import re
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import _c


def other_files(name: str, properties: dict[str, Any]) -> list[str]:
    """What gcc compiles or assembles for the test `name`."""
    library = name.replace("_client.c", ".c")
    others = list(properties["libs"].get(library, []))
    others += [f"{stem}_linux.s" for stem in properties["assembly_libs"].get(library, [])]
    if "/libraries/" in name:
        others.append(library if library != name else name.removesuffix(".c") + "_client.c")
    return others


class Suite:
    def __init__(self, folder: Path, compiler: Path, scratch: Path) -> None:
        self.tests, self.compiler, self.scratch = folder / "tests", compiler, scratch
        self.expected = json.loads((folder / "expected_results.json").read_text())
        self.properties = json.loads((folder / "test_properties.json").read_text())

    def fault(self, name: str) -> str | None:
        """What is wrong with the result of one test."""
        preprocess = ["gcc", "-E", "-U__GNUC__", "-w", name]
        text = subprocess.run(preprocess, cwd=self.tests, capture_output=True).stdout
        compiled = subprocess.run([self.compiler], input=text, capture_output=True, timeout=60)
        messages = compiled.stderr.decode(errors="replace")
        if "/invalid_" in name:
            is_refused = compiled.returncode == 1 and re.search(r"--> .*:\d+:\d+", messages)
            return None if is_refused and "panic" not in messages else f"not refused\n{messages}"
        if compiled.returncode != 0:
            return f"refused\n{messages}"
        return self.fault_in_run(name, compiled.stdout)

    def fault_in_run(self, name: str, assembly: bytes) -> str | None:
        program = self.scratch / name.replace("/", "-").removesuffix(".c")
        link = ["gcc", "-w", *other_files(name, self.properties), "-xassembler", "-", "-lm"]
        linked = subprocess.run([*link, "-o", program], cwd=self.tests, input=assembly, capture_output=True)
        if linked.returncode != 0:
            return f"not linked\n{linked.stderr.decode(errors='replace')}"
        try:
            result = subprocess.run([program], capture_output=True, timeout=120)
        except subprocess.TimeoutExpired:
            return "does not end"
        finally:
            program.unlink()
        expected = self.expected[name.replace("_client.c", ".c")]
        found = (result.returncode, result.stdout.decode(errors="replace"))
        wanted = (expected["return_code"], expected.get("stdout", ""))
        return None if found == wanted else f"gives {found}, not {wanted}"


def run(pleach: Path, folder: Path, options: list[str]) -> bool:
    tests = folder / "tests"
    paths = [path for number in range(1, 19) for path in (tests / f"chapter_{number}").rglob("*.c")]
    names = sorted(path.relative_to(tests).as_posix() for path in paths)
    names = [name for name in names if "/helper_libs/" not in name]
    names = [name for name in names if not options or any(part in name for part in options)]
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:
        suite = Suite(folder, _c.compiler(pleach, Path(scratch)), Path(scratch))
        faults = dict(zip(names, pool.map(suite.fault, names)))
    for name, fault in faults.items():
        if fault:
            print(f"{name}: {fault[:1000]}")
    kinds = {
        "valid programs run as expected": [it for it in names if "/invalid_" not in it],
        "invalid ones are refused": [it for it in names if "/invalid_" in it],
    }
    for what, chosen in kinds.items():
        print(f"{sum(not faults[name] for name in chosen)} of {len(chosen)} {what}")
    return bool(names) and not any(faults.values())
