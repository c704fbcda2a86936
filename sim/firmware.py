"""What the C headers take on a Cortex-M4, an AVR and a Hexagon, as docs/c.md shows it."""

from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from golayhw import Options, generate, tools
from golayhw.files.atomic import write_file
from golayhw.stimulus.words import mixed_words
from golayhw.verify.c import c_type

from .processors import AVR, CORTEX_M4, HEXAGON, Processor, packed, program, run, shown

PROCESSORS = {"Cortex-M4": CORTEX_M4, "ATmega328": AVR, "Hexagon": HEXAGON}
CORES = {
    "decoder --arch wagner": Options(code="m17", arch="wagner"),
    "decoder --arch wagner --soft-bits 8 --margin": Options(
        code="m17", arch="wagner", soft_bits=8, margin=True
    ),
    "decoder": Options(code="m17"),
    "decoder --soft-bits 8 --margin": Options(code="m17", soft_bits=8, margin=True),
    "hard-decoder": Options("hard-decoder", code="m17"),
    "encoder": Options("encoder", code="m17"),
}


class Cost(NamedTuple):
    flash: int
    stack: int
    steps: int  # for the slowest word: an AVR's cycles, or else instructions or packets


def _declaration(options: Options) -> str:
    """Of a function that calls the header's, and that another file can call."""
    pointer = "*" if options.core == "decoder" else ""
    given = f"const {c_type(options)} {pointer}given"
    result = "uint32_t" if options.core == "encoder" else "core_result"
    return f"typedef {result} call_result;\ncall_result call({given})"


def _footprint(compiler: str, folder: Path) -> tuple[int, int]:
    """Compile core.c. It may call no library and have no static RAM, so nothing goes uncounted."""
    command = [*compiler.split(), "-fstack-usage", "-c", "core.c"]
    tools.run(command[0], command, folder)
    frames = (folder / "core.su").read_text(encoding="utf-8").splitlines()
    flash, data, zeroed = tools.run("size", ["size", "core.o"], folder).splitlines()[1].split()[:3]
    # An AVR's constants are in RAM too, and show by the routine that copies them there.
    imported = tools.run("nm", ["nm", "--undefined-only", "core.o"], folder).split()[1::2]
    if imported or int(data) or int(zeroed) or not all(f.endswith("\tstatic") for f in frames):
        raise SystemExit(
            f"the header has static RAM or a frame of no fixed size, or uses {imported}"
        )
    return int(flash), sum(int(frame.split("\t")[1]) for frame in frames)


def _traced(trace: Path) -> list[int]:
    """The steps of each call in qemu's log, whose lines end with their function's name."""
    with trace.open(encoding="ascii") as lines:
        runs = groupby(lines, lambda line: "] call" in line or "] core" in line)
        return [sum(1 for _ in steps) for inside, steps in runs if inside]


def cost(options: Options, processor: Processor, count: int = 200) -> Cost:
    """Of one call, compiled on its own. The results must be the model's."""
    declared = generate(options, name="core", language="c") + _declaration(options)
    words = mixed_words(options, count, np.random.default_rng(0))
    if in_qemu := processor.simulator.startswith("qemu"):
        tracing = "-singlestep -d exec,nochain -D trace"
        processor = replace(processor, simulator=f"{processor.simulator} {tracing}")
    with tools.scratch() as folder:
        write_file(folder / "core.c", f"{declared} {{ return core(given); }}\n")
        flash, stack = _footprint(processor.compiler, folder)
        source = program(f"{declared};\n", {"call": (options, words)})
        output = run(processor, source, folder, ["core.o"])
        steps = _traced(folder / "trace") if in_qemu else shown("@", output)
    if shown("=", output) != packed(options, words) or len(steps) != count:
        raise SystemExit(f"{processor.simulator}: the results are not the model's")
    return Cost(flash, stack, max(steps))


def main() -> None:
    print("| Core | Processor | Code and tables | Stack | Steps a word |\n|---|---|--:|--:|--:|")
    for label, options in CORES.items():
        for name, processor in PROCESSORS.items():
            print(
                "| `{}` | {} | {:,} | {:,} | {:,} |".format(label, name, *cost(options, processor))
            )


if __name__ == "__main__":
    main()
