"""Runs a netlist of `synth --netlist` on noisy words, and compares it with brute force.

Give the core's options and the library as `synth` had them. No vendor's models are needed: each
cell does what its Liberty function says, with no delay.
"""

from pathlib import Path

import numpy as np

from golayhw import InputError, Options, Simulation, ToolError, tools
from golayhw.cli.arguments import Parser, add_core, add_seed, core_options
from golayhw.export.verilog import default_name
from golayhw.files.atomic import write_file
from golayhw.flow.library import Library
from golayhw.model.beats import input_beats
from golayhw.rtl.axi import make_core
from golayhw.stimulus.words import mixed_words, soft_words
from golayhw.verify.icarus import IcarusSimulator
from golayhw.verify.simulate import run_beats, stall_pattern

from .brute_force import assert_exact

_READ = "read_liberty -ignore_miss_func -ignore_miss_dir -ignore_miss_data_latch -ignore_buses"


def as_logic(netlist: Path, top: str, library: Library, seed: int | None) -> str:
    """The netlist with each cell's function in its place. Registers start at random, or else X."""
    script = [
        *(f"{_READ} {file.copy}" for file in library.files),
        f"read_verilog netlist.v; hierarchy -check -top {top}; flatten; opt_clean -purge",
        "" if seed is None else f"setundef -init -random {seed + 1}",
        "write_verilog -noattr logic.v",
    ]
    with tools.scratch() as directory:
        for file in library.files:
            write_file(directory / file.copy, file.text)
        write_file(directory / "netlist.v", netlist.read_bytes())
        tools.yosys("\n".join(script), directory, makes=["logic.v"])
        return (directory / "logic.v").read_text(encoding="utf-8")


def run(
    options: Options,
    netlist: Path,
    library: Library,
    count: int,
    seed: int = 0,
    *,
    from_x: bool = False,
) -> Simulation:
    """One clock of reset, and then the words under stalls. Half of soft words are plain noise."""
    rng, top = np.random.default_rng(seed), default_name(options)
    words = mixed_words(options, count, rng)
    if options.core == "decoder":
        words[::2] = soft_words(options, "noise", len(words[::2]), rng)
    logic = as_logic(netlist, top, library, None if from_x else seed)
    simulator = IcarusSimulator(make_core(options), logic, top)
    beats = input_beats(options, words, rng.random(count) < 0.25)
    result = run_beats(simulator, *beats, stall_pattern(0.2, rng, options.period))
    if result.passed:  # the model agrees with every beat and its timing
        assert_exact(words, result, options)
    return result


def main() -> None:
    parser = Parser(prog="python -m sim.cells", description=__doc__)
    add_core(parser)
    parser.add_argument("--liberty", action="append", required=True, metavar="FILE")
    parser.add_argument("--netlist", type=Path, required=True, metavar="FILE")
    parser.add_argument("--words", type=int, default=200, help="default: 200")
    parser.add_argument("--from-x", action="store_true", help="start every register as X")
    add_seed(parser)
    try:
        args = parser.parse_args()
        given = core_options(args, args.core), args.netlist, Library(args.liberty)
        result = run(*given, args.words, args.seed, from_x=args.from_x)
    except (InputError, ToolError, OSError) as error:
        raise SystemExit(str(error)) from None
    if not result.passed:
        raise SystemExit("\n".join(["FAILED", *result.mismatches]))
    print("passed:", len(result.output), "of", args.words, "words are as brute force has them")


if __name__ == "__main__":
    main()
