"""The soft decoder's block diagram:

input → 3 sections → (gather) → lanes → compare tree → (running best) → codeword → error count
                                                                      ↘ (margin)
"""

from amaranth.hdl import Cat, Module, Value
from amaranth.lib import data
from amaranth.lib.wiring import In

from ...model.options import Options
from ..core import Datapath, first_stage
from ..parts.delays import align, delay, hold
from ..parts.gather import Collect, Commute, Gather
from ..parts.pipeline import Pipelined, Stage, attach
from ..parts.select import Least, RunningBest
from ..viterbi.lane import ViterbiLane
from ..wagner.lane import WagnerLane
from .lane import Lane
from .margin import RunnerUp
from .pacing import Due, Pacing
from .recovery import Codeword, ErrorCount
from .section import Section
from .symbols import SoftInput, in_section

LANES = {"viterbi": ViterbiLane, "wagner": WagnerLane}


class SoftDatapath(Datapath):
    """Finds a codeword of greatest metric, and gives its message and its errors.

    `load` takes a word. `start` is high with it, and both are then low until the word's last step.
    `result.margin` is how far behind the runner-up is.
    """

    def __init__(self, options: Options) -> None:
        folding, pacing = options.folding, Pacing.of(options)
        self.input = SoftInput(options)
        made = first_stage(options) + Section.ranks(options)
        stage = made.after(1 << folding.streamed_bits) if pacing.gathered else made
        self.lanes: list[Lane] = [LANES[options.arch](options, stage) for _ in range(folding.lanes)]
        lane = self.lanes[0]
        due = (Due(made, made), Due(made, made), lane.due[2]) if pacing.gathered else lane.due
        self.sections = [Section(options, number, due[number]) for number in range(3)]
        self.gathers: list[Gather] = [
            kind(section.group, folding.streamed_bits, made)
            for kind, section in zip((Collect, Commute) * pacing.gathered, self.sections)
        ]

        best, stage, self.route = lane.winner, lane.end, lane.trace_back.route
        self.tree = self.running = self.margin = None
        if folding.lanes > 1:
            self.tree = Least(folding.lanes, best, stage, second=options.margin, slow=True)
            best, stage = self.tree.best, self.tree.end
        if options.cycles > 1:
            self.running = RunningBest(best, folding.step_bits, stage)
            stage = self.running.end

        self.codeword = Codeword(options.code, stage)
        self.count = ErrorCount(options.code.n, pacing.count_group, self.codeword.end)
        end = self.count.end
        if options.margin:
            self.margin = RunnerUp(best, self.route, options.soft_bits, stage)
            end = max(end, self.margin.end)
        super().__init__(options, end, {"start": In(1)} if self.running else {})

    def build(self, m: Module) -> None:
        symbols = attach(m, "symbols", self.input, self)
        branches = [self._section(m, number, symbols.llr) for number in range(3)]
        for number, gather in enumerate(self.gathers):
            self._attach(m, f"gather{number}", gather, i=branches[number][0])
            branches[number] = [gather.o]

        for x, (lane, first, second, third) in enumerate(zip(self.lanes, *branches)):
            attach(m, f"lane{x}", lane, first=first, second=second, third=third)
        best = self.lanes[0].o
        if self.tree:
            best = attach(m, "best_lane", self.tree, i=Cat(lane.o for lane in self.lanes)).o
        if self.running:
            best = self._attach(m, "best_step", self.running, i=best).o

        route = self.route(best.tag[: self.route.size])
        codeword = attach(m, "codeword", self.codeword, path=self._path(route, best.tag))
        signs = self._hold(m, "signs", Cat(symbols.negative, symbols.known), codeword.end)
        count = attach(m, "count", self.count, word=codeword.word)
        m.d.comb += [
            Cat(count.negative, count.known).eq(signs),
            self.result.data.eq(align(m, "message", codeword.message, codeword.end, self.end)),
            self.result.errors.eq(align(m, "errors", count.errors, count.end, self.end)),
        ]
        if margin := self.margin:
            attach(m, "margin", margin, cost=best.cost, second=best.second, route=route)
            m.d.comb += self.result.margin.eq(
                align(m, "margin", margin.margin, margin.end, self.end)
            )

    def _section(self, m: Module, number: int, soft: data.View) -> list[data.View]:
        """The section's branches for each lane."""
        section = self.sections[number]
        sent = [i for i in self.options.code.positions[8 * number :][:8] if i >= 0]
        held = self._hold(m, f"soft{number}", Cat(soft[i] for i in sent), section.begin)
        values = dict(zip(sent, data.ArrayLayout(soft[0].shape(), len(sent))(held)))
        for place, value in enumerate(in_section(self.options, values, number)):
            m.d.comb += section.llr[f"l{place}"].eq(value)
        return self._attach(m, f"section{number}", section).lanes

    def _path(self, route: data.View, tag: Value) -> Value:
        """x, c, a and the signs. The step supplies their top bits, and the lane the rest of x."""
        folding, indices = self.options.folding, tag[self.route.size :]
        lane, step = indices[: 3 - folding.lane_bits], indices[3 - folding.lane_bits :]
        streamed, pinned = folding.streamed_bits, folding.pinned_bits
        of_a, of_c = (
            step[streamed:][:pinned],
            Cat(step[:streamed], step[streamed + pinned :][:pinned]),
        )
        return Cat(route.signs, route.a, of_a, route.c, of_c, lane, step[streamed + 2 * pinned :])

    def _attach(self, m: Module, name: str, block: Pipelined, **inputs: Value) -> Pipelined:
        """In a folded decoder, `start` reaches the block just before a word's first step does."""
        if self.running:
            inputs["start"] = delay(m, f"{name}_start", self.start, block.begin.clock)
        return attach(m, name, block, **inputs)

    def _hold(self, m: Module, name: str, value: Value, stage: Stage) -> Value:
        return hold(m, name, value, stage, self, self.options.cycles)
