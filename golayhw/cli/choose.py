"""`choose`: the smallest core for a rate and a clock."""

import shlex
from argparse import Namespace
from dataclasses import asdict
from typing import Any

from ..flow import choice as choosing
from ..flow.search import Trial
from ..flow.targets import DEVICES
from ..model.options import CHOICES, Options
from .arguments import add_command, add_json, add_options, add_seed, given_options
from .printing import print_json, print_table
from .synth import add_library, format_area


def _flags(options: Options, args: Namespace) -> list[str]:
    """For `generate`, after the core. A matrix file keeps the path that it was given with."""
    flags = options.arguments()[1:]
    if "code" in args:
        flags[flags.index("--code") + 1] = args.code
    return flags


def _verdict(trial: Trial, choice: choosing.Choice) -> str:
    [best] = [each for each in choice.tried if each.options == choice.options]
    if trial.shortage:
        return f"needs {trial.shortage}"
    if choice.met and trial.size >= best.size:
        return "chosen" if trial is best else "no smaller"
    return "too slow" if trial.synthesis.mhz is not None else "likely too slow"


def _print_trials(choice: choosing.Choice) -> None:
    size = "Area" if choice.tried[0].synthesis.area else "Cells"
    rows: list[tuple[object, ...]] = [("Core", size, "Flip-flops", "Block RAMs", "MHz", "")]
    for trial in sorted(choice.tried, key=lambda trial: trial.size):
        result = trial.synthesis
        cells = "-" if trial.shortage else result.logic_cells  # its packing was cut short
        rows.append(
            (
                choosing.name(trial.options),
                format_area(result.area) if result.area else cells,
                result.flip_flops,
                result.block_rams,
                "-" if result.mhz is None else result.mhz,
                _verdict(trial, choice),
            )
        )
    print_table(rows)


def _report(choice: choosing.Choice, args: Namespace) -> dict[str, object]:
    tried = [
        asdict(trial.synthesis)
        | {"options": _flags(trial.options, args), "verdict": _verdict(trial, choice)}
        for trial in choice.tried
    ]
    return (asdict(choice.synthesis) if choice.synthesis else {}) | {
        "core": choice.options.core,
        "options": _flags(choice.options, args),
        "met": choice.met,
        "reason": choice.reason,
        "tried": tried,
    }


def choose(args: Namespace) -> int:
    """find the smallest core that meets a rate at a clock, on a device or standard cells"""
    choice = choosing.choose(
        args.core,
        rate=args.rate,
        clock=args.clock,
        target=args.target,
        liberty=args.liberty,
        dont_use=args.dont_use,
        clock_gating=args.clock_gating,
        seed=args.seed,
        **given_options(args),
    )
    if args.json:
        print_json(_report(choice, args))
        return 0 if choice.met else 1
    if choice.tried:
        _print_trials(choice)
        print()
    print(choice.reason)
    if not choice.met:
        return 1
    flags = shlex.join(_flags(choice.options, args))
    print(f"golayhw generate {args.core} {flags} -o {args.core.replace('-', '_')}.v")
    return 0


def add_commands(commands: Any) -> None:
    parser = add_command(commands, "choose", choose)
    parser.add_argument("core", choices=CHOICES["core"])
    parser.add_argument(
        "--rate", required=True, metavar="R", help="message bits a second, as in 2e6 or 2M"
    )
    parser.add_argument("--clock", required=True, metavar="F", help="in hertz, as in 48MHz")
    parser.add_argument("--target", metavar="DEVICE", help=", ".join(DEVICES))
    add_library(parser)
    add_options(parser, defaults=False)
    parser.epilog = (
        "It keeps the core options that are given, and chooses the rest of --arch, --cycles and "
        "--pipeline. With --liberty, --tech is asic unless it is given."
    )
    add_seed(parser, 1)
    add_json(parser)
