"""Frames on the UART: a colon, hex digits that end in a CRC, and a line feed."""

from typing import Any

from amaranth.hdl import Array, Cat, Module, Mux, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from .protocol import CRC, END, START


class FrameReader(wiring.Component):
    """Strobes `start` at a colon, `o` for each byte, and `end` if the frame was sound.

    A colon starts afresh whatever came before, so damage never outlasts its own frame.
    """

    i: In(stream.Signature(8, always_ready=True))
    o: Out(stream.Signature(8, always_ready=True))
    start: Out(1)
    end: Out(1)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.crc = crc = CRC(8).create()
        m.d.comb += [
            crc.start.eq(self.start),
            crc.data.eq(self.o.payload),
            crc.valid.eq(self.o.valid),
        ]
        character, sound, half = self.i.payload, Signal(), Signal()
        m.d.sync += [self.start.eq(0), self.end.eq(0), self.o.valid.eq(0)]
        with m.If(self.i.valid), m.Switch(character):
            with m.Case(START):
                m.d.sync += [self.start.eq(1), sound.eq(1), half.eq(0)]
            with m.Case(*b"0123456789abcdefABCDEF"):
                digit = Mux(character[6], character[:4] + 9, character[:4])[:4]
                m.d.sync += [
                    self.o.payload.eq(Cat(digit, self.o.payload)),
                    self.o.valid.eq(sound & half),
                    half.eq(~half),
                ]
            with m.Case(END):
                m.d.sync += [self.end.eq(sound & ~half & crc.match_detected), sound.eq(0)]
            with m.Case(ord("\r")):
                pass
            with m.Default():
                m.d.sync += sound.eq(0)
        return m


class FrameWriter(wiring.Component):
    """Frames each packet of bytes."""

    i: In(stream.Signature(data.StructLayout({"data": 8, "last": 1})))
    o: Out(stream.Signature(8))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.crc = crc = CRC(8).create()
        m.d.comb += [crc.data.eq(self.i.p.data), crc.valid.eq(self.i.valid & self.i.ready)]
        digits = Array(b"0123456789abcdef")

        def send(character: Any, then: Any) -> None:
            m.d.comb += [self.o.valid.eq(1), self.o.payload.eq(character)]
            with m.If(self.o.ready):
                m.next = then

        with m.FSM():
            with m.State("idle"), m.If(self.i.valid):
                m.d.comb += crc.start.eq(1)
                send(START, "high")
            with m.State("high"), m.If(self.i.valid):
                send(digits[self.i.p.data[4:]], "low")
            with m.State("low"):
                m.d.comb += self.i.ready.eq(self.o.ready)
                with m.If(self.i.p.last):
                    send(digits[self.i.p.data[:4]], "crc high")
                with m.Else():
                    send(digits[self.i.p.data[:4]], "high")
            with m.State("crc high"):
                send(digits[crc.crc[4:]], "crc low")
            with m.State("crc low"):
                send(digits[crc.crc[:4]], "end")
            with m.State("end"):
                send(END, "idle")
        return m
