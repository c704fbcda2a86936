"""The first add-compare-select of a whole Viterbi lane, done as compare-select-add.

f₁ + s₁ < f₀ + s₀ just when f₁ − f₀ < s₀ − s₁. Many states share those differences, so they can
choose first, and then add only the survivors.
"""

from amaranth.hdl import Cat, Module, Mux, Value
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ..parts.gates import less
from ..parts.pipeline import Pipeline, Pipelined, Stage, attach
from ..parts.select import Candidate
from ..soft.lane import Arrivals


def pair_layout(width: int) -> data.StructLayout:
    return data.StructLayout({"even": width, "odd": width, "rise": width + 1})


class Pair(Pipelined):
    """Two neighbouring costs, and a rank before them `rise`: odd - even, in offset binary."""

    def __init__(self, width: int, begin: Stage) -> None:
        members = {"even": In(width), "odd": In(width), "o": Out(pair_layout(width))}
        super().__init__(members, begin, begin + 2)

    def build(self, m: Module) -> None:
        pipe = Pipeline(m, self.begin)
        with pipe.rank("Subtract."):
            difference = pipe.store("difference", self.odd - self.even)
        m.d.comb += self.o.rise.eq(Cat(difference[:-1], ~difference[-1]))
        pipe.stage = self.end
        m.d.comb += [self.o.even.eq(pipe.now(self.even)), self.o.odd.eq(pipe.now(self.odd))]


class Butterfly(Pipelined):
    """Of the four paths through two pairs, the cheaper one into each of two states.

    `straight` joins even to even or odd to odd, and `crossed` even to odd or odd to even. The tag
    is 1 if it takes the first pair's odd branch, which loses a tie. Each `rise` comes a rank before
    its costs.
    """

    def __init__(self, width: int, path: Candidate, begin: Stage) -> None:
        self.path, pair, survivor = path, In(pair_layout(width)), Out(path.layout)
        members = {"first": pair, "second": pair, "straight": survivor, "crossed": survivor}
        super().__init__(members, begin, begin + 3)

    def build(self, m: Module) -> None:
        pipe, first, second = Pipeline(m, self.begin), self.first, self.second
        with pipe.rank("Compare. Inverting a rise negates it, less one."):
            falls = ~less(m, "compare_straight", ~second.rise, first.rise)
            straight = pipe.store("straight_odd", falls)
            crossed = pipe.store("crossed_odd", less(m, "compare_crossed", first.rise, second.rise))
        with pipe.rank("Select."):
            ways = {
                "straight": self._select(pipe, "straight", straight, second.even, second.odd),
                "crossed": self._select(pipe, "crossed", crossed, second.odd, second.even),
            }
        with pipe.rank("Add."):
            for name, (odd, one, other) in ways.items():
                survivor = getattr(self, name)
                m.d.comb += [
                    survivor.cost.eq(pipe.store(f"{name}_cost", one + other, self.path.width)),
                    survivor.tag.eq(pipe.store(f"{name}_tag", pipe.now(odd))),
                ]

    def _select(
        self, pipe: Pipeline, name: str, odd: Value, after_even: Value, after_odd: Value
    ) -> tuple[Value, Value, Value]:
        """The choice, and the costs of the survivor's two branches."""
        first = pipe.store(f"{name}_first", Mux(odd, self.first.odd, self.first.even))
        return odd, first, pipe.store(f"{name}_second", Mux(odd, after_odd, after_even))


class Butterflies(Arrivals):
    """For each end state c, the cheaper of the paths a = 2j and 2j + 1, as element j of port c.

    The path (a, c) costs first[a] + second[a XOR c]. Its tag is the lowest bit of a.
    """

    def __init__(self, first: int, second: int, count: int, begin: Stage) -> None:
        """`first` and `second` are the largest costs of the two sections' `count` branches."""
        self.width, self.path = max(first, second).bit_length(), Candidate(first + second, 1)
        members = {
            "first": In(data.ArrayLayout(first.bit_length(), count)),
            "second": In(data.ArrayLayout(second.bit_length(), count)),
            "paths": Out(data.ArrayLayout(self.path.layout, count // 2)).array(count),
        }
        super().__init__(members, begin, begin + 4)

    def build(self, m: Module) -> None:
        firsts, seconds = (self._pairs(m, name) for name in ("first", "second"))
        for j, first in enumerate(firsts):
            for k, second in enumerate(seconds):
                butterfly, c = Butterfly(self.width, self.path, self.begin + 1), 2 * (j ^ k)
                attach(m, f"butterfly_c{c}_a{2 * j}", butterfly, first=first, second=second)
                m.d.comb += self.paths[c][j].eq(butterfly.straight)
                m.d.comb += self.paths[c + 1][j].eq(butterfly.crossed)

    def _pairs(self, m: Module, name: str) -> list[data.View]:
        costs = list(getattr(self, name))
        return [
            attach(m, f"{name}_pair{j}", Pair(self.width, self.begin), even=even, odd=odd).o
            for j, (even, odd) in enumerate(zip(costs[::2], costs[1::2]))
        ]
