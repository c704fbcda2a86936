"""The paths that arrive at one end state of a lane, for both kinds of lane."""

from amaranth.hdl import Cat, Module, Mux, Value
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ..parts.gates import less, minimum
from ..parts.pipeline import Pipeline, Pipelined, Stage
from ..parts.select import Candidate
from .branches import Branch

Sections = tuple[Branch, Branch, Branch]


class ViterbiArrivals(Pipelined):
    """The cost of each path into an end state: its first branch's plus its second's."""

    def __init__(self, sections: Sections, count: int, begin: Stage) -> None:
        first, second, _ = sections
        self.path = Candidate(first.bound + second.bound)
        members = {
            "first": In(data.ArrayLayout(first.bound.bit_length(), count)),
            "second": In(data.ArrayLayout(second.bound.bit_length(), count)),
            "paths": Out(data.ArrayLayout(self.path.layout, count)),
        }
        super().__init__(members, begin, begin + 1)

    def build(self, m: Module) -> None:
        pipe = Pipeline(m, self.begin)
        with pipe.rank("Add."):
            for a, (first, second, path) in enumerate(zip(self.first, self.second, self.paths)):
                m.d.comb += path.cost.eq(pipe.store(f"cost_a{a}", first + second, self.path.width))


def tetrads_layout(branch: Branch, *, cost: bool = True) -> data.StructLayout:
    """What Wagner's rule reads of a twin."""
    members = {"cost": branch.bound.bit_length()} if cost else {}
    return data.StructLayout(members | {"slack": branch.slack_bound.bit_length(), "parity": 1})


class WagnerPath(Pipelined):
    """Wagner's rule on three twins: if their parity is odd, the least slack mends it.

    The cost is that of the first two twins and of the mending. The tag says where the least slack
    is: bit 1 for the third twin, or else bit 0 for the second. `third` comes two ranks later.
    """

    LEAD = 2

    def __init__(self, sections: Sections, begin: Stage, *, slow: bool) -> None:
        """If it is `slow`, the comparison with the third twin takes a rank of its own."""
        first, second, third = self.sections = sections
        self.slow = slow
        # A twin's cost plus its slack is the cost of another byte, so mending hardly adds to this.
        self.path = Candidate(first.bound + second.bound + 1, tag_bits=2)
        members = {
            "first": In(tetrads_layout(first)),
            "second": In(tetrads_layout(second)),
            "third": In(tetrads_layout(third, cost=False)),
            "o": Out(self.path.layout),
        }
        super().__init__(members, begin, begin + 4 + slow)

    def build(self, m: Module) -> None:
        pipe = Pipeline(m, self.begin)
        bits = [each.slack_bound.bit_length() for each in self.sections]
        # A twin serves paths that lie far apart, so comparing two takes a rank of its own.
        with pipe.rank("Compare the first two slacks."):
            first, second = (
                _fields(pipe, name, getattr(self, name)) for name in ("first", "second")
            )
            in_second = pipe.store("in_second", less(m, "compare", second["slack"], first["slack"]))
        with pipe.rank("Keep the smaller."):
            slack = Mux(in_second, pipe.now(second["slack"]), pipe.now(first["slack"]))
            slack = pipe.store("slack", slack, min(bits[:2]))
        third = _fields(pipe, "third", self.third)
        if self.slow:
            with pipe.rank("Compare it with the third."):
                in_third = pipe.store("in_third", less(m, "compare_third", third["slack"], slack))
        with pipe.rank("See what mending costs, if it is needed."):
            rivals = pipe.now(slack), pipe.now(third["slack"])
            if self.slow:
                least = Mux(in_third, rivals[1], rivals[0])
            else:
                both = minimum(m, "of_three", *rivals)
                least, in_third = both.least, both.b_wins
            parities = Cat(pipe.now(twin["parity"]) for twin in (first, second, third))
            odd = pipe.wire("odd", parities.xor())
            penalty = pipe.store("penalty", least & odd.replicate(min(bits)), min(bits))
            weakest = pipe.store("weakest", Cat(pipe.now(in_second), in_third))
            base = pipe.now(first["cost"]) + pipe.now(second["cost"])
            base = pipe.store("base", base, self.path.width)
        with pipe.rank("Mend."):
            m.d.comb += self.o.cost.eq(pipe.store("cost", base + penalty, self.path.width))
        m.d.comb += self.o.tag.eq(pipe.now(weakest))


def _fields(pipe: Pipeline, name: str, twin: data.View) -> dict[str, Value]:
    """Each on a wire of its own, so that it waits only as long as it must."""
    return {field: pipe.wire(f"{name}_{field}", twin[field]) for field, _ in twin.shape()}
