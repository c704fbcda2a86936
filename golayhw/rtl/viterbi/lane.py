"""One of the paper's eight sub-trellises:

first, second → add-compare-select at each state → with third, at the end → trace back
"""

from dataclasses import replace

from amaranth.hdl import Cat, Module, Value
from amaranth.lib import data
from amaranth.lib.wiring import Out

from ...model.options import Options
from ..parts.add_compare_select import AddCompareSelect
from ..parts.delays import align
from ..parts.pipeline import Stage, attach, noted
from ..parts.select import Candidate
from ..soft.lane import Lane, per_section
from .branches import Branch
from .compare_select_add import Neighbours, SharedAddCompareSelect
from .trace_back import TraceBack


class ViterbiLane(Lane):
    """One sub-trellis: the branches of its three sections in, and its best path out.

    The path (a, c) takes first[a], second[a XOR c] and third[c]. A tie goes to the lowest c, and
    then to the lowest a. The tag of `o` is {c, a, signs}. `third` comes later than the other two,
    once each state c has its survivor.
    """

    def __init__(self, options: Options, begin: Stage) -> None:
        folding, margin = options.folding, options.margin
        first, second, third = self.branches = [Branch.of(options, each) for each in range(3)]
        count, states = folding.first_states, range(folding.end_states)

        whole = not folding.streamed_bits  # the lane has all of its paths at once
        # Comparing and selecting in one stage would be the deepest logic of a whole lane, which
        # synthesis inflates for speed. With four stages to a clock, it matters only to many lanes.
        split = whole and (options.pipeline != "quarter" or folding.lanes >= 4)
        # Differences pay where all eight states share them, but they give no runner-up.
        self.shared = whole and not margin

        self.states: list[AddCompareSelect | SharedAddCompareSelect]
        if self.shared:
            self.width, bound = max(first.width, second.width), first.bound + second.bound
            self.states = [
                SharedAddCompareSelect(
                    count, self.width, bound, begin + 1, crossed=c % 2 == 1, split=split
                )
                for c in states
            ]
        else:
            path = Candidate(first.bound)
            # Where a clock holds two levels of the tree, synthesis inflates comparisons in gates.
            chain = not split and options.pipeline == "half" and not options.asic
            self.states = [
                AddCompareSelect(
                    count,
                    path,
                    second.bound,
                    begin,
                    runner_up=margin,
                    split=split,
                    carry_chain=chain,
                )
                for _ in states
            ]
        survivor, self.third_begin = self.states[0].best, self.states[0].end

        # A path takes its third branch's sign along, which needs fewer registers than keeping all.
        path = replace(survivor, tag_bits=third.trace.size + survivor.tag_bits)
        # The trace back's first stage is light, so it can share a clock with the last selection.
        # That saving halves the default core's output buffer, which would be its slowest part.
        index_stage = self.shared and split
        open_end = index_stage and options.pipeline == "full"
        self.last = AddCompareSelect(
            len(states),
            path,
            third.bound,
            self.third_begin,
            runner_up=margin,
            split=True,
            open_end=open_end,
        )
        self.trace_back = TraceBack(
            first, folding, self.last.best, self.last.end, index_stage=index_stage
        )
        self.best, self.path = self.trace_back.best, self.trace_back.path

        members = per_section(folding, [branch.layout for branch in self.branches])
        super().__init__(members | {"o": Out(self.best.layout)}, begin, self.trace_back.end)

    def build(self, m: Module) -> None:
        first = [branch.branch_metric for branch in self.first]
        second = [branch.branch_metric for branch in self.second]
        if self.shared:
            self._connect_shared(m, first, second)
        else:
            for c, acs in enumerate(self.states):
                onward = Cat(second[a ^ c] for a in range(len(first)))
                attach(m, f"acs{c}", acs, paths=Cat(first), branch_metrics=onward)

        paths, note = [], "The path metric of each state's survivor, over the first two sections."
        for c, (acs, branch) in enumerate(zip(self.states, self.third)):
            path_metric = noted(f"path_metric{c}", acs.best.width, note)
            m.d.comb += path_metric.eq(acs.survivor.metric)
            paths += [path_metric, _trace(branch), acs.survivor.tag]
            if acs.best.runner_up:
                paths.append(acs.survivor.runner_up)
        third = Cat(branch.branch_metric for branch in self.third)
        attach(m, "acs_last", self.last, paths=Cat(paths), branch_metrics=third)

        trace_back = self.trace_back
        signs = Cat(_trace(branch) for branch in (*self.first, *self.second))
        signs = align(m, "signs", signs, self.begin, trace_back.signs_begin)
        attach(m, "trace_back", trace_back, i=self.last.survivor)
        m.d.comb += [Cat(trace_back.first, trace_back.second).eq(signs), self.o.eq(trace_back.o)]

    def _connect_shared(self, m: Module, first: list[Value], second: list[Value]) -> None:
        """Neighbours j hold the branches 2j and 2j + 1. An odd state crosses the second ones."""
        firsts = self._neighbours(m, "first", first)
        seconds = self._neighbours(m, "second", second)
        for c, acs in enumerate(self.states):
            onward = Cat(seconds[j ^ (c // 2)] for j in range(len(firsts)))
            attach(m, f"acs{c}", acs, first=Cat(firsts), second=onward)

    def _neighbours(self, m: Module, name: str, metrics: list[Value]) -> list[data.View]:
        found = []
        for i in range(0, len(metrics), 2):
            block = Neighbours(self.width, self.begin)
            attach(m, f"{name}_{i}_{i + 1}", block, even=metrics[i], odd=metrics[i + 1])
            found.append(block.o)
        return found


def _trace(branch: data.View) -> Value:
    """What the trace back reads of a branch: its sign, and any reliability."""
    return Value.cast(branch)[len(branch.branch_metric) :]
