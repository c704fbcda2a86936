"""The handshakes around a datapath.

A clock enable on every register would limit the clock, and on a chip take half as much area again.
So only a datapath's input register can wait, and a word that has left it cannot be stopped.
"""

from amaranth.hdl import Cat, Module, Mux, Value, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from .block import Block
from .buffer import make_buffer
from .delays import hold
from .pipeline import Stage, attach, noted, on_load

SIDEBAND = ("last", "id")  # the fields that go around the datapath


def load_enable(free: Value, valid: Value, *, quiet: bool) -> Value:
    """When a free register loads. A `quiet` one waits for valid data, so it stands still when idle.

    That puts a gate before a wide enable, which would set the clock of an FPGA.
    """
    return free & valid if quiet else free


class Scheduler(Block):
    """Lets a word in when the datapath is idle and the buffer has a place for it.

    `idle` is low until the word's last step. `next_step` numbers its steps a clock ahead. `done` is
    high when a word's result is there.
    """

    def __init__(self, steps: int, clocks: int, slots: int) -> None:
        members = {"valid": In(1), "given": In(1), "ready": Out(1)}
        if steps > 1:
            members |= {"idle": Out(1), "next_step": Out(range(steps))}
        super().__init__(members | {"done": Out(1)})
        self.steps, self.latency, self.slots = steps, clocks, slots

    def build(self, m: Module) -> None:
        note = "Free places, less one, so that the sign alone says that there are none."
        spare = noted("spare", signed((self.slots - 1).bit_length() + 1), note, init=self.slots - 1)
        taken, returned = noted("taken", 1, note), noted("returned", 1, note)
        m.d.comb += taken.eq(self.valid & self.ready)
        m.d.sync += returned.eq(self.given)
        with m.If(taken != returned):
            m.d.sync += spare.eq(spare + Mux(returned, 1, -1))

        note = "Reset clears `free`, so nothing is taken during it."
        if self.steps > 1:
            note += " It is also low during a word's steps."
        free, last_step = noted("free", 1, note), taken
        m.d.comb += self.ready.eq(free & ~spare[-1])
        if self.steps == 1:
            m.d.sync += free.eq(1)
        else:
            step = noted("step", range(self.steps), note)
            m.d.comb += [self.idle.eq(free), self.next_step.eq(step)]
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
    """The ports of both kinds of shell."""

    def __init__(
        self,
        words: data.StructLayout,
        results: data.StructLayout,
        controls: dict[str, wiring.Member],
    ) -> None:
        streams = {"i": In(stream.Signature(words)), "o": Out(stream.Signature(results))}
        inner = {"word": Out(words["data"].shape), **controls}
        super().__init__(streams | inner | {"result": In(computed(results))})
        self.sideband_fields = [name for name in SIDEBAND if name in words.members]

    def take_word(self, m: Module) -> Value:
        """Hand the word to the datapath. Returns the register of what goes around that."""
        m.d.comb += self.word.eq(self.i.p.data)
        offered = Cat(self.i.p[name] for name in self.sideband_fields)
        sideband = noted(
            "sideband", len(offered), "What goes around the datapath.", reset_less=True
        )
        with on_load(m, self):
            m.d.sync += sideband.eq(offered)
        return sideband

    def join(self, m: Module, whole: data.View, sideband: Value) -> None:
        """Make `whole` of the datapath's result and of what went around it."""
        m.d.comb += [whole[name].eq(self.result[name]) for name, _ in self.result.shape()]
        m.d.comb += Cat(whole[name] for name in self.sideband_fields).eq(sideband)


class CreditShell(Shell):
    """Streams around a pipeline. A word is let in only once a place in the buffer is kept for it.

    A word that is taken is at `word`. `load` is high with it. `start` is too, and both are then low
    until its last step. `next_step` numbers its steps a clock ahead. What is at `result` when the
    datapath is done leaves once, in order.
    """

    def __init__(
        self,
        words: data.StructLayout,
        results: data.StructLayout,
        steps: int,
        end: Stage,
        period: int,
        *,
        load: bool,
        quiet: bool,
    ) -> None:
        """A word's last step gives its result at `end`, and words come at most every `period`.

        `load` says whether the datapath has that port.
        """
        self.steps, self.end, self.clocks, self.quiet = steps, end, steps + end.clock, quiet
        self.buffer = make_buffer(results, self.clocks, period, memories=end.memories)
        self.latency = self.clocks + self.buffer.latency
        controls = {"load": Out(1)} if load else {}
        if steps > 1:
            controls |= {"start": Out(1), "next_step": Out(range(steps))}
        super().__init__(words, results, controls)

    def build(self, m: Module) -> None:
        i, o, buffer = self.i, self.o, self.buffer
        scheduler = Scheduler(self.steps, self.clocks, buffer.slots)
        attach(m, "scheduler", scheduler, valid=i.valid, given=o.valid & o.ready)
        m.d.comb += i.ready.eq(scheduler.ready)
        if self.steps > 1:
            load = load_enable(scheduler.idle, i.valid, quiet=self.quiet)
            m.d.comb += [
                self.start.eq(scheduler.idle),
                self.load.eq(load),
                self.next_step.eq(scheduler.next_step),
            ]
        elif self.has("load"):
            m.d.comb += self.load.eq(i.valid)
        sideband = hold(m, "sideband", self.take_word(m), self.end, self, self.steps)
        m.submodules.buffer = buffer
        self.join(m, buffer.i.p, sideband)
        m.d.comb += buffer.i.valid.eq(scheduler.done)
        wiring.connect(m, buffer.o, wiring.flipped(o))


class SkidShell(Shell):
    """Streams around a datapath whose only register is at its input, and takes `word` on `load`.

    The `result` is offered as it stands. If it is refused, a skid register keeps it, since the next
    word may already be coming in.
    """

    latency = 1

    def __init__(self, words: data.StructLayout, results: data.StructLayout) -> None:
        super().__init__(words, results, {"load": Out(1)})

    def build(self, m: Module) -> None:
        i, o, note = self.i, self.o, "The datapath is `full`, and a refused result is `waiting`."
        ready, full, waiting, refused = (
            noted(name, 1, note) for name in ("ready", "full", "waiting", "refused")
        )
        m.d.comb += [
            i.ready.eq(ready),
            self.load.eq(i.valid & ready),
            o.valid.eq(full | waiting),
            refused.eq(o.valid & ~o.ready),
        ]
        m.d.sync += [waiting.eq(refused), ready.eq(~refused), full.eq(self.load | full & waiting)]

        note = "A result that waits goes before the fresh one."
        fresh, skid = (noted(x, o.p.shape(), note, reset_less=True) for x in ("fresh", "skid"))
        self.join(m, fresh, self.take_word(m))
        m.d.comb += o.p.eq(Mux(waiting, skid, fresh))
        m.d.sync += skid.eq(o.p)


def computed(results: data.StructLayout) -> data.StructLayout:
    """The fields of a result that the datapath gives."""
    return data.StructLayout({k: v for k, v in results.members.items() if k not in SIDEBAND})
