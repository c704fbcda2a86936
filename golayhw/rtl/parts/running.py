"""Compare-select in time, for a decoder that takes several steps for a word."""

from dataclasses import replace

from amaranth.hdl import Cat, Module, Mux
from amaranth.lib.wiring import In, Out

from .gates import less, minimum
from .pipeline import Pipelined, Stage, noted
from .select import Candidate


class RunningBest(Pipelined):
    """The first candidate of lowest metric in a word's steps, with its step on top of its tag.

    `next_step` numbers the steps a clock ahead. The result is there one clock after the last.
    """

    def __init__(
        self, candidate: Candidate, step_bits: int, begin: Stage, *, carry_chain: bool = False
    ) -> None:
        """With `carry_chain` it compares by `<`, and not in gates."""
        self.candidate, self.step_bits, self.carry_chain = candidate, step_bits, carry_chain
        self.best = replace(candidate, tag_bits=candidate.tag_bits + step_bits)
        members = {"i": In(candidate.layout), "next_step": In(step_bits)}
        super().__init__(members | {"o": Out(self.best.layout)}, begin, begin.after(1))

    def build(self, m: Module) -> None:
        new, note = self.i, "The step of the candidate that arrives."
        first = noted("first", 1, note, reset_less=True)
        step = noted("step", self.step_bits, note, reset_less=True)
        m.d.sync += [first.eq(self.next_step == 0), step.eq(self.next_step)]

        note = "Keep the first step's candidate, and then any that is better."
        kept = {
            name: noted(name, width, note, reset_less=True)
            for name, width in self.best.layout.members.items()
        }
        m.d.comb += [self.o[name].eq(value) for name, value in kept.items()]
        better, take = noted("better", 1, note), noted("take", 1, note)
        if self.carry_chain:
            m.d.comb += better.eq(new.metric < kept["metric"])
        else:
            m.d.comb += better.eq(less(m, "compare", new.metric, kept["metric"]))
        m.d.comb += take.eq(first | better)
        with m.If(take):
            m.d.sync += [kept["metric"].eq(new.metric), kept["tag"].eq(Cat(new.tag, step))]
        if self.candidate.runner_up:
            displaced = minimum(m, "if_taken", kept["metric"], new.runner_up).least
            beaten = minimum(m, "if_beaten", kept["runner_up"], new.metric).least
            m.d.sync += kept["runner_up"].eq(
                Mux(first, new.runner_up, Mux(take, displaced, beaten))
            )
