"""The bench in Amaranth's own simulator."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
from amaranth.hdl import Cat, Const
from amaranth.sim import Simulator
from numpy.typing import NDArray
from tqdm import tqdm

from ..rtl.axi import AxiStreamTop
from ..rtl.payloads import Core
from .bench import (
    ACCEPT,
    EVENT,
    LAST,
    OFFER,
    OUT_LAST,
    READY,
    RESET,
    TAKEN,
    VALID,
    WAS_RESET,
    Bench,
)


class AmaranthSimulator:
    def __init__(self, core: Core, *, progress: bool = False) -> None:
        self._core, self._progress = core, progress
        self.options, self.latency = core.options, core.latency

    def run(self, bench: Bench, vcd: Path | None) -> NDArray[np.void]:
        top = AxiStreamTop(self._core)
        port = top.ports
        driven = Cat(port[name] for name in ("rst", "s_axis_tvalid", "m_axis_tready"))
        watched = [
            port.get(name, Const(0))
            for name in (
                "s_axis_tready",
                "m_axis_tvalid",
                "m_axis_tlast",
                "m_axis_tdata",
                "m_axis_tuser",
            )
        ]
        events = []

        async def testbench(ctx: Any) -> None:
            ctx.set(port["rst"], 1)
            await ctx.tick()
            index = quiet = 0
            offering = was_reset = False
            for clock in range(bench.limit):
                control = int(bench.control[clock % len(bench.control)])
                more = index < len(bench.beats)
                reset = bool(more and bench.beats[index, -1] & RESET and not was_reset)
                if more and not reset and not offering and control & OFFER:
                    beat, offering = bench.beats[index], True
                    word = int.from_bytes(beat[:-1].tobytes(), "little")
                    ctx.set(port["s_axis_tdata"], word)
                    ctx.set(port["s_axis_tlast"], int(beat[-1] & LAST))
                ready = bool(control & ACCEPT) and not reset
                ctx.set(driven, reset | offering << 1 | ready << 2)
                _, _, room, valid, last, data, user = await ctx.tick().sample(*watched)

                taken = offering and room
                flags = taken * TAKEN | valid * VALID | reset * WAS_RESET
                if flags:
                    events.append((clock, data, user, flags | ready * READY | last * OUT_LAST))
                was_reset = (was_reset or reset) and not taken
                if taken:
                    index, offering = index + 1, False
                    bar.update()
                quiet = 0 if more or valid else quiet + 1
                if quiet == bench.drain:
                    break

        simulator = Simulator(top)
        simulator.add_clock(10e-9)
        simulator.add_testbench(testbench)
        with ExitStack() as stack:
            hidden = None if self._progress else True
            bar = stack.enter_context(
                tqdm(total=len(bench.beats), unit="beat", leave=False, disable=hidden)
            )
            if vcd:
                stack.enter_context(simulator.write_vcd(str(vcd)))
            simulator.run()
        return np.array(events, EVENT)
