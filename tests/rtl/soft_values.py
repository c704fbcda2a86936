"""Soft values for the tests of single blocks."""

from golayhw.code import gf2


def correlate(soft, bits):
    return sum(-x if bit else x for x, bit in zip(soft, gf2.unpack(bits, len(soft)).tolist()))


def soft_rows(rng, count, width):
    """The largest sums, ties, and anything between."""
    kinds = [(-7, 7), (-1, 0, 1), range(-7, 8)]
    return [rng.choice(kinds[i % 3], width).tolist() for i in range(count)]


def named(soft):
    return {f"l{i}": value for i, value in enumerate(soft)}
