"""The smallest decoder's handshakes and counters."""

from amaranth.hdl import Cat, Module, Mux, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ...model.options import Options
from ..core import Core, datapath_ports, input_layout, output_layout
from ..parts.block import Block
from ..parts.pipeline import attach, noted
from .schedule import PATH_BITS, PHASES, PLACES, SEARCH_PLACES


class Sequencer(Block):
    """Steps through the passes of one word at a time.

    The phases take turns. Each is one pass of 32 places, but `searching` is a pass of 31 for each
    `path`. A beat is taken at each of the first places of `loading`, until the word is whole or
    `last` cuts it short. `result` is offered at the last place of `counting`, with the word's
    `last` and `id`. The place waits for these handshakes, and for nothing else.
    """

    def __init__(self, options: Options) -> None:
        self.beats = options.code.n if options.serial else 1
        self.latency = options.period - self.beats
        members = {
            "i": In(stream.Signature(input_layout(options, serial=options.serial))),
            "o": Out(stream.Signature(output_layout(options))),
            "result": datapath_ports(options)["result"].flip(),
            "place": Out(range(PLACES)),
            "path": Out(PATH_BITS),
        }
        super().__init__(members | {phase: Out(1) for phase in PHASES})

    def build(self, m: Module) -> None:
        i, o, note = self.i, self.o, "Count places and paths. Reset is like the end of a word."
        ready, valid = (noted(name, 1, "The handshakes.") for name in ("ready", "valid"))
        waiting, ending = noted("waiting", 1, note), noted("ending", 1, note)
        clock = noted("clock", range(PLACES), note, init=PLACES - 1)
        tried = noted("tried", PATH_BITS, note)
        note = "One bit for each phase, in a ring."
        phase = noted("phase", len(PHASES), note, init=1 << len(PHASES) - 1)
        m.d.comb += [
            Cat(getattr(self, name) for name in PHASES).eq(phase),
            self.place.eq(clock),
            self.path.eq(tried),
            waiting.eq(ready & ~i.valid | valid & ~o.ready),
            ending.eq(clock == Mux(self.searching, SEARCH_PLACES - 1, PLACES - 1)),
        ]
        with m.If(~waiting):
            m.d.sync += clock.eq(Mux(ending, 0, clock + 1))
            with m.If(ending & self.searching):
                m.d.sync += tried.eq(tried + 1)
            with m.If(ending & (~self.searching | tried.all())):
                m.d.sync += phase.eq(phase.rotate_left(1))
            more = ready & ~i.p.last & (clock != self.beats - 1) if self.beats > 1 else 0
            m.d.sync += [
                ready.eq(self.counting & ending | more),
                valid.eq(self.counting & (clock == PLACES - 2)),
            ]
        m.d.comb += [i.ready.eq(ready), o.valid.eq(valid)]
        m.d.comb += [o.p[name].eq(self.result[name]) for name, _ in self.result.shape()]

        self._escort(m, "last", ready)
        if "id" in i.p.shape().members:
            self._escort(m, "id", ready & (clock == 0) if self.beats > 1 else ready)

    def _escort(self, m: Module, name: str, when: Value) -> None:
        kept = noted(name, len(self.i.p[name]), "What goes around the datapath.", reset_less=True)
        with m.If(when):
            m.d.sync += kept.eq(self.i.p[name])
        m.d.comb += self.o.p[name].eq(kept)


def connect_smallest(m: Module, core: Core, sequencer: Sequencer, datapath: Block) -> None:
    """Make the two blocks all of `core`."""
    attach(m, "sequencer", sequencer, result=datapath.result)
    wiring.connect(m, wiring.flipped(core.i), sequencer.i)
    wiring.connect(m, sequencer.o, wiring.flipped(core.o))
    schedule = {name: getattr(sequencer, name) for name in ("place", "path", *PHASES)}
    attach(m, "datapath", datapath, beat=core.i.p.data, taking=sequencer.i.ready, **schedule)
