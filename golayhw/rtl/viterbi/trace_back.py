"""From the indices of a lane's best path to the signs of its branches.

Looking these up once, for the winner, takes less than carrying them through every compare-select.
"""

from dataclasses import replace

from amaranth.hdl import Cat, Module
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ...code.folding import Folding
from ..parts.pipeline import Pipeline, Pipelined, Stage
from ..parts.select import Candidate
from ..soft.lane import look_up
from .branches import Branch


class TraceBack(Pipelined):
    """Finds which bytes of the best path (a, c) are complemented.

    The tag of `i` is {c, a, the sign of third[c]}, and it looks up those of first[a] and
    second[a XOR c]. The tag of `o` is {c, a, signs}, with the first section's sign on top.
    """

    def __init__(
        self,
        branch: Branch,
        folding: Folding,
        survivor: Candidate,
        begin: Stage,
        *,
        index_stage: bool,
    ) -> None:
        """With `index_stage`, the signs are needed a stage after the survivor.

        In a large lane they wait far from it, and the way there would set the clock.
        """
        self.branch, self.signs_begin = branch, begin + 1 if index_stage else begin
        indices = {"a": folding.a_bits, "c": folding.c_bits}
        self.tag = data.StructLayout({"third": branch.trace} | indices)
        fields: dict[str, object] = {}
        if branch.reliability_bits:
            fields["reliability"] = data.ArrayLayout(branch.reliability_bits, 3)
        self.path = data.StructLayout(fields | {"signs": 3} | indices)
        self.best = replace(survivor, tag_bits=self.path.size)
        traces = In(data.ArrayLayout(branch.trace, folding.first_states))
        members = {"first": traces, "second": traces}
        members |= {"i": In(survivor.layout), "o": Out(self.best.layout)}
        super().__init__(members, begin, self.signs_begin + 1)

    @property
    def description(self) -> str:
        text = super().description
        if self.branch.reliability_bits:
            text += " Each sign has a reliability with it, and in `o` these are below the signs."
        if self.signs_begin.clock > self.begin.clock:
            text += " The signs come a clock after `i`."
        return text

    def build(self, m: Module) -> None:
        pipe, tag = Pipeline(m, self.begin), self.tag(self.i.tag)
        second_index = tag.a ^ tag.c
        if self.signs_begin > self.begin:
            with pipe.stage("The index of the second branch."):
                second_index = pipe.store("second_index", second_index)
        with pipe.stage("Look up the first two branches, which completes the lane's best path."):
            survivor, path = pipe.now(self.i), self.path(self.o.tag)
            tag = self.tag(survivor.tag)
            first = self.branch.trace(look_up(self.first, tag.a))
            second = self.branch.trace(look_up(self.second, second_index))
            m.d.comb += [
                self.o.metric.eq(pipe.store("path_metric", survivor.metric)),
                path.a.eq(pipe.store("a", tag.a)),
                path.signs.eq(pipe.store("signs", Cat(tag.third.sign, second.sign, first.sign))),
            ]
            if len(tag.c):
                m.d.comb += path.c.eq(pipe.store("c", tag.c))
            if self.branch.reliability_bits:
                reliability = Cat(first.reliability, second.reliability, tag.third.reliability)
                m.d.comb += [
                    self.o.runner_up.eq(pipe.store("runner_up", survivor.runner_up)),
                    path.reliability.eq(pipe.store("reliability", reliability)),
                ]
