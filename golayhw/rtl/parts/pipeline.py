"""The one mechanism that places registers, so that no delay is counted by hand.

A datapath is written as pipeline stages, each of which fits a clock at full speed. A `Stage` counts
those behind a value, and says which of them end in registers.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, replace
from typing import TypeAlias, TypeVar

from amaranth.hdl import Module, ShapeLike, Signal, Value, ValueLike
from amaranth.lib import data, wiring

from .block import NOTE, Block

STRIDES = {"full": 1, "half": 2, "quarter": 4, "none": 64}  # no datapath has 64 stages

Wire: TypeAlias = Value | data.View  # plain bits, or bits with named fields
B = TypeVar("B", bound=Block)


@dataclass(frozen=True, order=True)
class Stage:
    """A place in a pipeline where every `stride`-th stage ends in registers.

    `memories` says whether values may wait in one.
    """

    index: int = 0
    stride: int = 1
    memories: bool = True

    def __add__(self, stages: int) -> "Stage":
        return replace(self, index=self.index + stages)

    def __sub__(self, stages: int) -> "Stage":
        return replace(self, index=self.index - stages)

    @property
    def clock(self) -> int:
        return self.index // self.stride

    def after(self, clocks: int) -> "Stage":
        """The stage behind registers that no pipeline can do without, such as a loop's."""
        return replace(self, index=(self.clock + clocks) * self.stride)


class Pipelined(Block):
    """A block that takes its inputs at stage `begin`, and has its outputs at `end`."""

    def __init__(self, members: dict[str, wiring.Member], begin: Stage, end: Stage) -> None:
        super().__init__(members)
        self.begin, self.end = begin, end
        self.latency = end.clock - begin.clock


def noted(
    name: str, shape: ShapeLike, note: str, *, reset_less: bool = False, init: int | None = None
) -> Wire:
    """A signal whose statements stand under the comment `note` in the Verilog."""
    return Signal(shape, name=name, attrs={NOTE: note}, reset_less=reset_less, init=init)


def attach(m: Module, name: str, block: B, like: Block | None = None, /, **inputs: ValueLike) -> B:
    """Make `block` a submodule, and drive its inputs as given, or from the same ports of `like`."""
    m.submodules[name] = block
    for port, member in block.signature.members.items():
        if like and like.has(port) and member.flow == wiring.In:
            inputs.setdefault(port, getattr(like, port))
    m.d.comb += [getattr(block, port).eq(value) for port, value in inputs.items()]
    return block


def on_load(m: Module, block: Block) -> AbstractContextManager[None]:
    """The condition of an input register: its block's `load`, or with no such port every clock."""
    return m.If(block.load) if block.has("load") else nullcontext()


class Pipeline:
    """Writes a block's stages, one after another, and is now `at` one of them.

    Its registers have no reset.
    """

    def __init__(self, m: Module, begin: Stage, end: Stage | None = None) -> None:
        """A stage that starts at `end` gets no registers, and so joins the first of its reader."""
        self._m, self._begin, self._end, self.at = m, begin, end, begin
        self.note = ""
        # For each signal: the clock on which it exists, and then itself and its delayed copies.
        self._lines: dict[int, tuple[int, list[Wire]]] = {}

    @contextmanager
    def stage(self, note: str) -> Iterator[None]:
        self.note = note
        yield
        self.at += 1

    def wire(self, name: str, value: Wire, shape: ShapeLike | None = None) -> Wire:
        """Name a value within this stage."""
        return self._drive(name, value, shape, self.at)

    def store(self, name: str, value: Wire, shape: ShapeLike | None = None) -> Wire:
        """Hand a value to the next stage, in a register if this stage has them."""
        if self.at == self._end:
            return self.wire(name, value, shape)
        return self._drive(name, value, shape, self.at + 1)

    def now(self, signal: Wire, *, later: int = 0) -> Wire:
        """An input port or an earlier signal, delayed to this stage plus `later` clocks."""
        born, copies = self._lines.setdefault(id(signal), (self._begin.clock, [signal]))
        age = self.at.clock + later - born
        while len(copies) <= age:
            name = f"{Value.cast(signal).name}_d{len(copies)}"
            copy = noted(name, signal.shape(), "Values that wait for later.", reset_less=True)
            self._m.d.sync += copy.eq(copies[-1])
            copies.append(copy)
        return copies[age]

    def _drive(self, name: str, value: Wire, shape: ShapeLike | None, stage: Stage) -> Wire:
        signal = noted(name, value.shape() if shape is None else shape, self.note, reset_less=True)
        if stage.clock > self.at.clock:
            self._m.d.sync += signal.eq(value)
        else:
            self._m.d.comb += signal.eq(value)
        self._lines[id(signal)] = stage.clock, [signal]
        return signal
