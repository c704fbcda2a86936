"""`generate`, `simulate`, `synth` and `prove`: what can be done with one core."""

import sys
from argparse import Namespace
from dataclasses import asdict
from typing import Any

from ..errors import InputError
from ..files.atomic import check_writable, write_file
from ..flow import synth as synthesis
from ..flow import verilog
from ..model.streams import read_words
from ..verify import prove as proofs
from ..verify import simulate as simulation
from ..verify.bundle import write_bundle
from .arguments import (
    add_command,
    add_core,
    add_file_format,
    add_json,
    add_scale,
    add_seed,
    core_options,
)
from .printing import print_decoded, print_json, print_table, print_words


def generate(args: Namespace) -> None:
    """write a core as Verilog"""
    options = core_options(args, args.core)
    module = verilog.module_name(options, args.name)
    if args.output == "-" and not args.bundle:
        sys.stdout.write(verilog.generate(options, name=args.name))
        return
    if args.bundle:
        written = write_bundle(options, args.output, name=args.name)
    else:
        check_writable(args.output)
        write_file(args.output, verilog.generate(options, name=args.name))
        written = [args.output]
    print(f"wrote module {module}:", *written, file=sys.stderr)


def summary(run: simulation.Simulation) -> str:
    verdict = "all equal to the model" if run.passed else "FAILED"
    return f"{len(run.output):,} words in {run.clocks:,} clocks, latency {run.latency}: {verdict}"


def simulate(args: Namespace) -> int:
    """run a core cycle by cycle and compare it with the model"""
    options, from_file = core_options(args, args.core), args.input is not None
    if not from_file and (args.scale is not None or args.details or args.input_format != "auto"):
        raise InputError("--scale, --details and --input-format apply only with --input")
    if args.vcd is not None:
        check_writable(args.vcd)
    words = args.words
    if from_file:
        words = read_words(args.input, options, args.input_format, scale=args.scale)
    run = simulation.simulate(
        options,
        words,
        simulator=args.simulator,
        stalls=args.stalls,
        seed=args.seed,
        vcd=args.vcd,
        progress=True,
    )
    if args.details and run.decoded:
        print_decoded(run.decoded, options)
    elif from_file:
        print_words(run.output, options.code.k if run.decoded else options.code.n)
    print(*run.mismatches, summary(run), sep="\n", file=sys.stderr if from_file else sys.stdout)
    return 0 if run.passed else 1


def print_synthesis(result: synthesis.Synthesis) -> None:
    rows: dict[str, object] = {
        "Module": result.module,
        "Target": result.target,
        "LUTs": result.luts,
        "Cells": None if result.luts else sum(result.cells.values()),
        "Area": result.area and f"{result.area:,.0f} (in the library's unit)",
        "Flip-flops": result.flip_flops,
        "Block RAMs": result.block_rams,
        "Multipliers": result.multipliers,
        "Clocks/word": result.clocks_per_word,
        "Latency": f"{result.latency} clocks",
        "MHz": result.mhz,
        "Mbit/s": result.mbit_per_s,
    }
    if path := result.critical_path:
        delays = f"{path.logic_ns} ns logic, {path.routing_ns} ns routing"
        rows["Critical path"] = f"{path.start} -> {path.end} ({delays})"
    rows["Tools"] = ", ".join(f"{tool} {version}" for tool, version in result.tools.items())
    print_table([row for row in rows.items() if row[1] is not None])


def synth(args: Namespace) -> None:
    """measure a core's size, and on a device its speed"""
    result = synthesis.synthesize(
        core_options(args, args.core),
        args.target,
        liberty=args.liberty,
        place=not args.no_place,
        seed=args.seed,
    )
    if args.json:
        print_json(asdict(result))
    else:
        print_synthesis(result)


def _print_verdict(verdict: proofs.Verdict) -> None:
    outcome = "proved" if verdict.holds else "FAILED"
    print(f"{outcome}  {verdict.name}: {verdict.statement}\n{'':8}by {verdict.method}", flush=True)


def prove(args: Namespace) -> int:
    """prove a core's RTL right for all inputs"""
    options = core_options(args, args.core)
    print("proving; a parallel decoder takes a few minutes", file=sys.stderr)
    proof = proofs.prove(options, on_verdict=None if args.json else _print_verdict)
    if args.json:
        print_json({"passed": proof.passed, **asdict(proof)})
    else:
        print("Not shown here:", *proof.not_shown, sep="\n  ")
    return 0 if proof.passed else 1


def add_commands(commands: Any) -> None:
    parser = add_command(commands, "generate", generate)
    add_core(parser)
    parser.add_argument("-o", "--output", required=True, metavar="FILE.v", help="or - to print it")
    parser.add_argument("--name", metavar="MODULE", help="default: made from the options")
    parser.add_argument(
        "--bundle",
        action="store_true",
        help="also write a self-checking bench, an instantiation template and a FuseSoC file",
    )

    parser = add_command(commands, "simulate", simulate)
    add_core(parser)
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--words", type=int, default=200, help="random words (default: 200)")
    source.add_argument("--input", metavar="FILE", help="run these words and print the results")
    add_file_format(parser)
    add_scale(parser, "fitted to the file")
    parser.add_argument("--details", action="store_true", help="print error counts and margins too")
    parser.add_argument("--simulator", choices=simulation.SIMULATORS, default="amaranth")
    parser.add_argument(
        "--stalls", type=float, help="chance of a stall each clock (default: 0.25; 0 with --input)"
    )
    parser.add_argument("--vcd", metavar="FILE", help="write waveforms")
    add_seed(parser)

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
    add_seed(parser, 1)
    add_json(parser)

    parser = add_command(commands, "prove", prove)
    add_core(parser)
    add_json(parser)
