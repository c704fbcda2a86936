"""The power-up test: encode pseudo-random messages, add errors, decode, and compare."""

from typing import Any

import numpy as np
from amaranth.hdl import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import Out

from ..model.options import Options
from ..model.soft import port_values
from .codec import codec_signature

PATIENCE = 256  # clocks for one word; no decoder needs as many


class SelfTest(wiring.Component):
    """Sets `passed` or `failed`. Each word gets up to three errors, at full confidence."""

    def __init__(self, options: Options, words: int) -> None:
        self._options, self._words = options, words
        members = {"codec": Out(codec_signature(options)), "passed": Out(1), "failed": Out(1)}
        super().__init__(members)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        codec, options, n = self.codec, self._options, self._options.code.n
        zero, one = port_values(np.array([1, -1]) * options.max_soft, options).tolist()

        noise = Signal(23, init=0x5A17C3)  # x^23 + x^18 + 1
        m.d.sync += noise.eq(Cat(noise[22] ^ noise[17], noise))
        position, errors = Signal(range(n)), Signal(2)
        words, waited = Signal(range(self._words)), Signal(range(PATIENCE + 1))
        m.d.sync += waited.eq(waited + 1)

        with m.FSM():
            with m.State("clear"):
                m.d.comb += codec.clear.eq(1)
                m.d.sync += [
                    codec.message.eq(noise),
                    position.eq(n - 1),
                    errors.eq(0),
                    waited.eq(0),
                ]
                m.next = "encode"
            with m.State("encode"):
                m.d.comb += codec.push_message.eq(1)
                m.next = "send"
            with m.State("send"):
                wrong = (Cat(noise[0], noise[7], noise[13]) == 0) & (errors != 3)
                m.d.comb += [
                    codec.symbol.eq(Mux(codec.codeword.bit_select(position, 1) ^ wrong, one, zero)),
                    codec.push_symbol.eq(1),
                ]
                m.d.sync += [position.eq(position - 1), errors.eq(errors + wrong)]
                with m.If(position == 0):
                    m.next = "check"
            with m.State("check"):
                right = (codec.result[:16] == codec.message) & (codec.result[16:21] == errors)
                with m.If(codec.decoded & ~right | (waited == PATIENCE)):
                    m.next = "failed"
                with m.Elif(codec.decoded & (words == self._words - 1)):
                    m.next = "passed"
                with m.Elif(codec.decoded):
                    m.d.sync += words.eq(words + 1)
                    m.next = "clear"
            with m.State("passed"):
                m.d.sync += self.passed.eq(1)
            with m.State("failed"):
                m.d.sync += self.failed.eq(1)
        return m
