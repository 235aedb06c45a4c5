"""examples/protobuf against protoc, on a checkout of googleapis/googleapis.

Every `.proto` file outside `preview/` must get the descriptor that protoc gives it. Its formatted
text must have the same comments and descriptor, and stay as it is when it is formatted again.
"""

import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

EXAMPLE: Path = Path(__file__).resolve().parents[2] / "examples" / "protobuf"
STRING_OR_COMMENT: re.Pattern[str] = re.compile(
    r""""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|(//[^\n]*|/\*.*?\*/)""", re.DOTALL
)


def varint(data: bytes, at: int) -> tuple[int, int]:
    """The number at `at`, and the offset after it."""
    value = shift = 0
    while True:
        value |= (data[at] & 0x7F) << shift
        at, shift = at + 1, shift + 7
        if data[at - 1] < 0x80:
            return value, at


def split_set(data: bytes) -> Iterator[tuple[str, bytes]]:
    """The name of each file of a `FileDescriptorSet`, with a set of that file alone."""
    at = 0
    while at < len(data):
        length, start = varint(data, at + 1)
        name_length, name_start = varint(data, start + 1)
        yield data[name_start : name_start + name_length].decode(), data[at : start + length]
        at = start + length


def descriptors(command: list[str | Path], folder: Path, listing: Path) -> dict[str, bytes]:
    """The sets that `command` prints for the listed files below `folder`."""
    run = subprocess.run([*command, "-I.", f"@{listing}"], cwd=folder, capture_output=True)
    if run.returncode != 0:
        print(run.stderr.decode(errors="replace")[:4000])
    return dict(split_set(run.stdout))


def decoded(descriptor: bytes, folder: Path, name: str) -> bytes:
    """The text of a set, with the custom options that the file `name` can see."""
    command = ["protoc", "-I.", "--decode=google.protobuf.FileDescriptorSet"]
    command += ["google/protobuf/descriptor.proto", name]
    return subprocess.run(command, cwd=folder, input=descriptor, capture_output=True, check=True).stdout


def comments(path: Path) -> list[list[str]]:
    """The words of each comment."""
    found = STRING_OR_COMMENT.findall(path.read_text("utf-8", errors="replace"))
    return [comment.split() for comment in found if comment]


def report(what: str, failed: list[str], count: int) -> bool:
    print(f"{count - len(failed)} of {count} {what}")
    for name in failed[:10]:
        print(f"  not {name}")
    return not failed


def run(pleach: Path, folder: Path, options: list[str]) -> bool:
    paths = sorted(path.relative_to(folder) for path in folder.rglob("*.proto"))
    names = [path.as_posix() for path in paths if path.parts[0] != "preview"]
    with tempfile.TemporaryDirectory() as scratch:
        listing, once, twice = (Path(scratch, name) for name in ("list", "once", "twice"))
        program, formatter = Path(scratch, "protobuf"), Path(scratch, "format")
        listing.write_text("".join(f"{name}\n" for name in names))
        for built in program, formatter:
            spec = EXAMPLE / f"{built.name}.pleach"
            subprocess.run([pleach, "build", spec, "-o", built, *options], check=True)
        protoc: list[str | Path] = ["protoc", "-o/dev/stdout"]
        expected = descriptors(protoc, folder, listing)
        actual = descriptors([program], folder, listing)
        if not names or len(expected) != len(names):
            print("protoc does not accept the folder")
            return False

        def is_alike(name: str) -> bool:
            if name not in actual or actual[name] == expected[name]:
                return name in actual
            return decoded(actual[name], folder, name) == decoded(expected[name], folder, name)

        print(f"{sum(actual.get(name) == expected[name] for name in names)} have protoc's very bytes")
        for source, target in (folder, once), (once, twice):
            formatting = [formatter, "-I.", "-o", target, f"@{listing}"]
            subprocess.run(formatting, cwd=source, check=True)
        formatted = descriptors(protoc, once, listing)
        checks = {
            "decode to what protoc's do": is_alike,
            "keep their descriptor when formatted": lambda it: formatted.get(it) == expected[it],
            "keep their comments": lambda it: comments(once / it) == comments(folder / it),
            "stay as they are": lambda it: (once / it).read_bytes() == (twice / it).read_bytes(),
        }
        return all(
            [report(what, [it for it in names if not holds(it)], len(names)) for what, holds in checks.items()]
        )
