"""Messages and hard words as text: hex, bits, bytes and the literals of C and Verilog."""

import re
from collections.abc import Callable

from ..errors import InputError, counted, warn
from .table import is_title, numbers_columns
from .text import number_or_none, shown, split_pair

HEX = re.compile(r"(?:0[xX])?([0-9a-fA-F]+)")
_BITS = re.compile(r"[01]+")
_DECIMAL = re.compile(r"0|[1-9][0-9]{0,9}")
_LITERAL = re.compile(r"(?i)(?:0([xbo])|(\d{0,3})'([hbod]))([0-9a-f][0-9a-f_]{0,99}?)u?l{0,2}")
_RADIX = {"x": 16, "h": 16, "d": 10, "o": 8, "b": 2}
_LETTERLESS = 40  # so many digits with no letter are not hex by chance
_PADDED = 8  # the digits of a number that is printed as 32 bits


def literal(field: str) -> tuple[int, int] | None:
    """The value of `0xa5c`, `0b101` or `12'ha5c`, and the width that it states, or else 0."""
    if not (match := _LITERAL.fullmatch(field)):
        return None
    prefix, size, base, digits = match.groups()
    radix, digits = _RADIX[(prefix or base).lower()], digits.replace("_", "")
    try:
        return int(digits, radix), int(size or (len(digits) if radix == 2 else 0))
    except ValueError:
        return None


def is_header(fields: list[str]) -> bool:
    """A word such as `message`. A slip such as `12g` or `abg` must not pass for one."""
    first = fields[0]
    if len(fields) > 1 or not first[:1].isalpha():
        numbered = len(first) == 1 and len(fields) >= 6 and numbers_columns(fields)
        indexed = first[:1].isdigit() and all(map(HEX.fullmatch, fields[1:]))
        return numbered or (is_title(fields) and not HEX.fullmatch(first) and not indexed)
    foreign = len(re.findall(r"[^\W0-9a-fA-F]", first))
    return first.lower() in ("data", "code", "hex") or foreign > 1


def _digits(field: str) -> str:
    """The digits of a hex number; none if it is not one."""
    return match[1] if (match := HEX.fullmatch(field)) else ""


def as_bits(fields: list[str]) -> str:
    """A row's bits, which may stand in groups or be printed as floats; none if it holds more."""
    if "." in fields[0]:
        numbers = [number_or_none(field) for field in fields]
        return "".join("1" if each else "0" for each in numbers) if set(numbers) <= {0, 1} else ""
    joined = "".join(fields).replace("_", "")
    return joined if all(fields) and _BITS.fullmatch(joined) else ""


class Notation:
    """How a file writes words of `bits` bits. Its `first` rows settle what one row leaves open.

    `0b1` is hex unless the words around it are binary literals, and 24 zeros are one word unless
    the lines around them hold four.
    """

    def __init__(self, first: list[list[str]], bits: int) -> None:
        self.bits, self.digits = bits, -(-bits // 4)
        first = [split_pair(row) for row in first]
        fields = [field for row in first for field in row]
        self.literals = all(each[:2] in ("0b", "0B") for each in fields) and any(
            literal(each) and not self._fits(each) for each in fields
        )
        self._binary = all(map(as_bits, first)) and any(map(self._must_be_binary, first))
        self._runs = any(map(self._must_be_run, fields))
        self._grouped = not self._binary and any(
            len(row) > 1 and all(map(self._group, row)) for row in first[:1]
        )

    def _fits(self, field: str) -> bool:
        return bool(digits := _digits(field)) and not int(digits, 16) >> self.bits

    def _group(self, field: str) -> str:
        """The digits of a byte, or of two as a hex dump has them, if that is less than a word."""
        digits = _digits(field)
        if self.digits > 4 and digits not in (field, ""):
            digits = digits.zfill(2) if len(digits) <= 2 else ""
        return digits if len(digits) in (2, 4) and len(digits) < self.digits else ""

    def _must_be_binary(self, row: list[str]) -> bool:
        bits = as_bits(row)
        if len(row) == 1 and len(bits) == self.bits > _PADDED:
            return True
        could_be_hex = all(len(each) == self.digits for each in row) or (
            len(row) == 1 and len(bits) <= 2 * _PADDED and self._fits(row[0])
        )
        return "1" in bits and len(bits) % self.bits == 0 and not could_be_hex

    def _must_be_run(self, field: str) -> bool:
        size = len(_digits(field))
        too_long = size > 2 * _PADDED or (size > _PADDED and not self._fits(field))
        return too_long and size % self.digits == 0 and not re.fullmatch("(0[bB])?[01]+", field)

    def words(self, row: list[str]) -> list[int]:
        plain = len(row) == 1 and len(row[0].removeprefix("0x")) == self.digits
        if plain and not (self.literals or self._grouped) and self._fits(row[0]):
            return [int(row[0], 16)]
        row = split_pair(row)
        if self._grouped:
            return self._from_groups(row)
        if (bits := as_bits(row)) and self._is_binary(row, bits):
            if len(bits) % self.bits:
                raise InputError(
                    f"{counted(len(bits), 'bit')}, but a word of this code has {self.bits}"
                )
            return [int(bits[i : i + self.bits], 2) for i in range(0, len(bits), self.bits)]
        return [word for field in row for word in self._from_field(field, alone=len(row) == 1)]

    def decimals(self, row: list[str]) -> list[int]:
        if bad := [each for each in row if not _DECIMAL.fullmatch(each)]:
            raise InputError(f"{shown(bad[0])} is not decimal, as the values before it are")
        return [self._checked(int(each), each) for each in row]

    def reads(self, rows: list[list[str]]) -> list[int]:
        """The words of these rows; none if one is wrong."""
        try:
            return [word for row in rows for word in self.words(row)]
        except InputError:
            return []

    def _is_binary(self, row: list[str], bits: str) -> bool:
        if len(row) > 1:
            return self._binary or len(bits) == len(row)
        if self._binary:
            return len(bits) > self.digits
        return not self._runs and len(bits) % self.bits == 0 and not self._fits(row[0])

    def _from_groups(self, row: list[str]) -> list[int]:
        if bad := [each for each in row if not self._group(each)]:
            raise InputError(f"{shown(bad[0])} is not a byte in hex, as the values before it are")
        digits = "".join(map(self._group, row))
        if len(digits) == self.digits + self.digits % 2:
            return [self._checked(int(digits, 16), " ".join(row))]
        if len(digits) % self.digits:
            raise InputError(
                f"{counted(len(digits) // 2, 'byte')}, which is not whole words of {self.bits} bits"
            )
        return self._from_run(digits)

    def _from_run(self, digits: str) -> list[int]:
        parts = [digits[i : i + self.digits] for i in range(0, len(digits), self.digits)]
        return [self._checked(int(part, 16), part) for part in parts]

    def _from_field(self, field: str, *, alone: bool) -> list[int]:
        digits, stated = _digits(field), literal(field)
        whole_words = len(digits) > self.digits and len(digits) % self.digits == 0
        if self._binary and not self._runs and self._must_be_run(field):
            raise InputError(f"{shown(field)} is hex, but the lines before it were taken for bits")
        if digits and (self._must_be_run(field) or (self._runs and whole_words)):
            return self._from_run(digits)
        if self._runs and self.digits % 2 and len(digits) == self.digits + 1 and field[-1] == "0":
            raise InputError(f"{field} ends a run of words with a spare digit")
        if stated and (self.literals or not self._fits(field)):
            return [self._checked(stated[0], field)]
        if not digits:
            raise InputError(f"{shown(field)} is not a hex number")
        if len(field) == self.bits and set(field) == {"0", "1"}:
            raise InputError(f"{field} could be binary; write it with 0x or 0b")
        word = self._checked(int(digits, 16), field)
        # Or a column of messages, of counts or of soft values would pass for words.
        if not alone and digits == field and len(digits) not in (self.digits, _PADDED):
            raise InputError(
                f"{shown(field)} shares its line, so it needs 0x or all {self.digits} digits"
            )
        return [word]

    def _checked(self, word: int, field: str) -> int:
        if word >> self.bits:
            raise InputError(f"{shown(field)} does not fit in {self.bits} bits")
        return word


def _could_be_packed(first: list[list[str]], words: int, bits: int) -> bool:
    """Whether lines of several words would do as packed bytes too, and give other words."""
    fields = [_digits(field) for row in first for field in row]
    size = 4 * sum(map(len, fields))
    runs = len(fields) == len(first) and size % 8 == 0
    if words <= len(first) or not (runs or all(len(each) == 2 for each in fields)):
        return False
    # Each zero above a word speaks against it, and so does a last byte that zeros do not fill up.
    zeros, spare = size - words * bits, size % bits
    return 0 < zeros < 16 and spare < 8 and int("".join(fields), 16) % 2**spare == 0


def is_settled(bits: int, listed: bool, first: list[list[str]]) -> bool:
    """Whether these rows read the same, whatever rows follow them."""
    notation, fields = Notation(first, bits), [field for row in first for field in row]
    if all(map(as_bits, first)) and not (listed and len(fields) == len(first)):
        # Groups of zeros could be bits or bytes.
        groups = len(fields) > len(first) and max(map(len, fields)) in (2, 4)
        return bool(notation.reads(first)) and (not groups or "1" in "".join(fields))
    if all(re.fullmatch("0[bB][01]+", field) for field in fields):
        return notation.literals
    if listed and all(map(_DECIMAL.fullmatch, fields)):
        return not notation.reads(first) and (bits <= 8 or max(map(int, fields)) > 255)
    return True


def row_reader(
    file: str, first: list[list[str]], bits: int, *, listed: bool
) -> Callable[[list[str]], list[int]]:
    """What reads the rows of a file that starts with these. `listed` numbers may be decimal."""
    notation = Notation(first, bits)
    words, fields = notation.reads(first), [field for row in first for field in row]
    if all(map(as_bits, first)):
        return notation.words
    binary = all(re.fullmatch("0b[01]+", each) for each in fields)
    if (
        binary
        and {len(each) for each in fields} != {notation.digits}
        and words == [int(each, 16) for each in fields]
    ):
        warn(f"{file}: took {fields[-1]} for hex; if it is binary, give all {bits} bits")
    if not listed or not all(map(_DECIMAL.fullmatch, fields)):
        if _could_be_packed(first, len(words), bits):
            warn(f"{file}: took the bytes for separate words; if packed, give --input-format hex")
        return notation.words
    numbers = list(map(int, fields))
    if words == numbers:
        return notation.words
    if words and len("".join(fields)) < _LETTERLESS:
        warn(f"{file}: took the numbers for hex; if they are decimal, print each with hex()")
        return notation.words
    if bits > 8 and max(numbers) < 256:
        raise InputError(
            f"{file} lists numbers that all fit in a byte; for packed bytes give "
            "--input-format hex, and for words print each with hex()"
        )
    return notation.decimals
