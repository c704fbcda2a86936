"""BPSK on additive white Gaussian noise."""

import numpy as np

from ..code.gf2 import Ints
from ..code.layout import Code
from .search import Array


def noise_sigma(code: Code, ebn0_db: float) -> float:
    return (2 * code.k / code.n * 10 ** (ebn0_db / 10)) ** -0.5


def modulate(code: Code, messages: Ints) -> Ints:
    """Each codeword in air order: +1 for a 0, and −1 for a 1."""
    return np.where(code.bits.T, -1, 1)[messages]


def transmit(code: Code, messages: Ints, ebn0_db: float, rng: np.random.Generator) -> Array:
    sent = modulate(code, messages)
    return sent + noise_sigma(code, ebn0_db) * rng.standard_normal(sent.shape)
