"""The cocotb side of `sim.axi`: cocotbext-axi's source and sink on the emitted Verilog."""

import json
import logging
import os
import random
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, with_timeout
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource

PAUSES = (0.0, 0.3, 0.9)
CLOCK_NS = 10


def pauses(chance: float, seed: int) -> Iterator[bool]:
    rng = random.Random(seed)
    while True:
        yield rng.random() < chance


@cocotb.test()
@cocotb.parametrize(idle=PAUSES, backpressure=PAUSES)
async def packets_come_out_right(dut: Any, idle: float, backpressure: float) -> None:
    plan = json.loads(Path(os.environ["PLAN"]).read_text(encoding="utf-8"))
    reset, asserted = (dut.rst_n, 0) if hasattr(dut, "rst_n") else (dut.rst, 1)
    reset.value = asserted
    Clock(dut.clk, CLOCK_NS, unit="ns", impl="gpi").start(start_high=False)
    await ClockCycles(dut.clk, 2)
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk, byte_lanes=1)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk, byte_lanes=1)
    for side, chance, seed in ((source, idle, 1), (sink, backpressure, 2)):
        side.log.setLevel(logging.WARNING)
        side.set_pause_generator(pauses(chance, seed))

    for packet in plan["packets"]:
        await source.send(AxiStreamFrame(packet["sent"], tid=packet["ids"]))
    await ClockCycles(dut.clk, 4)  # the source has left reset before the core
    reset.value = 1 - asserted

    for packet in plan["packets"]:
        clocks = len(packet["tdata"]) * (2 * plan["patience"] + 2000)  # ample for the pauses
        frame = await with_timeout(sink.recv(compact=False), clocks * CLOCK_NS, "ns")
        for field in ("tdata", "tuser", "tid"):
            if hasattr(dut, f"m_axis_{field}"):
                assert list(getattr(frame, field)) == packet[field]
    await ClockCycles(dut.clk, plan["patience"])
    assert sink.empty() and sink.idle()
