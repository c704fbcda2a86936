"""The step of the Viterbi algorithm: of all the paths into one state, keep the best."""

from dataclasses import replace

from amaranth.hdl import Cat, Module
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from .pipeline import Pipeline, Pipelined, Stage, attach
from .select import Candidate, CompareSelect


class AddCompareSelect(Pipelined):
    """Adds its branch metric to each of the `paths` into a state. The lowest is the `survivor`.

    On a tie the first survives. Its index goes on top of its tag. `survivor.runner_up` is the
    second lowest path metric.
    """

    def __init__(
        self,
        count: int,
        path: Candidate,
        branch_bound: int,
        begin: Stage,
        *,
        runner_up: bool,
        split: bool,
        open_end: bool = False,
        carry_chain: bool = False,
    ) -> None:
        """The four options are as for a `CompareSelect`."""
        self.path, self.branch_bound = path, branch_bound
        self.best = self.longer = replace(path, bound=path.bound + branch_bound)
        self.select, end = None, begin + 1
        if count > 1:
            self.select = CompareSelect(
                count,
                self.longer,
                end,
                runner_up=runner_up,
                split=split,
                open_end=open_end,
                carry_chain=carry_chain,
            )
            self.best, end = self.select.best, self.select.end
        members = {
            "paths": In(data.ArrayLayout(path.layout, count)),
            "branch_metrics": In(data.ArrayLayout(branch_bound.bit_length(), count)),
            "survivor": Out(self.best.layout),
        }
        super().__init__(members, begin, end)

    def build(self, m: Module) -> None:
        pipe, width, fields = Pipeline(m, self.begin), self.longer.width, []
        with pipe.stage("Add."):
            for i, (path, branch_metric) in enumerate(zip(self.paths, self.branch_metrics)):
                fields.append(pipe.store(f"path_metric{i}", path.metric + branch_metric, width))
                if self.path.tag_bits:
                    fields.append(pipe.store(f"tag{i}", path.tag))
                if self.path.runner_up:
                    total = path.runner_up + branch_metric
                    fields.append(pipe.store(f"runner_up{i}", total, width))
        survivor = Cat(fields)
        if self.select:
            survivor = attach(m, "compare_select", self.select, i=survivor).o
        m.d.comb += self.survivor.eq(survivor)
