"""A specification: logic that watches a real core, and claims about what it sees."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import Any

from amaranth.hdl import Cat, ClockDomain, Const, Elaboratable, Module, Signal, Value

from ...code import gf2
from ...rtl.payloads import Core
from ...rtl.pipeline import Pipeline, Wire


@dataclass(frozen=True)
class Claim:
    """All of `holds` is true whenever `assumes` is.

    A plain claim is about a block with no memory beyond `depth` clocks: it is checked that long
    after *any* state, with the block's inputs free. An inductive claim is checked on every clock
    after one reset, by induction over `depth` clocks.
    """

    name: str
    statement: str
    holds: Sequence[Signal]
    assumes: Signal
    depth: int
    inductive: bool


def every(conditions: Iterable[Any]) -> Value:
    return Cat(Value.cast(each).bool() for each in conditions).all()


def implies(premise: Value, conclusion: Value) -> Value:
    return ~premise.bool() | conclusion.bool()


def total(terms: Sequence[Any], group: int = 2) -> Value:
    """The sum. Grouped as the hardware groups it, it is far easier for the solver."""
    while len(terms) > 1:
        terms = [reduce(add, terms[i : i + group]) for i in range(0, len(terms), group)]
    return Value.cast(terms[0])


def product(vector: Value, rows: Sequence[int], width: int) -> Value:
    """`gf2.multiply`, straight from its definition."""
    return Cat((vector & column).xor() for column in reversed(gf2.transpose(rows, width)))


class Spec(Elaboratable):
    def __init__(self, core: Core) -> None:
        self.core = core
        self.m = Module()
        self.domain = ClockDomain("sync")
        self.history = Pipeline()  # the specification's own delay lines
        self.claims: list[Claim] = []
        self.inputs: list[Value] = [core.i.payload.as_value(), core.i.valid, core.o.ready]

    def at(self, wire: Wire, stage: int) -> Value:
        return self.history.at(wire, stage)

    def past(self, value: Value, clocks: int = 1) -> Value:
        return self.at(Wire(value, 0), clocks)

    def let(self, value: Any) -> Signal:
        return self.history.wire(Value.cast(value), "spec")

    def anything(self, width: int) -> Signal:
        """A value that the solver chooses anew each clock."""
        self.inputs.append(signal := Signal(width, name=f"any{len(self.inputs)}"))
        return signal

    def claim(
        self,
        name: str,
        statement: str,
        holds: Iterable[Any],
        *,
        depth: int,
        assumes: Iterable[Any] = (),
        free: Iterable[Value] = (),
        inductive: bool = False,
    ) -> None:
        """Add a claim. The signals behind `free` are cut loose, to take any value."""
        number = len(self.claims)
        conditions = list(holds)
        # The solver is far quicker on many small questions than on their conjunction.
        size = len(conditions) if inductive else max(32, -(-len(conditions) // 16))
        parts = []
        for start in range(0, len(conditions), size):
            parts.append(Signal(name=f"holds{number}_{start}"))
            self.m.d.comb += parts[-1].eq(every(conditions[start : start + size]))
        assumed = Signal(name=f"assumes{number}")
        self.m.d.comb += assumed.eq(every([Const(1), *assumes]))
        for value in free:
            for signal in value._rhs_signals():
                signal.attrs[f"free{number}"] = 1
        self.claims.append(Claim(name, statement, parts, assumed, depth, inductive))

    def ports(self) -> list[Value]:
        outputs = [signal for claim in self.claims for signal in (*claim.holds, claim.assumes)]
        return [self.domain.clk, self.domain.rst, *self.inputs, *outputs]

    def elaborate(self, platform: Any) -> Module:
        self.m.domains.sync = self.domain
        self.m.submodules.core = self.core
        self.m.submodules.history = self.history.elaborate(None)
        return self.m
