"""Runs a netlist of `synth --netlist` on noisy words, and compares it with brute force.

Give the core's options and the library as `synth` had them. No vendor's models are needed: each
cell does what its Liberty function says, with no delay. A clock gate is a latch and an AND.
"""

from dataclasses import replace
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
# Yosys cannot read a Liberty `statetable`, which is how libraries describe their clock gates.
_CLOCK_GATE = """\
module \\{cell} (input {inputs}, output \\{output} );
  reg open;
  always @* if (!\\{clock} ) open = {opens};
  assign \\{output} = \\{clock} & open;
endmodule
"""
_RESETS = 3  # of a busy core, after the first


def _clock_gates(library: Library) -> str:
    models = []
    for cell in library.cells:
        if pins := cell.clock_gate:
            opens = [f"\\{pin} " for pin in (pins.enable, *pins.tests)]
            models.append(
                _CLOCK_GATE.format(
                    cell=cell.name,
                    inputs=", ".join([f"\\{pins.clock} ", *opens]),
                    opens=" | ".join(opens),
                    clock=pins.clock,
                    output=pins.output,
                )
            )
    return "".join(models)


def as_logic(netlist: Path, top: str, library: Library, seed: int | None) -> str:
    """The netlist with each cell's function in its place. Registers start at random, or else X."""
    script = [
        *(f"{_READ} {file.copy}" for file in library.files),
        "read_verilog -overwrite gates.v; proc",
        f"read_verilog netlist.v; hierarchy -check -top {top}; flatten; opt_clean -purge",
        "" if seed is None else f"setundef -init -random {seed + 1}",
        "write_verilog -noattr logic.v",
    ]
    with tools.scratch() as directory:
        for file in library.files:
            write_file(directory / file.copy, file.text)
        write_file(directory / "gates.v", _clock_gates(library))
        write_file(directory / "netlist.v", netlist.read_bytes())
        tools.yosys("\n".join(script), directory, makes=["logic.v"])
        return (directory / "logic.v").read_text(encoding="utf-8")


def _last_words(result: Simulation, count: int) -> Simulation:
    decoded = result.decoded
    if decoded is not None:
        columns = {key: each[-count:] for key, each in vars(decoded).items() if each is not None}
        decoded = replace(decoded, **columns)
    return replace(result, output=result.output[-count:], decoded=decoded)


def run(
    options: Options,
    netlist: Path,
    library: Library,
    count: int,
    seed: int = 0,
    *,
    from_x: bool = False,
) -> Simulation:
    """The result for `count` words under stalls. Half of soft words are plain noise.

    Before them come one clock of reset, and more words, which further resets cut short.
    """
    rng, top, core = np.random.default_rng(seed), default_name(options), make_core(options)
    in_flight = core.latency // options.period + 2
    words = mixed_words(options, _RESETS * in_flight + count, rng)
    if options.core == "decoder":
        words[::2] = soft_words(options, "noise", len(words[::2]), rng)
    logic = as_logic(netlist, top, library, None if from_x else seed)
    data, last = input_beats(options, words, rng.random(len(words)) < 0.25)
    between = in_flight * len(last) // len(words)
    result = run_beats(
        IcarusSimulator(core, logic, top),
        data,
        last,
        stall_pattern(0.2, rng, options.period),
        reset_before=[between * (reset + 1) for reset in range(_RESETS)],
    )
    result = _last_words(result, count)
    # A reset cuts a serial encoder's output in mid-word, so only the model can follow that.
    if result.passed and not (options.core == "encoder" and options.serial):
        assert_exact(words[-count:], result, options)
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
