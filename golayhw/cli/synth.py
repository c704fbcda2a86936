"""`synth`: a core's size and speed."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from ..flow import synth as synthesis
from ..flow.blocks import BlockSize
from .arguments import add_command, add_core, add_json, add_seed, core_options
from .printing import print_json, print_table


def _print_blocks(blocks: Sequence[BlockSize]) -> None:
    size = "Cells" if blocks[0].luts is None else "LUTs"
    rows: list[tuple[object, ...]] = [("Block", "Count", size, "Flip-flops", "Block RAMs")]
    for block in blocks:
        *outer, name = block.name.split(".")
        label = "  " * (len(outer) + 1) + name if name else "all"
        used = sum(block.cells.values()) if block.luts is None else block.luts
        rows.append((label, block.instances, used, block.flip_flops, block.block_rams))
    print_table(rows)


def print_synthesis(result: synthesis.Synthesis) -> None:
    rows: dict[str, object] = {
        "Module": result.module,
        "Target": result.target,
        "LUTs": result.luts,
        "Cells": result.logic_cells or sum(result.cells.values()),
        "Area": result.area and f"{result.area:,.0f} (in the library's unit)",
        "Flip-flops": result.flip_flops,
        "Block RAMs": result.block_rams,
        "Multipliers": result.multipliers,
        "Clocks/word": result.clocks_per_word,
        "Latency": f"{result.latency} clock{'s' * (result.latency > 1)}",
        "MHz": result.mhz,
        "Mbit/s": result.mbit_per_s,
    }
    if path := result.critical_path:
        delays = f"{path.logic_ns} ns logic, {path.routing_ns} ns routing"
        rows["Critical path"] = f"{path.start} -> {path.end} ({delays})"
    rows["Tools"] = ", ".join(f"{tool} {version}" for tool, version in result.tools.items())
    print_table([row for row in rows.items() if row[1] is not None])
    if result.blocks:
        print()
        _print_blocks(result.blocks)


def synth(args: Namespace) -> None:
    """measure a core's size, and on a device its speed"""
    result = synthesis.synthesize(
        core_options(args, args.core),
        args.target,
        liberty=args.liberty,
        place=not args.no_place,
        seed=args.seed,
        by_block=args.by_block,
    )
    if args.json:
        print_json(asdict(result))
    else:
        print_synthesis(result)


def add_commands(commands: Any) -> None:
    parser = add_command(commands, "synth", synth)
    add_core(parser)
    parser.add_argument(
        "--target",
        choices=synthesis.TARGETS,
        metavar="T",
        help=f"{', '.join(synthesis.TARGETS)}; a device is placed and routed (default: ecp5)",
    )
    parser.add_argument("--liberty", metavar="FILE", help="map to this standard-cell library")
    parser.add_argument("--no-place", action="store_true", help="stop after Yosys")
    parser.add_argument("--by-block", action="store_true", help="also list the size of each block")
    add_seed(parser, 1)
    add_json(parser)
