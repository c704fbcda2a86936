"""Counting the steps of a folded decoder, for all the blocks that meet a word on the same clock."""

from amaranth.hdl import Module, Mux
from amaranth.lib.wiring import In, Out

from .block import Block
from .pipeline import noted


class StepCounter(Block):
    """Numbers a word's steps from 0, a clock ahead, so that each reader can have a register.

    `start` is high on the clock before the steps, and then low until their last.
    """

    def __init__(self, bits: int) -> None:
        super().__init__({"start": In(1), "next_step": Out(bits)})

    @property
    def title(self) -> str:
        return f"step_counter_{len(self.next_step)}bit"

    def build(self, m: Module) -> None:
        step = noted("step", len(self.next_step), "Restart with every word.", reset_less=True)
        m.d.sync += step.eq(self.next_step)
        m.d.comb += self.next_step.eq(Mux(self.start, 0, step + 1))
