"""`prove`: prove a core."""

import shlex
from argparse import Namespace
from dataclasses import asdict
from typing import Any

from ..errors import InputError
from ..files.atomic import check_not_printed_to
from ..model.options import CHOICES
from ..proof import prove as proofs
from .arguments import add_command, add_json, add_options, core_options, given_options
from .printing import print_json


def _print_verdict(verdict: proofs.Verdict) -> None:
    outcome = "proved" if verdict.holds else "FAILED"
    how = f"by {verdict.method}" if verdict.holds else f"at: {verdict.fault}"
    name = f"{verdict.name} (lemma)" if verdict.lemma else verdict.name
    print(f"{outcome}  {name}: {verdict.statement}\n{'':8}{how}", flush=True)


def prove(args: Namespace) -> int:
    """prove a core's Verilog or VHDL right for all inputs"""
    if args.core:
        options = core_options(args, args.core)
    elif (args.verilog is None and args.vhdl is None) or given_options(args):
        raise InputError(
            f"name a core ({', '.join(CHOICES['core'])}), or give --verilog FILE or --vhdl FILE "
            "with no core options, to take them from its header"
        )
    else:
        options = None
    for path in filter(None, (args.verilog, args.vhdl)):
        check_not_printed_to(path, path)
    on_verdict = None if args.json else _print_verdict
    proof = proofs.prove(options, verilog=args.verilog, vhdl=args.vhdl, on_verdict=on_verdict)
    if args.json:
        print_json({"passed": proof.passed, **asdict(proof)})
    else:
        if proof.not_shown:
            print("Not shown here:", *proof.not_shown, sep="\n  ")
        print(f"Version: golayhw {proof.version}")
        print(f"Options: {shlex.join(proof.options)}")
        print(f"SHA-256: {proof.sha256}")
    return 0 if proof.passed else 1


def add_commands(commands: Any) -> None:
    parser = add_command(commands, "prove", prove)
    parser.add_argument(
        "core",
        nargs="?",
        choices=CHOICES["core"],
        help="default: the core and the options in the file's header",
    )
    add_options(parser)
    parser.add_argument(
        "--verilog", metavar="FILE", help="prove this file, in place of what `generate` would write"
    )
    parser.add_argument("--vhdl", metavar="FILE", help="prove this file, through GHDL's synthesis")
    add_json(parser)
