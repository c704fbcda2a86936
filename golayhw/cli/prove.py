"""`prove`: prove a core."""

import sys
from argparse import Namespace
from dataclasses import asdict
from typing import Any

from ..verify import prove as proofs
from .arguments import (
    add_command,
    add_core,
    add_json,
    core_options,
)
from .printing import print_json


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
    parser = add_command(commands, "prove", prove)
    add_core(parser)
    add_json(parser)
