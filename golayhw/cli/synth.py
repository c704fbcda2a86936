"""`synth`: a core's size and speed."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from ..errors import counted
from ..flow import synth as synthesis
from ..flow.blocks import BlockSize
from ..flow.targets import DEVICES, FAMILIES
from .arguments import Parser, add_command, add_core, add_json, add_seed, core_options
from .printing import print_json, print_table


def format_area(area: float) -> str:
    return f"{area:,.0f}" if area >= 1000 else f"{area:.4g}"


def _print_blocks(blocks: Sequence[BlockSize]) -> None:
    size = "Cells" if blocks[0].luts is None else "LUTs"
    last = "Block RAMs" if blocks[0].area is None else "Area"
    rows: list[tuple[object, ...]] = [("Block", "Count", size, "Flip-flops", last)]
    for block in blocks:
        *outer, name = block.name.split(".")
        label = "  " * (len(outer) + 1) + name if name else "all"
        used = sum(block.cells.values()) if block.luts is None else block.luts
        more = block.block_rams if block.area is None else format_area(block.area)
        rows.append((label, block.instances, used, block.flip_flops, more))
    print_table(rows)


def _logic_rows(result: synthesis.Synthesis) -> dict[str, object]:
    device = DEVICES.get(result.target)
    if device and device.family == "ice40" and result.mhz is not None:
        # Once it is placed, `luts` counts logic cells, which hold a LUT, a flip-flop or both.
        luts = FAMILIES["ice40"].count_luts(result.cells)
        return {"LUTs": luts, "Logic cells": result.logic_cells}
    return {"LUTs": result.luts, "Cells": result.logic_cells or sum(result.cells.values())}


def print_synthesis(result: synthesis.Synthesis) -> None:
    rows: dict[str, object] = {
        "Module": result.module,
        "Target": result.target,
        **_logic_rows(result),
        "Area": result.area and f"{format_area(result.area)} (in the library's unit)",
        "Gate equivalents": result.gate_equivalents and round(result.gate_equivalents),
        "Flip-flops": result.flip_flops,
        "Clock gates": result.clock_gates or None,
        "Block RAMs": result.block_rams,
        "Multipliers": result.multipliers,
        "Clocks/word": result.clocks_per_word,
        "Latency": counted(result.latency, "clock"),
        "MHz": result.mhz,
        "Mbit/s": result.mbit_per_s,
    }
    if path := result.critical_path:
        delays = f"{path.logic_ns} ns logic"
        if not result.area:  # standard cells are not routed
            delays += f", {path.routing_ns} ns routing"
        rows["Critical path"] = f"{path.start} -> {path.end} ({delays})"
    rows["Tools"] = ", ".join(f"{tool} {version}" for tool, version in result.tools.items())
    print_table([row for row in rows.items() if row[1] is not None])
    if result.blocks:
        print()
        _print_blocks(result.blocks)


def synth(args: Namespace) -> None:
    """measure a core's size, and on a device or standard cells its speed"""
    result = synthesis.synthesize(
        core_options(args, args.core),
        args.target,
        liberty=args.liberty,
        place=not args.no_place,
        seed=args.seed,
        by_block=args.by_block,
        dont_use=args.dont_use,
        netlist=args.netlist,
        clock_gating=args.clock_gating,
    )
    if args.json:
        print_json(asdict(result))
    else:
        print_synthesis(result)


def add_library(parser: Parser) -> None:
    parser.add_argument(
        "--liberty",
        action="append",
        metavar="FILE",
        help="map to this standard-cell library, which may be gzipped; repeat it for each file",
    )
    parser.add_argument(
        "--dont-use",
        action="append",
        metavar="PATTERN",
        help="leave out the library's cells that match, like '*_dly*'; may be repeated",
    )
    parser.add_argument(
        "--clock-gating",
        action="store_true",
        help="give registers that share an enable one of the library's clock gates; "
        "`prove` does not cover this step",
    )


def add_commands(commands: Any) -> None:
    parser = add_command(commands, "synth", synth)
    add_core(parser)
    parser.add_argument(
        "--target",
        choices=synthesis.TARGETS,
        metavar="T",
        help=f"{', '.join(synthesis.TARGETS)}; a device is placed and routed (default: ecp5)",
    )
    add_library(parser)
    parser.add_argument(
        "--netlist",
        metavar="FILE",
        help="write the standard cells' Verilog, and its .sdc beside it",
    )
    parser.add_argument("--no-place", action="store_true", help="stop after Yosys")
    parser.add_argument("--by-block", action="store_true", help="also list the size of each block")
    add_seed(parser, 1)
    add_json(parser)
