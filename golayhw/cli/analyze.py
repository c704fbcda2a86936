"""`analyze`: what a recording shows, with no knowledge of what was sent."""

from argparse import Namespace
from dataclasses import asdict
from typing import Any

from ..coding.sampling import sample_file
from ..draw.canvas import check_picture
from ..draw.trust import plot_analysis
from ..errors import counted, warn
from ..model.options import Options
from ..signals.analysis import Analysis, Margin, analyze_sample
from .arguments import add_command, add_json, add_options, core_options
from .printing import print_json, print_table
from .reading import add_file_format, add_scale, file_options

_ROWS = 8
_LOWEST_RATE = 1e-7  # below this, a rate rests on the model of the noise alone


def _rate(rate: float | None) -> str:
    assert rate is not None
    return f"{rate:.2g}" if rate >= _LOWEST_RATE else f"below {_LOWEST_RATE:g}"


def _some(margins: list[Margin]) -> list[Margin]:
    """Evenly spaced thresholds, among those that keep a word."""
    useful = [each for each in margins if each["kept"]]
    return useful[:: -(-len(useful) // _ROWS)]


def _print(analysis: Analysis, options: Options) -> None:
    rates = analysis.word_error_rate
    print(f"{counted(analysis.words, 'word')}. {analysis.verdict}", *analysis.notes, sep="\n")
    if not analysis.fits:
        return
    hard = f"{_rate(rates['hard'])} from the hard decoder (wrong or flagged)"
    if analysis.scale is None:
        print(f"\nWord error rate to expect: {hard}.")
        return
    print(f"\nBest scale for {options.soft_bits}-bit values: --scale {analysis.scale:g}")
    print(f"Word error rates to expect: {_rate(rates['soft'])} at that scale, and {hard}.\n")
    rows = [
        (each["least"], f"{each['kept']:.1%}", _rate(each["wrong"]))
        for each in _some(analysis.margins)
    ]
    print_table([("least margin", "words kept", "wrong among them"), *rows])


def analyze(args: Namespace) -> int:
    """judge a recording: its code and alignment, the best scale, and the errors to expect"""
    options = core_options(args, "hard-decoder" if args.hard else "decoder")
    if args.plot:
        check_picture(args.plot)
    reading = file_options(args)
    scale, skipped = reading.pop("scale", None), reading.get("skip", 0)
    sample = sample_file(args.file, options, **reading)
    analysis = analyze_sample(
        sample, options, scale=scale, input_max=args.input_max, skipped=skipped
    )
    if args.json:
        print_json(asdict(analysis))
    else:
        _print(analysis, options)
    if args.plot and analysis.fits:
        plot_analysis(analysis, options, args.plot)
    elif args.plot:
        warn(f"{args.plot} is not drawn, since the words do not fit")
    return 0 if analysis.fits else 1


def add_commands(commands: Any) -> None:
    parser = add_command(commands, "analyze", analyze)
    parser.epilog = "The exit status is 0 if the words fit the code as given, and 1 if they do not."
    parser.add_argument("file", help="soft values, or words with --hard; - is standard input")
    parser.add_argument("--hard", action="store_true", help="words are hex or bits")
    add_options(parser, ["code", "soft_format", "soft_bits", "arch", "cycles", "margin"])
    add_scale(parser, "rate only the best scale")
    add_file_format(parser)
    add_json(parser)
    parser.add_argument(
        "--plot", metavar="FILE", help="draw how far each size of value can be trusted"
    )
