"""Arguments that say how to read a file of words."""

from argparse import Namespace
from typing import Any

from ..files.words import FORMATS
from .arguments import Parser


def add_file_format(parser: Parser, *, soft: bool = True) -> None:
    parser.add_argument(
        "--input-format",
        choices=FORMATS,
        default="auto",
        help="default: text, unless it is a .npy file or ends in a type such as .f32, .cf32, .i16 "
        "or .u8. GNU Radio writes float32 or complex64, and needs --soft-format logit. For "
        "messages and hard words, bits is a stream of 0s and 1s, packed has 8 bits in each byte, "
        "padded has each word in whole bytes, and hex is packed bytes as text, such as xxd prints",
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
    given = {"file_format": args.input_format, "scale": args.scale, "input_max": args.input_max}
    return {name: value for name, value in given.items() if value not in (None, "auto")}


def add_scale(parser: Parser, default: str) -> None:
    text = f"multiply real numbers by this, round and clip them (default: {default})"
    parser.add_argument("--scale", type=float, help=text)
