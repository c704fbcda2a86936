"""How far each size of soft value can be trusted, and where the advised scale clips."""

import math

from ..errors import InputError
from ..files.atomic import PathLike
from ..model.options import OptionsLike, as_options
from ..signals.analysis import Analysis
from .canvas import canvas


def plot_analysis(analysis: Analysis, options: OptionsLike, path: PathLike) -> None:
    """Plot the log-likelihood ratio that each size of value really has, and how common it is."""
    options = as_options(options)
    if not analysis.trust:
        raise InputError("the words do not fit the code, so there is nothing to plot")
    with canvas(path, 7, 5.2) as figure:
        above, below = figure.subplots(2, sharex=True, height_ratios=(3, 1))
        sizes = [each["median"] for each in analysis.trust]
        # With less than one wrong sign, a bin shows only a bound.
        seen = [each["wrong"] * each["values"] >= 1 for each in analysis.trust]
        shares = [max(each["wrong"], 1 / each["values"]) for each in analysis.trust]
        ratios = [math.log(1 / min(share, 0.5) - 1) for share in shares]
        for kind, style, label in ((True, "o-", "measured"), (False, "^", "none wrong: at least")):
            if points := [(x, y) for x, y, each in zip(sizes, ratios, seen) if each == kind]:
                above.plot(*zip(*points), style, color="C0", label=label)
        right = 1.15 * sizes[-1]
        if analysis.scale is not None:
            level = options.max_soft / analysis.scale
            label = f"{options.soft_bits} bits at --scale {analysis.scale:g} clip here"
            above.axvline(level, color="C3", linestyle="--", label=label)
            below.axvline(level, color="C3", linestyle="--")
            right = max(right, 1.15 * level)
        top = 1.3 * max(*ratios, 1)
        above.set(ylabel="trust: log(right / wrong)", ylim=(0, top), xlim=(0, right))
        typical = sizes[len(sizes) // 3]
        if right > 30 * typical:
            above.set_xscale("symlog", linthresh=10 ** math.ceil(math.log10(typical)), linscale=3)
        percents = [each for each in (50, 20, 10, 3, 1, 0.3, 0.1, 0.01) if 100 / each < math.e**top]
        other = above.secondary_yaxis("right")
        other.set_yticks([math.log(100 / each - 1) for each in percents])
        other.set(yticklabels=[f"{each:g}%" for each in percents], ylabel="wrong signs")
        above.set_title(f"{analysis.words:,} words of {options.code.name}")
        above.grid(alpha=0.25)
        above.legend(loc="best")

        total, below_each = sum(each["values"] for each in analysis.trust), [0.0]
        for each in analysis.trust:
            below_each.append(below_each[-1] + 100 * each["values"] / total)
        edges = [analysis.trust[0]["low"], *(each["high"] for each in analysis.trust)]
        below.plot(edges, below_each, color="0.35")
        below.set(xlabel="size of a value", ylabel="% of values\nup to this", ylim=(0, 105))
        below.grid(alpha=0.25)
