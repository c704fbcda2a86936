"""What a user's matrix is: a Golay generator, a known code's, or a likely mistake."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from ..errors import InputError
from . import gf2
from .gf2 import Matrix
from .layout import Code

Known = Mapping[str, Code]
_SHAPES = "a Golay generator has shape 12×24 or 12×23, or is that of a named shortened code"


def matrix_rows(matrix: Any, what: str) -> tuple[Matrix, int]:
    """The rows of an array of bits, and its width."""
    try:
        bits = np.asarray(matrix)
    except ValueError:
        raise InputError(f"{what} has rows of different lengths") from None
    if bits.ndim == 0:
        raise InputError(f"a code is a name, a matrix file or a matrix, not {matrix!r:.40}")
    if bits.ndim != 2 or not 0 < len(bits) <= 12 or not 0 < bits.shape[1] <= 24:
        turned = bits.ndim == 2 and bits.shape[1] <= 12 and 18 <= len(bits) <= 24
        shape = "×".join(map(str, bits.shape))
        fix = "; transpose it" if turned else ""
        raise InputError(f"{what} is {shape}; {_SHAPES}{fix}")
    if bits.dtype.kind not in "biufcO" or not np.isin(bits, (0, 1)).all():
        raise InputError(f"{what} holds values other than 0 and 1")
    return tuple(gf2.pack_array(bits == 1).tolist()), bits.shape[1]


def _spans(code: Code, rows: Matrix, n: int) -> bool:
    alike = (code.n, code.k, code.mask) == (n, len(rows), 0)
    return alike and gf2.rank(rows) == gf2.rank(rows + code.generator) == code.k


def _checks(code: Code, rows: Matrix, n: int) -> bool:
    products = ((row & word).bit_count() & 1 for row in rows for word in code.generator)
    alike = (code.n, code.mask) == (n, 0)
    return alike and not any(products) and gf2.rank(rows) >= n - code.k - len(code.pads)


def equal_code(code: Code, known: Known) -> str | None:
    """The name of the code that gives each message the same codeword."""
    wanted = code.n, code.generator, code.mask
    return next((n for n, c in known.items() if (c.n, c.generator, c.mask) == wanted), None)


def reordering(code: Code, known: Known) -> str | None:
    """What to say of a code whose rows may not be the ones that were meant, or in their order."""
    if equal_code(code, known):
        return None
    names = [name for name, each in known.items() if _spans(each, code.generator, code.n)]
    if not names:
        units = [each for each in gf2.transpose(code.generator, code.n) if each.bit_count() == 1]
        if sum(after == 2 * each for each, after in pairwise(units)) <= code.k // 2:
            return None
        return (
            "sends the message low bit first; if your encoder does not, reverse the rows: the "
            "first is the codeword of the message's highest bit"
        )
    name = " or ".join(names)
    cause = (
        "its parity-check matrix, or " if _checks(known[names[0]], code.generator, code.n) else ""
    )
    return (
        f"gives {name}'s codewords, but for other messages; if it is {cause}its generator with "
        f"the rows changed, give --code {name}"
    )


def shortened(rows: Matrix, n: int, known: Known) -> Code | None:
    """The matrix as a named shortened code, with any pads."""
    used = gf2.support(rows, n)
    unpadded = tuple(gf2.pick(row, n, used) for row in rows)
    for code in known.values():
        if code.k < 12 and _spans(code, unpadded, len(used)):
            positions = tuple(used[i] if i >= 0 else i for i in code.positions)
            return replace(code, name="custom", n=n, generator=rows, positions=positions)
    return None


def golay_fault(rows: Matrix, n: int) -> str | None:
    """Why this is not a (24,12,8) or (23,12,7) code, with or without a pad."""
    if len(rows) != 12 or n < 23:
        return f"is {len(rows)}×{n}; {_SHAPES}"
    if (rank := gf2.rank(rows)) != 12:
        return f"has rank {rank}, not 12: some rows are sums of others"
    due = max(7, len(gf2.support(rows, n)) - 16)
    if (distance := gf2.minimum_distance(rows)) != due:
        return (
            f"has minimum distance {distance}, not {due}, so it is not a Golay code; "
            "compare it with its source"
        )
    return None


def _check_part(rows: Matrix, width: int, known: Known) -> str | None:
    k = len(rows)
    identity = [1 << i for i in reversed(range(k))]
    named = []
    for order, note in ((rows, ""), (rows[::-1], ", with its rows reversed,")):
        for form, generator in (
            ("(I P)", tuple(unit << width | row for unit, row in zip(identity, order))),
            ("(P I)", tuple(row << k | unit for unit, row in zip(identity, order))),
        ):
            wanted = k + width, generator, 0
            named += [
                f"; {form}{note} is --code {name}"
                for name, code in known.items()
                if (code.n, code.generator, code.mask) == wanted
            ]
    if width not in (11, 12) or not (named or k == 12):
        return None
    return (
        f"is {k}×{width}, the shape of the check part P alone, and the generator could be (I P) or "
        f"(P I){''.join(named) or '; give all of it'}"
    )


def mistake(matrices: Iterable[tuple[Matrix, int]], known: Known) -> str | None:
    """What else one of these is, if it is no generator."""
    for rows, n in matrices:
        if name := " or ".join(name for name, code in known.items() if _checks(code, rows, n)):
            return f"is the parity-check matrix of {name}, not its generator; give --code {name}"
        if (len(rows), n, gf2.rank(rows)) == (11, 23, 11) and gf2.minimum_distance(rows) == 8:
            return "is the parity-check matrix of a (23,12) Golay code; give its generator"
        turned = tuple(gf2.pack_array(gf2.unpack(rows, n).reshape(n, -1).T).tolist())
        if not golay_fault(turned, n):
            return "holds a generator column by column; transpose it"
        if part := _check_part(rows, n, known):
            return part
    return None
