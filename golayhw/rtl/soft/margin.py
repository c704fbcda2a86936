"""How far behind the runner-up is. It is the second best path, or a variant of the best one."""

from amaranth.hdl import Cat, Module
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ..parts.gates import saturate
from ..parts.pipeline import Pipeline, Pipelined, Stage, attach
from ..parts.select import Candidate, CompareSelect


class Margin(Pipelined):
    """The least of `runner_up` − `metric` and of each `reliability`, saturated.

    A reliability is what the best path loses if some of its bits are complemented.
    """

    def __init__(
        self, metric_bits: int, reliability: data.ArrayLayout, width: int, begin: Stage
    ) -> None:
        self.select = CompareSelect(reliability.length + 1, Candidate((1 << width) - 1), begin + 1)
        members = {
            "metric": In(metric_bits),
            "runner_up": In(metric_bits),
            "reliability": In(reliability),
            "margin": Out(width),
        }
        super().__init__(members, begin, self.select.end)

    def build(self, m: Module) -> None:
        pipe, width = Pipeline(m, self.begin), len(self.margin)
        with pipe.stage("Saturate each gap."):
            path_gap = pipe.wire("path_gap", self.runner_up - self.metric, len(self.metric))
            gaps = [
                pipe.store(f"gap{i}", saturate(gap, width), width)
                for i, gap in enumerate([path_gap, *self.reliability])
            ]
        m.d.comb += self.margin.eq(attach(m, "least", self.select, i=Cat(gaps)).o.metric)
