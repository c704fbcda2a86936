"""Soft values in hex, as they stand on `s_axis_tdata`: value 0 is in the lowest bits."""

from ..errors import InputError, warn
from .notation import HEX, literal
from .selection import Cells
from .source import Source
from .text import shown

_WIDTHS = range(2, 9)
_BUS = 32  # bits. A number that is written any wider is a whole word, which has at least 36


def _bits(port: range) -> int:
    return len(port).bit_length() - 1


def _widths_for(digits: int, n: int) -> list[int]:
    """The soft widths whose words have this many hex digits, with or without tdata's padding."""
    return [q for q in _WIDTHS if digits in (-(-n * q // 4), 2 * -(-n * q // 8))]


def advice(n: int, port: range, field: str) -> str:
    """What reads a field that is no soft value in decimal, if it is a number in hex."""
    if match := HEX.fullmatch(field):
        digits = len(match[1])
    elif stated := literal(field):
        digits = -(-(stated[1] or max(n, stated[0].bit_length())) // 4)
    else:
        return ""
    hard, widths = "for hex words give --hard", _widths_for(digits, n)
    soft = "for soft values in hex give --input-format tdata"
    if digits <= 2:
        bytes_too = ", and for packed bytes --hard --input-format hex" if digits == 2 else ""
        return f"; {soft}{bytes_too}"
    if 4 * digits <= _BUS or (not widths and digits % -(-n // 4) == 0):
        return f"; {hard}"
    if widths and _bits(port) not in widths:
        return f"; {soft} --soft-bits {widths[0]}"
    return f"; {soft}"


class Tdata:
    """Reads the rows of a file. Its first number tells whether each is a word or one value."""

    def __init__(self, source: Source, cells: Cells, n: int, port: range) -> None:
        self._name, self._cells, self._n, self._port = source.name, cells, n, port
        self._bits, self._count, self._warned = _bits(port), 0, False

    def _hint(self, written: int) -> str:
        widths = _widths_for(-(-written // 4), self._n)
        if self._count == 1 and written <= 8:
            return "give the values' width with --soft-bits"
        return f"give --soft-bits {widths[0]}" if widths else "check --soft-bits and --code"

    def _warn(self, problem: str, written: int) -> None:
        if not self._warned:
            warn(
                f"{self._name}: {problem}; if the values have another width, {self._hint(written)}"
            )
        self._warned = True

    def _values(self, cell: str) -> list[int]:
        number, bits, port = self._cells.number(cell), self._bits, self._port
        if not self._count:
            written = self._cells.written(cell)
            self._count = self._n if written > _BUS else 1
            if _BUS < written < self._n * bits - 12 and self._cells.radix != 10:
                self._warn(
                    f"a word has {self._n * bits} bits, but the first has {written}", written
                )
        used = self._count * bits
        if padding := number >> used:
            # The core ignores the padding, where a design often leaves copies of the sign.
            extends_sign = number >> used - 1 & 1 and not padding & padding + 1
            if not extends_sign or (self._count > 1 and padding > 0 and padding >> -used % 8):
                if number >> used + -used % 8:
                    problem = f"{shown(cell)} does not fit in tdata's {used} bits"
                    raise InputError(f"{problem}; {self._hint(self._cells.written(cell))}")
                self._warn(f"ignored the bits above the lowest {used}", self._cells.written(cell))
        # Adding the offset before the mask, and taking it off after, extends the sign.
        mask, low = len(port) - 1, port[0]
        return [((number >> shift) - low & mask) + low for shift in range(0, used, bits)]

    def __call__(self, row: list[str]) -> list[int]:
        return [value for cell in row for value in self._values(cell)]
