"""The handshake around a pipeline that never stalls.

A clock enable on every register would limit the clock. So a word is let in only when a place in
the output buffer is reserved for it, and from then on nothing can stop it.
"""

from typing import Any

from amaranth.hdl import Const, Module, Signal, Value, signed
from amaranth.lib import wiring

from ..model.options import Options
from .buffer import make_buffer
from .logic import count
from .payloads import Core, output_layout
from .pipeline import Pipeline, Wire
from .serial import Deserializer


class PipelinedCore(Core):
    """A decoder's frame. A subclass supplies `datapath`.

    A word's input register is of stage 0 for `cycles` clocks, which `step` counts one clock ahead.
    Whatever is computed from all of the steps counts its stage from the last one.
    """

    def __init__(self, options: Options, *, compact: bool = False) -> None:
        super().__init__(options)
        self.pipe = pipe = Pipeline(compact=compact)
        self.deserializer = Deserializer(options) if options.serial else None
        self.words = self.deserializer.o if self.deserializer else self.i

        self.step = Signal(options.folding.step_bits)
        self.final = Wire(Signal(name="final"), 0)  # a word is at its last step
        self.idle = Signal(init=1) if options.cycles > 1 else Const(1)  # the input register is free

        self.last = self.capture(self.words.p.last, "last")
        results = self.datapath(Value.cast(self.words.p.data))
        stage = max(wire.stage for wire in results.values())
        self.result = {name: pipe.at(wire, stage) for name, wire in results.items()}
        self.result["last"] = self.keep(self.last, stage)
        self.done = pipe.at(self.final, stage)

        self.delay = options.cycles + stage
        self.buffer = make_buffer(output_layout(options), self.delay, options.period)
        self.latency = self.delay + self.buffer.latency
        # Free places, less one: the sign bit alone says that there are none.
        slots = self.buffer.slots
        self.spare = Signal(signed((slots - 1).bit_length() + 1), init=slots - 1)
        self.returned = Signal()  # a place was freed a clock ago

    def datapath(self, word: Value) -> dict[str, Wire]:
        """Build the pipeline, and return the output's fields."""
        raise NotImplementedError

    def capture(self, value: Value, name: str, bound: int | None = None) -> Wire:
        """Put a function of the offered word in the input register."""
        enable = None if self.options.cycles == 1 else self.idle
        return self.pipe.register(value, -1, name, bound=bound, enable=enable)

    def keep(self, wire: Wire, stage: int) -> Value:
        """A value that is the same at every step, as of `stage` after the last step.

        One register holds it for `cycles` clocks, so a folded decoder needs few.
        """
        cycles = self.options.cycles
        if cycles == 1:
            return self.pipe.at(wire, stage)
        value = wire.value
        for start in range(wire.stage, stage, cycles):
            enable = self.pipe.at(self.final, start)
            value = self.pipe.register(value, 0, "kept", enable=enable).value
        return value

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.datapath = self.pipe.elaborate(platform)
        m.submodules.buffer = self.buffer
        wiring.connect(m, self.buffer.o, wiring.flipped(self.o))
        if self.deserializer:
            m.submodules.deserializer = self.deserializer
            wiring.connect(m, wiring.flipped(self.i), self.deserializer.i)

        m.d.comb += self.words.ready.eq(self.idle & ~self.spare[-1])
        taken, given = self.words.valid & self.words.ready, self.o.valid & self.o.ready
        m.d.sync += self.returned.eq(given)
        with m.If(taken != self.returned):
            m.d.sync += self.spare.eq(count(self.spare, down=~self.returned))

        if self.options.cycles == 1:
            m.d.sync += self.final.value.eq(taken)
        else:
            ending = self.step.all()
            m.d.sync += [self.final.value.eq(ending), self.idle.eq(ending | self.idle & ~taken)]
            with m.If(taken | ~self.idle):
                m.d.sync += self.step.eq(count(self.step))

        m.d.comb += self.buffer.i.valid.eq(self.done)
        m.d.comb += [self.buffer.i.p[name].eq(value) for name, value in self.result.items()]
        return m
