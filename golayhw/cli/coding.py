"""`encode` and `decode`: files through the model."""

import sys
from argparse import Namespace
from typing import Any

from ..model.options import not_applicable
from ..model.streams import decode_file, encode_file
from .arguments import add_command, add_file_format, add_options, add_scale, core_options
from .printing import print_decoded, print_words


def encode(args: Namespace) -> None:
    """encode hex messages with the model"""
    options = core_options(args, "encoder")
    for codewords in encode_file(args.file, options, args.input_format):
        print_words(codewords, options.code.n)
        sys.stdout.flush()


def decode(args: Namespace) -> None:
    """decode soft values, or hex words, with the model"""
    options = core_options(args, "hard-decoder" if args.hard else "decoder")
    if args.hard and args.scale is not None:
        raise not_applicable("scale", options.core)
    quantized = "soft_bits" in args
    for decoded in decode_file(
        args.file, options, args.input_format, quantized=quantized, scale=args.scale
    ):
        print_decoded(decoded, options)
        sys.stdout.flush()


def add_commands(commands: Any) -> None:
    parser = add_command(commands, "encode", encode)
    parser.add_argument("file", help="one hex message a line; - is standard input")
    add_options(parser, ["code"])
    add_file_format(parser)

    parser = add_command(commands, "decode", decode)
    parser.epilog = (
        "Values are decoded exactly, or as a core would if --soft-bits or --scale is given."
    )
    parser.add_argument("file", help="one word a line; - is standard input")
    parser.add_argument("--hard", action="store_true", help="words are hex; correct up to 3 errors")
    add_options(parser, ["code", "soft_format", "soft_bits", "arch", "cycles", "margin"])
    add_scale(parser, "no rounding")
    add_file_format(parser)
