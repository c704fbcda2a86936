"""A lane that first decides each tetrad.

Complementing any even number of a codeword's six tetrads gives another codeword, so a lane's 64
paths fall into 16 single-parity-check decisions.
"""

from amaranth.hdl import Cat, Module, Mux, Value
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ...model.options import Options
from ..parts.gates import less
from ..parts.pipeline import Pipeline, Stage, Wire, attach
from ..parts.select import Candidate
from ..soft.branches import Branch
from ..soft.lane import Arrivals, Lane, Sections, sections_of
from ..soft.pacing import WAGNER_LEAD, Due, Pacing
from ..soft.traceback import Span


def tetrads_layout(branch: Branch, *, cost: bool = True) -> data.StructLayout:
    """What Wagner's rule reads of a twin."""
    members = {"cost": branch.bound.bit_length()} if cost else {}
    return data.StructLayout(members | {"slack": branch.slack_bound.bit_length(), "parity": 1})


class WagnerPath(Arrivals):
    """Wagner's rule on three twins: if their parity is odd, the least slack mends it.

    The cost is that of the first two twins and of the mending. The tag says where the least slack
    is: bit 1 for the third twin, or else bit 0 for the second. `third`, and the costs of the other
    two, come two ranks after the rest.
    """

    def __init__(self, sections: Sections, begin: Stage, *, sum_apart: bool) -> None:
        first, second, third = self.sections = sections
        self.sum_apart = sum_apart
        # A twin's cost plus its slack is the cost of another byte, so mending hardly adds to this.
        self.path = Candidate(first.bound + second.bound + 1, tag_bits=2)
        members = {
            "first": In(tetrads_layout(first)),
            "second": In(tetrads_layout(second)),
            "third": In(tetrads_layout(third, cost=False)),
            "o": Out(self.path.layout),
        }
        super().__init__(members, begin, begin + 4 + sum_apart)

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
        with pipe.rank("Compare it with the third, and add the costs."):
            in_third = pipe.store("in_third", less(m, "compare_third", third["slack"], slack))
            parities = Cat(pipe.now(twin["parity"]) for twin in (first, second, third))
            odd = pipe.store("odd", parities.xor())
            base = pipe.store("base", self.first.cost + self.second.cost, self.path.width)
        with pipe.rank("Mend an odd parity."):
            least = Mux(in_third, pipe.now(third["slack"]), pipe.now(slack))
            penalty = pipe.wire("penalty", least & odd.replicate(min(bits)), min(bits))
            pipe.stage += self.sum_apart
            cost = pipe.store("cost", pipe.now(base) + pipe.now(penalty), self.path.width)
            weakest = pipe.store("weakest", Cat(pipe.now(in_second), pipe.now(in_third)))
        m.d.comb += [self.o.cost.eq(cost), self.o.tag.eq(weakest)]


def _fields(pipe: Pipeline, name: str, twin: data.View) -> dict[str, Value]:
    """Each on a wire of its own, so that it waits only as long as it must."""
    return {field: pipe.wire(f"{name}_{field}", twin[field]) for field in ("slack", "parity")}


class WagnerLane(Lane):
    """One sub-trellis: the twins of its three sections in, and its first cheapest path out.

    The path (a, c) takes first[a], second[a XOR c] and third[c]. `third` comes two ranks after the
    other two.
    """

    def __init__(self, options: Options, begin: Stage) -> None:
        sections, span, pacing = sections_of(options), Span.of(options.folding), Pacing.of(options)
        self.arrivals = [
            [WagnerPath(sections, begin, sum_apart=pacing.sum_apart) for _ in range(span.starts)]
            for _ in range(span.ends)
        ]
        super().__init__(options, begin, self.arrivals[0][0], span.starts)
        self.late_costs, later = pacing.late_costs, begin + WAGNER_LEAD
        early = Due(begin, later if self.late_costs else begin)
        self.due = early, early, Due(later, self.survived if self.late_costs else later)

    @property
    def description(self) -> str:
        late = " Each twin's cost comes after its other fields, just when it is needed."
        return super().description + late * self.late_costs

    def arrive(self, m: Module) -> list[Wire]:
        costs = [self.costs(m, section, self.begin + WAGNER_LEAD) for section in range(2)]
        for c, paths in enumerate(self.arrivals):
            for a, path in enumerate(paths):
                first, second, third = self.first[a], self.second[a ^ c], self.third[c]
                attach(
                    m,
                    f"arrival_c{c}_a{a}",
                    path,
                    first=Cat(costs[0][a], first.slack, first.trace.parity),
                    second=Cat(costs[1][a ^ c], second.slack, second.trace.parity),
                    third=Cat(third.slack, third.trace.parity),
                )
        return [Cat(path.o for path in paths) for paths in self.arrivals]
