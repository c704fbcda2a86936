"""One sub-trellis.

A Viterbi lane searches its paths by add-compare-select. A Wagner lane first decides each tetrad:
complementing any even number of a codeword's six tetrads gives another codeword, so the 64 paths
fall into 16 single-parity-check decisions. Both then keep one survivor for each end state.
"""

from typing import Any

from amaranth.hdl import Cat, Module
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ...model.options import Options
from ..parts.delays import align
from ..parts.pipeline import Pipelined, Stage, attach
from ..parts.select import Extend, Least
from .arrivals import ViterbiArrivals, WagnerPath
from .branches import Branch
from .traceback import NAMES, Span, TraceBack


class Lane(Pipelined):
    """One sub-trellis: the branches of its three sections in, and its first cheapest path out.

    The path (a, c) takes first[a], second[a XOR c] and third[c]. `third` is needed last, and comes
    later than the other two.
    """

    def __init__(self, options: Options, begin: Stage) -> None:
        folding, margin = options.folding, options.margin
        first, second, third = self.sections = tuple(Branch.of(options, s) for s in range(3))
        starts, ends = folding.width << folding.streamed_bits, folding.width
        self.span, self.twin = Span(starts, ends), first.twin
        # In a whole lane, one rank to compare and choose would set the clock, and take more LUTs.
        slow = ends == starts
        # In a light pipeline, the extra rank keeps a state's comparisons out of each other's clock.
        slow_path = slow or begin.stride > 1

        self.arrivals: list[Any] = [
            [WagnerPath((first, second, third), begin, slow=slow_path) for _ in range(starts)]
            if self.twin
            else [ViterbiArrivals((first, second, third), starts, begin)]
            for _ in range(ends)
        ]
        arrival = self.arrivals[0][0]
        self.states = [
            Least(starts, arrival.path, arrival.end, second=margin, slow=slow) for _ in range(ends)
        ]
        self.paths = [Extend(state.best, third.bound, state.end) for state in self.states]
        winner, stage = self.paths[0].longer, self.paths[0].end
        self.best = Least(ends, winner, stage, second=margin, slow=True) if ends > 1 else None
        if self.best:
            winner, stage = self.best.best, self.best.end
        self.trace_back = TraceBack(first, self.span, winner, stage)

        self.third_stage = begin + WagnerPath.LEAD if self.twin else self.states[0].end
        self.winner = self.trace_back.traced
        members = {
            name: In(data.ArrayLayout(branch.layout, count))
            for name, branch, count in zip(NAMES, self.sections, (starts, starts, ends))
        }
        super().__init__(members | {"o": Out(self.winner.layout)}, begin, self.trace_back.end)

    @property
    def title(self) -> str:
        return "wagner_lane" if self.twin else "viterbi_lane"

    def build(self, m: Module) -> None:
        costs = Cat(branch.cost for branch in self.third)
        costs = align(m, "third_cost", costs, self.third_stage, self.states[0].end)
        for c, (state, path) in enumerate(zip(self.states, self.paths)):
            arrivals = (self._wagner if self.twin else self._viterbi)(m, c)
            survivor = attach(m, f"state{c}", state, i=arrivals).o
            attach(m, f"path{c}", path, i=survivor, extra=costs.word_select(c, len(path.extra)))
        winner = Cat(path.o for path in self.paths)
        if self.best:
            winner = attach(m, "best", self.best, i=winner).o

        trace_back = self.trace_back
        early = Cat(branch.trace for branch in (*self.first, *self.second))
        late = Cat(branch.trace for branch in self.third)
        m.d.comb += [
            Cat(trace_back.first, trace_back.second).eq(
                align(m, "traces", early, self.begin, trace_back.begin)
            ),
            trace_back.third.eq(align(m, "third_traces", late, self.third_stage, trace_back.begin)),
        ]
        m.d.comb += self.o.eq(attach(m, "trace_back", trace_back, i=winner).o)

    def _viterbi(self, m: Module, c: int) -> Any:
        first = Cat(self.first[a].cost for a in range(self.span.starts))
        second = Cat(self.second[a ^ c].cost for a in range(self.span.starts))
        return attach(m, f"arrivals{c}", self.arrivals[c][0], first=first, second=second).paths

    def _wagner(self, m: Module, c: int) -> Any:
        for a, path in enumerate(self.arrivals[c]):
            first, second, third = self.first[a], self.second[a ^ c], self.third[c]
            attach(
                m,
                f"arrival_c{c}_a{a}",
                path,
                first=Cat(first.cost, first.slack, first.trace.parity),
                second=Cat(second.cost, second.slack, second.trace.parity),
                third=Cat(third.slack, third.trace.parity),
            )
        return Cat(path.o for path in self.arrivals[c])
