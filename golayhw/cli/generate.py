"""`generate`: write a core."""

import sys
from argparse import Namespace
from typing import Any

from ..export import languages
from ..export.bundle import write_bundle
from ..files.atomic import check_writable, write_file
from .arguments import add_command, add_core, core_options


def _print(text: str) -> None:
    """The bytes that the file would have, whatever the terminal's encoding and line end."""
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.buffer.write(text.encode())
    else:
        sys.stdout.write(text)


def generate(args: Namespace) -> None:
    """write a core as Verilog, VHDL or C"""
    options = core_options(args, args.core)
    language = args.language or languages.language_of(args.output)
    title = languages.title(options, args.name, language)
    if args.bundle:
        written = write_bundle(options, args.output, name=args.name, language=language)
    elif args.output == "-":
        _print(languages.generate(options, name=args.name, language=language))
        return
    else:
        check_writable(args.output)
        write_file(args.output, languages.generate(options, name=args.name, language=language))
        written = [args.output]
    print(f"wrote {title}:", *written, file=sys.stderr)


def add_commands(commands: Any) -> None:
    parser = add_command(commands, "generate", generate)
    add_core(parser)
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="or - to print it")
    parser.add_argument(
        "--language",
        choices=languages.LANGUAGES,
        help="default: vhdl for a file in .vhd or .vhdl, c for one in .h, and else verilog",
    )
    parser.add_argument(
        "--name", help="of the module, entity or function (default: made from the options)"
    )
    parser.add_argument(
        "--bundle",
        action="store_true",
        help="also write a self-checking bench, instantiation templates and a FuseSoC file",
    )
