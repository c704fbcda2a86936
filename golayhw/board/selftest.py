"""The power-up test: encode pseudo-random messages, add errors, decode, and compare."""

from typing import Any

import numpy as np
from amaranth.hdl import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import Out

from ..model.options import Options
from ..model.soft import port_values
from .codec import codec_signature

_SLACK = 255  # clocks for one word beyond a decoder's cycles; none needs as many


class SelfTest(wiring.Component):
    """Sets `passed` or `failed`. Each word gets up to three errors, at full confidence.

    A core that never takes its input, or never answers, fails too.
    """

    def __init__(self, options: Options, words: int) -> None:
        self._options, self._words = options, words
        members = {"codec": Out(codec_signature(options)), "passed": Out(1), "failed": Out(1)}
        super().__init__(members)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        codec, options, n = self.codec, self._options, self._options.code.n
        zero, one = port_values(np.array([1, -1]) * options.max_soft, options).tolist()

        noise = Signal(23, init=0x5A17C3)  # x^23 + x^18 + 1
        stalled = codec.symbol.valid & ~codec.symbol.ready
        with m.If(~stalled):  # a symbol on offer must not change
            m.d.sync += noise.eq(Cat(noise[22] ^ noise[17], noise))
        message, position, errors = codec.message.payload, Signal(range(n)), Signal(2)
        words = Signal(range(self._words))
        waited = Signal((options.cycles + _SLACK).bit_length() + 1)
        m.d.sync += waited.eq(waited + 1)

        def time_out() -> None:
            with m.If(waited[-1]):
                m.next = "failed"

        with m.FSM():
            with m.State("clear"):
                m.d.comb += codec.clear.eq(1)
                m.d.sync += [message.eq(noise), position.eq(n - 1), errors.eq(0), waited.eq(0)]
                m.next = "encode"
            with m.State("encode"):
                m.d.comb += codec.message.valid.eq(1)
                with m.If(codec.message.ready):
                    m.next = "send"
                time_out()
            with m.State("send"):
                wrong = (Cat(noise[0], noise[7], noise[13]) == 0) & (errors != 3)
                bit = codec.codeword.bit_select(position, 1) ^ wrong
                m.d.comb += [
                    codec.symbol.payload.eq(Mux(bit, one, zero)),
                    codec.symbol.valid.eq(codec.encoded),
                ]
                with m.If(codec.symbol.valid & codec.symbol.ready):
                    m.d.sync += [position.eq(position - 1), errors.eq(errors + wrong)]
                    with m.If(position == 0):
                        m.next = "check"
                time_out()
            with m.State("check"):
                right = (codec.result[:16] == message) & (codec.result[16:21] == errors)
                with m.If(codec.decoded & ~right):
                    m.next = "failed"
                with m.Elif(codec.decoded & (words == self._words - 1)):
                    m.next = "passed"
                with m.Elif(codec.decoded):
                    m.d.sync += words.eq(words + 1)
                    m.next = "clear"
                time_out()
            with m.State("passed"):
                m.d.sync += self.passed.eq(1)
            with m.State("failed"):
                m.d.sync += self.failed.eq(1)
        return m
