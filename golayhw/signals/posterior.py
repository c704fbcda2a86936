"""How far each value can be trusted, learned with no knowledge of what was sent.

Given a log-likelihood ratio for each value, a sum over all codewords gives the chance that each
sign is wrong. Those chances give better ratios, and so on: expectation-maximization.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..code.gf2 import Ints
from ..code.layout import Code
from .distances import Floats, typical_size

SUREST = 18.0  # the largest ratio: four of them still fit the range of a float32's exponent
_ROUNDS = 7
_FIRST_WORDS = 2000
_BLOCK = 64  # words whose metrics fit the cache
_SMALLEST_BIN = 16
_CLEAR = 3.0  # the log-likelihood that a departure from Gaussian noise must gain


def logistic(x: Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh(x / 2)


def sum_over_codewords(code: Code, ratios: Floats) -> tuple[Floats, Floats]:
    """For each word, the log-likelihood of its signs over that in noise, and each P(bit = 1)."""
    bits = code.bits.astype(np.float32)
    # One more row lets each product carry a word's constant, and then its total.
    rows = np.vstack([bits, np.ones_like(bits[0])])
    left = np.column_stack([-ratios, np.minimum(ratios, 0).sum(axis=1)]).astype(np.float32)
    sums = np.empty(left.shape)
    for start in range(0, len(left), _BLOCK):
        metrics = left[start : start + _BLOCK] @ rows
        np.maximum(metrics, -80, out=metrics)
        sums[start : start + _BLOCK] = np.exp(metrics, out=metrics) @ rows.T
    evidence = np.log(sums[:, -1]) + _log_all_right(code, ratios)
    return evidence, sums[:, :-1] / sums[:, -1:]


def _log_all_right(code: Code, ratios: Floats) -> Floats:
    """The log-likelihood, over that in noise, that one given codeword has just these signs."""
    return np.log(2 * logistic(abs(ratios))).sum(axis=1) - code.k * math.log(2)


def without_pads(code: Code, soft: Floats) -> Floats:
    soft = soft.copy()
    soft[:, list(code.pads)] = 0
    return soft


def soft_evidence(code: Code, soft: Floats) -> float:
    """The log-likelihood that these are codewords, over that of noise, with no channel fitted."""
    soft = without_pads(code, soft)
    size = typical_size(soft)
    shape = soft.clip(-2 * size, 2 * size) / size
    return max(float(sum_over_codewords(code, gain * shape)[0].sum()) for gain in (1, 2, 4))


@dataclass(frozen=True)
class Channel:
    """A recording, and the memoryless channel that explains it best."""

    code: Code
    soft: Floats  # by [word, air position], as received: positive favours 0
    ratios: Floats  # the same, as true log-likelihood ratios
    evidence: Floats  # of each word: its log-likelihood as a codeword, over that as noise
    is_noise: Floats  # the chance that each word is no codeword at all
    bins: Ints  # for each value but the erasures: its bin of magnitudes
    wrong: Floats  # and the chance that its sign is wrong

    def chance_wrong(self, messages: Ints) -> Floats:
        """For each word, the chance that another message than this was sent."""
        opposed = self.code.bits.T[messages] != (self.ratios < 0)
        metric = _log_all_right(self.code, self.ratios) - (abs(self.ratios) * opposed).sum(axis=1)
        right = np.minimum(np.exp(metric - self.evidence), 1)
        return 1 - (1 - self.is_noise) * right - self.is_noise / 2**self.code.k


def _bin_edges(sizes: Floats) -> Floats:
    """Eighths of the sorted magnitudes, and half octaves above the median, where clicks are."""
    eighths = sizes[np.arange(1, 8) * len(sizes) // 8]
    half_octaves = eighths[3] * 2 ** (np.arange(1, 9) / 2)
    edges = [sizes[0]]
    for edge in np.unique([*eighths, *half_octaves]):
        start, cut = np.searchsorted(sizes, [edges[-1], edge])
        if min(cut - start, len(sizes) - cut) >= _SMALLEST_BIN:
            edges.append(sizes[cut])
    return np.array(edges[1:])


def _gain(sizes: Floats, wrong: Floats) -> float:
    """The factor from magnitudes near 1 to ratios that would give this many wrong signs."""
    levels = np.sort(sizes)[np.linspace(0, len(sizes) - 1, 257)[1::2].astype(int)]
    gains = np.geomspace(40, 0.02, 60)
    rates = np.exp(-np.logaddexp(0, np.outer(gains, levels))).mean(axis=1) + 1e-300
    return float(np.interp(np.log((wrong.sum() + 0.25) / len(sizes)), np.log(rates), gains))


def _ruled_out(ratios: Floats, wrong: Floats, groups: Ints) -> NDArray[np.bool_]:
    """For each group of values, whether its count of wrong signs is far from what they predict."""
    seen = np.bincount(groups, wrong) + 1e-9
    due = np.bincount(groups, logistic(-ratios)) + 1e-9
    return seen * np.log(seen / due) - seen + due > _CLEAR


def _by_size(sizes: Floats, wrong: Floats, bins: Ints) -> Floats:
    """Ratios in proportion to the sizes, as in Gaussian noise, but for bins that rule that out."""
    small = sizes <= 1
    gaussian = np.minimum(_gain(sizes[small], wrong[small]) * sizes, SUREST)
    rate = np.minimum((np.bincount(bins, wrong) + 0.25) / np.bincount(bins), 0.5)
    return np.where(_ruled_out(gaussian, wrong, bins)[bins], np.log(1 / rate - 1)[bins], gaussian)


def _by_strength(ratios: Floats, wrong: Floats, groups: Ints) -> Floats:
    """In a fade, a value is less sure than one of the same size in a strong word."""
    gains = np.ones(groups.max() + 1)
    for group in np.flatnonzero(_ruled_out(ratios, wrong, groups)):
        gains[group] = _gain(ratios[groups == group], wrong[groups == group])
    return np.minimum(ratios * gains[groups], SUREST)


def _noise_share(evidence: Floats) -> tuple[float, float]:
    """The log-likelihood of the words, and the share of them that are noise if any clearly are."""
    shares = np.geomspace(1e-4, 0.95, 60)
    gains = np.logaddexp(np.log(1 - shares), np.log(shares) - evidence[:, None]).sum(axis=0)
    if gains.max() < _CLEAR:
        return evidence.sum(), 0.0
    return evidence.sum() + gains.max() - _CLEAR, shares[gains.argmax()]


def _first_gain(code: Code, soft: Floats) -> float:
    """The best factor from values near 1 to ratios.

    Too high a factor makes weak words look like noise, and the rounds are slow to undo that.
    """
    few = soft[:: len(soft) // _FIRST_WORDS + 1]
    gains = np.geomspace(1, 5.6, 6)
    fits = [_noise_share(sum_over_codewords(code, gain * few)[0])[0] for gain in gains]
    return gains[np.argmax(fits)]


def fit_channel(code: Code, soft: Floats) -> Channel:
    """`soft` must hold a value that is not 0."""
    soft = without_pads(code, soft)
    heard = soft != 0
    sizes, signs = abs(soft[heard]), np.sign(soft[heard])
    bins = np.searchsorted(_bin_edges(np.sort(sizes)), sizes, side="right")
    median = np.median(sizes)
    sizes = np.minimum(sizes, 1e6 * median) / median
    strength = np.median(abs(soft), axis=1)
    weakest = np.quantile(strength, 0.5 ** np.arange(6, 0, -1))
    groups = np.searchsorted(weakest, strength)[heard.nonzero()[0]]

    # The first guess trusts no value much more than a typical one, in case of clicks.
    trust, ratios = np.minimum(sizes, 1.5), np.zeros_like(soft)
    ratios[heard] = signs * trust
    trust *= _first_gain(code, ratios)
    for _ in range(_ROUNDS):
        ratios[heard] = signs * trust
        evidence, ones = sum_over_codewords(code, ratios)
        is_noise = np.zeros_like(evidence)
        if share := _noise_share(evidence)[1]:
            is_noise = logistic(math.log(share / (1 - share)) - evidence)
        # Words that are noise say nothing about the channel, so they keep the present guess.
        opposed = np.where(soft < 0, 1 - ones, ones).clip(0, 1)
        wrong = (opposed + is_noise[:, None] * (logistic(-abs(ratios)) - opposed))[heard]
        trust = _by_strength(_by_size(sizes, wrong, bins), wrong, groups)
    return Channel(code, soft, ratios, evidence, is_noise, bins, wrong)
