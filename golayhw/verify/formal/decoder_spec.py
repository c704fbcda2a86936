"""The terms in which the claims about the soft decoder are made.

Each claim is about a block in place in the real design. It takes as given only what the claims
before it show, about the very same registers. In a chain, they say that the output is a codeword
of least cost.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from amaranth.hdl import Const, Mux, Value

from ...rtl.branches import Branch
from ...rtl.decoder import Decoder
from ...rtl.pipeline import Wire
from ...rtl.select import Candidate
from .spec import Spec

Many = TypeVar("Many", Branch, Candidate)


@dataclass(frozen=True)
class Plain:
    """A branch of the full trellis: a byte or its complement."""

    cost: Value
    sign: Value


def one_by_one(many: Many) -> list[Many]:
    """The claims are about single numbers, and so also show that the ranks are wired right."""
    return [many.take([i]) for i in range(many.count)]


def wires_of(branches: Sequence[Branch]) -> list[Wire]:
    return [wire for branch in branches for wire in branch.wires().values()]


class DecoderSpec:
    def __init__(self, spec: Spec, core: Decoder) -> None:
        self.spec, self.core, self.options = spec, core, core.options
        self.folding = core.options.folding
        self.branches = [one_by_one(section) for section in core.branches]
        self.gathered = [one_by_one(section) for section in (core.lanes.first, core.lanes.second)]
        self.winners = one_by_one(core.winners)

    def _step(self, stage: int) -> Value:
        return (
            self.spec.at(Wire(self.core.step, -1), stage) if self.options.cycles > 1 else Const(0)
        )

    def _within(self, wires: Sequence[Wire], stage: int) -> list[Value]:
        """Each wire that states a bound keeps to it."""
        bounded = [wire for wire in dict.fromkeys(wires) if wire.bound is not None]
        return [abs(self.spec.at(wire, stage)) <= wire.top for wire in bounded]

    def _bounded(self, branches: Sequence[Branch], stage: int) -> list[Value]:
        """The bounds on which the lane's widths rest."""
        top = branches[0].cost.top
        return self._within(wires_of(branches), stage) + [
            each.cost <= top + 1 for each in self._plain(branches, stage)
        ]

    def _plain(self, branches: Sequence[Branch], stage: int) -> list[Plain]:
        """The branches at a stage, with each Wagner twin written out as its two."""
        plain = []
        for branch in branches:
            field = {name: self.spec.at(wire, stage) for name, wire in branch.wires().items()}
            if "slack" not in field:
                plain.append(Plain(field["cost"], field["sign"]))
                continue
            for parity in (0, 1):
                flipped = field["parity"] ^ parity
                cost = self.spec.let(field["cost"] + Mux(flipped, field["slack"], 0))
                plain.append(Plain(cost, field["sign"] ^ flipped & ~field["right_weaker"]))
        return plain
