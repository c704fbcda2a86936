import pytest
from amaranth.hdl import ClockDomain, Module, Value
from amaranth.lib import wiring
from amaranth.sim import Simulator

from golayhw.rtl.parts.pipeline import Stage


@pytest.fixture(params=[Stage(0, 1), Stage(1, 2), Stage(2, 4)], ids=["full", "half", "quarter"])
def begin(request):
    return request.param


@pytest.fixture
def run():
    """Give a block one dict of inputs a clock. Returns its outputs, `latency` clocks after each."""

    def simulate(block, rows, latency=None):
        latency = block.latency if latency is None else latency
        ports = {
            "_".join(map(str, path)): (value, member.flow)
            for path, member, value in block.signature.flatten(block)
        }
        outputs = {name: value for name, (value, flow) in ports.items() if flow == wiring.Out}
        seen = []

        async def bench(ctx):
            for row in [*rows, *[{}] * latency]:
                for name, value in row.items():
                    port = ports[name][0]
                    ctx.set(Value.cast(port) if isinstance(value, int) else port, value)
                seen.append({name: ctx.get(port) for name, port in outputs.items()})
                await ctx.tick()

        m = Module()
        m.domains.sync, m.submodules.block = ClockDomain("sync"), block
        simulator = Simulator(m)
        simulator.add_clock(1e-6)
        simulator.add_testbench(bench)
        simulator.run()
        return seen[latency:]

    return simulate
