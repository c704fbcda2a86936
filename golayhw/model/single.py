"""The search for one word, where the time goes into NumPy's calls and not into its loops.

All lanes are done at once. Sums are taken in the order of `search.py`, so floats round alike.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..code import gf2
from ..code.layout import PUNCTURED, SHORTENED, Code
from ..code.trellis import SECTIONS
from .options import Options
from .search import Array
from .wide import PRECISION, is_wide

# The first and the second branch of each path, by [a, 8 x + c].
_A, _STATE = np.indices((8, 64))
_BRANCHES = np.stack([_STATE & 56 | _A, 64 + (_STATE ^ _A)])


class Result(NamedTuple):
    message: int
    errors: int
    margin: float


class _Tables(NamedTuple):
    positions: Array  # the air position of each bit, by [place in a branch, section, 1]
    signs: Array  # 1 − 2·bit with the mask undone, by [place in a branch, section, branch]
    messages: list[int]  # by path
    sent: Array  # 1 − 2·bit, and 0 for a pad, by [message, air position]


@lru_cache(maxsize=8)
def _tables(code: Code) -> _Tables:
    positions = np.reshape(code.positions, (SECTIONS, 8)).T[..., None]
    bits = gf2.unpack(code.trellis.branches.ravel(), 8).T[:, None]
    masked = gf2.unpack(code.mask, code.n)[positions] & (positions >= 0)
    signs = np.where(bits ^ masked, -1.0, 1.0) * (positions != PUNCTURED)
    sent = np.where(code.bits.T, -1.0, 1.0)
    sent[:, list(code.pads)] = 0
    # Both kinds of unsent position read the last value, which is the shortened ones'.
    return _Tables(positions.clip(-1), signs, gf2.span(code.path_to_message).tolist(), sent)


def _lead(metrics: list[float]) -> float:
    *_, second, best = sorted(metrics)
    return best - second


def decode_one(soft: Array, options: Options) -> Result | None:
    """The result for one word of values L, or None if it is a close call that needs more care."""
    code, tables = options.code, _tables(options.code)
    values = soft
    if SHORTENED in code.positions:
        values = np.concatenate([soft, [2.0 * abs(soft).sum() or 1.0]])
    terms = values.take(tables.positions) * tables.signs

    tetrads = np.add.reduce(terms.reshape(2, 4, -1), axis=1)
    branch_metrics = abs(tetrads[0] + tetrads[1])
    pairs = branch_metrics.take(_BRANCHES)
    totals = np.maximum.reduce(pairs[0] + pairs[1]) + branch_metrics[128:]
    state = int(totals.argmax())

    # Find the winning state's survivor again, from its own lane.
    lane, c = state & 56, state & 7
    sums = terms[..., lane : lane + 8].reshape(8, -1)
    for _ in range(3):
        sums = sums[::2] + sums[1::2]
    first, second, third = sums.reshape(SECTIONS, 8).tolist()
    candidates = [abs(first[a]) + abs(second[a ^ c]) for a in range(8)]
    a = candidates.index(max(candidates))
    chosen = first[a], second[a ^ c], third[c]

    totals.partition(-2)
    runner_up, best = totals[-2:].tolist()
    lead = min(best - runner_up, _lead(candidates), 2 * min(map(abs, chosen)))
    # Wagner's rule settles a tie in its own way, and a huge value can swamp the others.
    if lead <= best * PRECISION and (options.arch == "wagner" or is_wide(values[:, None])):
        return None
    signs = 4 * (chosen[0] < 0) + 2 * (chosen[1] < 0) + (chosen[2] < 0)
    message = tables.messages[state << 6 | a << 3 | signs]
    errors = int(np.count_nonzero(tables.sent[message] * soft < 0))
    return Result(message, errors, lead / 2)
