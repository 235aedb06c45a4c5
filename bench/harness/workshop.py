"""Builds the programs and the inputs that the sections measure, each when it is first needed."""

import json
import os
import shutil
import subprocess
import sys
from functools import cache, cached_property
from pathlib import Path

from .process import Command, Failure, measure, output, progress

BENCH = Path(__file__).resolve().parent.parent
ROOT = BENCH.parent
SHARED = ROOT.parent / "shared" / "bench" / "blocks"
BLOCKS = ROOT / "examples" / "blocks" / "blocks.pleach"
C = ROOT / "examples" / "c" / "c.pleach"
CALC = ROOT / "examples" / "calc" / "calc.pleach"
ML = ROOT / "examples" / "ml" / "ml.pleach"
OBERON0 = ROOT / "examples" / "oberon0" / "oberon0.pleach"
PROTOBUF = ROOT / "examples" / "protobuf" / "protobuf.pleach"

# Each tool, with the Debian package that has it.
TOOLS = {"cargo": "rustup", "gcc": "gcc", "bison": "bison", "re2c": "re2c"}

PHASES_MANIFEST = """[package]
name = "phases"
edition = "2024"

[dependencies]
pleach-framework = {{ path = {framework} }}

[profile.release]
lto = "fat"
codegen-units = 1

[workspace]
"""


class Workshop:
    """A folder under `target` with all that is built."""

    def __init__(self, runs: int, pleach: str | None) -> None:
        missing = [package for tool, package in TOOLS.items() if not shutil.which(tool)]
        if missing:
            raise Failure(f"tools are missing; on Debian: apt-get install {' '.join(missing)}")
        self.runs = runs
        self.given_pleach = pleach
        self.build_seconds: dict[Path, float] = {}
        self.target = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
        self.folder = self.target / "bench"
        self.folder.mkdir(parents=True, exist_ok=True)
        # The benchmark neither reads nor fills the user's own cache.
        os.environ["PLEACH_CACHE"] = str(self.folder / "cache")
        # Only the framework stays from earlier runs, so that each build is timed in full.
        shutil.rmtree(self.folder / "cache" / "index", ignore_errors=True)

    def cargo(self, manifest: Path, *arguments: str) -> Path:
        """Builds a package, and returns the folder of its programs."""
        command = ["cargo", "build", "--release", "--manifest-path", manifest, *arguments]
        output(command, {"CARGO_TARGET_DIR": str(self.target)})
        return self.target / "release"

    @cached_property
    def pleach(self) -> Path:
        if self.given_pleach:
            return Path(self.given_pleach).resolve()
        progress("building pleach")
        return self.cargo(ROOT / "Cargo.toml", "--package", "pleach") / "pleach"

    @cached_property
    def rust_peers(self) -> Path:
        progress("building the Rust peers")
        return self.cargo(BENCH / "peers" / "rust" / "Cargo.toml", "--locked", "--examples") / "examples"

    @cached_property
    def protox_peer(self) -> Path:
        progress("building protox")
        programs = self.cargo(BENCH / "peers" / "protox" / "Cargo.toml", "--locked", "--examples")
        return programs / "examples" / "protox_peer"

    @cached_property
    def c_peer(self) -> Path:
        source, program = BENCH / "peers" / "c", self.folder / "c-peer"
        parser, scanner = self.folder / "parser.c", self.folder / "scanner.c"
        output(["bison", "-d", "-o", parser, source / "parser.y"])
        output(["re2c", "--bit-vectors", "-o", scanner, source / "scanner.re"])
        files = [source / "main.c", parser, scanner]
        output(["gcc", "-O3", "-flto", "-I", source, "-I", self.folder, *files, "-o", program])
        return program

    @cache
    def prepare_framework(self) -> None:
        """Has the framework built, which the first translator would otherwise pay for."""
        pleach, spec = self.pleach, self.folder / "empty.pleach"
        progress("building the framework")
        spec.write_text("Text : 'a'* ;\n")
        output([pleach, "run", spec, os.devnull])

    @cache
    def translator(self, spec: Path) -> Path:
        """The program that `pleach build` makes of `spec`."""
        self.prepare_framework()
        program = self.folder / spec.name.replace(".", "-")
        progress(f"building {spec.name}")
        self.build_seconds[spec] = measure([self.pleach, "build", spec, "-o", program]).seconds
        return program

    def generate(self, spec: Path, folder: Path) -> Path:
        """Fills `folder` with the Rust for `spec`."""
        output([self.pleach, "generate", spec, "-o", folder])
        return folder

    @cached_property
    def phases(self) -> Path:
        """The program that times the steps of the Oberon-0 compiler."""
        source, package = BENCH / "phases", self.folder / "phases"
        self.generate(source / "checker.pleach", package / "src" / "checker")
        self.generate(OBERON0, package / "src" / "compiler")
        shutil.copy2(source / "main.rs", package / "src")
        shutil.copy2(ROOT / "Cargo.lock", package)
        manifest = PHASES_MANIFEST.format(framework=json.dumps(str(ROOT / "framework"), ensure_ascii=False))
        (package / "Cargo.toml").write_text(manifest)
        progress("building the Oberon-0 compiler with a clock")
        return self.cargo(package / "Cargo.toml") / "phases"

    def written(self, name: str, command: Command) -> Path:
        """The file `name` with what `command` prints."""
        path = self.folder / name
        with path.open("wb") as file:
            if subprocess.run(command, stdout=file, check=False).returncode != 0:
                raise Failure(f"could not generate {name}")
        return path

    @cache
    def generated(self, kind: str, size: int, suffix: str = "txt") -> Path:
        """An input from `inputs.py`."""
        command = [sys.executable, BENCH / "harness" / "inputs.py", kind, str(size)]
        return self.written(f"{kind}{size}.{suffix}", command)

    @cached_property
    def blocks_input(self) -> Path:
        """20 MB of Blocks: the reference input where its generator is at hand."""
        progress("generating 20 MB of Blocks")
        if SHARED.is_dir():
            return self.written("blocks.txt", [sys.executable, SHARED / "make-input", "20"])
        return self.generated("blocks", 20_000_000)

    def repeated(self, program: Path, times: int) -> Path:
        """A Blocks program that holds `times` copies of `program`."""
        path = self.folder / f"blocks-times-{times}.txt"
        with path.open("wb") as file:
            file.write(b"{")
            for _ in range(times):
                with program.open("rb") as copy:
                    shutil.copyfileobj(copy, file)
            file.write(b"}")
        return path
