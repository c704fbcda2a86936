"""`ber`: an error-rate curve."""

import math
import sys
from argparse import ArgumentTypeError, Namespace
from dataclasses import asdict
from typing import Any

from tqdm import tqdm

from ..draw.canvas import check_picture
from ..draw.curves import plot_error_rates
from ..errors import counted
from ..model.options import Options
from ..verify.ber import SIMULATORS, ErrorRate, error_rates
from .arguments import add_command, add_json, add_options, add_seed, core_options
from .printing import print_json, print_table
from .reading import add_scale

MAX_POINTS = 1000


def _sweep(text: str) -> list[float]:
    try:
        numbers = [float(part) for part in text.split(":")]
        start, stop, step = numbers if len(numbers) != 1 else (*numbers, *numbers, 1)
        count = math.floor((stop - start) / step + 1e-9) + 1
    except (ValueError, ArithmeticError):
        raise ArgumentTypeError(f"{text!r} is not START:STOP:STEP in dB, such as 0:6:0.5") from None
    if not 1 <= count <= MAX_POINTS:
        raise ArgumentTypeError(
            f"{text!r} must step from START to STOP in 1 to {MAX_POINTS} points"
        )
    return [round(start + i * step, 9) for i in range(count)]


def _whole(text: str) -> int:
    """A count, which may be written like 1e7."""
    try:
        if float(text).is_integer():
            return int(float(text))
    except ValueError:
        pass
    raise ArgumentTypeError(f"{text!r} is not a whole number")


def _report(args: Namespace, options: Options, rates: list[ErrorRate]) -> None:
    if args.json:
        points = [
            asdict(rate) | {"wer": rate.wer, "wer_interval": rate.wer_interval, "ber": rate.ber}
            for rate in rates
        ]
        run = {key: getattr(args, key) for key in ("simulator", "unquantized", "scale", "seed")}
        print_json({"core": " ".join(options.arguments()), **run, "points": points})
    else:
        rows = [
            (
                f"{rate.ebn0_db:g}",
                rate.words,
                rate.word_errors,
                f"{rate.wer:.2e}",
                "{:.2e} to {:.2e}".format(*rate.wer_interval),
                rate.bit_errors,
                f"{rate.ber:.2e}",
            )
            for rate in rates
        ]
        titles = "Eb/N0 dB", "Words", "Word errors", "WER", "95% interval", "Bit errors", "BER"
        print_table([titles, *rows])
    if args.plot is not None and rates:
        kind = "unquantized" if args.unquantized else f"{options.soft_bits}-bit"
        label = "hard decoder" if args.hard else f"ML decoder, {kind}"
        plot_error_rates(rates, options, args.plot, label=f"{label} ({args.simulator})")


def ber(args: Namespace) -> int:
    """measure error rates with BPSK on white noise"""
    options = core_options(args, "hard-decoder" if args.hard else "decoder")
    if args.plot is not None:
        check_picture(args.plot)
    finished: list[ErrorRate] = []
    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
    bar = tqdm(total=len(args.ebn0), bar_format=layout, leave=False, disable=None)

    def show(rate: ErrorRate) -> None:
        share = min(1, max(rate.word_errors / args.min_errors, rate.words / args.max_words))
        errors, words = counted(rate.word_errors, "error"), counted(rate.words, "word")
        counts = f"{rate.ebn0_db:g} dB: {errors} in {words}"
        bar.set_description_str(counts, refresh=False)
        bar.update(len(finished) + share - bar.n)
        if share == 1:
            finished.append(rate)
            if bar.disable:
                print(counts, file=sys.stderr)

    try:
        with bar:
            error_rates(
                options,
                args.ebn0,
                min_errors=args.min_errors,
                max_words=args.max_words,
                quantized=not args.unquantized,
                scale=args.scale,
                simulator=args.simulator,
                seed=args.seed,
                jobs=args.jobs,
                on_progress=show,
            )
    except KeyboardInterrupt:
        _report(args, options, finished)
        raise
    _report(args, options, finished)
    return 0


def add_commands(commands: Any) -> None:
    parser = add_command(commands, "ber", ber)
    add_options(parser)
    parser.add_argument(
        "--ebn0", required=True, type=_sweep, metavar="START:STOP:STEP", help="in dB; includes STOP"
    )
    parser.add_argument("--min-errors", type=_whole, default=100, help="a point (default: 100)")
    parser.add_argument("--max-words", type=_whole, default=10**7, help="a point (default: 1e7)")
    parser.add_argument("--simulator", choices=SIMULATORS, default="model")
    parser.add_argument("--hard", action="store_true", help="measure the hard decoder")
    parser.add_argument("--unquantized", action="store_true", help="decode the real numbers")
    add_scale(parser, "the best for the width")
    parser.add_argument("--jobs", type=int, default=1, help="processes; the counts stay the same")
    parser.add_argument("--plot", metavar="FILE", help="draw the curve to a PNG, SVG or PDF")
    add_seed(parser)
    add_json(parser)
