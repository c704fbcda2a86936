"""`generate`: write a core."""

import sys
from argparse import Namespace
from typing import Any

from ..errors import InputError
from ..export import languages
from ..export.bundle import write_bundle
from ..export.c.names import function_name
from ..export.verilog import module_name
from ..files.atomic import check_writable, write_file
from .arguments import add_command, add_core, core_options


def _print(text: str) -> None:
    """The bytes that the file would have, whatever the terminal's encoding and line end."""
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.buffer.write(text.encode())
    else:
        sys.stdout.write(text)


def generate(args: Namespace) -> None:
    """write a core as Verilog or as C"""
    options, in_c = core_options(args, args.core), args.language == "c"
    if args.bundle and in_c:
        raise InputError("--bundle applies only to Verilog; a C header needs nothing beside it")
    name = (function_name if in_c else module_name)(options, args.name)
    if args.bundle:
        written = write_bundle(options, args.output, name=args.name)
    elif args.output == "-":
        _print(languages.generate(options, name=args.name, language=args.language))
        return
    else:
        check_writable(args.output)
        write_file(args.output, languages.generate(options, name=args.name, language=args.language))
        written = [args.output]
    print(f"wrote {'function' if in_c else 'module'} {name}:", *written, file=sys.stderr)


def add_commands(commands: Any) -> None:
    parser = add_command(commands, "generate", generate)
    add_core(parser)
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="or - to print it")
    parser.add_argument(
        "--language",
        choices=languages.LANGUAGES,
        default="verilog",
        help="c writes one header, with the same results bit for bit (default: verilog)",
    )
    parser.add_argument("--name", help="of the module or function (default: made from the options)")
    parser.add_argument(
        "--bundle",
        action="store_true",
        help="also write a self-checking bench, instantiation templates and a FuseSoC file",
    )
