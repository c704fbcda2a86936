"""Measured error rates beside the theory."""

from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..files.atomic import PathLike
from ..model import theory
from ..model.options import OptionsLike, as_options
from ..verify.ber import ErrorRate
from .canvas import canvas

_REFERENCES = {
    "uncoded BPSK": (theory.uncoded, ":"),
    "hard decoding, 3 errors": (theory.hard_decoding, "-."),
    "union bound for ML": (theory.union_bound, "--"),
}


def plot_error_rates(
    rates: Sequence[ErrorRate], options: OptionsLike, path: PathLike, *, label: str = "measured"
) -> None:
    """Plot word error rates with their 95% intervals. A point with no errors shows its bound."""
    options = as_options(options)
    if not rates:
        raise InputError("there are no points to plot")
    code, points = options.code, [rate.ebn0_db for rate in rates]
    grid = np.linspace(min(points) - 0.25, max(points) + 0.25, 80)
    with canvas(path, 7, 4.6) as figure:
        axes = figure.subplots()
        for name, (formula, style) in _REFERENCES.items():
            axes.plot(grid, [formula(code, x) for x in grid], style, color="0.35", label=name)
        seen = [rate for rate in rates if rate.word_errors]
        bars = [[abs(rate.wer_interval[i] - rate.wer) for rate in seen] for i in (0, 1)]
        x, y = [rate.ebn0_db for rate in seen], [rate.wer for rate in seen]
        axes.errorbar(x, y, bars, marker="o", ms=4, capsize=3, label=label)
        if clean := [rate for rate in rates if not rate.word_errors]:
            x, y = [rate.ebn0_db for rate in clean], [rate.wer_interval[1] for rate in clean]
            axes.plot(x, y, "v", color="C0", label="no errors seen: upper bound")
        floor = min(rate.wer or rate.wer_interval[1] for rate in rates) / 10
        axes.set_ylim(floor, 1)
        axes.set(yscale="log", xlabel="Eb/N0 (dB)", ylabel="word error rate", xlim=grid[[0, -1]])
        axes.set_title(f"Golay ({code.n},{code.k},{code.distance}) {code.name}, BPSK on AWGN")
        axes.grid(which="both", alpha=0.25)
        axes.legend(loc="lower left")
