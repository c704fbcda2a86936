"""Files that initialise a memory: Vivado's `.coe`, Quartus's `.mif`, `$readmemh` and Intel HEX."""

import re
from collections.abc import Iterator
from itertools import chain

from ..errors import InputError, warn
from . import text
from .selection import Cells
from .source import Lines, Source
from .text import PAUSE, Row

_MAX_DEPTH = 1 << 22  # numbers in a .mif file, which is held whole as it may come in any order
_COE_VECTOR = re.compile(r"(?im)^[^;\n]*;?\s*\b(memory_initialization_vector|coefdata)\s*=")
_COE_RADIX = re.compile(r"(?im)^\s*(?:memory_initialization_)?radix\s*=\s*(\w*)\s*;")
_MIF = re.compile(r"(?i)\b(address|data)_radix\s*=|\bcontent\s+begin\b")
_MIF_RADIXES = {"BIN": 2, "OCT": 8, "DEC": 10, "UNS": 10, "HEX": 16}
_MIF_ENTRY = re.compile(r"\s*(?:(\w+)|\[\s*(\w+)\s*\.\.\s*(\w+)\s*\])\s*:\s*(\S[^:]*)")
_ADDRESS = re.compile(r"(?m)^[ \t]*@[0-9a-fA-F][0-9a-fA-F_]*\b")
_RECORD = re.compile(r":(?:[0-9a-fA-F]{2}){5,}")
_DATA, _END, _SEGMENT, _LINEAR = 0, 1, 2, 4  # the types of Intel HEX records


def _gap(source: Source, number: int, found: int, due: int) -> InputError:
    problem = f"address {found:#x} is not the next one, {due:#x}, so words are missing or repeated"
    return source.error(f"line {number}", problem)


def is_coe(source: Source) -> bool:
    marked = re.search(r"(?im)^\s*memory_initialization_(radix|vector)\s*=", source.start)
    return bool(marked or (_COE_RADIX.search(source.start) and _COE_VECTOR.search(source.start)))


def _coe_rows(source: Source, lines: Lines, *, by_line: bool) -> Iterator[Row]:
    """A semicolon ends the vector, unless it starts a comment line that more numbers follow."""
    ended = False
    for number, line in lines:
        data, semicolon, _ = line.partition(";")
        if not line:
            yield PAUSE
        elif data.strip():
            cells = re.findall(r"[^\s,]+", data)
            if by_line and cells:
                yield number, cells
            else:
                yield from ((number, [cell]) for cell in cells)
            if semicolon:
                return
            ended = False
        ended = ended or bool(semicolon)
    if not ended:
        warn(f"{source.name}: no semicolon ends the vector; is the file cut short?")


def read_coe(source: Source, lines: Lines, *, by_line: bool) -> Cells:
    """A row is one number, or with `by_line` all those of a line."""
    declared = _COE_RADIX.search(source.start)
    if not declared or declared[1] not in ("2", "8", "10", "16"):
        raise InputError(f"{source.name} needs a memory_initialization_radix of 2, 10 or 16")
    for number, line in lines:
        if not line.lstrip().startswith(";") and (vector := _COE_VECTOR.search(line)):
            rest = chain([(number, line[vector.end() :] or " ")], lines)
            rows = _coe_rows(source, text.uncommented(source, rest), by_line=by_line)
            return Cells(rows, int(declared[1]))
    raise InputError(f"{source.name} has no memory_initialization_vector")


def is_mif(source: Source) -> bool:
    return bool(_MIF.search(re.sub(r"(--|#|//).*", "", source.start)))


def _mif_entries(source: Source, body: str, line: int, radix: int, depth: int) -> Iterator[Row]:
    """`line` is the one on which the body starts. A later entry overrides an earlier one."""
    content: dict[int, tuple[int, str]] = {}
    *entries, rest = body.split(";")
    for entry in [*entries, rest] if rest.strip() else entries:
        number = line + entry[: len(entry) - len(entry.lstrip())].count("\n")
        line += entry.count("\n")
        try:
            if not (match := _MIF_ENTRY.fullmatch(entry)):
                raise ValueError
            first, values = int(match[1] or match[2], radix), match[4].split()
            last = int(match[3], radix) if match[3] else first + len(values) - 1
        except ValueError:
            problem = f"{text.shown(entry.strip())} is not an address with its data"
            raise source.error(f"line {number}", problem) from None
        if not first <= last < depth:
            raise source.error(f"line {number}", f"an address is outside the depth of {depth:,}")
        for address in range(first, last + 1):
            content[address] = number, values[(address - first) % len(values)]
    for due, address in enumerate(sorted(content)):
        if address != due:
            raise _gap(source, content[address][0], address, due)
    return ((content[i][0], [content[i][1]]) for i in range(len(content)))


def read_mif(source: Source, lines: Lines) -> Cells:
    numbered = [(number, line) for number, line in lines if line]
    whole = "".join(line for _, line in numbered)
    # A comment between two % may have begun among the first comments, which are gone.
    if "".join(re.sub("--.*", "", each) for each in source.comments).count("%") % 2:
        whole = "%" + whole if re.sub("--.*", "", whole).count("%") % 2 else whole
    whole = re.sub(r"--.*|%[^%]*%", lambda comment: " " + "\n" * comment[0].count("\n"), whole)
    begin = re.search(r"(?i)\bcontent\s+begin\b", whole)
    end = re.search(r"(?i)\bend\b", whole)
    if not begin or not end or end.start() < begin.end():
        raise InputError(f"{source.name} has no CONTENT BEGIN and END; is the file cut short?")
    facts = dict(re.findall(r"(\w+)\s*=\s*(\w+)", whole[: begin.start()].upper()))
    try:
        radixes = [_MIF_RADIXES[facts.get(key, "HEX")] for key in ("ADDRESS_RADIX", "DATA_RADIX")]
        depth, bits = int(facts.get("DEPTH", _MAX_DEPTH)), int(facts.get("WIDTH", 0))
        if depth > _MAX_DEPTH or bits > 1 << 16:
            raise ValueError
    except (KeyError, ValueError):
        raise InputError(
            f"{source.name} needs a WIDTH, a DEPTH of at most {_MAX_DEPTH:,}, and radixes among "
            + ", ".join(_MIF_RADIXES)
        ) from None
    line = numbered[0][0] + whole[: begin.end()].count("\n")
    body = whole[begin.end() : end.start()]
    return Cells(_mif_entries(source, body, line, radixes[0], depth), radixes[1], bits)


def is_addressed(source: Source) -> bool:
    return bool(_ADDRESS.search(source.start))


def _addressed_rows(source: Source, lines: Lines) -> Iterator[Row]:
    due = None  # the first address may be any
    for number, line in text.uncommented(source, lines):
        if not line:
            yield PAUSE
        for cell in line.split():
            if re.fullmatch(r"@[0-9a-fA-F][0-9a-fA-F_]*", cell):
                address = int(cell[1:].replace("_", ""), 16)
                if due not in (None, address):
                    raise _gap(source, number, address, due or 0)
                due = address
            else:
                due = (due or 0) + 1
                yield number, [cell.replace("_", "")]


def read_addressed(source: Source, lines: Lines, bits: int) -> Cells:
    """As `$readmemh` does; or as `$readmemb`, if the first number spells out a word's `bits`."""
    rows = _addressed_rows(source, lines)
    first = next((row for row in rows if row[1]), PAUSE)
    binary = bits > 4 and re.fullmatch(f"[01]{{{bits}}}", "".join(first[1]))
    return Cells(chain([first], rows), 2 if binary else 16)


def intel_hex_size(source: Source) -> int | None:
    """The bytes in the first record of data, if this is Intel HEX."""
    if not _RECORD.fullmatch(source.start.partition("\n")[0].strip()):
        return None
    sizes = re.findall(r"(?m)^\s*:(\w\w)\w{4}00", source.start)
    return int(sizes[0], 16) if sizes and re.fullmatch("(?i)[0-9a-f]+", sizes[0]) else 0


def read_intel_hex(source: Source, lines: Lines) -> Iterator[bytes]:
    """Addresses count bytes; or records, as Quartus writes one for each word of a memory."""
    base, last, size, by_record = 0, None, 0, {False, True}
    for number, line in text.uncommented(source, lines):
        if not line:
            yield b""
        if not (line := line.strip()):
            continue
        record = bytes.fromhex(line[1:]) if _RECORD.fullmatch(line) else b""
        if not record or record[0] != len(record) - 5 or sum(record) % 256:
            problem = "it is no record of Intel HEX, or its length or its checksum is wrong"
            raise source.error(f"line {number}", problem)
        kind, data = record[3], record[4:-1]
        if kind == _END:
            return
        if kind in (_SEGMENT, _LINEAR):
            base = int.from_bytes(data) << (4 if kind == _SEGMENT else 16)
        elif kind == _DATA and data:
            address = base + int.from_bytes(record[1:3])
            if last is not None:
                steps = {each: 1 if each else size for each in by_record}
                by_record = {each for each, step in steps.items() if address == last + step}
                if not by_record:
                    raise _gap(source, number, address, last + max(steps.values()))
            last, size = address, len(data)
            yield data
    raise InputError(f"{source.name} has no end record of Intel HEX; is the file cut short?")
