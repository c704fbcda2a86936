"""What the two kinds of lane share."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from amaranth.hdl import Cat, Value

from .branches import Branch
from .logic import look_up
from .pipeline import Pipeline, Wire
from .select import Candidate, compare_tree, extend_all


@dataclass
class Lane:
    """A sub-trellis's branches. Path (a, c) takes first[a], second[a ^ c] and third[c]."""

    first: Sequence[Branch]
    second: Sequence[Branch]
    third: Sequence[Branch]
    # What `select` made of them, which the proofs look at.
    arrivals: Sequence[Candidate] = field(init=False)
    survivors: Sequence[Candidate] = field(init=False)
    best: Candidate = field(init=False)

    def paths(self) -> list[tuple[Branch, Branch, Branch]]:
        """Every path, ordered by its end state c and then by a."""
        return [
            (first, self.second[a ^ c], third)
            for c, third in enumerate(self.third)
            for a, first in enumerate(self.first)
        ]

    def split(self, index: Value) -> tuple[Value, Value]:
        """A path's index as (a, c)."""
        a_bits = (len(self.first) - 1).bit_length()
        return index[:a_bits], index[a_bits:]

    def select(self, pipe: Pipeline, arrivals: Sequence[Candidate], margin: bool) -> Candidate:
        """Keep one survivor for each end state, add the third section, and keep the best."""
        size, self.arrivals = len(self.first), arrivals
        self.survivors = [
            compare_tree(pipe, arrivals[start : start + size], "state", margin)
            for start in range(0, len(arrivals), size)
        ]
        ends = [(survivor, third.cost) for survivor, third in zip(self.survivors, self.third)]
        self.best = compare_tree(pipe, extend_all(pipe, ends, "path"), "best", margin, wide=True)
        return self.best

    def trace_back(
        self, pipe: Pipeline, path: Wire, fields: Sequence[str]
    ) -> dict[str, list[Wire]]:
        """Fields of the three branches on a path.

        Looking these up once, for the lane's winner, is cheaper than carrying them through every
        compare-select.
        """
        a, c = self.split(path.value)
        stage, b = path.stage, a ^ c
        if pipe.compact:
            b = Cat(map(pipe.lut, b))
        else:
            stage, (b, index) = pipe.align(pipe.register(b, stage, "b"), path)
            a, c = self.split(index)

        def fetch(name: str, index: Value, branches: Sequence[Branch]) -> Wire:
            values = [pipe.at(getattr(branch, name), stage) for branch in branches]
            return pipe.register(look_up(pipe, index, values), stage, name)

        route = (a, self.first), (b, self.second), (c, self.third)
        return {name: [fetch(name, *each) for each in route] for name in fields}
