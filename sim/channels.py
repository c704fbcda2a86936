"""Simulated links, for judging `analyze` and the warnings. Positive values favour 0."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from golayhw.code.gf2 import Ints
from golayhw.code.layout import Code
from golayhw.model.channel import modulate, noise_sigma
from golayhw.signals.distances import Floats


def _rayleigh(shape: tuple[int, ...], rng: Generator) -> Floats:
    return rng.rayleigh(0.5**0.5, shape)


def gaussian(sent: Ints, sigma: float, rng: Generator) -> Floats:
    return sent + rng.normal(0, sigma, sent.shape)


def fading(sent: Ints, sigma: float, rng: Generator) -> Floats:
    """Each bit has its own Rayleigh gain, which the receiver knows and weights it by."""
    gain = _rayleigh(sent.shape, rng)
    return gain * (gain * sent + rng.normal(0, sigma, sent.shape))


def slow_fading(sent: Ints, sigma: float, rng: Generator) -> Floats:
    """Each word has one Rayleigh gain, which the receiver does not know."""
    return _rayleigh((len(sent), 1), rng) * sent + rng.normal(0, sigma, sent.shape)


def clicks(sent: Ints, sigma: float, rng: Generator, share: float = 0.04) -> Floats:
    """Some values are 3 to 10 times the signal, with a random sign."""
    click = rng.choice([-1, 1], sent.shape) * rng.uniform(3, 10, sent.shape)
    return np.where(rng.random(sent.shape) < share, click, gaussian(sent, sigma, rng))


def rare_clicks(sent: Ints, sigma: float, rng: Generator) -> Floats:
    return clicks(sent, sigma, rng, share=0.01)


def erasures(sent: Ints, sigma: float, rng: Generator) -> Floats:
    """A fifth of the values are 0."""
    return gaussian(sent, sigma, rng) * (rng.random(sent.shape) >= 0.2)


def four_fsk(sent: Ints, sigma: float, rng: Generator) -> Floats:
    """Max-log ratios of Gray-coded levels ±1 and ±3: the sign, then whether it is an inner one."""
    pairs = np.resize(sent, (-(-sent.size // 2), 2))
    level = pairs[:, 0] * (2 - pairs[:, 1]) + rng.normal(0, sigma * 2.5**0.5, len(pairs))
    outer = np.sign(level) * np.maximum(abs(level) - 2, 0)
    return np.resize(np.column_stack([level + outer, 2 - abs(level)]), sent.shape)


CHANNELS: dict[str, Callable[[Ints, float, Generator], Floats]] = {
    "Gaussian": gaussian,
    "fading": fading,
    "slow fading": slow_fading,
    "clicks": clicks,
    "rare clicks": rare_clicks,
    "erasures": erasures,
    "4-FSK": four_fsk,
}


def record(
    code: Code, channel: str, ebn0_db: float, words: int, rng: Generator
) -> tuple[Ints, Floats]:
    """Random messages, and what is received of them."""
    messages = rng.integers(1 << code.k, size=words)
    return messages, CHANNELS[channel](modulate(code, messages), noise_sigma(code, ebn0_db), rng)
