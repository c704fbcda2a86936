"""What the two kinds of lane share."""

from collections.abc import Sequence
from dataclasses import dataclass

from amaranth.hdl import Value

from .branches import Branch
from .logic import look_up
from .pipeline import Pipeline, Wire


@dataclass(frozen=True)
class Sections:
    """A lane's branches. Path (a, c) takes first[a], second[a ^ c] and third[c]."""

    first: Sequence[Branch]
    second: Sequence[Branch]
    third: Sequence[Branch]

    def paths(self) -> list[tuple[Branch, Branch, Branch]]:
        """Every path, ordered by its end state c and then by a."""
        return [
            (first, self.second[a ^ c], third)
            for c, third in enumerate(self.third)
            for a, first in enumerate(self.first)
        ]

    def by_state(self, items: Sequence) -> list[Sequence]:
        """Split one item for each path into a list for each end state."""
        size = len(self.first)
        return [items[start : start + size] for start in range(0, len(items), size)]

    def trace_back(self, pipe: Pipeline, a: Value, c: Value, stage: int, field: str) -> list[Wire]:
        """A field of the three branches on path (a, c).

        Looking these up once, for the lane's winner, is cheaper than carrying them through every
        compare-select.
        """
        b = pipe.wire(a ^ c, "b")
        found = []
        for index, branches in ((a, self.first), (b, self.second), (c, self.third)):
            values = [pipe.at(getattr(branch, field), stage) for branch in branches]
            found.append(pipe.register(look_up(pipe, index, values), stage, field))
        return found
