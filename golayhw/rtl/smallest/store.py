"""Keeping a word's port values, which come in air order and are read in trellis order."""

from collections.abc import Sequence

from amaranth.hdl import Array, Cat, Module, Mux, Value
from amaranth.lib import memory
from amaranth.lib.wiring import In, Out

from ...model.options import Options
from ..core import first_stage, input_layout
from ..parts.block import Block
from ..parts.pipeline import noted
from .schedule import PLACES, POSITIONS, among


class Store(Block):
    """The ports of both kinds of store."""

    latency = 1

    def __init__(self, options: Options, controls: Sequence[str]) -> None:
        self.options = options
        self.inputs = {"beat": In(input_layout(options, serial=options.serial)["data"].shape)}
        self.inputs |= {name: In(1) for name in controls} | {"place": In(range(PLACES))}
        super().__init__(self.inputs | {"value": Out(options.soft_bits)})

    def symbol(self, m: Module) -> Value:
        symbol = noted("symbol", self.options.soft_bits, "Erasures follow the last symbol.")
        m.d.comb += symbol.eq(Mux(self.taking, self.beat.as_unsigned(), self.options.erasure))
        return symbol

    def order(self) -> list[int]:
        """The index in air order for each place. Spare places repeat others, which is smallest."""
        positions = self.options.code.positions
        return [*positions, *positions[POSITIONS - PLACES :]]


class SymbolMemory(Store):
    """A word of port values in a memory, written in air order and read in trellis order.

    While `loading`, the row at `place` gets `beat` if `taking`, and else an erasure. Otherwise
    `value` is that of the position whose place was a clock ago, or an erasure if it is never sent.
    """

    def __init__(self, options: Options) -> None:
        super().__init__(options, ["taking", "loading"])

    def build(self, m: Module) -> None:
        m.submodules.symbols = rows = memory.Memory(shape=len(self.value), depth=PLACES, init=[])
        write, read = rows.write_port(), rows.read_port()
        m.d.comb += [
            write.addr.eq(self.place),
            write.data.eq(self.symbol(m)),
            write.en.eq(self.loading),
        ]

        row = noted("row", range(PLACES), "Symbols start at row 1, below which is an erasure.")
        m.d.comb += [
            row.eq(Array(max(0, i + 1) for i in self.order())[self.place]),
            read.addr.eq(row),
            read.en.eq(~self.loading),  # so a block RAM needs no logic for a collision
            self.value.eq(read.data),
        ]


class SymbolRegisters(Store):
    """A word of port values in registers, which take it in air order and then stand still.

    A `beat` is taken if it is `offered` while `taking`. Once the word is whole, `value` is that of
    the position whose place was a clock ago, or an erasure if it is never sent.
    """

    def __init__(self, options: Options) -> None:
        controls = ["offered", "taking"]
        if options.serial:
            controls.append("loading")
        super().__init__(options, controls)

    def build(self, m: Module) -> None:
        options, n, width = self.options, self.options.code.n, len(self.value)
        symbols = noted("symbols", n * width, "The first symbol ends lowest.", reset_less=True)
        if options.serial:
            wanted = self.loading & among(self.place, range(1, n + 1))
            with m.If(Mux(self.taking, self.offered, wanted)):
                m.d.sync += symbols.eq(Cat(symbols[width:], self.symbol(m)))
        else:
            with m.If(self.taking & self.offered):
                m.d.sync += symbols.eq(self.beat)

        read = noted("read", width, "Read in trellis order.", reset_less=True)
        values = [
            symbols.word_select(i, width) if i >= 0 else options.erasure for i in self.order()
        ]
        m.d.sync += read.eq(Array(values)[self.place])
        m.d.comb += self.value.eq(read)


def make_store(options: Options) -> Store:
    in_memory = options.serial and first_stage(options).memories
    return (SymbolMemory if in_memory else SymbolRegisters)(options)
