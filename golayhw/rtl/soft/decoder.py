"""The soft decoder, as users see it."""

from typing import Any

from amaranth.hdl import Module

from ...model.options import SMALLEST, Options
from ..core import Core, PipelinedCore
from ..smallest.datapath import SmallestDatapath
from ..smallest.sequencer import Sequencer, connect_smallest
from .datapath import SoftDatapath


class Decoder(PipelinedCore):
    """Exact maximum-likelihood decoder. It takes the keyword arguments of `Options`.

    `i.p.data` holds the n soft values in air order, or one of them if `serial`. `o.p` has `data`
    (the message), `errors` and, if asked for, `margin`. `last` and any `id` travel from one to the
    other.
    """

    def __init__(self, **options: Any) -> None:
        checked = Options("decoder", **options)
        if checked.cycles == SMALLEST:
            # It holds one word at a time, so it needs no shell.
            Core.__init__(self, checked)
            self.sequencer, self.datapath = Sequencer(checked), SmallestDatapath(checked)
            self.latency = self.sequencer.latency
        else:
            super().__init__(checked, SoftDatapath(checked))

    def build(self, m: Module) -> None:
        if self.options.cycles == SMALLEST:
            connect_smallest(m, self, self.sequencer, self.datapath)
        else:
            super().build(m)
