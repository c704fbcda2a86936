"""Branch metrics.

A branch stands for a byte and its complement, so the better of the two has the magnitude of the
byte's correlation. The branch metric is a constant less half of that, which is just its bits
inverted. All correlations over the same positions have the same lowest bit, so halving loses
nothing.
"""

from dataclasses import dataclass

from amaranth.hdl import Module
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ...model.options import Options
from ..parts.gates import absolute, saturate
from ..parts.pipeline import Pipeline, Pipelined, Stage, attach
from ..soft.correlator import within
from ..soft.section import OPPOSED, Section, half_bounds, half_patterns


@dataclass(frozen=True)
class Branch:
    """The format of a section's branches: a `branch_metric`, and what the trace back reads.

    That is a `sign`, which is set if the complement fits better, and for the margin a
    `reliability`: the magnitude of the correlation, saturated.
    """

    left: int  # the largest |correlation| of each half
    right: int
    reliability_bits: int  # 0 without the margin

    @classmethod
    def of(cls, options: Options, section: int) -> "Branch":
        return cls(*half_bounds(options, section), options.soft_bits if options.margin else 0)

    @property
    def width(self) -> int:
        return (self.left + self.right).bit_length() - 1

    @property
    def bound(self) -> int:
        """The largest branch metric."""
        return (1 << self.width) - 1

    @property
    def trace(self) -> data.StructLayout:
        members = {"sign": 1}
        if self.reliability_bits:
            members["reliability"] = self.reliability_bits
        return data.StructLayout(members)

    @property
    def layout(self) -> data.StructLayout:
        return data.StructLayout({"branch_metric": self.width, **self.trace.members})


class BranchMetric(Pipelined):
    """A branch's metric, and whether its complement fits better, from the sums of its halves."""

    def __init__(self, branch: Branch, begin: Stage, *, subtract: bool) -> None:
        self.branch, self.subtract = branch, subtract
        members = {"left": In(within(branch.left)), "right": In(within(branch.right))}
        super().__init__(members | {"o": Out(branch.layout)}, begin, begin + 2)

    @property
    def title(self) -> str:
        return "branch_metric_of_difference" if self.subtract else "branch_metric_of_sum"

    def build(self, m: Module) -> None:
        pipe, branch = Pipeline(m, self.begin), self.branch
        with pipe.stage("Correlate with the whole byte."):
            total = self.left - self.right if self.subtract else self.left + self.right
            correlation = pipe.store("correlation", total, within(branch.left + branch.right))
        with pipe.stage("The branch metric is half of the magnitude, inverted."):
            magnitude = absolute(m, correlation)
            m.d.comb += [
                self.o.branch_metric.eq(pipe.store("branch_metric", ~magnitude[1:])),
                self.o.sign.eq(pipe.store("sign", correlation[-1])),
            ]
            if bits := branch.reliability_bits:
                reliability = pipe.store("reliability", saturate(magnitude, bits))
                m.d.comb += self.o.reliability.eq(reliability)


class ViterbiSection(Section):
    """The branch metrics of one section, for each lane. All share the sums of their halves.

    Instance branch_xX_bB is branch B of lane X. `next_step` numbers a word's steps a clock ahead,
    and each moves on to other branches.
    """

    STAGES = 4

    def __init__(self, options: Options, number: int, end: Stage, *, whole: bool) -> None:
        self.branch = Branch.of(options, number)
        super().__init__(options, number, self.branch.layout, end, whole=whole)

    def build(self, m: Module) -> None:
        left, right = self.correlators(m, self.step_byte(m, self.step_basis), self.step_basis)
        for name, byte, output in self.outputs():
            high, low = half_patterns(byte)
            branch = BranchMetric(self.branch, left.end, subtract=bool(byte & OPPOSED))
            attach(m, f"branch_{name}", branch, left=left.sum(high), right=right.sum(low))
            m.d.comb += output.eq(branch.o)
