"""`generate`: write a core."""

import sys
from argparse import Namespace
from typing import Any

from ..export import verilog
from ..export.bundle import write_bundle
from ..files.atomic import check_writable, write_file
from .arguments import (
    add_command,
    add_core,
    core_options,
)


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
