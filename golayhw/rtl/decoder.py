"""The soft decoder, as users see it."""

from collections.abc import Callable
from typing import Any

from amaranth.hdl import Module

from ..model.options import SMALLEST, Options
from .core import Core, connect_shell, make_shell
from .smallest.datapath import SmallestDatapath
from .smallest.sequencer import Sequencer, connect_smallest
from .soft.datapath import SoftDatapath
from .viterbi.datapath import ViterbiDatapath
from .wagner.datapath import WagnerDatapath

DATAPATHS: dict[str, Callable[[Options], SoftDatapath]] = {
    "viterbi": ViterbiDatapath,
    "wagner": WagnerDatapath,
}


class Decoder(Core):
    """Exact maximum-likelihood decoder. It takes the keyword arguments of `Options`.

    `i.p.data` holds the n soft values in air order, or one of them if `serial`. `o.p` has `data`
    (the message), `errors` and, if asked for, `margin`. `last` and any `id` travel from one to the
    other.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(Options("decoder", **options))
        self.datapath: SmallestDatapath | SoftDatapath
        if self.options.cycles == SMALLEST:
            # It holds one word at a time, so it needs no shell.
            self.sequencer, self.datapath = Sequencer(self.options), SmallestDatapath(self.options)
            self.latency = self.sequencer.latency
        else:
            self.datapath = DATAPATHS[self.options.arch](self.options)
            self.shell = make_shell(self.options, self.datapath)
            self.latency = self.shell.latency

    def build(self, m: Module) -> None:
        if self.options.cycles == SMALLEST:
            connect_smallest(m, self, self.sequencer, self.datapath)
        else:
            connect_shell(m, self, self.shell, self.datapath)
