"""`build` and `link`: a bitstream for a board, and talking to it."""

import sys
from argparse import SUPPRESS, Namespace
from typing import Any

from ..board.link import Link
from ..coding.streams import read_words
from ..errors import counted
from ..flow import build as builds
from ..model.options import CHOICES, flag
from .arguments import add_command, add_options, add_seed, given_options
from .printing import print_decoded, print_table
from .reading import add_file_format, add_scale, file_options, refuse_file_options


def build(args: Namespace) -> None:
    """build a self-testing bitstream for a board"""
    result = builds.build(args.board, args.output, program=args.program, **given_options(args))
    rows: list[tuple[str, object]] = [("Decoder", " ".join(result.options.arguments()[1:]))]
    if result.used and result.available:
        rows += [(cell, f"{n:,} of {result.available[cell]:,}") for cell, n in result.used.items()]
        rows.append(("Timing", f"met: {result.mhz} MHz possible, {result.clock_mhz:g} MHz needed"))
        rows.append(("Bitstream", result.bitstream))
    else:
        rows.append(("Script", result.script))
        rows.append(("Note", "run it in its directory with Vivado on PATH; we have not run it"))
    print_table(rows)


def link(args: Namespace) -> int:
    """check a programmed board against the model, or decode a file through it"""
    if args.input is None:
        refuse_file_options(args)
    with Link(args.port, code=args.code, timeout=args.timeout) as board:
        test = "passed" if board.self_test_passed else "FAILED"
        print(f"board: {' '.join(board.options.arguments())}; self-test {test}", file=sys.stderr)
        if args.input is not None:
            words = read_words(args.input, board.options, **file_options(args))
            for word in words:
                print_decoded(board.decode(word), board.options)
            return 0 if board.self_test_passed else 1
        faults = board.check(args.words, seed=args.seed)
    verdict = f"FAILED, {counted(len(faults), 'fault')}" if faults else "all equal to the model"
    print(*faults[:5], f"{counted(args.words, 'word')} encoded and decoded: {verdict}", sep="\n")
    return 1 if faults else 0


def add_commands(commands: Any) -> None:
    parser = add_command(commands, "build", build)
    parser.epilog = (
        "Without --cycles, the board's default decoder is folded further until it fits. "
        "Without --pipeline, it takes the first of quarter, half and full to meet the clock."
    )
    parser.add_argument("--board", required=True, choices=builds.BOARDS)
    parser.add_argument("-o", "--output", required=True, metavar="DIR")
    parser.add_argument(
        "--program",
        action="store_true",
        help="then load it into the board. This overwrites the flash of an icestick or an "
        "icebreaker, and on the others fills only the FPGA's SRAM",
    )
    names = [name for name in CHOICES if name not in ("core", *builds.FIXED_OPTIONS)]
    add_options(parser, ["code", *names], defaults=False)
    for name in builds.FIXED_OPTIONS:  # taken only so that `build` can say why they do not apply
        parser.add_argument(
            flag(name), type=type(CHOICES[name][0]), default=SUPPRESS, help=SUPPRESS
        )

    parser = add_command(commands, "link", link)
    parser.add_argument("--port", required=True, help="such as /dev/ttyUSB1 or COM4")
    parser.add_argument(
        "--code", metavar="FILE", help="the matrix, if the board was built from one"
    )
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--words", type=int, default=200, help="random words (default: 200)")
    source.add_argument("--input", metavar="FILE", help="decode these soft words")
    add_file_format(parser)
    add_scale(parser, "fitted to the file")
    parser.add_argument("--timeout", type=float, default=1.0, help="seconds a try (default: 1)")
    add_seed(parser)
