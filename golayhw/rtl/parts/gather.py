"""Turning a stream of groups into all the groups of a round, side by side."""

from amaranth.hdl import Cat, Module, Mux, Value
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from .pipeline import Pipeline, Pipelined, Stage, noted


class Gather(Pipelined):
    """A round is `2**bits` steps, and brings one `group` each step.

    `next_step` numbers the steps of a round a clock ahead.
    """

    def __init__(self, group: data.ArrayLayout, bits: int, begin: Stage) -> None:
        self.bits, self.steps = bits, 1 << bits
        whole = data.ArrayLayout(group.elem_shape, group.length << bits)
        members = {"i": In(group), "next_step": In(bits), "o": Out(whole)}
        super().__init__(members, begin, begin.after(self.steps))

    def current_step(self, m: Module) -> Value:
        step = noted("step", self.bits, "The step of the group that arrives.", reset_less=True)
        m.d.sync += step.eq(self.next_step)
        return step


class Collect(Gather):
    """For a whole round of steps, group j of `o` is the one that came at step j of the last round.

    `next_step` numbers the steps of a round a clock ahead.
    """

    def build(self, m: Module) -> None:
        step, pipe = self.current_step(m), Pipeline(m, Stage())
        groups = [pipe.now(self.i, later=age) for age in reversed(range(self.steps))]
        held = noted("held", self.o.shape(), "Take a round as it ends.", reset_less=True)
        with m.If(step.all()):
            m.d.sync += held.eq(Cat(groups))
        m.d.comb += self.o.eq(held)


class Commute(Gather):
    """At step t, group j of `o` is the one that came at step t XOR j of the last round.

    Flipping one bit of t looks a fixed distance ahead or behind. So each further copy of the
    stream takes delays and a two-way choice, where a stored table would take a wider one.
    `next_step` numbers the steps of a round a clock ahead.
    """

    def build(self, m: Module) -> None:
        step, pipe = self.current_step(m), Pipeline(m, Stage())
        pipe.note = "The bits of the step, which wait with the groups."
        step_bits = [pipe.wire(f"step_bit{bit}", each) for bit, each in enumerate(step)]
        streams = {0: self.i}
        for bit in reversed(range(self.bits)):
            distance, ahead = 1 << bit, {j: pipe.now(each) for j, each in streams.items()}
            pipe.at += distance
            pipe.note = f"Swap the groups that are {distance} apart."
            for j, stream in list(streams.items()):
                behind = pipe.now(stream, later=distance)
                swapped = Mux(pipe.now(step_bits[bit]), behind, ahead[j])
                streams[j | distance] = pipe.wire(f"group{j | distance}", swapped)
        m.d.comb += self.o.eq(Cat(pipe.now(streams[j], later=1) for j in range(self.steps)))
