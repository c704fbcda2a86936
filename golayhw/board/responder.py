"""Answers the host's requests."""

from typing import Any

from amaranth.hdl import Array, Cat, Const, Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ..model.options import Options
from .codec import codec_signature
from .frames import FrameReader, FrameWriter
from .protocol import RESULT_BYTES, Command, info_payload, request_bytes


class Responder(wiring.Component):
    """A request's payload goes into the cores as it arrives. If it was sound, a reply follows."""

    def __init__(self, options: Options) -> None:
        self._options = options
        super().__init__(
            {
                "i": In(stream.Signature(8, always_ready=True)),
                "o": Out(stream.Signature(8)),
                "codec": Out(codec_signature(options)),
                "passed": In(1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.reader = reader = FrameReader()
        m.submodules.writer = writer = FrameWriter()
        wiring.connect(m, wiring.flipped(self.i), reader.i)
        wiring.connect(m, writer.o, wiring.flipped(self.o))
        codec, code, byte = self.codec, self._options.code, reader.o.payload

        header, index = Signal(8), Signal(range(code.n + 4))
        command = header[4:]
        known = command.matches(*Command)
        length = Array([0, *(request_bytes(each, code) for each in Command)])[command[:2]]

        info = [self.passed, *map(Const, info_payload(self._options, passed=True)[1:])]
        result = Mux(command == Command.ENCODE, codec.codeword, codec.result)
        result_bytes = [result.word_select(i, 8) for i in reversed(range(RESULT_BYTES))]
        is_info = command == Command.INFO
        m.d.comb += [
            codec.symbol.payload.eq(byte),
            writer.i.p.data.eq(
                Mux(is_info, Array([header, *info])[index], Array([header, *result_bytes])[index])
            ),
            writer.i.p.last.eq(index == Mux(is_info, len(info), RESULT_BYTES)),
        ]

        # A byte stays for a whole character, which is longer than a cleared core makes it wait.
        for each in (codec.message, codec.symbol):
            with m.If(each.ready):
                m.d.sync += each.valid.eq(0)

        def await_start() -> None:
            with m.If(reader.start):
                m.d.comb += codec.clear.eq(1)
                m.d.sync += index.eq(0)
                m.next = "request"

        with m.FSM():
            with m.State("idle"):
                await_start()
            with m.State("request"):
                with m.If(reader.o.valid):
                    m.d.sync += index.eq(index + 1)
                    with m.If(index == 0):
                        m.d.sync += header.eq(byte)
                    with m.Elif(index <= length):
                        m.d.sync += [
                            codec.message.payload.eq(Cat(byte, codec.message.payload)),
                            codec.symbol.valid.eq(command == Command.DECODE),
                        ]
                    with m.Elif(index > length + 1):
                        m.next = "idle"
                with m.If(reader.end & known & (index == length + 2)):
                    m.d.sync += [codec.message.valid.eq(command == Command.ENCODE), index.eq(0)]
                    m.next = "wait"
                await_start()
            with m.State("wait"):
                with m.If(is_info | codec.encoded | codec.decoded):
                    m.next = "reply"
                await_start()
            with m.State("reply"):
                m.d.comb += writer.i.valid.eq(1)
                with m.If(writer.i.ready):
                    m.d.sync += index.eq(index + 1)
                    with m.If(writer.i.p.last):
                        m.next = "idle"
        return m
