"""The smallest decoder's block diagram:

store → terms → tetrad sums → Wagner's rule → best path → message
            ↘ error count                   ↘ (margin)
"""

from amaranth.hdl import Cat, Module, Mux
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ...model.options import Options
from ..core import datapath_ports, first_stage
from ..parts.block import Block
from ..parts.gates import multiply
from ..parts.pipeline import Stage, attach, noted
from ..soft.margin import Margin
from .paths import messages
from .schedule import PATH_BITS, PHASES, PLACES, POSITIONS, among
from .store import SymbolMemory, SymbolRing
from .sums import Terms, TetradSums
from .wagner import BestPath, WagnerRule


class ErrorCounter(Block):
    """The number of positions whose term is `negative`, by the end of a pass of `counting`."""

    def __init__(self, begin: Stage) -> None:
        self.places = range(begin.clock, begin.clock + POSITIONS)
        members = {"place": In(range(PLACES)), "counting": In(1), "negative": In(1)}
        super().__init__(members | {"errors": Out(range(POSITIONS + 1))})

    def build(self, m: Module) -> None:
        note = f"The terms come at places {self.places[0]} to {self.places[-1]}."
        wrong = noted("wrong", 1, note)
        count = noted("count", len(self.errors), note, reset_less=True)
        m.d.comb += [
            wrong.eq(self.negative & among(self.place, self.places)),
            self.errors.eq(count),
        ]
        with m.If(~self.counting):
            m.d.sync += count.eq(0)
        with m.Elif(wrong):
            m.d.sync += count.eq(count + 1)


class SmallestDatapath(Block):
    """Finds a codeword of greatest metric, and gives its message, its errors and any margin.

    It follows the sequencer: `searching` scores every path, `replaying` scores the winner again,
    and `mending` settles its signs. `result` is there at the last place of `counting`.
    """

    def __init__(self, options: Options) -> None:
        self.options, stage = options, first_stage(options)
        self.store = (SymbolMemory if options.serial else SymbolRing)(options)
        self.terms = Terms(options, stage)
        self.sums = TetradSums(options, self.terms.end)
        self.rule = WagnerRule(options, len(self.sums.magnitude), self.sums.end)
        cost_bits = len(self.rule.cost)
        self.best = BestPath(cost_bits, self.rule.done, stage, second=options.margin)
        self.count, self.margin = ErrorCounter(self.terms.end), None
        if options.margin:
            gaps = data.ArrayLayout(len(self.rule.gap), 1)
            self.margin = Margin(cost_bits, gaps, options.soft_bits, stage)
        members = {"beat": self.store.signature.members["beat"], "taking": In(1)}
        members |= {"place": In(range(PLACES)), "path": In(PATH_BITS)}
        members |= {phase: In(1) for phase in PHASES}
        super().__init__(members | {"result": datapath_ports(options)["result"]})

    def build(self, m: Module) -> None:
        store, terms, sums, rule, best = self.store, self.terms, self.sums, self.rule, self.best
        note = "After the search, every pass goes over the winner."
        path, scoring = noted("followed", PATH_BITS, note), noted("scoring", 1, note)
        m.d.comb += [
            path.eq(Mux(self.searching, self.path, best.winner)),
            scoring.eq(self.searching | self.replaying),
        ]
        self._attach(m, "store", store)
        self._attach(m, "terms", terms, path=path, signs=rule.signs, value=store.value)
        self._attach(m, "sums", sums, term=terms.term)
        decision = {"magnitude": sums.magnitude, "sign": sums.sign}
        self._attach(m, "rule", rule, path=path, scoring=scoring, **decision)
        self._attach(m, "best", best, cost=rule.cost)
        self._attach(m, "count", self.count, negative=terms.term[-1])

        code, note = self.options.code, "The message is linear in the path and the signs."
        choice = noted("choice", PATH_BITS + len(rule.signs), note)
        m.d.comb += [
            choice.eq(Cat(rule.signs, best.winner)),
            self.result.data.eq(multiply(choice, messages(code), code.k)),
            self.result.errors.eq(self.count.errors),
        ]
        if self.margin:
            attach(m, "margin", self.margin, cost=best.least, second=best.second, variants=rule.gap)
            m.d.comb += self.result.margin.eq(self.margin.margin)

    def _attach(self, m: Module, name: str, block: Block, **inputs: object) -> None:
        """Any other input of the block is this block's own of the same name."""
        ports = [port for port, member in block.signature.members.items() if member.flow == In]
        own = {port: getattr(self, port) for port in ports if port not in inputs}
        attach(m, name, block, **own, **inputs)
