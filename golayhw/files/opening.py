"""The start of a text file, which tells how to read the rest."""

from itertools import chain

from . import columns, text
from .notation import is_header
from .source import Lines, Source
from .table import MAX_HEADER

_START = 8192  # characters
_COMMENTS = 32  # lines that are kept, for a header among them
_REMARKS = (";", "--")  # these start a comment in some memory files, but may be data in others


def _below_comments(source: Source, lines: Lines) -> Lines:
    inside, commented = False, 0
    for number, line in lines:
        if not line or number == commented:
            continue
        rest, now_inside = text.without_blocks(line, inside=inside)
        data, *comment = text.COMMENT.split(rest, maxsplit=1)
        if data.strip():
            # A listing's characters may look like a comment, so only a comment's end is cut off.
            return chain([(number, rest if inside else line)], lines)
        if comment:
            source.comments = [*source.comments[1 - _COMMENTS :], rest[:_START]]
            commented = number
        inside = now_inside
    if inside:
        raise text.unclosed_comment(source)
    return lines


def _is_remark(line: str) -> bool:
    return line.lstrip().startswith(_REMARKS) or not text.COMMENT.split(line)[0].strip()


def _reaches_data(lines: list[str], *, by_column: bool) -> bool:
    rows = [row for line in lines if not _is_remark(line) and (row := text.bare_cells(line))]
    if not rows or rows[-1][0].startswith("Radix"):
        return False
    # A row with a label looks like a title, but not below a header that names its data.
    above = [row for row in rows[:-1] if len(row) == len(rows[-1])]
    if by_column:
        labelled = bool(above) or text.delimiter_of(lines[-1]) != " "
    else:
        labelled = any(map(columns.named, above))
    return labelled or not is_header(rows[-1]) or len(rows) > MAX_HEADER


def opened(source: Source, lines: Lines, *, by_column: bool) -> Lines:
    """The lines below the first comments. Sets the source's `comments` and `start`.

    On a pipe, `start` may end with the first line of data. `by_column` says that the user has
    named the data's column.
    """
    lines = _below_comments(source, lines)
    first: list[tuple[int, str]] = []
    start, size = [], 0
    for number, line in lines:
        if line:
            first.append((number, line))
            start.append(line[:_START])
            size += 1 if _is_remark(line) and line.endswith("\n") else len(line)
        elif _reaches_data(start, by_column=by_column):
            first.append((number, line))
            break
        if size >= _START:
            break
    source.start = "".join(start)
    return chain(first, lines)
