"""The smallest decoder's handshakes and counters."""

from amaranth.hdl import Cat, Module, Mux, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ...model.options import Options
from ..core import Core, input_layout, output_layout, result_layout
from ..parts.block import Block
from ..parts.pipeline import attach, noted
from .schedule import PATH_BITS, PHASES, PLACES, SEARCH_PLACES


class Sequencer(Block):
    """Steps through the passes of one word at a time.

    The phases take turns. Each is one pass of 32 places, but `searching` is a pass of 31 for each
    `path`, which then becomes the `winner`. A beat is taken at each place of `loading` from 1 on,
    until the word is whole or `last` cuts it short. `result` is offered at the last place of
    `counting`, with the word's `last`. `o.p.id` is that of its first beat. The place waits only for
    these handshakes.
    """

    def __init__(self, options: Options) -> None:
        self.beats = options.code.n if options.serial else 1
        self.latency = options.period - 1 - self.beats
        members = {
            "i": In(stream.Signature(input_layout(options, serial=options.serial))),
            "o": Out(stream.Signature(output_layout(options))),
            "result": In(result_layout(options)),
            "winner": In(PATH_BITS),
            "place": Out(range(PLACES)),
            "path": Out(PATH_BITS),
        }
        super().__init__(members | {phase: Out(1) for phase in PHASES})

    def build(self, m: Module) -> None:
        i, o, note = self.i, self.o, "The handshakes. Place 0 takes nothing, as reset stays there."
        ready, waiting = noted("ready", 1, note), noted("waiting", 1, note)
        whole = i.p.last | (self.place == self.beats) if self.beats > 1 else 1
        m.d.sync += ready.eq(self.loading & (self.place == 0) | ready & ~(i.valid & whole))
        m.d.comb += [
            i.ready.eq(ready),
            o.valid.eq(self.counting & self.place.all()),
            waiting.eq(ready & ~i.valid | o.valid & ~o.ready),
        ]
        self._count(m, waiting)
        m.d.comb += [o.p[name].eq(self.result[name]) for name, _ in self.result.shape()]

        taken = ready & i.valid
        self._keep_sideband(m, "last", taken)
        if "id" in i.p.shape().members:
            self._keep_sideband(m, "id", taken & (self.place == 1) if self.beats > 1 else taken)

    def _count(self, m: Module, waiting: Value) -> None:
        note = "Count the places of a pass."
        clock = noted("clock", range(PLACES), note)
        searched = noted("searched", 1, note)
        m.d.comb += searched.eq(self.searching & (clock == SEARCH_PLACES - 1))
        with m.If(searched):
            m.d.sync += clock.eq(0)
        with m.Elif(~waiting):
            m.d.sync += clock.eq(clock + 1)

        note = "Try each path, and then follow the winner."
        tried = noted("tried", PATH_BITS, note, reset_less=True)
        with m.If(self.loading):
            m.d.sync += tried.eq(0)
        with m.Elif(searched):
            m.d.sync += tried.eq(Mux(tried.all(), self.winner, tried + 1))

        phase = noted("phase", len(PHASES), "One bit for each phase, in a ring.", init=1)
        with m.If(searched & tried.all() | clock.all() & ~waiting):
            m.d.sync += phase.eq(phase.rotate_left(1))
        m.d.comb += [self.place.eq(clock), self.path.eq(tried)]
        m.d.comb += Cat(getattr(self, name) for name in PHASES).eq(phase)

    def _keep_sideband(self, m: Module, name: str, when: Value) -> None:
        kept = noted(name, len(self.i.p[name]), "What goes around the datapath.", reset_less=True)
        with m.If(when):
            m.d.sync += kept.eq(self.i.p[name])
        m.d.comb += self.o.p[name].eq(kept)


def connect_smallest(m: Module, core: Core, sequencer: Sequencer, datapath: Block) -> None:
    """Make the two blocks all of `core`."""
    attach(m, "sequencer", sequencer, result=datapath.result, winner=datapath.winner)
    wiring.connect(m, wiring.flipped(core.i), sequencer.i)
    wiring.connect(m, sequencer.o, wiring.flipped(core.o))
    attach(m, "datapath", datapath, sequencer, beat=core.i.p.data, taking=sequencer.i.ready)
    if datapath.has("offered"):
        m.d.comb += datapath.offered.eq(core.i.valid)
