"""Word error rates in closed form, for BPSK on white Gaussian noise."""

import math

from ..code import gf2
from ..code.layout import Code
from .channel import noise_sigma


def _q(x: float) -> float:
    return math.erfc(x / math.sqrt(2)) / 2


def _more_than(errors: int, bits: int, p: float) -> float:
    return sum(
        math.comb(bits, i) * p**i * (1 - p) ** (bits - i) for i in range(errors + 1, bits + 1)
    )


def uncoded(code: Code, ebn0_db: float) -> float:
    """k bits sent as they are."""
    return _more_than(0, code.k, _q(math.sqrt(2 * 10 ** (ebn0_db / 10))))


def hard_decoding(code: Code, ebn0_db: float) -> float:
    """A word with more than three errors counts as lost."""
    return _more_than(3, code.n - len(code.pads), _q(1 / noise_sigma(code, ebn0_db)))


def union_bound(code: Code, ebn0_db: float) -> float:
    """An upper bound for ML decoding, tight at high Eb/N0."""
    sigma, weights = noise_sigma(code, ebn0_db), gf2.weight_distribution(code.generator)
    return min(1, sum(count * _q(math.sqrt(w) / sigma) for w, count in weights.items() if w))
