"""The handshake around a datapath that never stalls.

A clock enable on every register would limit the clock. So a word is let in only when a place in
the output buffer is reserved for it, and from then on nothing can stop it.
"""

from amaranth.hdl import Cat, Module, Mux, Value, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from .block import Block
from .buffer import make_buffer
from .delays import delay, hold
from .pipeline import attach, noted

ESCORTED = ("last", "id")  # the fields that go around the datapath


class Scheduler(Block):
    """Lets a word in when the datapath is idle and the buffer has a place for it.

    `idle` is low until the word's last step, and `done` is high when its result is due.
    """

    def __init__(self, steps: int, clocks: int, slots: int) -> None:
        inputs = {"valid": In(1), "given": In(1)}
        super().__init__(inputs | {"ready": Out(1), "idle": Out(1), "done": Out(1)})
        self.steps, self.latency, self.slots = steps, clocks, slots

    def build(self, m: Module) -> None:
        note = "Free places, less one, so that the sign alone says that there are none."
        spare = noted("spare", signed((self.slots - 1).bit_length() + 1), note, init=self.slots - 1)
        taken, returned = noted("taken", 1, note), noted("returned", 1, note)
        m.d.comb += taken.eq(self.valid & self.ready)
        m.d.sync += returned.eq(self.given)
        with m.If(taken != returned):
            m.d.sync += spare.eq(spare + Mux(returned, 1, -1))

        note = "Count a word's steps. Reset clears `free`, so nothing is taken during it."
        free, last_step = noted("free", 1, note), taken
        m.d.comb += [self.ready.eq(free & ~spare[-1]), self.idle.eq(free)]
        if self.steps == 1:
            m.d.sync += free.eq(1)
        else:
            step = noted("step", range(self.steps), note)
            freeing, last_step = noted("freeing", 1, note, init=1), step.all()
            m.d.sync += [
                step.eq(Mux(free | freeing, taken, step + 1)),
                freeing.eq(step == self.steps - 2 if self.steps > 2 else taken),
                free.eq(freeing | free & ~taken),
            ]

        note = "A one for each word whose last step is on its way through the datapath."
        flight = noted("flight", self.latency - self.steps + 1, note)
        m.d.sync += flight.eq(Cat(last_step, flight))
        m.d.comb += self.done.eq(flight[-1])


class Shell(Block):
    """Streams around a datapath that never stalls.

    A word that is taken is at `word` with `start` high, and `start` is then low until its last
    step. What is at `result` when the datapath is done leaves once, in order, with the word's
    `last` and `id`.
    """

    def __init__(
        self,
        words: data.StructLayout,
        results: data.StructLayout,
        steps: int,
        clocks: int,
        period: int,
    ) -> None:
        """The datapath takes `clocks` for a word, and words come at most every `period`."""
        self.steps, self.clocks = steps, clocks
        self.buffer = make_buffer(results, clocks, period)
        self.latency = clocks + self.buffer.latency
        streams = {"i": In(stream.Signature(words)), "o": Out(stream.Signature(results))}
        inner = {"word": Out(words["data"].shape), "start": Out(1), "result": In(computed(results))}
        super().__init__(streams | inner)

    def build(self, m: Module) -> None:
        i, o, buffer = self.i, self.o, self.buffer
        scheduler = Scheduler(self.steps, self.clocks, buffer.slots)
        attach(m, "scheduler", scheduler, valid=i.valid, given=o.valid & o.ready)
        m.d.comb += [i.ready.eq(scheduler.ready), self.start.eq(scheduler.idle)]
        m.d.comb += self.word.eq(i.p.data)

        escorted = [name for name in ESCORTED if name in i.p.shape().members]
        escort = self._escort(m, Cat(i.p[name] for name in escorted))
        m.submodules.buffer = buffer
        m.d.comb += [buffer.i.p[name].eq(self.result[name]) for name, _ in self.result.shape()]
        m.d.comb += Cat(buffer.i.p[name] for name in escorted).eq(escort)
        m.d.comb += buffer.i.valid.eq(scheduler.done)
        wiring.connect(m, buffer.o, wiring.flipped(o))

    def _escort(self, m: Module, offered: Value) -> Value:
        if self.steps == 1:
            return delay(m, "escort", offered, self.clocks)
        escort = noted("escort", len(offered), "What goes around the datapath.", reset_less=True)
        with m.If(self.start):
            m.d.sync += escort.eq(offered)
        return hold(m, "escort", escort, self.clocks - self.steps, self.start, self.steps)


def computed(results: data.StructLayout) -> data.StructLayout:
    """The fields of a result that the datapath gives."""
    return data.StructLayout({k: v for k, v in results.members.items() if k not in ESCORTED})
