"""Keeping a word's port values, which come in air order and are read in trellis order."""

from amaranth.hdl import Array, Cat, Module, Mux, Value
from amaranth.lib import memory
from amaranth.lib.wiring import In, Out

from ...model.options import Options
from ..core import input_layout
from ..parts.block import Block
from ..parts.pipeline import noted
from .schedule import PLACES, POSITIONS, among


class Store(Block):
    """The ports of both kinds of store."""

    latency = 1

    def __init__(self, options: Options) -> None:
        self.options = options
        members = {"beat": In(input_layout(options, serial=options.serial)["data"].shape)}
        members |= {"taking": In(1), "loading": In(1), "place": In(range(PLACES))}
        super().__init__(members | {"value": Out(options.soft_bits)})


class SymbolMemory(Store):
    """A word of port values in a memory, written in air order and read in trellis order.

    While `loading`, the row at `place` gets `beat` if `taking`, and else an erasure. Otherwise
    `value` is that of the position whose place was a clock ago, or an erasure if it is never sent.
    """

    def build(self, m: Module) -> None:
        options = self.options
        m.submodules.symbols = rows = memory.Memory(shape=options.soft_bits, depth=PLACES, init=[])
        write, read = rows.write_port(), rows.read_port()
        symbol = noted("symbol", options.soft_bits, "Erasures follow the last symbol.")
        m.d.comb += [
            symbol.eq(Mux(self.taking, self.beat.as_unsigned(), options.erasure)),
            write.addr.eq(self.place),
            write.data.eq(symbol),
            write.en.eq(self.loading),
        ]

        # Symbols start at row 1, below which is an erasure. Spare places repeat others, which
        # keeps the table small.
        order = [max(0, i + 1) for i in options.code.positions]
        order += order[POSITIONS - PLACES :]
        row = noted("row", range(PLACES), "Where each position came in air order.")
        m.d.comb += [
            row.eq(Array(order)[self.place]),
            read.addr.eq(row),
            read.en.eq(~self.loading),  # so a block RAM needs no logic for a collision
            self.value.eq(read.data),
        ]


class SymbolRing(Store):
    """A word of port values in a ring of registers, which turns once in each pass.

    It takes `beat` while `taking`, and stands still for the rest of `loading`. Otherwise `value` is
    that of the position whose place was a clock ago, or an erasure if it is never sent.
    """

    def build(self, m: Module) -> None:
        options, width = self.options, self.options.soft_bits
        sent = {place: i for place, i in enumerate(options.code.positions) if i >= 0}
        note = "Take the word in trellis order, and turn at each position that is sent."
        ring = noted("ring", len(sent) * width, note, reset_less=True)
        turning, head = noted("turning", 1, note), noted("head", width, note, reset_less=True)
        m.d.comb += [turning.eq(among(self.place, sent) & ~self.loading), self.value.eq(head)]
        with m.If(self.taking):
            m.d.sync += ring.eq(Cat(Value.cast(self.beat[i]) for i in sent.values()))
        with m.Elif(turning):
            m.d.sync += ring.eq(ring.rotate_right(width))
        first = ring[:width]
        m.d.sync += head.eq(
            first if len(sent) == POSITIONS else Mux(turning, first, options.erasure)
        )
