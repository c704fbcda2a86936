"""The names in one module."""

import re
from collections.abc import Collection, Iterable
from itertools import count


def plain(name: str) -> str:
    r"""`first[3].cost` as `first3_cost`. Amaranth ends a name that it has seen before in `$7`."""
    name = re.sub(r"(?<=[A-Za-z])\[(\d+)\]", r"\1", re.sub(r"\$\d+", "", name))
    return re.sub(r"[\W_]+", "_", name, flags=re.ASCII).strip("_")


class Names:
    def __init__(self, reserved: Collection[str], taken: Iterable[str]) -> None:
        self._reserved = reserved
        self._taken = {*reserved, *taken}
        self._names: dict[object, str] = {}

    def claim(self, owner: object, stem: str) -> str:
        """The name of `owner`, which nothing else has."""
        if owner not in self._names:
            if not re.match(r"[A-Za-z]", stem):
                stem = f"value_{stem}"
            if stem in self._reserved:
                stem += "_"
            choices = (f"{stem}_{index}" if index > 1 else stem for index in count(1))
            self._names[owner] = next(name for name in choices if name not in self._taken)
            self._taken.add(self._names[owner])
        return self._names[owner]
