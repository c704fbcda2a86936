"""Peng and Farrell's decoder in plain loops. The tuned model and the RTL are held to this.

A metric is a correlation, Σ L·(1 − 2·bit), so higher is better. A tie goes to the first.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from ..code.trellis import Trellis


@dataclass(frozen=True)
class Lane:
    """What the search of one sub-trellis finds."""

    branch_metrics: list[list[int]]  # by [section][branch]
    survivors: list[int]  # for each state c, the first branch a of the best path into it
    path_metrics: list[int]  # for each state c, that path's metric over the first two sections
    metric: int  # that of the best whole path
    path: int  # its 12 bits: x, c, a and three signs


def correlate(byte: int, values: Sequence[int]) -> int:
    return sum(-value if byte >> (7 - i) & 1 else value for i, value in enumerate(values))


def search_lane(trellis: Trellis, x: int, sections: Sequence[Sequence[int]]) -> Lane:
    """The Viterbi algorithm on sub-trellis x. `sections` has three rows of eight values L."""
    # Branch metrics. A branch stands for a byte and its complement, and takes the better of them.
    branches = trellis.branches[x].tolist()
    correlations = [[correlate(byte, values) for byte in branches] for values in sections]
    first, second, third = ([abs(each) for each in section] for section in correlations)

    # Add-compare-select. The path (a, c) takes first[a], second[a ^ c] and third[c].
    survivors, path_metrics = [], []
    for c in range(8):
        candidates = [first[a] + second[a ^ c] for a in range(8)]
        path_metrics.append(max(candidates))
        survivors.append(candidates.index(path_metrics[c]))
    totals = [path_metrics[c] + third[c] for c in range(8)]

    # Trace back. A negative correlation means that the complement was the better byte.
    c = totals.index(max(totals))
    a = survivors[c]
    path = x << 6 | c << 3 | a
    for section, branch in enumerate((a, a ^ c, c)):
        path = path << 1 | (correlations[section][branch] < 0)
    return Lane([first, second, third], survivors, path_metrics, totals[c], path)


def best_lane(trellis: Trellis, sections: Sequence[Sequence[int]]) -> Lane:
    """The best of the eight sub-trellises. Its path times `trellis.basis` is the codeword."""
    lanes = [search_lane(trellis, x, sections) for x in range(8)]
    return max(lanes, key=lambda lane: lane.metric)
