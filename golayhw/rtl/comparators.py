"""Unsigned comparison and minimum, in plain logic: at these widths it beats a carry chain."""

from collections.abc import Sequence

from amaranth.hdl import Const

from .logic import choose, majority, widen
from .pipeline import Pipeline, Wire
from .rank import Bits, join


def _less(a: Sequence[Bits], b: Sequence[Bits], below: Bits | None = None) -> Bits:
    """a < b for a few bits, given how the bits under them compare."""
    for x, y in zip(a, b):
        below = ~x & y if below is None else majority(~x, y, below)
    return Const(0, 1) if below is None else below


def _ripple(pipe: Pipeline, a: Sequence[Bits], b: Sequence[Bits]) -> Bits:
    """a < b in the fewest tables: one for the two lowest bits, and one for each other."""
    below = pipe.lut(_less(a[:2], b[:2]))
    for x, y in zip(a[2:], b[2:]):
        below = pipe.lut(_less([x], [y], below))
    return below


def _same_width(a: Bits, b: Bits) -> tuple[list[Bits], list[Bits]]:
    return widen(a, max(len(a), len(b))), widen(b, max(len(a), len(b)))


def _verdicts(pipe: Pipeline, x: list[Bits], y: list[Bits]) -> list[Bits]:
    """For each bit, whether x < y as far as that bit and those above it show.

    That is all that a bit of the minimum needs, so its top bits need not wait for the rest.
    """
    if pipe.compact or len(x) < 5:
        return [_ripple(pipe, x, y)] * len(x)
    # Pairs of bits are judged side by side, which takes a table more and is a level or two faster.
    start = 2 + len(x) % 2
    below = _less(x[2:start], y[2:start], _ripple(pipe, x[:2], y[:2]))
    for i in range(start, len(x), 2):
        p, q = x[i : i + 2], y[i : i + 2]
        wins, loses = pipe.lut(_less(p, q)), pipe.lut(_less(q, p))
        below = wins | ~loses & below
        if len(x) > 6 or i + 2 == len(x):  # up to six bits, one five-input table joins them all
            below = pipe.lut(below)
    early = [wins | ~loses & _less(x[-3:-2], y[-3:-2]), _less(p, q), _less(p, q)]
    return [below] * (len(x) - len(early)) + early


def less(pipe: Pipeline, a: Bits, b: Bits) -> Bits:
    """a < b, unsigned."""
    return _verdicts(pipe, *_same_width(a, b))[0]


def least(pipe: Pipeline, a: Bits, b: Bits) -> tuple[Bits, Bits]:
    """min(a, b), and whether b < a."""
    x, y = _same_width(a, b)
    verdicts = _verdicts(pipe, y, x)
    return join(*map(choose, verdicts, y, x)), verdicts[0]


def minimum(pipe: Pipeline, a: Bits, b: Bits) -> Bits:
    return least(pipe, a, b)[0]


def less_later(pipe: Pipeline, a: Wire, b: Wire) -> Wire:
    """a < b, spread over two clocks. It is small and fast, but both values must be delayed."""
    stage, now = pipe.align(a, b)
    x, y = _same_width(*now)
    # The second clock takes just the two top bits, to leave time for the choice that follows.
    split = max(1, len(x) - 2)
    below = pipe.register(less(pipe, join(*x[:split]), join(*y[:split])), stage, "below").value
    x, y = _same_width(pipe.at(a, stage + 1), pipe.at(b, stage + 1))
    return Wire(pipe.lut(_less(x[split:], y[split:], below)), stage + 1)
