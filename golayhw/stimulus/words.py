"""Seeded inputs for a core: noise, and the patterns most likely to break a decoder."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from ..code import gf2
from ..code.gf2 import Ints
from ..model.channel import modulate, transmit
from ..model.options import Options
from ..model.soft import default_scale, port_values


def _messages(options: Options, rng: Generator, count: int) -> Ints:
    return rng.integers(0, 1 << options.code.k, count)


def _scatter(options: Options, rng: Generator, count: int, most: int) -> Ints:
    """Rows of n bits, each with up to `most` ones."""
    weights = rng.integers(0, most + 1, (count, 1))
    return rng.permuted(np.arange(options.code.n) < weights, axis=1).astype(np.int64)


def _noise(options: Options, rng: Generator, count: int) -> Ints:
    received = transmit(options.code, _messages(options, rng, count), rng.uniform(0, 4), rng)
    return np.rint(received * default_scale(options.soft_bits)).astype(np.int64)


def _uniform(options: Options, rng: Generator, count: int) -> Ints:
    return rng.integers(-options.max_soft - 1, options.max_soft + 2, (count, options.code.n))


def _ties(options: Options, rng: Generator, count: int) -> Ints:
    return rng.integers(-1, 2, (count, options.code.n))


def _saturated(options: Options, rng: Generator, count: int) -> Ints:
    """Full confidence in any signs, which drives the winner's cost to its bound."""
    return rng.choice([-1, 1], (count, options.code.n)) * (options.max_soft + 1)


def _nearly_saturated(options: Options, rng: Generator, count: int) -> Ints:
    strong = options.max_soft - _scatter(options, rng, count, 4)
    return rng.choice([-1, 1], strong.shape) * strong


def _erasures(options: Options, rng: Generator, count: int) -> Ints:
    sent = modulate(options.code, _messages(options, rng, count)) * options.max_soft
    wrong = 1 - 2 * _scatter(options, rng, count, 4)
    return sent * wrong * (1 - _scatter(options, rng, count, options.code.n))


def _constant(options: Options, rng: Generator, count: int) -> Ints:
    levels = np.array([-options.max_soft - 1, -1, 0, 1, options.max_soft + 1])
    return np.repeat(rng.choice(levels, (count, 1)), options.code.n, axis=1)


SOFT_KINDS: dict[str, Callable[[Options, Generator, int], Ints]] = {
    "noise": _noise,
    "uniform": _uniform,
    "ties": _ties,
    "saturated": _saturated,
    "nearly saturated": _nearly_saturated,
    "erasures": _erasures,
    "constant": _constant,
}


def soft_words(options: Options, kind: str, count: int, rng: Generator) -> Ints:
    """Port values of one kind, the most negative value included."""
    values = port_values(SOFT_KINDS[kind](options, rng, count), options)
    return values.clip(options.soft_range[0], options.soft_range[-1])


def mixed_words(options: Options, count: int, rng: Generator) -> Ints:
    """Messages, words with up to five errors, or soft words of every kind, as the core takes."""
    if options.core == "encoder":
        return _messages(options, rng, count)
    if options.core == "hard-decoder":
        sent = options.code.codewords[_messages(options, rng, count)]
        return sent ^ gf2.pack_array(_scatter(options, rng, count, 5))
    # There are only a few constant words, so they get a small share.
    kinds = [kind for kind in SOFT_KINDS for _ in range(1 if kind == "constant" else 5)]
    chosen = rng.permutation(np.resize(rng.permutation(kinds), count))
    words = np.empty((count, options.code.n), np.int64)
    for kind in SOFT_KINDS:
        words[chosen == kind] = soft_words(options, kind, int((chosen == kind).sum()), rng)
    return words


def example_word(options: Options) -> tuple[int, Ints]:
    """A message, and its port values with four signs wrong: one too many for a hard decoder."""
    message = 0xA5C >> (12 - options.code.k)
    # Each value's confidence in the bit that was sent, out of 7.
    confidence = [5, 6, -2, 4, 7, 3, 5, -1, 6, 4, 5, -3, 7, 5, 2, 6, 4, -1, 6, 5, 3, 7, 4, 5]
    sizes = np.rint(np.array(confidence[: options.code.n]) * options.max_soft / 7).astype(np.int64)
    return message, port_values(modulate(options.code, np.array(message)) * sizes, options)
