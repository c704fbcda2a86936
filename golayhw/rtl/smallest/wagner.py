"""Wagner's rule on one tetrad at a time, and the cheapest path so far."""

from amaranth.hdl import Cat, Module, Mux, Value
from amaranth.lib.wiring import In, Out

from ...model.options import Options
from ..parts.block import Block
from ..parts.gates import multiply
from ..parts.pipeline import Pipeline, Stage, noted
from ..parts.select import minimum
from .paths import parities
from .schedule import PATH_BITS, PLACES, POSITIONS, TETRADS, among


class WagnerRule(Block):
    """Decides each tetrad of `path` by its sign. If their parity is wrong, the weakest mends it.

    A pass with `scoring` gives the `cost` of the path's best codeword: a constant less half of its
    metric. That codeword's `signs` are there after a further pass of `mending`, and stay. `gap`,
    if there is one, is the extra cost of the path's next best codeword.
    """

    def __init__(self, options: Options, width: int, begin: Stage) -> None:
        """A tetrad's `magnitude` has that `width`, and comes `begin` after its last position."""
        self.options, self.width = options, width
        self.arrivals = range(3 + begin.clock, POSITIONS + begin.clock, 4)
        self.done = self.arrivals[-1] + 2  # the place from which the cost is there
        members = {"place": In(range(PLACES)), "scoring": In(1), "mending": In(1)}
        members |= {"path": In(PATH_BITS), "magnitude": In(width), "sign": In(1)}
        members |= {"cost": Out(width + 2), "signs": Out(TETRADS)}
        super().__init__(members | ({"gap": Out(width + 1)} if options.margin else {}))

    def build(self, m: Module) -> None:
        arrivals, tetrad = self.arrivals, self.place[2:]
        note = f"The tetrads arrive at places {arrivals[0]}, {arrivals[1]}, ... {arrivals[-1]}."
        starting, arriving, closing = (
            noted(x, 1, note) for x in ("starting", "arriving", "closing")
        )
        m.d.comb += [
            starting.eq(self.scoring & (tetrad == 0)),
            arriving.eq(among(self.place, arrivals)),
            closing.eq(self.place == self.done - 1),
        ]

        note = "Find the first of the weakest tetrads, and whether the parity is wrong."
        least = noted("least", self.width, note, reset_less=True)
        weakest = noted("weakest", len(tetrad), note, reset_less=True)
        odd, step = noted("odd", 1, note, reset_less=True), self.scoring & arriving
        weaker = minimum(m, "weaker", least, self.magnitude).b_wins
        with m.If(starting):
            m.d.sync += [least.eq(-1), odd.eq(multiply(self.path, parities(self.options.code), 1))]
        with m.Elif(step):
            m.d.sync += odd.eq(odd ^ self.sign)
            with m.If(weaker):
                m.d.sync += [least.eq(self.magnitude), weakest.eq(tetrad)]

        note = "A tetrad costs half of its magnitude, inverted. Mending costs the least one."
        total = noted("total", len(self.cost), note, reset_less=True)
        extra = noted("extra", self.width, note)
        m.d.comb += [extra.eq(Mux(arriving, ~self.magnitude[1:], least)), self.cost.eq(total)]
        with m.If(tetrad == 0):
            m.d.sync += total.eq(0)
        with m.Elif(arriving | closing & odd):
            m.d.sync += total.eq(total + extra)

        note = "The signs come again while mending, and the weakest is flipped on its way in."
        decided = noted("decided", TETRADS, note, reset_less=True)
        with m.If(self.mending & arriving):
            m.d.sync += decided.eq(Cat(self.sign ^ odd & (tetrad == weakest), decided))
        m.d.comb += self.signs.eq(decided)

        if self.options.margin:
            note = "Tetrads flip in pairs. If the weakest mended the path, flipping it back gains."
            second = noted("second", self.width, note, reset_less=True)
            with m.If(starting):
                m.d.sync += second.eq(-1)
            with m.Elif(step):
                m.d.sync += second.eq(_runner_up(m, weaker, least, second, self.magnitude))
            m.d.comb += self.gap.eq(Mux(odd, second - least, second + least))


def _runner_up(m: Module, wins: Value, least: Value, second: Value, new: Value) -> Value:
    """The second least, once `new` has come. It `wins` if it is below the least."""
    return Mux(wins, least, minimum(m, "runner_up", second, new).least)


class BestPath(Block):
    """The `winner`: the first path of least cost since `loading`.

    It looks at `cost` once in each pass of `searching`. `second`, if there is one, is the least
    cost of all other paths, and `least` is the winner's.
    """

    def __init__(self, width: int, due: int, begin: Stage, *, second: bool) -> None:
        """The cost comes at place `due`, is never all ones, and stays until the pass ends."""
        self.width, self.due, self.begin, self.has_second = width, due, begin, second
        members = {"place": In(range(PLACES)), "loading": In(1), "searching": In(1)}
        members |= {"path": In(PATH_BITS), "cost": In(width), "winner": Out(PATH_BITS)}
        super().__init__(members | ({"least": Out(width), "second": Out(width)} if second else {}))

    def build(self, m: Module) -> None:
        pipe, note = Pipeline(m, self.begin), "Keep a path that is cheaper than all before it."
        kept_cost = noted("kept_cost", self.width, note, reset_less=True)
        kept_path = noted("kept_path", PATH_BITS, note, reset_less=True)
        with pipe.rank("Compare."):
            cheaper = pipe.store("cheaper", minimum(m, "pick", kept_cost, self.cost).b_wins)
        judging = noted("judging", 1, note)
        due = self.due + pipe.stage.clock - self.begin.clock
        m.d.comb += [judging.eq(self.searching & (self.place == due)), self.winner.eq(kept_path)]
        with m.If(self.loading):
            m.d.sync += kept_cost.eq(-1)
        with m.Elif(judging & cheaper):
            m.d.sync += [kept_cost.eq(self.cost), kept_path.eq(self.path)]

        if self.has_second:
            second = noted("second_cost", self.width, "The runner-up.", reset_less=True)
            with m.If(self.loading):
                m.d.sync += second.eq(-1)
            with m.Elif(judging):
                m.d.sync += second.eq(_runner_up(m, cheaper, kept_cost, second, self.cost))
            m.d.comb += [self.least.eq(kept_cost), self.second.eq(second)]
