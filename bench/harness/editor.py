"""Measures the language server of the protobuf example, as an editor with a large workspace meets it."""

import json
import random
import re
import statistics
import subprocess
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from .process import Clock, Failure, progress

Json = Any
SAMPLED_FILES = 200
EDITS = 10_000
# The type of a field, at the start of its line.
FIELD = re.compile(r"^ +(string|int32|int64|bool) \w+ = \d+", re.MULTILINE)


class Editor:
    """A client of the Language Server Protocol that does one thing at a time."""

    def __init__(self, command: Sequence[str | Path], root: Path) -> None:
        self.server = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.number = 0
        watching = {"didChangeWatchedFiles": {"dynamicRegistration": True}}
        self.ask("initialize", {"rootUri": root.as_uri(), "capabilities": {"workspace": watching}})
        self.send({"method": "initialized", "params": {}})
        self.processes = [own for own, _ in self.sizes()]

    def send(self, message: Json) -> None:
        assert self.server.stdin
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()

    def wait_for(self, is_wanted: Callable[[Json], bool]) -> Json:
        assert self.server.stdout
        while header := self.server.stdout.readline():
            self.server.stdout.readline()
            message = json.loads(self.server.stdout.read(int(header.split(b":")[1])))
            if is_wanted(message):
                return message
        raise Failure("the language server has ended")

    def ask(self, method: str, parameters: Json) -> Json:
        self.number += 1
        self.send({"id": self.number, "method": method, "params": parameters})
        answer = self.wait_for(lambda message: "method" not in message and message["id"] == self.number)
        if "error" in answer:
            raise Failure(f"`{method}` failed: {answer['error']['message']}")
        return answer["result"]

    def settle(self) -> None:
        """Waits until all is checked, which the server does before it answers."""
        self.ask("textDocument/documentLink", {"textDocument": {"uri": "untitled:none"}})

    def open(self, file: Path) -> None:
        document = {"uri": file.as_uri(), "languageId": "proto", "version": 0, "text": file.read_text()}
        self.send({"method": "textDocument/didOpen", "params": {"textDocument": document}})

    def change(self, file: Path, text: str) -> None:
        self.number += 1
        document = {"uri": file.as_uri(), "version": self.number}
        changed = {"textDocument": document, "contentChanges": [{"text": text}]}
        self.send({"method": "textDocument/didChange", "params": changed})

    def diagnostics_after(self, file: Path, text: str) -> Json:
        self.change(file, text)
        published = self.wait_for(lambda message: message.get("params", {}).get("version") == self.number)
        return published["params"]["diagnostics"]

    def now(self) -> float:
        """The time on the wall or, on Linux with `--cpu`, that which the server has had on processors."""
        if not Clock.is_cpu:
            return time.perf_counter()
        # This is the number that `clock_getcpuclockid` gives, which Python lacks.
        return sum(time.clock_gettime(~process << 3 | 2) for process in self.processes)

    def mebibytes(self) -> float:
        return sum(size for _, size in self.sizes()) / 1024

    def sizes(self) -> list[tuple[int, int]]:
        """The server and its worker, each with the kibibytes that it holds in memory."""
        listing = subprocess.run(["ps", "-A", "-o", "pid=,ppid=,rss="], capture_output=True, text=True, check=True)
        rows = [[int(word) for word in line.split()] for line in listing.stdout.splitlines()]
        return [(own, size) for own, parent, size in rows if self.server.pid in (own, parent)]

    def leave(self) -> None:
        self.ask("shutdown", None)
        self.send({"method": "exit"})
        self.server.wait()


def keystroke(editor: Editor, file: Path) -> float:
    """From a new first line, which moves every definition, to the file's diagnostics."""
    text = "\n" + file.read_text()
    start = editor.now()
    editor.diagnostics_after(file, text)
    return editor.now() - start


def completion(editor: Editor, file: Path) -> float:
    """From the first letter of a new field to the names that are offered for its type."""
    text = file.read_text()
    field = FIELD.search(text)
    assert field
    before = text[: field.start()]
    typed = f"{before}  g\n{text[field.start() :]}"
    place = {"textDocument": {"uri": file.as_uri()}, "position": {"line": before.count("\n"), "character": 3}}
    start = editor.now()
    editor.change(file, typed)
    answer = editor.ask("textDocument/completion", place)
    taken = editor.now() - start
    if "google" not in (item["label"] for item in (answer["items"] if "items" in answer else answer)):
        raise Failure(f"completion in {file} does not offer `google`")
    editor.diagnostics_after(file, text)
    return taken


def memory_over_edits(editor: Editor, file: Path) -> tuple[float, float]:
    """After a tenth of the edits, and after all. Each has a new name, and every third an error."""
    text, early = file.read_text(), 0.0
    for number in range(EDITS):
        is_faulty = number % 3 == 0
        added = f"message Added{number} {{ {f'Lost{number}' if is_faulty else 'bool'} field = 1; }}"
        errors = [it for it in editor.diagnostics_after(file, text + added) if it["severity"] == 1]
        if len(errors) != is_faulty:
            raise Failure(f"edit {number} of {file} has these errors: {errors}")
        if number == EDITS // 10:
            early = editor.mebibytes()
    return early, editor.mebibytes()


def rows(server: Path, root: Path) -> list[list[str]]:
    """What was measured, its time or size, and its share of the first load."""
    files = sorted(root.rglob("*.proto"))
    progress(f"serving {len(files):,} files")
    start = 0 if Clock.is_cpu else time.perf_counter()
    editor = Editor([server, "--lsp"], root)
    editor.settle()
    load, loaded_size = editor.now() - start, editor.mebibytes()
    progress(f"loaded in {load:.1f} s and {loaded_size:.0f} MiB")
    # A server that could not write its diagnostics would stop reading, so they are taken at times.
    for number, file in enumerate(files):
        editor.open(file)
        if number % 100 == 0:
            editor.settle()
    editor.settle()

    def row(name: str, taken: float) -> list[str]:
        progress(f"{name}: {taken * 1000:,.1f} ms")
        return [name, f"{taken * 1000:,.1f} ms", f"1/{load / taken:,.0f}"]

    with_fields = [file for file in files if FIELD.search(file.read_text())]
    sample = random.Random(0).sample(with_fields, min(SAMPLED_FILES, len(with_fields)))
    largest = max(with_fields, key=lambda file: file.stat().st_size)
    central = root / "google" / "api" / "http.proto"
    result = [[f"first load of {len(files):,} files", f"{load * 1000:,.0f} ms", "1"]]
    for name, measure in (("keystroke to diagnostics", keystroke), ("keystroke to completion", completion)):
        times = [measure(editor, file) for file in sample]
        result.append(row(f"{name}, median of {len(sample)} files", statistics.median(times)))
        result.append(row("… at the 95th percentile", statistics.quantiles(times, n=20)[-1]))
        result.append(row("… in `google/api/http.proto`, which most files import", measure(editor, central)))
        result.append(row(f"… in the largest file, of {largest.stat().st_size / 1e6:.1f} MB", measure(editor, largest)))
    edited = next(file for file in sample if 'syntax = "proto3"' in file.read_text())
    early, late = memory_over_edits(editor, edited)
    editor.leave()
    return result + [
        ["memory after the first load", f"{loaded_size:,.0f} MiB", ""],
        [f"memory with every file open, after {EDITS // 10:,} edits", f"{early:,.0f} MiB", ""],
        [f"… after {EDITS:,} edits", f"{late:,.0f} MiB", ""],
    ]
