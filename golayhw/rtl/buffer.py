"""The queue at the end of a free-running pipeline. Credits see to it that it never overflows."""

from typing import Any

from amaranth.hdl import Module, ShapeLike, Signal
from amaranth.lib import memory, stream, wiring
from amaranth.lib.wiring import In, Out

from .logic import count

MAX_CHAIN = 3


class Buffer(wiring.Component):
    """Holds `slots` words. A word takes `latency` clocks through it when it is empty."""

    latency: int

    def __init__(self, shape: ShapeLike, slots: int) -> None:
        self.slots = slots
        pushed = stream.Signature(shape, always_ready=True)
        super().__init__({"i": In(pushed), "o": Out(stream.Signature(shape))})


class RegisterChain(Buffer):
    """Registers in a row, with no multiplexer. It takes a word at most every `slots` clocks."""

    def __init__(self, shape: ShapeLike, slots: int) -> None:
        super().__init__(shape, slots)
        self.latency = slots
        self.full = [Signal(name=f"full{i}") for i in range(slots)]
        self.words = [Signal(shape, name=f"word{i}", reset_less=True) for i in range(slots)]

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        offered, sources = [self.i.valid, *self.full], [self.i.payload, *self.words]
        moves_on = [*(~full for full in self.full[1:]), self.o.ready]
        for full, word, valid, source, leaves in zip(
            self.full, self.words, offered, sources, moves_on
        ):
            with m.If(~full):
                m.d.sync += [full.eq(valid), word.eq(source)]
            with m.Elif(leaves):
                m.d.sync += full.eq(0)
        m.d.comb += [self.o.valid.eq(self.full[-1]), self.o.payload.eq(self.words[-1])]
        return m


class Ring(Buffer):
    """A small memory and an output register. It takes a word every clock."""

    latency = 2

    def __init__(self, shape: ShapeLike, slots: int) -> None:
        super().__init__(shape, slots)
        # The output register holds one of the words, and equal pointers must mean empty.
        bits, pointer_bits = max(1, (slots - 2).bit_length()), max(1, (slots - 1).bit_length())
        self.memory = memory.Memory(shape=len(self.i.payload.as_value()), depth=1 << bits, init=[])
        self.head, self.tail = Signal(pointer_bits), Signal(pointer_bits)
        self._write, self._read = self.memory.write_port(), self.memory.read_port(domain="comb")

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.memory = self.memory
        m.d.comb += [
            self._write.addr.eq(self.tail),
            self._write.data.eq(self.i.payload),
            self._write.en.eq(self.i.valid),
            self._read.addr.eq(self.head),
        ]
        with m.If(self.i.valid):
            m.d.sync += self.tail.eq(count(self.tail))

        word = Signal.like(self._read.data, reset_less=True)
        m.d.comb += self.o.payload.eq(word)
        waiting = self.head != self.tail
        with m.If(self.o.ready | ~self.o.valid):
            m.d.sync += [self.o.valid.eq(waiting), word.eq(self._read.data)]
            with m.If(waiting):
                m.d.sync += self.head.eq(count(self.head))
        return m


def make_buffer(shape: ShapeLike, delay: int, period: int) -> Buffer:
    """The smallest buffer that keeps up with a word every `period` clocks, `delay` clocks away.

    A word's credit is out for the delay, the buffer's latency and two clocks more.
    """
    for slots in range(1, min(MAX_CHAIN, period - 1) + 1):
        if slots * period >= delay + slots + 2:
            return RegisterChain(shape, slots)
    return Ring(shape, -(-(delay + Ring.latency + 2) // period))
