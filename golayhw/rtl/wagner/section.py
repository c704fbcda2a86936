"""One section's tetrads, and the branch pairs that they make."""

from amaranth.hdl import Cat, Const, Module
from amaranth.lib import data

from ...errors import counted
from ...model.options import Options
from ..parts.delays import align
from ..parts.pipeline import Pipeline, Stage, attach
from ..soft.correlator import Correlator
from ..soft.section import OPPOSED, Section, half_patterns
from .branches import BranchPair, Pair, Tetrad

Tetrads = dict[int, data.View]  # by pattern


class WagnerSection(Section):
    """The branch pairs of one section, for each lane. All share their tetrads.

    `next_step` numbers a word's steps a clock ahead, and each moves on to other pairs.
    """

    STAGES = 5

    def __init__(
        self, options: Options, number: int, end: Stage, metrics_end: Stage, *, whole: bool
    ) -> None:
        """The branch metrics are there at `metrics_end`, and all other fields at `end`."""
        self.branch, self.metrics_end = Pair.of(options, number), metrics_end
        super().__init__(options, number, self.branch.layout, end, whole=whole)

    @property
    def description(self) -> str:
        text = super().description
        if lag := self.metrics_end.clock - self.end.clock:
            text += f" A pair's metric comes {counted(lag, 'clock')} after its other fields."
        return text

    def build(self, m: Module) -> None:
        # Tetrads are decided apart, so each is summed from its own first bit. Where a step would
        # negate that of the right one, it negates the other three, and the pair is told.
        basis = tuple(row ^ 0b0111 if row & OPPOSED else row for row in self.step_basis)
        step = self.step_byte(m, basis)
        left, right = self.correlators(m, step, tuple(row & ~OPPOSED for row in basis))
        lefts, rights = self._tetrads(m, "left", left), self._tetrads(m, "right", right)
        decided = left.end + 1
        if basis:
            stepped = align(m, "opposed", step[3], self.begin, decided)
        for name, byte, output in self.outputs():
            high, low = half_patterns(byte)
            opposed = Const(bool(byte & OPPOSED))
            if basis:
                opposed = ~stepped if byte & OPPOSED else stepped
            pair = BranchPair(self.branch, decided)
            attach(m, f"pair_{name}", pair, left=lefts[high], right=rights[low], opposed=opposed)
            m.d.comb += [output.flip_cost.eq(pair.flip_cost), output.trace.eq(pair.trace)]
        self._metrics(m, lefts, rights, decided)

    def _tetrads(self, m: Module, side: str, sums: Correlator) -> Tetrads:
        return {
            p: attach(m, f"{side}_{p:04b}", Tetrad(self.branch, sums.end), sum=sums.sum(p)).o
            for p in sums.patterns
        }

    def _metrics(self, m: Module, lefts: Tetrads, rights: Tetrads, decided: Stage) -> None:
        pipe = Pipeline(m, self.metrics_end - 1)
        sides = {"left": lefts, "right": rights}
        halves = {(x, p): each.unreliability[1:] for x in sides for p, each in sides[x].items()}
        waited = align(m, "halves", Cat(halves.values()), decided, pipe.at)
        with pipe.stage("A pair's metric is the sum of its tetrads' halved unreliabilities."):
            for i, ((side, pattern), half) in enumerate(halves.items()):
                half = waited.word_select(i, len(half))
                halves[side, pattern] = pipe.wire(f"half_{side}_{pattern:04b}", half)
            for name, byte, output in self.outputs():
                left, right = (halves[each] for each in zip(sides, half_patterns(byte)))
                metric = pipe.store(f"branch_metric_{name}", left + right)
                m.d.comb += output.branch_metric.eq(metric)
