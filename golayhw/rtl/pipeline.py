"""A free-running pipeline that knows the stage of every value, so no delay is counted by hand."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from amaranth.hdl import Const, Instance, Module, Mux, Signal, Value

from .rank import Bits, Rank, count_of, take

LUT_MODULE = "golayhw_lut"
LUT_VERILOG = f"""\
// Wires. Yosys does not look through them, so the logic before each becomes one look-up table.
`ifdef YOSYS
(* keep_hierarchy *)
`endif
module {LUT_MODULE} #(parameter WIDTH = 1) (input wire [WIDTH-1:0] i, output wire [WIDTH-1:0] o);
  assign o = i;
endmodule
"""


@dataclass(frozen=True, eq=False)
class Wire:
    """A value, or a rank, of the step which entered the pipeline `stage` clocks ago."""

    value: Bits
    stage: int
    bound: int | None = None

    def __len__(self) -> int:
        return len(self.value)

    @property
    def top(self) -> int:
        """No magnitude is larger than this."""
        return (1 << len(self)) - 1 if self.bound is None else self.bound

    def take(self, indices: Sequence[int]) -> "Wire":
        return replace(self, value=take(self.value, indices))


class Pipeline:
    """Collects registers and logic. Its registers have no reset unless they carry a valid flag."""

    def __init__(self, *, compact: bool = False) -> None:
        self.compact = compact  # prefer fewer tables to fewer levels of logic
        self._wires: list[Any] = []
        self._registers: list[Any] = []
        self._luts: list[tuple[Signal, Value]] = []
        self._delayed: dict[int, tuple[Value, Signal]] = {}
        self._scope: list[str] = []

    @contextmanager
    def scope(self, name: str) -> Iterator[None]:
        """Prefix the names of the signals made inside."""
        self._scope.append(name)
        yield
        self._scope.pop()

    def signal(self, shape: Any, name: str) -> Signal:
        return Signal(shape, name="_".join([*self._scope, name]), reset_less=True)

    def wire(self, value: Bits, name: str) -> Bits:
        """Name a value that is used many times, so that it is computed once."""
        if isinstance(value, Rank):
            return Rank((self.wire(vector, name) for vector in value.vectors), value.slots)
        signal = self.signal(value.shape(), name)
        self._wires.append(signal.eq(value))
        return signal

    def register(
        self,
        value: Bits,
        stage: int,
        name: str,
        *,
        bound: int | None = None,
        enable: Value | None = None,
    ) -> Wire:
        """Store a value of `stage`. The result is of the next stage."""
        if isinstance(value, Rank):
            planes = [
                self.register(plane, stage, f"{name}_bit{k}", enable=enable).value
                for k, plane in enumerate(value.planes)
            ]
            return Wire(Rank.from_planes(planes, count_of(value)), stage + 1, bound)
        signal = self.signal(value.shape(), name)
        self.update(signal, value, enable)
        return Wire(signal, stage + 1, bound)

    def update(self, signal: Signal, value: Value, enable: Value | None = None) -> None:
        """Make a signal a register. Unlike with `register`, the value may read the signal."""
        self._registers.append(signal.eq(value if enable is None else Mux(enable, value, signal)))

    def at(self, wire: Wire, stage: int) -> Bits:
        """The wire's value, delayed to `stage`. Everyone who asks shares one delay line."""
        assert stage >= wire.stage, "a value cannot be used before it exists"
        value = wire.value
        if isinstance(value, Rank):
            return Rank((self.at(Wire(v, wire.stage), stage) for v in value.vectors), value.slots)
        if not value._rhs_signals():
            return value
        for _ in range(stage - wire.stage):
            if id(value) not in self._delayed:
                source = next(iter(value._rhs_signals()))
                name = source.name.removesuffix("_d") + "_d"
                reset_less = value is not source or source.reset_less
                later = Signal(value.shape(), name=name, reset_less=reset_less)
                self.update(later, value)
                self._delayed[id(value)] = value, later  # holding `value` keeps its id unique
            value = self._delayed[id(value)][1]
        return value

    def delay(self, wire: Wire, stage: int) -> Wire:
        return replace(wire, value=self.at(wire, stage), stage=stage)

    def align(self, *wires: Wire) -> tuple[int, list[Bits]]:
        """The first stage at which all the wires exist, and their values there."""
        stage = max(wire.stage for wire in wires)
        return stage, [self.at(wire, stage) for wire in wires]

    def lut(self, bits: Bits) -> Bits:
        """Mark each bit, a function of four or five others, as the output of one look-up table.

        Left alone, Yosys flattens carry logic for speed, into three times as many tables.
        """
        if isinstance(bits, Rank):
            return Rank.from_planes(map(self.lut, bits.planes), count_of(bits))
        return bits if isinstance(bits, Const) else self._hide(bits, "lut")

    @cached_property
    def hidden_zero(self) -> Value:
        """A zero that Yosys does not know to be one."""
        return self._hide(Const(0, 1), "zero")

    def _hide(self, value: Value, name: str) -> Signal:
        signal = self.signal(len(value), name)
        self._luts.append((signal, value))
        return signal

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.d.sync += self._registers
        m.d.comb += self._wires
        if platform is None:
            m.d.comb += [signal.eq(value) for signal, value in self._luts]
        elif self._luts:
            platform.add_file(f"{LUT_MODULE}.v", LUT_VERILOG)
            m.submodules += [
                Instance(LUT_MODULE, p_WIDTH=len(value), i_i=value, o_o=signal)
                for signal, value in self._luts
            ]
        return m
