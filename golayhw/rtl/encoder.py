"""The encoder: an XOR network between two registers."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal, Value

from ..model.options import Options
from .logic import count, multiply
from .payloads import Core
from .pipeline import Pipeline


class Encoder(Core):
    """Encoder. It takes the keyword arguments `code` and `serial`.

    `i.p.data` is the message. `o.p.data` is the codeword, whose most significant bit is first on
    the air, or one bit of it if `serial`. `last` travels with its word, to its last bit.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(Options("encoder", **options))
        self.latency = 2 if self.options.serial else 1
        # A message waits here when the output is busy, so `i.ready` need not know of `o.ready`.
        self.waiting = Signal()
        self.held = Signal.like(self.i.payload, reset_less=True)
        self.word = Signal(self.options.code.n, reset_less=True)
        self.last = Signal(reset_less=True)
        self.left = Signal(range(self.options.code.n + 1))  # bits of `word` still to send

    def _encode(self, m: Module, message: Value, platform: Any) -> Value:
        code, pipe = self.options.code, Pipeline()
        word = multiply(pipe, Cat(map(pipe.lut, message)), code.generator, code.n) ^ code.mask
        m.submodules.network = pipe.elaborate(platform)
        return word

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        with m.If(~self.waiting):
            m.d.sync += self.held.eq(self.i.payload)
        (self._send_bits if self.options.serial else self._send_words)(m, platform)
        return m

    def _send_words(self, m: Module, platform: Any) -> None:
        word = self._encode(m, Mux(self.waiting, self.held.data, self.i.p.data), platform)
        present, free = self.waiting | self.i.valid, self.o.ready | ~self.o.valid
        m.d.sync += self.waiting.eq(present & ~free)
        with m.If(free):
            m.d.sync += [
                self.o.valid.eq(present),
                self.word.eq(word),
                self.last.eq(Mux(self.waiting, self.held.last, self.i.p.last)),
            ]
        m.d.comb += [
            self.i.ready.eq(~self.waiting),
            self.o.p.data.eq(self.word),
            self.o.p.last.eq(self.last),
        ]

    def _send_bits(self, m: Module, platform: Any) -> None:
        word = self._encode(m, self.held.data, platform)
        m.d.comb += [
            # No earlier than needed, which keeps the latency the same in a burst.
            self.i.ready.eq(~self.waiting & self.left.matches(0, 1, 2)),
            self.o.valid.eq(self.left != 0),
            self.o.p.data.eq(self.word[-1]),
            self.o.p.last.eq(self.last & (self.left == 1)),
        ]
        with m.If(self.i.valid & self.i.ready):
            m.d.sync += self.waiting.eq(1)
        with m.If(self.waiting & ((self.left == 0) | (self.left == 1) & self.o.ready)):
            m.d.sync += [
                self.waiting.eq(0),
                self.word.eq(word),
                self.last.eq(self.held.last),
                self.left.eq(self.options.code.n),
            ]
        with m.Elif(self.o.valid & self.o.ready):
            m.d.sync += [self.word.eq(self.word << 1), self.left.eq(count(self.left, down=1))]
