"""What both kinds of lane share: a survivor for each end state, the third section, and the best."""

from typing import Any

from amaranth.hdl import Cat, Module, Value
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ...model.options import Options
from ..parts.delays import align
from ..parts.pipeline import Pipelined, Stage, attach
from ..parts.select import Extend, Least
from .branches import Branch
from .traceback import NAMES, Span, TraceBack

Sections = tuple[Branch, ...]


def sections_of(options: Options) -> Sections:
    return tuple(Branch.of(options, section) for section in range(3))


class Lane(Pipelined):
    """One sub-trellis. A subclass brings the paths through the first two sections."""

    stages: tuple[Stage, ...]  # when each section's branches come
    cost_stages: tuple[Stage, ...]  # and when their costs do

    @staticmethod
    def cost_lag(options: Options) -> int:
        """The ranks by which the first two sections' costs follow their other fields."""
        return 0

    def __init__(self, options: Options, begin: Stage, arrival: Any, rivals: int) -> None:
        """Each state gets so many `rivals`, in the format and at the end of `arrival`."""
        first, _, third = self.sections = sections_of(options)
        self.span, self.twin, margin = Span.of(options.folding), first.twin, options.margin
        starts, ends = self.span.starts, self.span.ends
        # In a whole lane, one rank to compare and choose would set the clock, and take more LUTs.
        slow = self.span.whole
        pace = {"second": margin, "slow": slow, "open_ended": slow}
        self.states = [Least(rivals, arrival.path, arrival.end, **pace) for _ in range(ends)]
        self.survived = self.states[0].end
        self.paths = [Extend(state.best, third.bound, state.end) for state in self.states]
        winner, stage = self.paths[0].longer, self.paths[0].end
        pace = {"second": margin, "slow": True, "open_ended": self.span.wide}
        self.best = Least(ends, winner, stage, **pace) if ends > 1 else None
        if self.best:
            winner, stage = self.best.best, self.best.end
        self.trace_back = TraceBack(first, self.span, winner, stage)
        self.winner = self.trace_back.traced
        members = {
            name: In(data.ArrayLayout(branch.layout, count))
            for name, branch, count in zip(NAMES, self.sections, (starts, starts, ends))
        }
        super().__init__(members | {"o": Out(self.winner.layout)}, begin, self.trace_back.end)

    def arrive(self, m: Module) -> list[Any]:
        """The rivals of each state."""
        raise NotImplementedError

    def build(self, m: Module) -> None:
        costs = self.costs(m, 2, self.survived)
        arrivals = self.arrive(m)
        for c, (state, path) in enumerate(zip(self.states, self.paths)):
            survivor = attach(m, f"state{c}", state, i=arrivals[c]).o
            attach(m, f"path{c}", path, i=survivor, extra=costs[c])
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
            trace_back.third.eq(align(m, "third_traces", late, self.stages[2], trace_back.begin)),
        ]
        m.d.comb += self.o.eq(attach(m, "trace_back", trace_back, i=winner).o)

    def costs(self, m: Module, section: int, needed: Stage) -> list[Value]:
        """A section's costs, delayed until they are needed."""
        name, width = NAMES[section], self.sections[section].bound.bit_length()
        costs = Cat(branch.cost for branch in getattr(self, name))
        costs = align(m, f"{name}_cost", costs, self.cost_stages[section], needed)
        return [costs[low : low + width] for low in range(0, len(costs), width)]
