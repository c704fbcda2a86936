"""From the stored values to the sum of each tetrad, one symbol a clock."""

from amaranth.hdl import Array, Module, Mux, Value
from amaranth.lib.wiring import In, Out

from ...code import gf2
from ...code.layout import SHORTENED
from ...model.options import Options
from ..parts.gates import Negate
from ..parts.pipeline import Pipeline, Pipelined, Stage, attach, noted
from ..soft.correlator import within
from ..soft.symbols import Likelihood, certainty, section_bounds
from .paths import patterns
from .schedule import PATH_BITS, PLACES, POSITIONS, TETRADS, among


def position_bounds(options: Options) -> list[int]:
    """The largest |L| at each position."""
    return [bound for section in range(3) for bound in section_bounds(options, section)]


class Terms(Pipelined):
    """A word's metric, a `term` a clock: L where the word has a 0, and −L where it has a 1.

    The word is the pattern of `path`. While `counting`, a tetrad is complemented if its bit of
    `signs` is set, the first on top. A position's port `value` comes a clock after its place.
    """

    def __init__(self, options: Options, begin: Stage) -> None:
        self.options = options
        members = {"place": In(range(PLACES)), "path": In(PATH_BITS), "counting": In(1)}
        members |= {"signs": In(TETRADS), "value": In(options.soft_bits)}
        term = Out(within(max(position_bounds(options))))
        super().__init__(members | {"term": term}, begin, begin.after(1) + 1)

    def build(self, m: Module) -> None:
        options, code = self.options, self.options.code
        # Likelihood is told not to negate, and the one negation here does that as well.
        logit = options.soft_format == "logit"
        soft = attach(m, "symbol", Likelihood(options, inverted=logit), value=self.value).llr
        negated = noted("negated", 1, "Bit, mask and format together.", reset_less=True)
        masked = gf2.unpack(code.mask, code.n)
        inverted = [p for p, i in enumerate(code.positions) if i >= 0 and masked[i] != logit]
        bit = self._bit(m)
        if len(inverted) == POSITIONS:
            bit = ~bit
        elif inverted:
            bit ^= among(self.place, inverted)
        m.d.sync += negated.eq(bit)

        pipe = Pipeline(m, self.begin.after(1))
        with pipe.stage("Give L its sign."):
            if shortened := [p + 1 for p, i in enumerate(code.positions) if i == SHORTENED]:
                known = Mux(among(self.place, shortened), certainty(options), soft)
                soft = pipe.wire("likelihood", known, self.term.shape())
            signed = attach(m, "negate", Negate(len(soft)), i=soft, enable=negated).o
            m.d.comb += self.term.eq(pipe.store("signed_soft", signed))

    def _bit(self, m: Module) -> Value:
        note = "The word's bit at this place: linear in the path, and then its tetrad's sign."
        column, sign = noted("column", PATH_BITS, note), noted("sign", 1, note)
        columns = gf2.transpose(patterns(self.options.code), POSITIONS)
        signs = list(reversed(self.signs))
        m.d.comb += [
            column.eq(Array(columns + columns[-8:])[self.place]),
            sign.eq(Array(signs + signs[-2:])[self.place[2:]]),
        ]
        return (self.path & column).xor() ^ sign & self.counting


class TetradSums(Pipelined):
    """The `magnitude` and `sign` of the sum of each four terms. A zero sum is positive.

    Both are there when the tetrad's last term has come through.
    """

    def __init__(self, options: Options, begin: Stage) -> None:
        bounds = position_bounds(options)
        self.bound = max(sum(bounds[first : first + 4]) for first in range(0, POSITIONS, 4))
        members = {"place": In(range(PLACES)), "loading": In(1), "term": In(within(max(bounds)))}
        # All ones is no tetrad's magnitude, so a search for the least can start from it.
        members |= {"magnitude": Out((self.bound + 1).bit_length()), "sign": Out(1)}
        super().__init__(members, begin, begin.after(1) + 1)

    def build(self, m: Module) -> None:
        note = "Start again at each tetrad's first term, and do not run on while the place waits."
        width = len(self.magnitude)
        first = noted("first", 1, note)
        total = noted("total", within((1 << width) - 1), note, reset_less=True)
        m.d.comb += first.eq(self.loading | (self.place[:2] == self.begin.clock % 4))
        m.d.sync += total.eq(Mux(first, self.term, total + self.term))

        pipe = Pipeline(m, self.begin.after(1))
        with pipe.stage("Split the sum."):
            absolute = attach(m, "absolute", Negate(width), i=total[:-1], enable=total[-1]).o
            m.d.comb += [
                self.magnitude.eq(pipe.store("size", absolute)),
                self.sign.eq(pipe.store("negative", total[-1])),
            ]
