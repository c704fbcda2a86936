"""The soft decoder:

symbols → branch metrics → lanes → compare tree → (running best) → recovery
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from amaranth.hdl import Cat, Value

from ..model.options import Options
from . import gather, recovery
from .branches import Branch, viterbi_branches, wagner_branches
from .correlator import Correlator, Step
from .lane import Lanes
from .margin import measure_margin
from .pipeline import Pipeline, Wire
from .select import Candidate, compare_tree, running_best
from .shell import PipelinedCore
from .symbols import in_trellis_order, log_likelihoods
from .viterbi import VITERBI_LEAD, viterbi_lanes
from .wagner import WAGNER_LEAD, wagner_lanes


class Architecture(NamedTuple):
    branches: Callable[[Pipeline, Options, Correlator, Sequence[int]], Branch]
    lanes: Callable[[Pipeline, Lanes, bool], Candidate]
    lead: int


ARCHITECTURES = {
    "viterbi": Architecture(viterbi_branches, viterbi_lanes, VITERBI_LEAD),
    "wagner": Architecture(wagner_branches, wagner_lanes, WAGNER_LEAD),
}
PATH_BITS = 12


class Decoder(PipelinedCore):
    """Exact maximum-likelihood decoder. It takes the keyword arguments of `Options`.

    `i.p.data` holds the n soft values in air order, or one of them if `serial`. `o.p` has `data`
    (the message), `errors` and, if asked for, `margin`. `last` travels from one to the other.
    """

    def __init__(self, **options: Any) -> None:
        checked = Options("decoder", **options)
        self.arch = ARCHITECTURES[checked.arch]
        super().__init__(checked, compact=checked.cycles >= 32)

    def datapath(self, word: Value) -> dict[str, Wire]:
        pipe, options = self.pipe, self.options
        self.steps = Step(pipe, self.step)

        self.symbols = [
            self.capture(value, f"soft{i}", options.max_soft)
            for i, value in enumerate(log_likelihoods(pipe, options, word))
        ]
        soft = in_trellis_order(options, self.symbols)
        self.correlators: list[Correlator] = []
        self.branches = [self._branches(0, soft[:8]), self._branches(1, soft[8:16])]
        # The third section is needed last. Its soft values wait, if its branches are many.
        lag = self.arch.lead if options.cycles <= 8 else 0
        self.branches.append(self._branches(2, [pipe.delay(each, lag) for each in soft[16:]]))
        self.lanes = self._lanes()
        with pipe.scope("lanes"):
            self.winners = self.arch.lanes(pipe, self.lanes, options.margin)
        best_lane = compare_tree(pipe, self.winners, "winner", options.margin, wide=True)
        self.step_best = self._with_step(best_lane)
        self.best = self.step_best
        if options.cycles > 1:
            self.best = running_best(pipe, self.step_best, first=Wire(self.idle, -1))
        return self._recover(self.best)

    def _branches(self, section: int, soft: list[Wire]) -> Branch:
        """One section's branches for all lanes."""
        folding, trellis = self.options.folding, self.options.code.trellis
        bytes_ = [
            folding.byte(trellis, lane, branch)
            for lane in range(folding.lanes)
            for branch in range(folding.width)
        ]
        with self.pipe.scope(f"section{section}"):
            sums = Correlator(self.pipe, soft, self.steps, folding.step_basis(trellis, section))
            self.correlators.append(sums)
            return self.arch.branches(self.pipe, self.options, sums, bytes_)

    def _lanes(self) -> Lanes:
        folding = self.options.folding
        first, second, third = self.branches
        if bits := folding.streamed_bits:
            with self.pipe.scope("gather"):
                first = gather.hold(self.pipe, first, self.steps, bits)
                second = gather.commute(self.pipe, second, self.steps, bits)
        return Lanes(folding.lanes, first, second, third)

    def _with_step(self, best: Candidate) -> Candidate:
        """Complete the tag with the bits of the path that count in time."""
        assert best.tag is not None
        folding, tag = self.options.folding, best.tag.value
        step = self.steps.at(best.tag.stage)
        streamed, pinned = folding.streamed_bits, folding.pinned_bits
        of_a = step[streamed:][:pinned]
        of_c_and_x = step[:streamed] + step[streamed + pinned :]
        c_bit = len(tag) - (6 - len(of_c_and_x))  # where c starts
        whole = Cat(tag[:c_bit], of_a, tag[c_bit:], of_c_and_x)
        return replace(best, tag=Wire(whole, best.tag.stage))

    def _recover(self, best: Candidate) -> dict[str, Wire]:
        assert best.tag is not None
        pipe, code = self.pipe, self.options.code
        path, details = best.tag.value[-PATH_BITS:], best.tag.value[:-PATH_BITS]
        word = recovery.codeword(pipe, code, Wire(path, best.tag.stage))

        received = [symbol.value for symbol in reversed(self.symbols)]
        negative = self.keep(Wire(Cat(each[-1] for each in received), 0), word.stage)
        known = self.keep(Wire(Cat(each.any() for each in received), 0), word.stage)
        self.wrong = recovery.wrong(pipe, word, negative, known)
        results = {
            "data": recovery.message(pipe, code, word),
            "errors": recovery.errors(pipe, code, self.wrong),
        }
        if self.options.margin:
            results["margin"] = measure_margin(
                pipe, self.options, best, Wire(details, best.tag.stage)
            )
        return results
