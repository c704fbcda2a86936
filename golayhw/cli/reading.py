"""Arguments that say how to read a file of words."""

from argparse import Namespace
from typing import Any

from ..errors import InputError
from ..files.formats import FORMATS
from .arguments import Parser


def add_file_format(parser: Parser, *, soft: bool = True) -> None:
    parser.add_argument(
        "--input-format",
        choices=FORMATS,
        default="auto",
        help="default: text, unless the file declares its form, as .npy, WAV, MAT, SigMF, .coe, "
        ".mif and Intel HEX do, or ends in a type such as .f32, .cf32, .i16 or .u8. tdata is soft "
        "words in hex, as on s_axis_tdata. GNU Radio writes float32 or complex64, and needs "
        "--soft-format logit. For messages and hard words, bits is a stream of 0s and 1s, packed "
        "has 8 bits in each byte, padded has each word in whole bytes, and hex is packed bytes as "
        "text, such as xxd prints",
    )
    parser.add_argument(
        "--column",
        metavar="NAME",
        help="the data is this column of a table, variable of a MAT file or channel of a "
        "recording; a number counts from 1",
    )
    parser.add_argument(
        "--skip", type=int, metavar="N", help="leave out the first N values, or bits of hard words"
    )
    if soft:
        parser.add_argument(
            "--input-max",
            type=float,
            metavar="MAX",
            help="soft values run from 0 (a sure 0) to this (a sure 1): 1 for probabilities, "
            "255 for bytes, 65535 for libm17",
        )


def file_options(args: Namespace) -> dict[str, Any]:
    """Those that were given of the arguments that say how to read a file."""
    names = ("scale", "input_max", "skip", "column")
    given = {name: vars(args)[name] for name in names if vars(args).get(name) is not None}
    return given if args.input_format == "auto" else given | {"file_format": args.input_format}


def refuse_file_options(args: Namespace) -> None:
    """For a command that reads no file."""
    if file_options(args):
        flags = "--scale, --input-format, --input-max, --column and --skip"
        raise InputError(f"{flags} apply only with --input")


def add_scale(parser: Parser, default: str) -> None:
    text = f"multiply real numbers by this, round and clip them (default: {default})"
    parser.add_argument("--scale", type=float, help=text)
