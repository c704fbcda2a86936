"""`encode` and `decode`: files through the model."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from typing import Any, TypeVar

from ..coding.streams import decode_file, encode_file
from ..errors import warn
from ..model.options import not_applicable
from .arguments import add_command, add_options, core_options
from .printing import print_decoded, print_words
from .reading import add_file_format, add_scale, file_options

T = TypeVar("T")


def _batches(batches: Iterator[T]) -> Iterator[T]:
    """Pass each batch's lines on at once, so that the command can sit in a pipeline."""
    empty = True
    for batch in batches:
        yield batch
        sys.stdout.flush()
        empty = False
    if empty:
        warn("the file holds no words")


def encode(args: Namespace) -> None:
    """encode hex messages with the model"""
    options = core_options(args, "encoder")
    for codewords in _batches(encode_file(args.file, options, args.input_format)):
        print_words(codewords, options.code.n)


def decode(args: Namespace) -> None:
    """decode soft values, or hex words, with the model"""
    options = core_options(args, "hard-decoder" if args.hard else "decoder")
    if args.hard and args.scale is not None:
        raise not_applicable("scale", options.core)
    results = decode_file(args.file, options, quantized="soft_bits" in args, **file_options(args))
    for decoded in _batches(results):
        print_decoded(decoded, options)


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
