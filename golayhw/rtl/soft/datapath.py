"""A soft decoder's block diagram. The blocks in brackets are there only with some options.

input → 3 sections → (gather) → lanes → best lane → (best step) → codeword → error count
                                                               ↘ (margin)
"""

from collections.abc import Sequence

from amaranth.hdl import Cat, Module, Value
from amaranth.lib import data
from amaranth.lib.wiring import In

from ...model.options import Options
from ..core import Datapath
from ..parts.delays import align, delay, hold
from ..parts.gather import Collect, Commute, Gather
from ..parts.pipeline import Pipelined, Stage, attach
from ..parts.running import RunningBest
from ..parts.select import CompareSelect
from ..parts.steps import StepCounter
from .lane import Lane
from .recovery import Codeword, ErrorCount
from .section import Section
from .symbols import SoftInput, in_section


def has_gathers(options: Options) -> bool:
    """Whether the first two sections spread a lane's branches over several steps.

    Gathers are all registers. With `--pipeline none`, for a chip, it takes an eighth less area to
    make all of the branches at once.
    """
    return options.folding.streamed_bits > 0 and options.pipeline != "none"


def lanes_begin(options: Options, sections_end: Stage) -> Stage:
    if has_gathers(options):
        return sections_end.after(1 << options.folding.streamed_bits)
    return sections_end


class SoftDatapath(Datapath):
    """Connects the sections and the lanes that a subclass gives it to the rest of the diagram."""

    def __init__(
        self, options: Options, sections: Sequence[Section], lanes: Sequence[Lane]
    ) -> None:
        folding, self.sections, self.lanes = options.folding, sections, lanes
        self.input = SoftInput(options)
        self.gathers: list[Gather] = []
        if has_gathers(options):
            self.gathers = [
                Collect(sections[0].group, folding.streamed_bits, sections[0].end),
                Commute(sections[1].group, folding.streamed_bits, sections[1].end),
            ]

        best, stage, self.path = lanes[0].best, lanes[0].end, lanes[0].path
        self.best_lane = self.best_step = self.margin = None
        if len(lanes) > 1:
            # On an FPGA the lanes lie far apart, and comparing them in gates would set the clock.
            fast = options.pipeline == "full" and not options.asic
            self.best_lane = CompareSelect(
                len(lanes), best, stage, runner_up=options.margin, split=True, carry_chain=fast
            )
            best, stage = self.best_lane.best, self.best_lane.end
        if options.cycles > 1:
            # Its loop cannot be pipelined, so in gates it would set the clock of a fast FPGA core.
            fast = options.pipeline in ("full", "half") and not options.asic
            self.best_step = RunningBest(best, folding.step_bits, stage, carry_chain=fast)
            stage = self.best_step.end

        self.codeword = Codeword(options.code, stage)
        # In a lighter pipeline, counts of eight would be the deepest logic, which synthesis
        # inflates for speed. In a full one, the sum of many counts of three would set the clock.
        group = 8 if options.pipeline == "full" else 3
        self.count = ErrorCount(options.code.n, group, self.codeword.end)
        end = self.count.end
        if options.margin:
            reliability = self.path["reliability"].shape
            self.margin = self.make_margin(best.width, reliability, options.soft_bits, stage)
            end = max(end, self.margin.end)
        stepping = {"start": In(1), "next_step": In(folding.step_bits)}
        super().__init__(options, end, stepping if self.best_step else {})

    def make_margin(
        self, metric_bits: int, reliability: data.Layout, width: int, begin: Stage
    ) -> Pipelined:
        """A block with the ports of a `Margin`."""
        raise NotImplementedError

    def build(self, m: Module) -> None:
        symbols = attach(m, "symbols", self.input, self)
        branches = [self._section(m, number, symbols.llr) for number in range(3)]
        for number, gather in enumerate(self.gathers):
            attach(m, f"gather{number}", gather, i=branches[number][0])
            branches[number] = [gather.o]

        for x, (lane, first, second, third) in enumerate(zip(self.lanes, *branches)):
            attach(m, f"lane{x}", lane, first=first, second=second, third=third)
        best = self.lanes[0].o
        if self.best_lane:
            best = attach(m, "best_lane", self.best_lane, i=Cat(lane.o for lane in self.lanes)).o
        if self.best_step:
            best = attach(m, "best_step", self.best_step, i=best).o
            self._count_steps(m, [*self.sections, *self.gathers, self.best_step])

        path = self.path(best.tag[: self.path.size])
        whole_path = self._whole_path(path, best.tag[self.path.size :])
        codeword = attach(m, "codeword", self.codeword, path=whole_path)
        signs = self._hold(m, "signs", Cat(symbols.negative, symbols.known), codeword.end)
        count = attach(m, "count", self.count, word=codeword.word)
        m.d.comb += [
            Cat(count.negative, count.known).eq(signs),
            self.result.data.eq(align(m, "message", codeword.message, codeword.end, self.end)),
            self.result.errors.eq(align(m, "errors", count.errors, count.end, self.end)),
        ]
        if margin := self.margin:
            metrics = {"metric": best.metric, "runner_up": best.runner_up}
            attach(m, "margin", margin, reliability=path.reliability, **metrics)
            m.d.comb += self.result.margin.eq(
                align(m, "margin", margin.margin, margin.end, self.end)
            )

    def _section(self, m: Module, number: int, soft: data.View) -> list[data.View]:
        """The section's branches for each lane. If it starts late, its soft values wait."""
        section = self.sections[number]
        sent = [i for i in self.options.code.positions[8 * number :][:8] if i >= 0]
        held = self._hold(m, f"soft{number}", Cat(soft[i] for i in sent), section.begin)
        values = dict(zip(sent, data.ArrayLayout(soft[0].shape(), len(sent))(held)))
        for place, value in enumerate(in_section(self.options, values, number)):
            m.d.comb += section.llr[f"l{place}"].eq(value)
        return attach(m, f"section{number}", section).lanes

    def _whole_path(self, path: data.View, indices: Value) -> Value:
        """x, c, a and the signs. The step supplies their top bits, and the lane the rest of x."""
        folding = self.options.folding
        lane, step = indices[: 3 - folding.lane_bits], indices[3 - folding.lane_bits :]
        streamed, pinned = folding.streamed_bits, folding.pinned_bits
        a = Cat(path.a, step[streamed:][:pinned])
        c = Cat(path.c, step[:streamed], step[streamed + pinned :][:pinned])
        x = Cat(lane, step[streamed + 2 * pinned :])
        return Cat(path.signs, a, c, x)

    def _count_steps(self, m: Module, blocks: Sequence[Pipelined]) -> None:
        """Blocks that meet a word on the same clock share a counter. The first is the shell's."""
        for clock in sorted({block.begin.clock for block in blocks}):
            readers = [block for block in blocks if block.begin.clock == clock]
            next_step = self.next_step
            if clock:
                counter = StepCounter(max(len(block.next_step) for block in readers))
                start = delay(m, f"start_at{clock}", self.start, clock)
                next_step = attach(m, f"steps_at{clock}", counter, start=start).next_step
            m.d.comb += [block.next_step.eq(next_step) for block in readers]

    def _hold(self, m: Module, name: str, value: Value, stage: Stage) -> Value:
        return hold(m, name, value, stage, self, self.options.cycles)
