"""Claims that each of the soft decoder's lanes finds a cheapest path of its sub-trellis."""

import itertools
from collections.abc import Sequence

from amaranth.hdl import Cat, Const, Mux, Value

from ...rtl.branches import Branch
from ...rtl.pipeline import Wire
from ...rtl.select import Candidate
from .decoder_spec import DecoderSpec, wires_of
from .spec import implies, total


class LaneClaims(DecoderSpec):
    def add_all(self) -> None:
        self.arrivals()
        self.survivors()
        self.lane_winners()
        self.trace_back()

    def _sections(self, lane: int) -> list[Sequence[Branch]]:
        """The branches that the lane ought to be wired to."""
        share = slice(lane * self.folding.width, (lane + 1) * self.folding.width)
        sections: list[Sequence[Branch]] = [branches[share] for branches in self.core.branches]
        if self.folding.streamed_bits:
            sections[:2] = self.core.lanes[0].first, self.core.lanes[0].second
        return sections

    def _paths(self, lane: int) -> list[tuple[Branch, ...]]:
        first, second, third = self._sections(lane)
        indices = itertools.product(range(len(third)), range(len(first)))
        return [(first[a], second[a ^ c], third[c]) for c, a in indices]

    def _field(self, path: Sequence[Branch], name: str, stage: int) -> list[Value]:
        return [self.spec.at(getattr(branch, name), stage) for branch in path]

    def _flips(self, path: Sequence[Branch], section: Value, stage: int) -> list[Value]:
        """The twins of a Wagner path that its tag puts on their other parity."""
        broken = Cat(self._field(path, "parity", stage)).xor()
        return [broken & section.matches(pattern) for pattern in ("00", "01", "1-")]

    def _claim(
        self, name: str, statement: str, holds: list[Value], stage: int, free: list[Wire]
    ) -> None:
        """A claim about all lanes, with the branches and `free` cut loose within their bounds."""
        sections = [each for lane in range(self.folding.lanes) for each in self._sections(lane)]
        inputs = [*free, *(wire for section in sections for wire in wires_of(section))]
        assumes = [bound for section in sections for bound in self._bounded(section, stage)]
        self.spec.claim(
            name,
            statement,
            holds,
            assumes=assumes + [self.spec.at(wire, stage) <= wire.top for wire in free],
            free=[wire.value for wire in inputs],
            depth=stage - min(wire.stage for wire in inputs),
        )

    def arrivals(self) -> None:
        spec, holds = self.spec, []
        stage = max(self.core.lanes[0].arrivals[0].cost.stage, self.core.branches[2][0].stage)
        for index, lane in enumerate(self.core.lanes):
            for path, arrival in zip(self._paths(index), lane.arrivals, strict=True):
                due = total(self._field(path[:2], "cost", stage))
                if arrival.tag is not None:
                    # The mend that the tag names costs no more than any other with the same parity.
                    slacks = self._field(path, "slack", stage)
                    flips = self._flips(path, spec.at(arrival.tag, stage), stage)
                    mend = spec.let(
                        Mux(flips[0], slacks[0], 0)
                        | Mux(flips[1], slacks[1], 0)
                        | Mux(flips[2], slacks[2], 0)
                    )
                    holds += [mend <= slack for slack in slacks]
                    due += mend
                cost = spec.at(arrival.cost, stage)
                holds += [cost == due, cost <= arrival.cost.top]
        statement = "every path of every lane costs what its first two branches do"
        if self.options.arch == "wagner":
            statement += ", and its least slack if its parity is odd"
        self._claim("path costs", statement, holds, stage, [])

    def _selects(
        self, best: Candidate, costs: Sequence[Value], tags: Sequence[Wire | None], stage: int
    ) -> list[Value]:
        """`best` has the least cost, and its tag is that candidate's, under its index."""
        assert best.tag is not None
        cost, tag = self.spec.at(best.cost, stage), self.spec.at(best.tag, stage)
        index = tag[len(tag) - (len(costs) - 1).bit_length() :]
        holds = [cost <= best.cost.top]
        for i, (its_cost, its_tag) in enumerate(zip(costs, tags, strict=True)):
            same_tag = (
                Const(1) if its_tag is None else tag[: len(its_tag)] == self.spec.at(its_tag, stage)
            )
            holds += [cost <= its_cost, implies(index == i, (cost == its_cost) & same_tag)]
        return holds

    def survivors(self) -> None:
        stage, holds = _wires(self.core.lanes[0].survivors)[-1].stage, []
        for lane in self.core.lanes:
            size = len(lane.first)
            for c, survivor in enumerate(lane.survivors):
                rivals = lane.arrivals[c * size :][:size]
                costs = [self.spec.at(each.cost, stage) for each in rivals]
                holds += self._selects(survivor, costs, [each.tag for each in rivals], stage)
        inputs = [wire for lane in self.core.lanes for wire in _wires(lane.arrivals)]
        self._claim(
            "survivors", "every end state keeps a cheapest path into it", holds, stage, inputs
        )

    def lane_winners(self) -> None:
        stage, holds = max(each.stage for each in _wires([self.core.lanes[0].best])), []
        for index, lane in enumerate(self.core.lanes):
            ends = zip(
                lane.survivors, self._field(self._sections(index)[2], "cost", stage), strict=True
            )
            costs = [self.spec.let(self.spec.at(each.cost, stage) + third) for each, third in ends]
            holds += self._selects(lane.best, costs, [each.tag for each in lane.survivors], stage)
        inputs = [wire for lane in self.core.lanes for wire in _wires(lane.survivors)]
        statement = "every lane adds its third section, and keeps a cheapest end state"
        self._claim("lane winners", statement, holds, stage, inputs)

    def trace_back(self) -> None:
        spec, stage, holds = self.spec, _wires(self.core.winners)[-1].stage, []
        wagner = self.options.arch == "wagner"
        for index, (lane, winner) in enumerate(zip(self.core.lanes, self.core.winners)):
            assert lane.best.tag is not None and winner.tag is not None
            holds.append(spec.at(winner.cost, stage) == spec.at(lane.best.cost, stage))
            tag = spec.at(lane.best.tag, stage)
            number = tag[2 * wagner :]
            a, c = lane.split(number)
            for i, path in enumerate(self._paths(index)):
                signs, due = self._field(path, "sign", stage), Cat(a, c)
                if wagner:
                    flips = self._flips(path, tag[:2], stage)
                    parities = [p ^ f for p, f in zip(self._field(path, "parity", stage), flips)]
                    twins = [self._plain([branch], stage) for branch in path]
                    signs = [Mux(p, odd.sign, even.sign) for p, (even, odd) in zip(parities, twins)]
                    due = Cat(parities[0], a, parities[2], c)
                due = Cat(signs[::-1], due)
                holds.append(implies(number == i, winner.tag.value[-len(due) :] == due))
        inputs = _wires([lane.best for lane in self.core.lanes])
        statement = "every lane reports its winner's cost, branches and signs"
        self._claim("trace back", statement, holds, stage, inputs)


def _wires(candidates: Sequence[Candidate]) -> list[Wire]:
    return [wire for each in candidates for wire in (each.cost, each.tag) if wire is not None]
