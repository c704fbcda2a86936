"""The first add-compare-select of a whole lane, made smaller by comparing before adding.

f₁ + s₁ < f₀ + s₀ just when f₁ − f₀ < s₀ − s₁. All the states share those differences, so each can
first decide between neighbouring paths, and then add up only the half that are left.
"""

from amaranth.hdl import Cat, Module, Mux
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ..parts.gates import less
from ..parts.pipeline import Pipeline, Pipelined, Stage, attach
from ..parts.select import Candidate, CompareSelect

# A difference goes a long way to its many comparators, which leaves no time to compare all of it.
HIGH_BITS = 2


def neighbours_layout(width: int) -> data.StructLayout:
    low = width + 1 - HIGH_BITS
    return data.StructLayout({"even": width, "odd": width, "low": low, "high": HIGH_BITS})


class Neighbours(Pipelined):
    """The metrics of branches 2j and 2j + 1, with their difference.

    {high, low} is odd - even, in offset binary. `o.low` comes a stage before the other fields.
    """

    def __init__(self, width: int, begin: Stage) -> None:
        members = {"even": In(width), "odd": In(width), "o": Out(neighbours_layout(width))}
        super().__init__(members, begin, begin + 2)

    def build(self, m: Module) -> None:
        pipe = Pipeline(m, self.begin)
        with pipe.stage("Subtract."):
            difference = pipe.store("difference", self.odd - self.even)
        with pipe.stage("Inverting the sign gives offset binary."):
            high = pipe.store("high", Cat(difference[-HIGH_BITS:-1], ~difference[-1]))
        m.d.comb += [
            self.o.even.eq(pipe.now(self.even)),
            self.o.odd.eq(pipe.now(self.odd)),
            self.o.low.eq(difference[:-HIGH_BITS]),
            self.o.high.eq(high),
        ]


class CompareSelectAdd(Pipelined):
    """The better of two neighbouring paths into a state, and its path metric.

    The tag is 1 if it takes the odd branch of `first`, which loses a tie. Each `low` comes a stage
    before the other fields.
    """

    def __init__(self, width: int, path: Candidate, begin: Stage, *, crossed: bool) -> None:
        self.path, self.crossed, neighbours = path, crossed, In(neighbours_layout(width))
        members = {"first": neighbours, "second": neighbours, "o": Out(path.layout)}
        super().__init__(members, begin, begin + 3)

    @property
    def title(self) -> str:
        return "compare_select_add_crossed" if self.crossed else "compare_select_add_straight"

    @property
    def description(self) -> str:
        ways = "even to odd, and odd to even" if self.crossed else "even to even, and odd to odd"
        return f"{super().description} The two paths go from {ways}."

    def build(self, m: Module) -> None:
        pipe, first, second = Pipeline(m, self.begin), self.first, self.second
        note = "Compare the differences' low bits."
        if self.crossed:
            after_even, after_odd, low, high = second.odd, second.even, second.low, second.high
        else:
            after_even, after_odd, low, high = second.even, second.odd, ~second.low, ~second.high
            note += " Inverting one negates it, less one, so a tie counts as below."

        with pipe.stage(note):
            if self.crossed:
                below = pipe.store("below", less(m, "compare_low", first.low, low))
            else:
                below = pipe.store("below", ~less(m, "compare_low", low, first.low))
        with pipe.stage("Compare their high bits, and select."):
            odd_wins = less(m, "compare_high", Cat(0, first.high), Cat(below, high))
            decision = pipe.store("decision", odd_wins)
            one = pipe.store("first_metric", Mux(odd_wins, first.odd, first.even))
            other = pipe.store("second_metric", Mux(odd_wins, after_odd, after_even))
        with pipe.stage("Add."):
            m.d.comb += [
                self.o.metric.eq(pipe.store("path_metric", one + other, self.path.width)),
                self.o.tag.eq(pipe.store("tag", decision)),
            ]


class SharedAddCompareSelect(Pipelined):
    """The add-compare-select of one state, from differences that all the states share.

    It keeps the better of each two neighbouring paths, and the best of those is the `survivor`, the
    first on a tie. Its tag is a, the index of its first branch.
    """

    def __init__(
        self, count: int, width: int, bound: int, begin: Stage, *, crossed: bool, split: bool
    ) -> None:
        """`count` paths come in, whose metrics are at most `bound`. An odd state is `crossed`."""
        path, self.crossed = Candidate(bound, tag_bits=1), crossed
        self.halves = [
            CompareSelectAdd(width, path, begin, crossed=crossed) for _ in range(count // 2)
        ]
        # The last selection and the sum that follows it fit one clock, which saves a register.
        self.select = CompareSelect(
            count // 2, path, self.halves[0].end, split=split, open_end=split
        )
        self.best = self.select.best
        neighbours = In(data.ArrayLayout(neighbours_layout(width), count // 2))
        members = {"first": neighbours, "second": neighbours, "survivor": Out(self.best.layout)}
        super().__init__(members, begin, self.select.end)

    @property
    def title(self) -> str:
        return "add_compare_select_odd_state" if self.crossed else "add_compare_select_even_state"

    def build(self, m: Module) -> None:
        for j, (block, first, second) in enumerate(zip(self.halves, self.first, self.second)):
            attach(m, f"paths_{2 * j}_{2 * j + 1}", block, first=first, second=second)
        attach(m, "compare_select", self.select, i=Cat(block.o for block in self.halves))
        m.d.comb += self.survivor.eq(self.select.o)
