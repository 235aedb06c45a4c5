"""The benchmark's sections. Each measures one thing and returns it as Markdown."""

import itertools
import os
import platform
import re
import shutil
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from . import cold, editor, inputs
from .process import Clock, Command, Cost, Failure, Piped, compare, measure, output, progress
from .workshop import BLOCKS, CALC, ML, OBERON0, PROTOBUF, SHARED, C, Workshop

PROCEDURES = 500
ML_UNITS = 1_000
C_FUNCTIONS = 2_000
MESSAGES = 5_000
CALC_NAMES = 50_000
DIALECTS = 17


def table(title: str, note: str, head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [head, ["---"] + ["---:"] * (len(head) - 1), *rows]
    return f"### {title}\n\n{note}\n\n" + "\n".join(f"| {' | '.join(line)} |" for line in lines)


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1000:,.{1 if seconds < 0.01 else 0}f} ms"


def megabytes(path: Path) -> str:
    return f"{path.stat().st_size / 1e6:.1f} MB"


def machine(runs: int) -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    tools = [" ".join(output(["rustc", "--version"]).split()[:2])]
    tools += [f"gcc {output(['gcc', '-dumpfullversion', '-dumpversion']).strip()}"]
    tools += [f"bison {output(['bison', '--version']).splitlines()[0].split()[-1]}"]
    tools += [output(["re2c", "--version"]).strip()]
    processor = model[1] if model else platform.machine()
    return (
        f"Measured on {os.cpu_count()} cores of {processor}, {platform.system()}; {', '.join(tools)}.\n"
        f"Times are medians of up to {runs} runs, in {'processor' if Clock.is_cpu else 'wall-clock'} time."
    )


def agreed_answer(commands: Sequence[Command]) -> str:
    """What all `commands` print. This run also brings their files into memory."""
    answers = [output(command).strip() for command in commands]
    if len(set(answers)) != 1:
        listed = "".join(f"\n  {command[0]}: {text}" for command, text in zip(commands, answers))
        raise Failure(f"the answers differ:{listed}")
    return answers[0]


def against_first(names: Iterable[str], costs: Sequence[Cost]) -> list[list[str]]:
    return [
        [
            name,
            milliseconds(cost.seconds),
            f"{cost.seconds / costs[0].seconds:.2f}",
            f"{cost.mebibytes:.0f} MiB",
            f"{cost.mebibytes / costs[0].mebibytes:.2f}",
        ]
        for name, cost in zip(names, costs)
    ]


def blocks(shop: Workshop) -> str:
    programs = {
        "logos + LALRPOP + arena tree + hand-written walk": shop.rust_peers / "lalrpop_peer",
        "re2c + bison in C, the same": shop.c_peer,
        "Pleach, `blocks.pleach`": shop.translator(BLOCKS),
    }
    if SHARED.is_dir():
        programs["Pleach, `blocks.specs` in Eli's notation"] = shop.translator(SHARED / "blocks.specs")
    programs["the floor: logos and one pass, no tree"] = shop.rust_peers / "floor"
    commands = {name: [program, shop.blocks_input] for name, program in programs.items()}
    answer = agreed_answer(list(commands.values()))
    piped = Piped([shop.translator(BLOCKS)], shop.blocks_input)
    pipeline: Command = ["/bin/sh", "-c", 'cat "$0" | "$1"', shop.blocks_input, shop.translator(BLOCKS)]
    jobs: dict[str, Command | Piped] = {
        **commands,
        "`blocks.pleach` again, with the file as standard input": piped,
        "… and through a pipe from `cat`": pipeline,
    }
    progress("timing Blocks")
    rows = cold.warm_and_cold(jobs, [shop.blocks_input], shop.runs)
    note = f"{megabytes(shop.blocks_input)} of input, for which each prints `{answer}`."
    return table("Blocks", note, cold.HEAD, rows)


def scaling(shop: Workshop) -> str:
    small, large = shop.blocks_input, shop.repeated(shop.blocks_input, 10)
    agreed_answer([[shop.translator(BLOCKS), large], [shop.rust_peers / "floor", large]])
    jobs = {"Blocks": (shop.translator(BLOCKS), [small, large])}
    for name, spec, size, suffix in [
        ("the calculator", CALC, CALC_NAMES, "txt"),
        ("Oberon-0", OBERON0, PROCEDURES, "txt"),
        ("C", C, C_FUNCTIONS, "c"),
        ("Protocol Buffers", PROTOBUF, MESSAGES, "proto"),
        ("ML", ML, ML_UNITS, "ml"),
    ]:
        jobs[name] = (shop.translator(spec), [shop.generated(spec.stem, size * n, suffix) for n in (1, 10)])
    progress("timing ten times the input")
    rows = []
    for name, (program, files) in jobs.items():
        one, ten = compare([[program, file] for file in files], shop.runs)
        rows.append(
            [
                name,
                " → ".join(map(megabytes, files)),
                f"{milliseconds(one.seconds)} → {milliseconds(ten.seconds)}",
                f"{ten.seconds / one.seconds:.1f}",
                f"{ten.user_seconds / one.user_seconds:.1f}",
                f"{one.mebibytes:.0f} → {ten.mebibytes:.0f} MiB",
                f"{ten.mebibytes / one.mebibytes:.1f}",
            ]
        )
    large.unlink()
    head = ["translator", "input", "time", "factor", "without the kernel", "peak memory", "factor"]
    note = "Each input is one generated file. ML has its types inferred. Python and PostgreSQL have theirs below."
    return table("Ten times the input", note, head, rows)


def check(shop: Workshop) -> str:
    parser = shop.folder / "dialects.c"
    commands: dict[str, Command] = {
        "`bison -Dlr.type=ielr`": ["bison", "-Dlr.type=ielr", "-o", parser, shop.generated("bison", DIALECTS, "y")],
        "`pleach check`": [shop.pleach, "check", shop.generated("grammar", DIALECTS, "pleach")],
    }
    progress("timing the check of a large grammar")
    rows = against_first(commands, compare(list(commands.values()), shop.runs))
    count = sum(len(forms) for _, forms in inputs.productions(DIALECTS))
    note = f"One grammar of {count:,} productions, without conflicts. Bison also writes its parser."
    return table("A large grammar", note, ["command", "time", "ratio", "peak memory", "ratio"], rows)


def edits(shop: Workshop) -> str:
    pleach, spec = shop.pleach, shop.folder / "edited" / BLOCKS.name
    shutil.copytree(BLOCKS.parent, spec.parent, dirs_exist_ok=True)
    run: Command = [pleach, "run", spec, shop.generated("blocks", 1_000)]
    # No earlier run has made the same edit, so none is in the cache.
    numbers = itertools.count(time.time_ns())

    def edit() -> None:
        spec.write_text(f'{BLOCKS.read_text()}\nrule Program {{ println!("{next(numbers)}"); }}\n')

    shop.prepare_framework()
    progress("timing the edit loop")
    parse: Command = [pleach, "parse", OBERON0, shop.generated("oberon0", 3)]
    costs = {
        "`pleach parse`, Oberon-0, three procedures": compare([parse], shop.runs),
        "`pleach check`, Oberon-0": compare([[pleach, "check", OBERON0]], shop.runs),
        "`pleach run`, Blocks, after a changed computation": compare([run], min(shop.runs, 5), edit),
        "`pleach run`, Blocks, unchanged": compare([run], shop.runs),
    }
    rows = [[name, milliseconds(cost.seconds)] for name, [cost] in costs.items()]
    return table("The edit loop", "The framework is already in the cache.", ["command", "time"], rows)


def size(shop: Workshop) -> str:
    rows = []
    for name, spec in (("Blocks", BLOCKS), ("Oberon-0", OBERON0)):
        files = shop.generate(spec, shop.folder / f"{spec.stem}-rust").rglob("*.rs")
        lines = sum(file.read_text().count("\n") for file in files)
        program = shop.translator(spec)
        quick = measure([shop.pleach, "run", spec, shop.generated(spec.stem, 3)])
        seconds = [f"{it:.1f} s" for it in (quick.seconds, shop.build_seconds[spec])]
        rows.append([name, f"{lines:,}", *seconds, megabytes(program)])
    head = ["translator", "lines of Rust", "first `pleach run`", "`pleach build`", "program"]
    return table("Generated code", "One build each, with the framework already in the cache.", head, rows)


def protobuf(shop: Workshop) -> str:
    title, folder = "Protocol Buffers", os.environ.get("GOOGLEAPIS")
    if not folder or not shutil.which("protoc"):
        return f"### {title}\n\nNot measured: it needs protoc, and in GOOGLEAPIS a checkout of googleapis/googleapis."
    root, listing = Path(folder).resolve(), shop.folder / "googleapis.txt"
    files = sorted(path for path in root.rglob("*.proto") if path.relative_to(root).parts[0] != "preview")
    listing.write_text("".join(f"{path}\n" for path in files))
    example = shop.translator(PROTOBUF)
    commands: dict[str, Command] = {
        "protoc": ["protoc", f"-I{root}", "-o/dev/null", f"@{listing}"],
        "protox": [shop.protox_peer, listing, root],
        "Pleach, `-j1`": [example, "-j1", f"-I{root}", f"@{listing}"],
        "Pleach, `-j2`": [example, "-j2", f"-I{root}", f"@{listing}"],
    }
    progress("timing the compilers of Protocol Buffers")
    rows = against_first(commands, compare(list(commands.values()), min(shop.runs, 5)))
    size = sum(path.stat().st_size for path in files) / 1e6
    version = output(["protoc", "--version"]).split()[-1]
    note = f"The {len(files):,} files of googleapis, {size:.0f} MB, to descriptors. protoc is version {version}."
    return table(title, note, ["program", "time", "ratio", "peak memory", "ratio"], rows)


def server(shop: Workshop) -> str:
    title, folder = "The language server", os.environ.get("GOOGLEAPIS")
    if not folder:
        return f"### {title}\n\nNot measured: GOOGLEAPIS must name a checkout of googleapis/googleapis."
    program = shop.folder / "protobuf-server"
    progress("building the protobuf language server")
    output([shop.pleach, "build", PROTOBUF, "--lsp", "-o", program])
    note = "The protobuf example with googleapis as its root folder, and then with every file open."
    return table(title, note, ["what", "measured", "of the first load"], editor.rows(program, Path(folder).resolve()))


ALL: dict[str, Callable[[Workshop], str]] = {
    section.__name__: section for section in (blocks, scaling, check, edits, size, protobuf, server)
}
