"""A lane that searches all of its paths by add-compare-select."""

from amaranth.hdl import Cat, Module
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ...model.options import Options
from ..parts.pipeline import Pipeline, Stage, Wire, attach
from ..parts.select import Candidate
from ..soft.lane import Arrivals, Lane, Sections, sections_of
from ..soft.pacing import Due, Pacing
from ..soft.traceback import Span
from .butterflies import Butterflies


class ViterbiArrivals(Arrivals):
    """The cost of each path into an end state: its first branch's plus its second's."""

    def __init__(self, sections: Sections, count: int, begin: Stage) -> None:
        first, second, _ = sections
        self.path = Candidate(first.bound + second.bound)
        members = {
            "first": In(data.ArrayLayout(first.bound.bit_length(), count)),
            "second": In(data.ArrayLayout(second.bound.bit_length(), count)),
            "paths": Out(data.ArrayLayout(self.path.layout, count)),
        }
        super().__init__(members, begin, begin + 1)

    def build(self, m: Module) -> None:
        pipe = Pipeline(m, self.begin)
        with pipe.rank("Add."):
            for a, (first, second, path) in enumerate(zip(self.first, self.second, self.paths)):
                m.d.comb += path.cost.eq(pipe.store(f"cost_a{a}", first + second, self.path.width))


class ViterbiLane(Lane):
    """One sub-trellis: the branches of its three sections in, and its first cheapest path out.

    The path (a, c) takes first[a], second[a XOR c] and third[c]. `third` comes later than the other
    two, once each end state has its survivor.
    """

    def __init__(self, options: Options, begin: Stage) -> None:
        sections, span = sections_of(options), Span.of(options.folding)
        self.paired = Pacing.of(options).paired
        self.arrivals: list[Arrivals]
        if self.paired:
            self.arrivals = [Butterflies(sections[0].bound, sections[1].bound, span.starts, begin)]
        else:
            self.arrivals = [
                ViterbiArrivals(sections, span.starts, begin) for _ in range(span.ends)
            ]
        rivals = span.starts // 2 if self.paired else span.starts
        super().__init__(options, begin, self.arrivals[0], rivals)
        self.due = Due(begin, begin), Due(begin, begin), Due(self.survived, self.survived)

    def arrive(self, m: Module) -> list[Wire]:
        first, second = (self.costs(m, section, self.begin) for section in range(2))
        if self.paired:
            return attach(
                m, "arrivals", self.arrivals[0], first=Cat(first), second=Cat(second)
            ).paths
        for c, arrivals in enumerate(self.arrivals):
            onward = Cat(second[a ^ c] for a in range(len(second)))
            attach(m, f"arrivals{c}", arrivals, first=Cat(first), second=onward)
        return [each.paths for each in self.arrivals]
