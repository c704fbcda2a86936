"""`explain`: watch the decoder decide one word."""

from argparse import Namespace
from dataclasses import asdict
from typing import Any

from ..coding import explain as explaining
from ..coding.explain import Explanation
from ..coding.streams import soft_batches
from ..draw.canvas import check_picture
from ..draw.explanation import draw_explanation
from ..errors import InputError, check_at_least, counted
from ..model.options import Options
from ..model.search import Array
from ..stimulus.words import example_word
from .arguments import add_command, add_json, add_options, core_options
from .printing import print_json, print_table
from .reading import add_file_format, add_scale, file_options


def _word(args: Namespace, options: Options) -> Array:
    """The word as `decode` would take it."""
    number, passed = 1 if args.word is None else check_at_least("--word", args.word, 1), 0
    quantized = "soft_bits" in args
    for batch in soft_batches(args.file, options, quantized=quantized, **file_options(args)):
        if number <= passed + len(batch):
            return batch[number - passed - 1]
        passed += len(batch)
    raise InputError(f"there is no word {number}: the file holds {counted(passed, 'word')}")


def _hex(value: int, bits: int) -> str:
    return f"{value:0{-(-bits // 4)}x}"


def _number(value: float | None) -> str:
    return "-" if value is None else f"{value:.6g}"


def _print_sections(explanation: Explanation) -> None:
    print("The three sections. A positive L favours 0.")
    rows = []
    for section, (positions, values) in enumerate(zip(explanation.positions, explanation.sections)):
        rows.append([f"  section {section}  position", *map(_number, positions)])
        rows.append([f"{'':13}L", *map(_number, values)])
    width = max(len(cell) for row in rows for cell in row[1:])
    print_table([[name, *(cell.rjust(width) for cell in cells)] for name, *cells in rows])
    if any(None in positions for positions in explanation.positions):
        print("A dash is not sent: a punctured bit is an erasure, and a shortened one a sure 0.")


def _print_lanes(explanation: Explanation, k: int) -> None:
    print("\nThe best path (a, c) of each sub-trellis. A higher metric is better.")
    rows = [["  lane", "a", "c", "branch metrics", "path metric", "message", ""]]
    for x, lane in enumerate(explanation.lanes):
        if lane is None:
            rows.append([f"  {x}", "-", "-", "not in this code", "", "", ""])
            continue
        first, second, third = lane.branch_metrics
        steps = " + ".join(map(_number, (first[lane.a], second[lane.a ^ lane.c], third[lane.c])))
        mark = "<- winner" if x == explanation.lane else ""
        path = [f"  {x}", str(lane.a), str(lane.c)]
        rows.append([*path, steps, _number(lane.metric), _hex(lane.message, k), mark])
    print_table(rows)


def _hard_outcome(explanation: Explanation, k: int) -> str:
    hard = explanation.hard
    if hard.uncorrectable:
        return "gives up, as no codeword is within 3 bits of the signs"
    outcome = "the same" if hard.message == explanation.message else "another"
    return f"{outcome} message, {_hex(hard.message, k)}, with {counted(hard.errors, 'error')}"


def _print_outcome(explanation: Explanation, n: int, k: int) -> None:
    winner, second = explanation.lanes[explanation.lane], explanation.runner_up
    assert winner is not None
    print(
        f"\nWinner: message {_hex(winner.message, k)}, with metric {_number(winner.metric)}, "
        f"in lane {explanation.lane}; its codeword is {_hex(explanation.codeword, n)}"
    )
    print(f"Runner-up: message {_hex(second.message, k)}, with metric {_number(second.metric)}")
    print("Corrected positions:", ", ".join(map(str, explanation.corrected)) or "none")
    print("A hard decoder:", _hard_outcome(explanation, k))


def explain(args: Namespace) -> None:
    """show how the decoder decides one word"""
    options = core_options(args, "decoder")
    n, k = options.code.n, options.code.k
    if args.plot is not None:
        check_picture(args.plot)
    if args.file is not None:
        word, origin = _word(args, options), f"Word {args.word or 1} of the file"
    elif args.word is not None or file_options(args):
        raise InputError("--word and the flags for reading a file need a file")
    else:
        sent, word = example_word(options)
        values = " ".join(map(str, word))
        origin = f"Message {_hex(sent, k)} was sent, and this noisy word came:\n  {values}"
    explanation = explaining.explain(word, options)
    if args.plot is not None:
        draw_explanation(explanation, args.plot)
    if args.json:
        print_json(asdict(explanation))
        return
    print(origin, end="\n\n")
    _print_sections(explanation)
    if options.code.mask:
        print("Where the code's mask inverts a bit, L is negated.")
    _print_lanes(explanation, k)
    _print_outcome(explanation, n, k)


def add_commands(commands: Any) -> None:
    parser = add_command(commands, "explain", explain)
    parser.add_argument(
        "file", nargs="?", help="soft values; - is standard input (default: an example)"
    )
    parser.add_argument("--word", type=int, metavar="N", help="which one, from 1 (default: 1)")
    add_options(parser, ["code", "soft_format", "soft_bits", "arch", "cycles", "margin"])
    add_scale(parser, "no rounding")
    add_file_format(parser)
    add_json(parser)
    parser.add_argument("--plot", metavar="FILE", help="draw the search to a PNG, SVG or PDF")
