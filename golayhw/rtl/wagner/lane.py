"""first, second → Wagner's rule → each end state's survivor → plus third → the best → trace back"""

from amaranth.hdl import Cat, Module, Value
from amaranth.lib.wiring import Out

from ...model.options import Options
from ..parts.add_compare_select import AddCompareSelect
from ..parts.delays import align
from ..parts.pipeline import Stage, attach
from ..parts.select import CompareSelect
from ..soft.lane import SECTION_NAMES, Lane, per_section
from .branches import Pair
from .path import LEAD, WagnerPath
from .trace_back import WagnerTraceBack


class WagnerLane(Lane):
    """One sub-trellis: the branch pairs of its three sections in, and its first best path out.

    The path (a, c) takes first[a], second[a XOR c] and third[c]. `third` comes two stages after the
    other two.
    """

    def __init__(self, options: Options, begin: Stage) -> None:
        folding, margin = options.folding, options.margin
        self.branches = [Pair.of(options, section) for section in range(3)]

        # Synthesis inflates the deepest logic for speed. These two choices keep a lane from being
        # that, and each saves a tenth or more of the cells at `half`.
        whole = not folding.streamed_bits  # the lane has all of its paths at once
        sum_apart = not whole and options.pipeline != "full"
        split = whole and (options.pipeline != "quarter" or folding.lanes >= 4)

        self.paths = [
            [
                WagnerPath(self.branches, begin, sum_apart=sum_apart)
                for _ in range(folding.first_states)
            ]
            for _ in range(folding.end_states)
        ]
        path = self.paths[0][0]
        # A state's last selection and the sum that follows it fit one clock. At a word every clock
        # that saving halves the output buffer, and comparing the sums in gates would set the clock.
        fast = options.cycles == 1 and options.pipeline == "full" and not options.asic
        self.states = [
            CompareSelect(
                folding.first_states,
                path.path,
                path.end,
                runner_up=margin,
                split=split,
                open_end=fast and not margin,
            )
            for _ in range(folding.end_states)
        ]
        state = self.states[0]
        self.last = AddCompareSelect(
            folding.end_states,
            state.best,
            self.branches[2].bound,
            state.end,
            runner_up=margin,
            split=True,
            carry_chain=fast,
        )
        self.trace_back = WagnerTraceBack(self.branches[0], folding, self.last.best, self.last.end)
        self.best, self.path = self.trace_back.best, self.trace_back.path

        # When it takes each section's pairs, and their metrics. With many lanes the pairs outnumber
        # their tetrads, so the tetrads wait and a metric is summed just when it is needed.
        self.pairs_begin = self.metrics_begin = [begin, begin, begin + LEAD]
        if folding.lanes >= 4:
            self.metrics_begin = [begin + LEAD, begin + LEAD, self.last.begin]

        members = per_section(folding, [pair.layout for pair in self.branches])
        super().__init__(members | {"o": Out(self.best.layout)}, begin, self.trace_back.end)

    @property
    def description(self) -> str:
        text = super().description
        if self.metrics_begin != self.pairs_begin:
            text += " Each pair's metric comes after its other fields, just when it is needed."
        return text

    def build(self, m: Module) -> None:
        third_metrics = self._metrics(m, 2, self.last.begin)
        first_metrics = self._metrics(m, 0, self.begin + LEAD)
        second_metrics = self._metrics(m, 1, self.begin + LEAD)
        for c, (paths, state) in enumerate(zip(self.paths, self.states)):
            for a, path in enumerate(paths):
                first, second, third = self.first[a], self.second[a ^ c], self.third[c]
                attach(
                    m,
                    f"path_c{c}_a{a}",
                    path,
                    first=Cat(first_metrics[a], first.flip_cost, first.trace.parity),
                    second=Cat(second_metrics[a ^ c], second.flip_cost, second.trace.parity),
                    third=Cat(third.flip_cost, third.trace.parity),
                )
            attach(m, f"state{c}", state, i=Cat(path.o for path in paths))
        survivors = Cat(state.o for state in self.states)
        attach(m, "acs_last", self.last, paths=survivors, branch_metrics=Cat(third_metrics))

        trace_back = self.trace_back
        early = Cat(pair.trace for pair in (*self.first, *self.second))
        early = align(m, "traces", early, self.begin, trace_back.begin)
        late = Cat(pair.trace for pair in self.third)
        late = align(m, "third_traces", late, self.pairs_begin[2], trace_back.begin)
        attach(m, "trace_back", trace_back, i=self.last.survivor, third=late)
        m.d.comb += [Cat(trace_back.first, trace_back.second).eq(early), self.o.eq(trace_back.o)]

    def _metrics(self, m: Module, section: int, needed: Stage) -> list[Value]:
        """A section's branch metrics, delayed until they are needed."""
        name, width = SECTION_NAMES[section], self.branches[section].width
        metrics = Cat(pair.branch_metric for pair in getattr(self, name))
        metrics = align(m, f"{name}_metrics", metrics, self.metrics_begin[section], needed)
        return [metrics[low : low + width] for low in range(0, len(metrics), width)]
