"""A UART: eight data bits, no parity, one stop bit, `divisor` clocks a bit."""

from typing import Any

from amaranth.hdl import Cat, Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out


class Receiver(wiring.Component):
    line: In(1, init=1)
    o: Out(stream.Signature(8, always_ready=True))

    def __init__(self, divisor: int) -> None:
        super().__init__()
        self._divisor = divisor

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        line, timer, bits = Signal(init=1), Signal(range(self._divisor)), Signal(range(11))
        m.submodules.synchronizer = FFSynchronizer(self.line, line, init=1)
        m.d.sync += [self.o.valid.eq(0), timer.eq(timer - 1)]
        with m.If(bits == 0):
            # Sample each bit in its middle.
            m.d.sync += timer.eq(self._divisor // 2 - 1)
            with m.If(~line):
                m.d.sync += bits.eq(10)
        with m.Elif(timer == 0):
            m.d.sync += [timer.eq(self._divisor - 1), bits.eq(bits - 1)]
            with m.If(bits == 1):
                m.d.sync += self.o.valid.eq(line)
            with m.Elif((bits == 10) & line):
                m.d.sync += bits.eq(0)  # a glitch, not a start bit
            with m.Else():
                m.d.sync += self.o.payload.eq(Cat(self.o.payload[1:], line))
        return m


class Transmitter(wiring.Component):
    i: In(stream.Signature(8))
    line: Out(1, init=1)

    def __init__(self, divisor: int) -> None:
        super().__init__()
        self._divisor = divisor

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        byte, timer, bits = Signal(8), Signal(range(self._divisor)), Signal(range(11))
        m.d.comb += self.i.ready.eq(bits == 0)
        m.d.sync += timer.eq(timer - 1)
        with m.If(self.i.ready):
            m.d.sync += timer.eq(self._divisor - 1)
            with m.If(self.i.valid):
                m.d.sync += [self.line.eq(0), byte.eq(self.i.payload), bits.eq(10)]
        with m.Elif(timer == 0):
            m.d.sync += [
                Cat(self.line, byte).eq(Cat(byte, 1)),
                timer.eq(self._divisor - 1),
                bits.eq(bits - 1),
            ]
        return m
