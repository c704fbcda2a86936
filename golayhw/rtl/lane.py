"""What the two kinds of lane share."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from .branches import Branch
from .logic import look_up
from .pipeline import Pipeline, Wire
from .rank import Bits, take
from .select import Candidate, compare_tree, extend


@dataclass
class Lanes:
    """The branches of `count` sub-trellises, one lane after another.

    A lane's path (a, c) takes its branches first[a], second[a ^ c] and third[c].
    """

    count: int
    first: Branch
    second: Branch
    third: Branch
    # What `select` made of them, which the proofs look at.
    arrivals: Candidate = field(init=False)
    survivors: Candidate = field(init=False)
    best: Candidate = field(init=False)

    def __post_init__(self) -> None:
        self.starts, self.ends = self.first.count // self.count, self.third.count // self.count
        self.paths_each = self.starts * self.ends

    def paths(self) -> tuple[Branch, Branch, Branch]:
        """The branches of every path, ordered by its lane, its end state c and then a."""
        routes = [
            (lane * self.starts + a, lane * self.starts + (a ^ c), lane * self.ends + c)
            for lane in range(self.count)
            for c in range(self.ends)
            for a in range(self.starts)
        ]
        first, second, third = zip(*routes)
        return self.first.take(first), self.second.take(second), self.third.take(third)

    def split(self, index: Bits) -> tuple[Bits, Bits]:
        """A path's index as (a, c)."""
        a_bits = (self.starts - 1).bit_length()
        return index[:a_bits], index[a_bits:]

    def select(self, pipe: Pipeline, arrivals: Candidate, margin: bool) -> Candidate:
        """Keep one survivor for each end state, add the third section, and keep a lane's best."""
        self.arrivals = arrivals
        self.survivors = compare_tree(pipe, arrivals, "state", margin, keep=self.third.count)
        ends = extend(pipe, self.survivors, self.third.cost, "path", run=self.ends)
        self.best = compare_tree(pipe, ends, "best", margin, keep=self.count, wide=True)
        return self.best

    def trace_back(
        self, pipe: Pipeline, path: Wire, fields: Sequence[str]
    ) -> dict[str, list[Wire]]:
        """Fields of the three branches on a path of each lane.

        Looking these up once, for the lane's winner, is cheaper than carrying them through every
        compare-select.
        """
        a, c = self.split(path.value)
        stage, b = path.stage, a ^ c
        if pipe.compact:
            b = pipe.lut(b)
        else:
            stage, (b, index) = pipe.align(pipe.register(b, stage, "b"), path)
            a, c = self.split(index)

        def fetch(name: str, index: Bits, section: Branch) -> Wire:
            every, size = pipe.at(getattr(section, name), stage), section.count // self.count
            values = [take(every, range(branch, section.count, size)) for branch in range(size)]
            return pipe.register(look_up(pipe, index, values), stage, name)

        route = (a, self.first), (b, self.second), (c, self.third)
        return {name: [fetch(name, *each) for each in route] for name in fields}
