"""What the signs alone show: how far each word is from the code, and which bits are to blame."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..code import gf2
from ..code.gf2 import Ints
from ..code.layout import Code

Floats = NDArray[np.float64]

# The binary symmetric channels that a link is compared with.
BIT_ERROR_RATES = np.concatenate([[1e-5, 1e-4, 3e-4, 0.001, 0.003], np.arange(1, 31) / 100])


@lru_cache(maxsize=32)
def distance_ratios(code: Code) -> Floats:
    """By [bit error rate, distance]: how much likelier that distance is on a link than in noise."""
    # The chance of a syndrome is the Walsh transform of (1 − 2p)^weight over the dual code.
    distance = gf2.weights(code.coset_leaders)
    dual_weights = gf2.weights(gf2.span(_dual(code)))
    spectrum = (distance == np.arange(distance.max() + 1)[:, None]).astype(np.float64)
    sizes = spectrum.sum(axis=1)
    for _ in range(len(distance).bit_length() - 1):
        even, odd = spectrum[:, ::2], spectrum[:, 1::2]
        spectrum = np.hstack([even + odd, even - odd])
    by_weight = np.array([np.bincount(dual_weights, row) for row in spectrum])
    powers = (1 - 2 * BIT_ERROR_RATES[:, None]) ** np.arange(by_weight.shape[1])
    return np.maximum(powers @ by_weight.T / sizes, 1e-12)


def _dual(code: Code) -> gf2.Matrix:
    return gf2.transpose(code.parity_check, code.n - code.k - len(code.pads))


def log_ratios(code: Code, distances: NDArray[np.uint8], noise: ArrayLike = 0) -> Floats:
    """For each bit error rate, the log-likelihood of these distances over that in noise.

    A share `noise` of the link's words is taken to be noise too. Several shares give a row each.
    """
    ratios, share = distance_ratios(code), np.asarray(noise)[..., None, None]
    counts = np.bincount(distances, minlength=ratios.shape[1])
    return np.log((1 - share) * ratios + share) @ counts


def typical_size(values: Floats) -> float:
    """The median magnitude, erasures aside."""
    sizes = abs(values[values != 0])
    return float(np.median(sizes)) if sizes.size else 1.0


def bad_position(code: Code, soft: Floats, patterns: Ints) -> tuple[int, float] | None:
    """An air position that is wrong too often for noise, and how often, in correctable words.

    Noise spreads at most three errors over a word. A slip of one bit, or a code that differs in a
    column or by a mask, puts them in one place in half of the words or in all.
    """
    correctable = gf2.weights(patterns) <= 3
    wrong, words = gf2.unpack(patterns[correctable], code.n), int(correctable.sum())
    # A position that the receiver has erased is no sign of another code.
    counts = (wrong * (abs(soft[correctable]) > typical_size(soft) / 4)).sum(axis=0)
    worst = int(counts.argmax())
    # A modem can make some positions twice as bad as others, as 4-FSK does.
    fair = np.clip(2 * wrong.sum() / max(wrong.size, 1), 0.15, 0.25)
    if counts[worst] <= fair * words + 4.5 * (fair * (1 - fair) * words) ** 0.5 + 1:
        return None
    return worst, float(wrong[:, worst].mean())
