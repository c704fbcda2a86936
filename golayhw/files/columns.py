"""Which columns of a table are data, and their order, by their names."""

import re
from collections import defaultdict

from ..errors import warn

_NUMBERED = re.compile(r"(.*?)(\d{1,9})(\D*)")
_DATA = re.compile(r"(?i)(code_?)?word|message|msg|data|hex|llr|soft|sample|value")


def some(names: list[str], most: int = 4) -> str:
    """As a message lists them."""
    return ", ".join(names if len(names) <= most else [*names[:most], "..."])


def families(names: list[str]) -> list[dict[int, int]]:
    """For names that differ only in a number, such as llr0 and llr1: that of each column."""
    by_stem: dict[str, dict[int, int]] = defaultdict(dict)
    for column, name in enumerate(names):
        if match := _NUMBERED.fullmatch(name):
            by_stem[f"{match[1]}#{match[3]}"][column] = int(match[2])
    return [family for family in by_stem.values() if len(family) > 1]


def numbered(names: list[str], width: int) -> list[int]:
    """The numbered columns if they make up a word, or else the one family that holds words."""
    every = sorted(column for family in families(names) for column in family)
    whole = [list(family) for family in families(names) if len(family) % width == 0]
    return every if len(every) == width else whole[0] if len(whole) == 1 else []


def named(names: list[str]) -> list[int]:
    """The column with a name such as `word`, if there is only one."""
    found = [column for column, name in enumerate(names) if _DATA.fullmatch(name)]
    return found if len(found) == 1 else []


def order(file: str, names: list[str]) -> list[int]:
    """Columns that were sorted as text are put back. Any other order may be meant, so it stays."""
    columns = list(range(len(names)))
    warnings = []
    for family in families(names):
        due, labels = sorted(family, key=family.__getitem__), [names[each] for each in family]
        if due == list(family):
            continue
        seen = f"({some(labels)})"
        if labels == sorted(labels) or list(family.values()) == sorted(family.values(), key=str):
            for place, column in zip(family, due):
                columns[place] = column
            warnings.append(f"are out of order {seen}, so they were read by their numbers")
        else:
            state = "count down" if due == list(family)[::-1] else "are out of order"
            warnings.append(f"{state} {seen}; the left one was taken for the first on the air")
    if warnings:
        warn(f"{file}: the header's columns {warnings[0]}")
    return columns


def warn_of_kinds(file: str, names: list[str], width: int) -> None:
    """Warn if columns that were all taken for data have names of several kinds."""
    kinds = {re.sub(r"\d+", "", name): name for name in reversed(names)}
    strays = 0 < sum(map(len, families(names))) < len(names)
    if len(kinds) > 1 and (strays or (len(names) != width and (families(names) or named(names)))):
        listed = some([repr(name) for name in sorted(kinds.values(), key=names.index)])
        fix = "name one with --column, or remove any that is not"
        warn(f"{file}: took every column for data ({listed}); {fix}")
