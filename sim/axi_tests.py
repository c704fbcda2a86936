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


def pauses(chance: float, seed: int) -> Iterator[bool]:
    rng = random.Random(seed)
    while True:
        yield rng.random() < chance


@cocotb.test()
@cocotb.parametrize(idle=PAUSES, backpressure=PAUSES)
async def packets_come_out_right(dut: Any, idle: float, backpressure: float) -> None:
    packets = json.loads(Path(os.environ["PACKETS"]).read_text())
    dut.rst.value = 1
    Clock(dut.clk, 10, unit="ns").start(start_high=False)
    await ClockCycles(dut.clk, 2)
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk, byte_lanes=1)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk, byte_lanes=1)
    for side, chance, seed in ((source, idle, 1), (sink, backpressure, 2)):
        side.log.setLevel(logging.WARNING)
        side.set_pause_generator(pauses(chance, seed))
    dut.rst.value = 0

    for packet in packets:
        await source.send(AxiStreamFrame(packet["sent"]))
    for packet in packets:
        frame = await with_timeout(sink.recv(compact=False), 1, "ms")
        assert list(frame.tdata) == packet["data"]
        if hasattr(dut, "m_axis_tuser"):
            assert frame.tuser == packet["user"]
    await ClockCycles(dut.clk, 200)
    assert sink.empty() and sink.idle()
