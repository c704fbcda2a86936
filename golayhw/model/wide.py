"""Words whose values differ too much in size to be summed as doubles.

A user pins a known bit with a value such as 1e17, beside which the others vanish. Python's
integers have room for both.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .search import Array

# A difference above this share of a word's metric keeps at least five digits in a double.
PRECISION = 2.0**-32


def as_integers(values: Sequence[float]) -> tuple[list[int], int]:
    """Each value times a common power of two, exactly, and that power."""
    ratios = [value.as_integer_ratio() for value in values]
    unit = max(denominator for _, denominator in ratios)
    return [numerator * (unit // denominator) for numerator, denominator in ratios], unit


def resolution(soft: Array) -> Array:
    """For each word along the last axis, the least difference that its sums can be trusted with."""
    return abs(soft).max(axis=(0, 1)) * PRECISION


def is_wide(soft: Array) -> NDArray[np.bool_]:
    """Whether a word has a value below that."""
    return ((abs(soft) < resolution(soft)) & (soft != 0)).any(axis=(0, 1))


def widened(soft: Array) -> tuple[Array, Array]:
    """The words as Python's integers, and what each was multiplied by."""
    words, units = zip(*map(as_integers, soft.reshape(24, -1).T.tolist()))
    return np.array(words, object).T.reshape(soft.shape), np.array(units, object)
