"""`encode` and `decode`: files through the model."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeVar

from ..coding.streams import decode_file, encode_file
from ..errors import warn
from ..files.pipe import finishing_on_interrupt
from ..model.options import not_applicable
from .arguments import add_command, add_options, core_options
from .printing import print_decoded, print_words
from .reading import add_file_format, add_scale, file_options

T = TypeVar("T")


def _print_each(batches: Iterator[T], show: Callable[[T], None]) -> None:
    """Pass each batch's lines on at once, so that the command can sit in a pipeline."""
    empty = True
    with finishing_on_interrupt():
        for batch in batches:
            show(batch)
            sys.stdout.flush()
            empty = False
    if empty:
        warn("the file holds no words")


def encode(args: Namespace) -> None:
    """encode hex messages with the model"""
    options = core_options(args, "encoder")
    codewords = encode_file(args.file, options, **file_options(args))
    _print_each(codewords, partial(print_words, bits=options.code.n))


def decode(args: Namespace) -> None:
    """decode soft values, or hex words, with the model"""
    options = core_options(args, "hard-decoder" if args.hard else "decoder")
    if args.hard and args.scale is not None:
        raise not_applicable("scale", options.core)
    results = decode_file(args.file, options, quantized="soft_bits" in args, **file_options(args))
    _print_each(results, partial(print_decoded, options=options))


def add_commands(commands: Any) -> None:
    parser = add_command(commands, "encode", encode)
    parser.add_argument("file", help="messages in hex or as bits; - is standard input")
    add_options(parser, ["code"])
    add_file_format(parser, soft=False)

    parser = add_command(commands, "decode", decode)
    parser.epilog = (
        "Values are decoded exactly, or as a core would if --soft-bits or --scale is given."
    )
    parser.add_argument("file", help="soft values, or words with --hard; - is standard input")
    parser.add_argument(
        "--hard", action="store_true", help="words are hex or bits; correct up to 3 errors"
    )
    add_options(parser, ["code", "soft_format", "soft_bits", "arch", "cycles", "margin"])
    add_scale(parser, "no rounding")
    add_file_format(parser)
