"""Collecting a word from one symbol a beat."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ..model.options import Options
from .logic import count
from .payloads import input_layout


class Deserializer(wiring.Component):
    """Offers a word together with its last symbol, so it adds no latency.

    After a `last` in mid-word it shifts in erasures until the word is whole, and sets `truncated`.
    """

    def __init__(self, options: Options) -> None:
        self.options = options
        self.count = Signal(range(options.code.n))
        super().__init__(
            {
                "i": In(stream.Signature(input_layout(options, serial=True))),
                "o": Out(stream.Signature(input_layout(options, serial=False))),
                "truncated": Out(1),
            }
        )
        self.completing = Signal()
        width = len(Value.cast(self.i.p.data))
        self.earlier = [
            Signal(width, name=f"symbol{i}", reset_less=True) for i in range(options.code.n - 1)
        ]

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        symbol = Mux(self.truncated, self.options.erasure, self.i.p.data.as_unsigned())
        symbol = symbol[: len(self.earlier[0])]
        in_air_order = [*self.earlier, symbol]
        # Soft value 0 sits at the low end, but a hard word's first bit is its highest.
        word = in_air_order if self.options.core == "decoder" else in_air_order[::-1]

        present = self.i.valid | self.truncated
        has_room = self.o.ready | ~self.completing
        m.d.comb += [
            self.i.ready.eq(has_room & ~self.truncated),
            self.o.valid.eq(present & self.completing),
            self.o.p.data.eq(Cat(word)),
            self.o.p.last.eq(self.i.p.last | self.truncated),
        ]
        with m.If(present & has_room):
            m.d.sync += [
                Cat(self.earlier).eq(Cat(in_air_order[1:])),
                self.count.eq(Mux(self.completing, 0, count(self.count))),
                self.completing.eq(self.count == self.options.code.n - 2),
                self.truncated.eq(self.o.p.last & ~self.completing),
            ]
        return m
