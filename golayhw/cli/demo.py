"""`demo`: the main job, once."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from ..code.summary import describe
from ..files.atomic import check_writable, write_files
from ..flow.synth import EmittedCore, map_to_cells
from ..model.options import Options
from ..verify.simulate import simulate
from .arguments import add_command
from .info import print_code
from .simulate import summary
from .synth import print_synthesis

_NEXT = """
Try next:
  golayhw info
  golayhw generate decoder --code m17 --arch wagner --cycles 16 -o m17_decoder.v
  golayhw simulate decoder --code m17 --arch wagner --cycles 16
  golayhw ber --code m17 --ebn0 1:5:1
  golayhw prove encoder --code m17"""


def demo(args: Namespace) -> int:
    """the main job once: derive, emit, simulate, synthesize"""
    paths = {name: Path(args.output, f"{name}.v") for name in ("encoder", "decoder")}
    check_writable(*paths.values())

    print("1. Derive the generator and the trellis from Peng and Farrell's construction\n")
    print_code(facts := describe())
    trellis = facts["trellis"]
    states, branches = (", ".join(map(str, trellis[key])) for key in ("states", "branches"))
    print(f"\nTrellis: states {states}; branches {branches}, each a byte or its complement")
    print(f"It splits into {len(trellis['lanes'])} sub-trellises of one shape: the decoder's lanes")

    print("\n2. Emit the encoder, and the decoder with eight Viterbi lanes\n", flush=True)
    designs = {name: EmittedCore(Options(name)) for name in paths}
    write_files({paths[name]: design.verilog for name, design in designs.items()})
    for path in paths.values():
        print(f"wrote {path}", flush=True)

    print(
        "\n3. Check both against the model: noisy and hostile words, stalls and resets\n",
        flush=True,
    )
    for name, design in designs.items():
        run = simulate(design.options, 100, progress=True)
        print(*run.mismatches, f"{name}: {summary(run)}", sep="\n", flush=True)
        if not run.passed:
            return 1

    print("\n4. Synthesize the decoder for ECP5 (a minute or two)\n", flush=True)
    print_synthesis(map_to_cells(designs["decoder"], "ecp5"))
    print(_NEXT)
    return 0


def add_commands(commands: Any) -> None:
    parser = add_command(commands, "demo", demo)
    parser.add_argument(
        "-o", "--output", default="golayhw-demo", metavar="DIR", help="default: golayhw-demo"
    )
