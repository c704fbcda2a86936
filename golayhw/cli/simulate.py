"""`simulate`: run a core against the model."""

import sys
from argparse import Namespace
from typing import Any

from ..coding.streams import read_words
from ..errors import InputError, counted
from ..files.atomic import check_writable
from ..stimulus.traffic import default_words
from ..verify import simulate as simulation
from .arguments import add_command, add_core, add_seed, core_options
from .printing import print_decoded, print_words
from .reading import add_file_format, add_scale, file_options, refuse_file_options


def summary(run: simulation.Simulation) -> str:
    verdict = "all equal to the model" if run.passed else "FAILED"
    words = counted(len(run.output), "word")
    if run.clocks is None:
        return f"{words}: {verdict}"
    return f"{words} in {counted(run.clocks, 'clock')}, latency {run.latency}: {verdict}"


def simulate(args: Namespace) -> int:
    """run a core cycle by cycle and compare it with the model"""
    options, from_file = core_options(args, args.core), args.input is not None
    if not from_file:
        refuse_file_options(args)
        if args.details:
            raise InputError("--details applies only with --input")
    if args.vcd is not None:
        check_writable(args.vcd)
    words = default_words(options) if args.words is None else args.words
    if from_file:
        words = read_words(args.input, options, **file_options(args))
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


def add_commands(commands: Any) -> None:
    parser = add_command(commands, "simulate", simulate)
    add_core(parser)
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--words", type=int, help="random words (default: 200; 4 at 4096 cycles)")
    source.add_argument("--input", metavar="FILE", help="run these words and print the results")
    add_file_format(parser)
    add_scale(parser, "fitted to the file")
    parser.add_argument("--details", action="store_true", help="print error counts and margins too")
    parser.add_argument(
        "--simulator",
        choices=simulation.SIMULATORS,
        default="auto",
        help="default: auto, whichever of amaranth and verilator should finish first",
    )
    parser.add_argument(
        "--stalls", type=float, help="chance of a stall each clock (default: 0.25; 0 with --input)"
    )
    parser.add_argument("--vcd", metavar="FILE", help="write waveforms")
    add_seed(parser)
