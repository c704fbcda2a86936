"""A core behind AXI4-Stream ports: the top level of the emitted Verilog."""

from itertools import product
from typing import Any

from amaranth.hdl import ClockDomain, Elaboratable, Module, Signal, Value

from ..model.beats import USER_FIELDS
from ..model.options import Options
from .decoder import Decoder
from .encoder import Encoder
from .hard_decoder import HardDecoder
from .payloads import Core, input_layout, output_layout


def make_core(options: Options) -> Core:
    """The Amaranth component that the options describe."""
    kind = {"encoder": Encoder, "decoder": Decoder, "hard-decoder": HardDecoder}[options.core]
    return kind(**{name: value for name, value in vars(options).items() if name != "core"})


def port_widths(options: Options) -> tuple[dict[str, int], dict[str, int]]:
    """The widths of the inputs and of the outputs, by name."""

    def padded(layout: Any) -> int:
        return -(-layout["data"].width // 8) * 8

    inputs = {
        "clk": 1,
        "rst": 1,
        "s_axis_tdata": padded(input_layout(options, serial=options.serial)),
        "s_axis_tvalid": 1,
        "s_axis_tlast": 1,
        "m_axis_tready": 1,
    }
    outputs = {
        "s_axis_tready": 1,
        "m_axis_tdata": padded(output_layout(options)),
        "m_axis_tvalid": 1,
        "m_axis_tlast": 1,
    }
    if options.core != "encoder":
        outputs["m_axis_tuser"] = 16 if options.margin else 8
    return inputs, outputs


class AxiStreamTop(Elaboratable):
    def __init__(self, core: Core) -> None:
        self.core = core
        inputs, outputs = port_widths(core.options)
        widths = inputs | outputs
        self.domain = ClockDomain("sync")
        self.ports = {"clk": self.domain.clk, "rst": self.domain.rst}
        for side, role in product("sm", ("data", "valid", "ready", "last", "user")):
            if (name := f"{side}_axis_t{role}") in widths:
                self.ports[name] = Signal(widths[name], name=name)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.domains.sync = self.domain
        m.submodules.core = core = self.core
        port = self.ports
        m.d.comb += [
            Value.cast(core.i.p.data).eq(port["s_axis_tdata"]),
            core.i.p.last.eq(port["s_axis_tlast"]),
            core.i.valid.eq(port["s_axis_tvalid"]),
            port["s_axis_tready"].eq(core.i.ready),
            port["m_axis_tdata"].eq(core.o.p.data),
            port["m_axis_tlast"].eq(core.o.p.last),
            port["m_axis_tvalid"].eq(core.o.valid),
            core.o.ready.eq(port["m_axis_tready"]),
        ]
        for name, field in output_layout(core.options):
            if name in USER_FIELDS:
                user = port["m_axis_tuser"].bit_select(USER_FIELDS[name], field.width)
                m.d.comb += user.eq(core.o.p[name])
        return m
