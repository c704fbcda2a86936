"""The named codes, each derived from its definition, and the user's own matrix."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from numbers import Integral
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, warn
from ..files.matrix import read_matrix
from . import gf2, polynomial, recognition
from .construction import FORNEY, TURYN, Construction, constructions
from .equivalence import find_permutation
from .gf2 import Matrix
from .layout import PUNCTURED, SHORTENED, Code
from .trellis import Trellis


class HasCode(Protocol):
    """Such as `Options`."""

    @property
    def code(self) -> Code: ...


CodeLike = Code | HasCode | Construction | str | os.PathLike[str] | ArrayLike


@cache
def _named(name: str) -> Code:
    return CATALOGUE[name].build(name)


def _constructed(name: str, construction: Construction) -> Code:
    trellis = Trellis(construction)
    return Code(name, 24, construction.generator, trellis, trellis.order)


def _example(index: int, name: str) -> Code:
    return _constructed(name, constructions()[index])


def _permuted(name: str, generator: Sequence[int], n: int) -> Code:
    """Any (24,12,8) or (23,12,7) code, with any pads, laid on the trellis of pf1."""
    trellis, used = _named("pf1").trellis, gf2.support(generator, n)
    rows = tuple(gf2.pick(row, n, used) for row in generator)
    extended = rows if len(used) == 24 else tuple(map(gf2.extend, rows))
    positions = tuple((*used, PUNCTURED)[i] for i in find_permutation(trellis.basis, extended))
    return Code(name, n, tuple(generator), trellis, positions)


def _cyclic(divisor: int) -> Matrix:
    """The (23,12) code that sends the message, then message × x^11 modulo the divisor."""
    rows = []
    remainder = divisor ^ 1 << 11
    for shift in range(12):
        rows.append(1 << (11 + shift) | remainder)
        remainder = min(remainder << 1, remainder << 1 ^ divisor)
    return tuple(reversed(rows))


def _extended_cyclic(divisor: int, name: str) -> Code:
    return _permuted(name, [gf2.extend(row) for row in _cyclic(divisor)], 24)


def _shortened(by: int, name: str) -> Code:
    full = _named("m17")
    positions = tuple(i - by if i >= by else SHORTENED for i in full.positions)
    return Code(name, 24 - by, full.generator[by:], full.trellis, positions)


def _ax100(name: str) -> Code:
    # The checks are a bordered circulant whose zeros follow the squares modulo 11.
    squares = {i * i % 11 for i in range(1, 11)}
    circulant = [[(i + j + 2) % 11 not in squares for j in range(11)] for i in range(11)]
    checks = [gf2.pack([*row, 1]) for row in circulant] + [0xFFE]
    return _permuted(name, [row << 12 | 0x800 >> i for i, row in enumerate(checks)], 24)


def _dcs(name: str) -> Code:
    order = [*reversed(range(12)), *reversed(range(12, 23))]
    return _permuted(name, [gf2.pick(row, 23, order) for row in _cyclic(0xC75)], 23)


def _sik(name: str) -> Code:
    low_byte_first = [*range(16, 24), *range(8, 16), *range(8)]
    return _permuted(name, [gf2.pick(row, 24, low_byte_first) for row in _cyclic(0xC75)], 24)


def _wallace(n: int, name: str) -> Code:
    order = [23, *range(12, 23), *range(12)][-n:]
    return _permuted(name, [gf2.pick(row, 24, order) for row in _named("ale-a").generator], n)


@dataclass(frozen=True)
class Entry:
    description: str
    build: Callable[[str], Code]
    aliases: tuple[str, ...] = ()


CATALOGUE: dict[str, Entry] = {
    **{
        f"pf{i + 1}": Entry(f"Peng and Farrell's example with G'({i + 1})", partial(_example, i))
        for i in range(8)
    },
    "turyn": Entry("Turyn's pair", lambda name: _constructed(name, Construction(*TURYN))),
    "forney": Entry("Forney's pair", lambda name: _constructed(name, Construction(*FORNEY))),
    "m17": Entry(
        "message, 11 checks (0xC75), even parity",
        partial(_extended_cyclic, 0xC75),
        ("irig106", "p25-24", "ysf", "dstar", "dpmr"),
    ),
    "ax100": Entry("12 checks, then the message", _ax100, ("liquid",)),
    "ale-a": Entry("message, 11 checks (0xAE3), even parity", partial(_extended_cyclic, 0xAE3)),
    "ale-b": Entry(
        "ale-a with its last 12 bits inverted",
        lambda name: replace(_named("ale-a"), name=name, mask=0xFFF),
    ),
    "p25-23": Entry(
        "m17 without its parity bit",
        lambda name: _permuted(name, _cyclic(0xC75), 23),
        ("imbe", "codec2"),
    ),
    "dcs": Entry("message, then 11 checks (0xC75), each low bit first", _dcs, ("gsc",)),
    "dmr-20": Entry("m17 shortened by 4 message bits", partial(_shortened, 4)),
    "p25-18": Entry("m17 shortened by 6 message bits", partial(_shortened, 6)),
    "sik": Entry("p25-23 in three bytes, low byte first; the spare bit is a pad", _sik),
    "wallace-24": Entry("even parity, 11 checks (0xAE3), message", partial(_wallace, 24)),
    "wallace-23": Entry("wallace-24 without its parity bit", partial(_wallace, 23)),
}
_NAMES = {alias: name for name, entry in CATALOGUE.items() for alias in (name, *entry.aliases)}


def named_codes() -> dict[str, Code]:
    return {name: _named(name) for name in CATALOGUE}


def _from_matrices(matrices: Sequence[Any], what: str, slip: InputError | None = None) -> Code:
    """The first of these readings that is a generator.

    Even one that equals a named code is "custom": module names, ties and boards depend on that.
    """
    known, read, faults = named_codes(), [], [slip] if slip else []
    for matrix in matrices:
        try:
            rows, n = recognition.matrix_rows(matrix, what)
        except InputError as error:
            faults.append(error)
            continue
        fault = recognition.golay_fault(rows, n)
        code = recognition.shortened(rows, n, known) if fault else _permuted("custom", rows, n)
        if code:
            if warning := recognition.reordering(code, known):
                warn(f"{what} {warning}")
            return code
        read.append((rows, n))
        faults.append(InputError(f"{what} {fault}"))
    if not slip and (mistake := recognition.mistake(read, known)):
        raise InputError(f"{what} {mistake}")
    raise faults[0]


def _from_construction(construction: Construction) -> Code:
    """It is decoded on its own trellis, and keeps its name if it has one."""
    code = _constructed("custom", construction)
    return _named(name) if (name := recognition.equal_code(code, named_codes())) else code


def _refuse_polynomial(given: str) -> None:
    if answer := polynomial.answer(given, named_codes()):
        raise InputError(answer)


def load_code(code: CodeLike) -> Code:
    """The code with this name or alias, in this matrix file, or with this array as generator.

    `Options` stand for their code, and a `Construction` for the code that it makes.

    >>> hex(load_code("m17").codewords[0x001])
    '0x18eb'
    """
    if isinstance(held := getattr(code, "code", code), Code):
        return held
    if isinstance(code, Construction):
        return _from_construction(code)
    if isinstance(code, str) and code.lower() in _NAMES:
        return _named(_NAMES[code.lower()])
    if isinstance(code, str | os.PathLike):
        path = os.fspath(code)
        if not os.path.lexists(path):
            _refuse_polynomial(path)
            if not Path(path).suffix and os.sep not in path:
                raise InputError(
                    f"unknown code {path!r}; give a matrix file or one of {', '.join(_NAMES)}"
                )
        name = Path(path).name
        source = f"./{name}" if name.lower() in _NAMES or name.startswith("-") else name
        matrices, slip = read_matrix(path)
        return replace(_from_matrices(matrices, f"the matrix in {path}", slip), source=source)
    numbers = code if isinstance(code, list | tuple) else np.array(code, ndmin=1)
    if all(isinstance(each, Integral) for each in numbers):
        _refuse_polynomial(" ".join(map(str, numbers)))
    return _from_matrices([code], "the matrix")
