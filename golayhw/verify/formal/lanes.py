"""Claims that each of the soft decoder's lanes finds a cheapest path of its sub-trellis."""

import itertools
from collections.abc import Sequence

from amaranth.hdl import Cat, Const, Mux, Value

from ...rtl.branches import Branch
from ...rtl.pipeline import Wire
from ...rtl.select import Candidate
from .decoder_spec import DecoderSpec, one_by_one, wires_of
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
        sections: list[Sequence[Branch]] = [branches[share] for branches in self.branches]
        if self.folding.streamed_bits:
            sections[:2] = self.gathered
        return sections

    def _paths(self, lane: int) -> list[tuple[Branch, ...]]:
        first, second, third = self._sections(lane)
        indices = itertools.product(range(len(third)), range(len(first)))
        return [(first[a], second[a ^ c], third[c]) for c, a in indices]

    def _by_lane(self, candidates: Candidate) -> list[list[Candidate]]:
        each, size = one_by_one(candidates), candidates.count // self.folding.lanes
        return [each[start : start + size] for start in range(0, len(each), size)]

    def _field(self, path: Sequence[Branch], name: str, stage: int) -> list[Value]:
        return [self.spec.at(getattr(branch, name), stage) for branch in path]

    def _flips(self, path: Sequence[Branch], section: Value, stage: int) -> list[Value]:
        """The twins of a Wagner path that its tag puts on their other parity."""
        broken = Cat(self._field(path, "parity", stage)).xor()
        return [broken & section.matches(pattern) for pattern in ("00", "01", "1-")]

    def _branches(self) -> list[Sequence[Branch]]:
        return [each for lane in range(self.folding.lanes) for each in self._sections(lane)]

    def _claim(
        self,
        name: str,
        statement: str,
        holds: list[Value],
        stage: int,
        free: list[Wire],
        assumes: list[Value],
    ) -> None:
        depth = stage - min(wire.stage for wire in free)
        values = [wire.value for wire in free]
        self.spec.claim(name, statement, holds, assumes=assumes, free=values, depth=depth)

    def arrivals(self) -> None:
        spec, holds = self.spec, []
        stage = max(self.core.lanes.arrivals.cost.stage, self.core.branches[2].stage)
        for lane, arrivals in enumerate(self._by_lane(self.core.lanes.arrivals)):
            for path, arrival in zip(self._paths(lane), arrivals, strict=True):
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
        inputs = [wire for section in self._branches() for wire in wires_of(section)]
        bounds = [bound for section in self._branches() for bound in self._bounded(section, stage)]
        self._claim("path costs", statement, holds, stage, inputs, bounds)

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
        lanes, holds = self.core.lanes, []
        arrivals, survivors = one_by_one(lanes.arrivals), one_by_one(lanes.survivors)
        stage, size = _wires(survivors)[-1].stage, len(self._sections(0)[0])
        for state, survivor in enumerate(survivors):
            rivals = arrivals[state * size :][:size]
            costs = [self.spec.at(each.cost, stage) for each in rivals]
            holds += self._selects(survivor, costs, [each.tag for each in rivals], stage)
        statement = "every end state keeps a cheapest path into it"
        inputs = _wires(arrivals)
        self._claim("survivors", statement, holds, stage, inputs, self._within(inputs, stage))

    def lane_winners(self) -> None:
        bests, by_lane = one_by_one(self.core.lanes.best), self._by_lane(self.core.lanes.survivors)
        stage, holds = max(each.stage for each in _wires(bests)), []
        for lane, (best, survivors) in enumerate(zip(bests, by_lane, strict=True)):
            ends = zip(survivors, self._field(self._sections(lane)[2], "cost", stage), strict=True)
            costs = [self.spec.let(self.spec.at(each.cost, stage) + third) for each, third in ends]
            holds += self._selects(best, costs, [each.tag for each in survivors], stage)
        inputs = [wire for survivors in by_lane for wire in _wires(survivors)]
        inputs += [branch.cost for branch in self.branches[2]]
        statement = "every lane adds its third section, and keeps a cheapest end state"
        self._claim("lane winners", statement, holds, stage, inputs, self._within(inputs, stage))

    def trace_back(self) -> None:
        spec, stage, holds = self.spec, _wires(self.winners)[-1].stage, []
        wagner, bests = self.options.arch == "wagner", one_by_one(self.core.lanes.best)
        for lane, (best, winner) in enumerate(zip(bests, self.winners, strict=True)):
            assert best.tag is not None and winner.tag is not None
            holds.append(spec.at(winner.cost, stage) == spec.at(best.cost, stage))
            tag = spec.at(best.tag, stage)
            number = tag[2 * wagner :]
            a, c = self.core.lanes.split(number)
            for i, path in enumerate(self._paths(lane)):
                signs, due = self._field(path, "sign", stage), Cat(a, c)
                if wagner:
                    flips = self._flips(path, tag[:2], stage)
                    parities = [p ^ f for p, f in zip(self._field(path, "parity", stage), flips)]
                    twins = [self._plain([branch], stage) for branch in path]
                    signs = [Mux(p, odd.sign, even.sign) for p, (even, odd) in zip(parities, twins)]
                    due = Cat(parities[0], a, parities[2], c)
                due = Cat(signs[::-1], due)
                holds.append(implies(number == i, winner.tag.value[-len(due) :] == due))
        statement = "every lane reports its winner's cost, branches and signs"
        inputs = _wires(bests) + [wire for each in self._branches() for wire in wires_of(each)]
        self._claim("trace back", statement, holds, stage, inputs, [])


def _wires(candidates: Sequence[Candidate]) -> list[Wire]:
    return [wire for each in candidates for wire in (each.cost, each.tag) if wire is not None]
