"""Wagner's rule on one tetrad at a time, and the best path so far."""

from amaranth.hdl import Cat, Module, Mux, Value
from amaranth.lib.wiring import In, Out

from ...model.options import Options
from ..parts.block import Block
from ..parts.gates import multiply
from ..parts.pipeline import Stage, noted
from .paths import parities
from .schedule import PATH_BITS, PLACES, POSITIONS, SEARCH_PLACES, TETRADS, among, tetrad_ends


class WagnerRule(Block):
    """Decides each tetrad of `path` by its sign. If their parity is wrong, the weakest mends it.

    A pass of `scoring` finds the `least` magnitude, and whether the parity is `odd`. A pass of
    `mending` over the same tetrads then gives the `signs` of the path's best codeword, the first on
    top, which stay. `gap` stays too, and is how far behind the path's next best codeword is.
    """

    def __init__(self, options: Options, width: int, begin: Stage) -> None:
        """A tetrad's `magnitude` has that `width`, and is never all ones."""
        self.options, self.width, self.ends = options, width, tetrad_ends(begin)
        members = {"place": In(range(PLACES)), "scoring": In(1), "mending": In(1)}
        members |= {"path": In(PATH_BITS), "magnitude": In(width), "sign": In(1)}
        members |= {"least": Out(width), "odd": Out(1), "signs": Out(TETRADS)}
        super().__init__(members | ({"gap": Out(width + 1)} if options.margin else {}))

    def build(self, m: Module) -> None:
        note = f"The tetrads arrive at places {', '.join(map(str, self.ends))}."
        starting, arriving = noted("starting", 1, note), noted("arriving", 1, note)
        m.d.comb += [
            starting.eq(self.scoring & (self.place == 0)),
            arriving.eq(among(self.place, self.ends)),
        ]

        note = "Find the least magnitude. While mending, one that equals it is `weaker` too."
        lowest = noted("lowest", self.width, note, reset_less=True)
        weaker = noted("weaker", 1, note)
        m.d.comb += weaker.eq(Cat(0, self.magnitude) < Cat(self.mending, lowest))
        with m.If(starting):
            m.d.sync += lowest.eq(-1)
        with m.Elif(arriving & weaker):
            m.d.sync += lowest.eq(self.magnitude)

        note = "Check the parity. If it is broken, flip the first of the weakest tetrads."
        broken = noted("broken", 1, note, reset_less=True)
        decided = noted("decided", TETRADS, note, reset_less=True)
        with m.If(starting):
            m.d.sync += broken.eq(multiply(self.path, parities(self.options.code), 1))
        with m.Elif(arriving):
            m.d.sync += broken.eq(Mux(self.mending, broken & ~weaker, broken ^ self.sign))
        with m.If(arriving & self.mending):
            m.d.sync += decided.eq(Cat(self.sign ^ broken & weaker, decided))
        m.d.comb += [self.least.eq(lowest), self.odd.eq(broken), self.signs.eq(decided)]

        if self.options.margin:
            note = "Tetrads flip in pairs. If the weakest mended the path, flipping it back gains."
            second = noted("second", self.width, note, reset_less=True)
            mended = noted("mended", 1, note, reset_less=True)
            with m.If(starting):
                m.d.sync += second.eq(-1)
            with m.Elif(arriving & self.scoring):
                m.d.sync += second.eq(_runner_up(weaker, lowest, second, self.magnitude))
            with m.If(self.scoring):
                m.d.sync += mended.eq(broken)
            m.d.comb += self.gap.eq(Mux(mended, second - lowest, second + lowest))


def _runner_up(wins: Value, least: Value, second: Value, new: Value) -> Value:
    """The second least, once `new` has come. It `wins` if it is below the least."""
    return Mux(wins, least, Mux(new < second, new, second))


class Score(Block):
    """Adds up a pass. The `total` is there from place 29 to its end.

    While `counting`, that is the number of terms that are `negative`. Otherwise it is the metric
    of the path's best codeword: a constant less half of its correlation, so lower is better.
    """

    def __init__(self, width: int, terms: Stage, tetrads: Stage) -> None:
        self.terms, self.ends = range(terms.clock, terms.clock + POSITIONS), tetrad_ends(tetrads)
        members = {"place": In(range(PLACES)), "counting": In(1), "negative": In(1)}
        members |= {"magnitude": In(width), "least": In(width), "odd": In(1)}
        super().__init__(members | {"total": Out(width + 2)})

    def build(self, m: Module) -> None:
        note = "A tetrad adds half of its magnitude, inverted, and mending adds the least one."
        wrong, mending = noted("wrong", 1, note), noted("mending", 1, note)
        adding, extra = noted("adding", 1, note), noted("extra", len(self.least), note)
        arriving = noted("arriving", 1, note)
        m.d.comb += [
            wrong.eq(among(self.place, self.terms) & self.negative),
            arriving.eq(among(self.place, self.ends)),
            mending.eq((self.place == self.ends[-1] + 1) & self.odd),
            adding.eq(Mux(self.counting, wrong, arriving | mending)),
            extra.eq(Mux(self.counting, 1, Mux(arriving, ~self.magnitude[1:], self.least))),
        ]
        so_far = noted("so_far", len(self.total), note, reset_less=True)
        with m.If(self.place == 0):
            m.d.sync += so_far.eq(0)
        with m.Elif(adding):
            m.d.sync += so_far.eq(so_far + extra)
        m.d.comb += self.total.eq(so_far)


class BestPath(Block):
    """The `winner`: the first path of lowest metric since `loading`.

    It looks at `metric` at place 29 of each pass of `searching`. `runner_up` is the lowest metric
    of all other paths, and `least` is the winner's.
    """

    def __init__(self, width: int, *, runner_up: bool) -> None:
        """A metric has that `width`, and is never all ones."""
        self.width, self.has_runner_up = width, runner_up
        members = {"place": In(range(PLACES)), "loading": In(1), "searching": In(1)}
        members |= {"path": In(PATH_BITS), "metric": In(width), "winner": Out(PATH_BITS)}
        if runner_up:
            members |= {"least": Out(width), "runner_up": Out(width)}
        super().__init__(members)

    def build(self, m: Module) -> None:
        note = "Keep a path that is better than all before it."
        kept_metric = noted("kept_metric", self.width, note, reset_less=True)
        kept_path = noted("kept_path", PATH_BITS, note, reset_less=True)
        judging, better = noted("judging", 1, note), noted("better", 1, note)
        m.d.comb += [
            judging.eq(self.searching & (self.place == SEARCH_PLACES - 2)),
            better.eq(self.metric < kept_metric),
        ]
        with m.If(self.loading):
            m.d.sync += kept_metric.eq(-1)
        with m.Elif(judging & better):
            m.d.sync += [kept_metric.eq(self.metric), kept_path.eq(self.path)]
        m.d.comb += self.winner.eq(kept_path)

        if self.has_runner_up:
            second = noted("second_metric", self.width, "The runner-up.", reset_less=True)
            with m.If(self.loading):
                m.d.sync += second.eq(-1)
            with m.Elif(judging):
                m.d.sync += second.eq(_runner_up(better, kept_metric, second, self.metric))
            m.d.comb += [self.least.eq(kept_metric), self.runner_up.eq(second)]
