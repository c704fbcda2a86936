"""The smallest decoder's block diagram:

store → terms → tetrad sums → Wagner's rule → score → best path → message, (margin)
"""

from amaranth.hdl import Cat, Module, Mux
from amaranth.lib.wiring import In, Out

from ...model.options import Options
from ..core import first_stage, result_layout
from ..parts.block import Block
from ..parts.gates import multiply, saturate
from ..parts.pipeline import attach, noted
from .paths import messages
from .schedule import PATH_BITS, PHASES
from .store import make_store
from .sums import Terms, TetradSums
from .wagner import BestPath, Score, WagnerRule


class SmallestDatapath(Block):
    """Finds a codeword of greatest metric, and gives its message and its errors.

    It follows the sequencer: `searching` scores every path, `replaying` scores the winner again,
    and `mending` settles its signs. `result` is there at the last place of `counting`.
    `result.margin` is how far behind the runner-up is.
    """

    def __init__(self, options: Options) -> None:
        self.options, stage = options, first_stage(options)
        self.store = make_store(options)
        self.terms = Terms(options, stage)
        self.sums = TetradSums(options, self.terms.end)
        self.rule = WagnerRule(options, len(self.sums.magnitude), self.sums.end)
        self.score = Score(len(self.sums.magnitude), self.terms.end, self.sums.end)
        self.best = BestPath(len(self.score.total), runner_up=options.margin)
        members = self.store.inputs | {phase: In(1) for phase in PHASES}
        members |= {"path": In(PATH_BITS), "winner": Out(PATH_BITS)}
        super().__init__(members | {"result": Out(result_layout(options))})

    def build(self, m: Module) -> None:
        store, terms, sums, rule, best = self.store, self.terms, self.sums, self.rule, self.best
        scoring = self.searching | self.replaying
        attach(m, "store", store, self)
        attach(m, "terms", terms, self, signs=rule.signs, value=store.value)
        attach(m, "sums", sums, self, term=terms.term)
        attach(m, "rule", rule, self, scoring=scoring, magnitude=sums.magnitude, sign=sums.sign)
        tetrads = {"magnitude": sums.magnitude, "least": rule.least, "odd": rule.odd}
        attach(m, "score", self.score, self, negative=terms.term[-1], **tetrads)
        attach(m, "best", best, self, metric=self.score.total)
        m.d.comb += self.winner.eq(best.winner)

        code, note = self.options.code, "The message is linear in the path and the signs."
        choice = noted("choice", PATH_BITS + len(rule.signs), note)
        m.d.comb += [
            choice.eq(Cat(rule.signs, self.path)),
            self.result.data.eq(multiply(choice, messages(code), code.k)),
            self.result.errors.eq(self.score.total),
        ]
        if self.options.margin:
            note = "The runner-up is on another path, or on the winner's own."
            lead, gap = noted("lead", len(best.least), note), noted("gap", len(best.least), note)
            margin = noted("margin", self.options.soft_bits, note, reset_less=True)
            m.d.comb += [lead.eq(best.runner_up - best.least), self.result.margin.eq(margin)]
            m.d.comb += gap.eq(Mux(lead < rule.gap, lead, rule.gap))
            with m.If(self.mending):
                m.d.sync += margin.eq(saturate(gap, len(margin)))
