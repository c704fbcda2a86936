"""Rows of fields from a word file, however it was saved or pasted."""

import csv
import re
from collections.abc import Iterator
from itertools import dropwhile

from ..errors import InputError
from .source import Lines, Source

Row = tuple[int, list[str]]  # the line on which it starts, and its fields
PAUSE: Row = (0, [])  # a pipe has no more for now
UNIT = 60  # times the bits of a word: so many values, bytes or digits are whole words
ELLIPSES = {"..", "...", "\u2026"}

# A spreadsheet's error, such as #DIV/0! or #N/A, is a bad value and not a comment.
_ERROR_NAME = r"[¡¿]?[A-ZА-Я/0]+[!?]|N/[AD]|NV\b"
ERROR_CELL = re.compile(rf"#(?:{_ERROR_NAME})|\bErr:\d+")
COMMENT = re.compile(rf"#(?!{_ERROR_NAME})|%|//|```")
_BLOCK = re.compile(rf"(?<![\w.])/\*|{COMMENT.pattern}")
# A line such as `1,5` stays one field: only the rows around it tell whether it is one number.
_PLAIN = re.compile(r"[0-9a-fA-Fx.+\- \t]*\n|[+-]?\d+,\d+([eE][+-]?\d+)?\n")
_WORDY = re.compile(r"[^0-9a-fA-Fx.,;+\-\s\[\]]")  # a line without these needs little work
# What Python says of a value's type: `np.int8(1)`, `tensor(1.)`, `dtype=int8)`, `dtype: int64`.
_KEYWORD = re.compile(
    r"(?:, )?\b(?:dtype|shape|device|grad_fn|requires_grad|order)=(?:\(.*?\)|[^\s,)]+)"
    r"|^(?:Name: .*, )?dtype: \w+$"
)
_SCALAR = re.compile(r"\b(?:np\.\w+|tensor|array|GF)\(([^()\[\],]+)\)|\(([\d.e+-]+j)\)")
_BOOLEAN = re.compile(r"(?:np\.)?\b(True|False)_?\b")
_STRING = re.compile(r"(?<!\w)'([\w.+-]+)'(?!\w)")
# What comes before a pasted array: `int words[4] = `, `Out[1]: `, `np.array(`.
_NAMING = re.compile(
    r"^[\w\s]++(?:(?:\[\w*\])+[\w\s]*)?=|^Out\[\d+\]:"
    r"|(?<![\w.(])(?:[\w.]*+\()++(?:\"\w\", )?(?=\[)"
)
# A title may have parentheses too, and a spreadsheet may write -1 as (1).
_TUPLE = re.compile(
    r"(?:\w+\s*=)?\s*\((?!.*\b(?!np\.|True|False)[A-Za-z]*[g-wyz]{2})\(*[^()]*,(?:\s|$|[^\s,]+,)"
)
# The brackets of a header, `llr[0]` or `time [s]`.
_LABEL = re.compile(r"(?<=\w)(?<!^Out)(?: (?=\[\w*[g-wyzG-Z]))?\[(\w+)\]")
_BRACES = str.maketrans("{}", "[]")
# One cell, in spite of its spaces: words, or a time.
_PHRASE = re.compile(r"(?i)(?![0-9a-f]+\b)[^\W\d]|.*\d:\d\d")


def without_types(text: str) -> str:
    """Python's printout as bare values."""
    text = _SCALAR.sub(lambda match: match[1] or match[2], _KEYWORD.sub("", text))
    return _STRING.sub(r'"\1"', text)


def without_blocks(line: str, *, inside: bool) -> tuple[str, bool]:
    """A line without its /* comments */, and whether it ends inside one."""
    kept: list[str] = []
    at = 0
    while True:
        if inside:
            if (end := line.find("*/", at)) < 0:
                return " ".join([*kept, "\n" if line.endswith("\n") else ""]), True
            at = end + 2
        opening = _BLOCK.search(line, at)
        if not opening or opening[0] != "/*":
            return " ".join([*kept, line[at:]]), False
        kept.append(line[at : opening.start()])
        at, inside = opening.end(), True


def unclosed_comment(source: Source) -> InputError:
    return InputError(f"{source.name} ends inside a /* comment; is the file cut short?")


def uncommented(source: Source, lines: Lines) -> Lines:
    inside, commented = False, 0
    for number, line in lines:
        if not line:
            yield number, line
        elif commented != number:
            line, inside = without_blocks(line, inside=inside)
            data, *comment = COMMENT.split(line, maxsplit=1)
            commented = number if comment else 0
            yield number, data + "\n" if comment else data or " "
    if inside:
        raise unclosed_comment(source)


def _unwrapped(data: str, *, inside: bool) -> tuple[str, bool]:
    """A line's values and brackets, and whether it is part of an array."""
    if _WORDY.search(data):
        data = without_types(re.sub(r"/\*.*?\*/", " ", data))
    if not inside and "[" in data[1:] and "=" not in data:
        data = _LABEL.sub(r"_\1", data)
    if inside or re.match(r"(.*=)?\s*\{", data):
        data = data.translate(_BRACES)
    if inside or "[" in data or "]" in data or _TUPLE.match(data):
        if _WORDY.search(data):
            data = _NAMING.sub("", _BOOLEAN.sub(lambda bit: "1" if bit[1] == "True" else "0", data))
        return data, True
    return (data if data.strip(" \t\n,") != ")" else ""), False


def is_list(source: Source) -> bool:
    """Whether the file starts a list of bare numbers, which are decimal in Python and in C."""
    lines = [_unwrapped(COMMENT.split(line)[0], inside=False) for line in source.start.split("\n")]
    start = " ".join(data for data, _ in dropwhile(lambda line: not line[1], lines))
    return bool(re.match(r"\s*[\[(][\s\[({]*-?\d", start))


def bare_cells(line: str) -> list[str]:
    """The cells of one line, whatever array it is a part of."""
    data, _ = _unwrapped(COMMENT.split(line)[0], inside=False)
    return cells(re.sub(r"[\[\]()]", " ", data))


def delimiter_of(text: str) -> str:
    unquoted = re.sub(r'"[^"]*"', "", text)
    return next((each for each in ";\t," if each in unquoted), " ")


def cells(text: str) -> list[str]:
    """The fields of a row. An empty cell between two others stays, so that it gets refused."""
    text = text.strip(" \t\n\xa0,;")
    if '"' in text:
        parts = next(csv.reader([text], delimiter=delimiter_of(text), skipinitialspace=True))
        parts = "\0".join(part.strip().replace(",", ".") for part in parts).strip("\0").split("\0")
        return parts if any(parts) else []
    if " " in text and _WORDY.search(text):
        parts = [part.strip() for part in text.split(delimiter_of(text))]
        spaced = [part for part in parts if re.search(r"\s|,(?!\d+$)", part)]
        if spaced and all(map(_PHRASE.match, spaced)):
            return [part if part in spaced else part.replace(",", ".") for part in parts]
    parts = re.split(r"\s*;\s*|\s+", text)
    # A comma is a decimal one only where something else separates all of the fields.
    if len(parts) > 1 and all(re.fullmatch(r"[^,]*|[+-]?\d*,\d+([eE]\S+)?", p) for p in parts):
        return [part.replace(",", ".") for part in parts]
    return re.split(r"\s*[,;]\s*|\s+", text) if text else []


def _runs_on(row: list[str], width: int, *, soft: bool) -> bool:
    """A line of values or bits that is far from whole words is part of a wrapped array."""
    if not soft and (len(row) < 6 or not set(row[:width]) <= {"0", "1", "0.", "1."}):
        return False
    if len(row) < width:
        return bool(row) and (len(row) < 0.75 * width or not soft)
    return len(row) % width > 1  # one more is an index


def rows(source: Source, lines: Lines, width: int, *, soft: bool = False) -> Iterator[Row]:
    """Rows of fields, for words of `width` values or bits. A very long row comes as several.

    Inside brackets a row may span lines (NumPy), and a line may hold several rows (MATLAB).
    """
    unit, start, wrapped, commented, in_block = UNIT * width, 0, False, 0, False
    row: list[str] = []
    opened: list[str] = []
    for number, line in lines:
        if not line:
            yield PAUSE
            continue
        if commented == number:
            continue
        if not (opened or row or in_block) and _PLAIN.fullmatch(line):
            if fields := line.split():
                yield number, fields
            continue
        if in_block or "/*" in line:
            line, in_block = without_blocks(line, inside=in_block)
        data, *comment = COMMENT.split(line, maxsplit=1)
        commented = number if comment else 0
        data, bracketed = _unwrapped(data, inside=bool(opened))
        pieces = re.split(r"([\[\]();])", data) if bracketed else [data]
        if comment or line.endswith("\n"):
            pieces.append("\n")
        for piece in pieces:
            if piece not in ("[", "]", "(", ")", ";", "\n"):
                start = start if row else number
                row += cells(piece)
                continue
            if piece in "[(":
                opened.append(piece)
            elif opened and opened[-1] + piece in ("[]", "()"):
                opened.pop()
            elif piece == "]":  # a spare ) is that of a call, such as array(
                raise source.error(f"line {number}", "this ] closes no bracket")
            wrapped = piece == "\n" and (wrapped or _runs_on(row, width, soft=soft))
            full = len(opened) == 1 and not wrapped and (len(row) >= width or not soft)
            if row and (piece in "[]()" or full or not opened):
                yield start, row
                row = []
        # Part of the row is held back, so that a stray value at its end is no row of its own.
        ready = len(row) if row and len(row[-1]) > unit else (len(row) // unit - 1) * unit
        if ready > 0:
            yield start, row[:ready]
            start, row = number, row[ready:]
    if in_block:
        raise unclosed_comment(source)
    if opened:
        raise source.error(f"line {start}", "a bracket is never closed; is the file cut short?")


def split_pair(fields: list[str]) -> list[str]:
    """Two columns, where `rows` left open whether a comma is a decimal one."""
    return fields[0].split(",") if len(fields) == 1 else fields


def row_error(source: Source, row: Row, error: InputError) -> InputError:
    """What is wrong with a row, unless the row is only an excerpt."""
    number, fields = row
    if ELLIPSES & set(fields):
        problem = "the ... stands for values that were left out; print all, as .tolist() does"
        return source.error(f"line {number}", problem)
    hint = "; if one column has the data, name it with --column" if source.is_table else ""
    return source.error(f"line {number}", f"{error}{hint}")


def shown(field: str) -> str:
    return repr(field if len(field) <= 32 else field[:32] + "...") if field else "an empty cell"


def number_or_none(field: str) -> float | None:
    try:
        return None if "_" in field else float(field)
    except ValueError:
        return None
