# amaranth: UnusedElaboratable=no
"""A core behind AXI4-Stream ports: the top level of the emitted Verilog."""

from amaranth.hdl import ClockDomain, Module, Value
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ..model.beats import USER_FIELDS
from ..model.options import Options
from .core import Core, input_layout, output_layout
from .decoder import Decoder
from .encoder import Encoder
from .hard.decoder import HardDecoder
from .parts.block import Block


def make_core(options: Options) -> Core:
    """The Amaranth component that the options describe."""
    kind = {"encoder": Encoder, "decoder": Decoder, "hard-decoder": HardDecoder}[options.core]
    return kind(**{name: value for name, value in vars(options).items() if name != "core"})


def port_widths(options: Options) -> tuple[dict[str, int], dict[str, int]]:
    """The widths of the inputs and of the outputs, by name."""

    def padded(layout: data.StructLayout) -> int:
        return -(-layout["data"].width // 8) * 8

    inputs = {
        "clk": 1,
        options.reset_port: 1,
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
    if options.id_bits:
        inputs["s_axis_tid"] = outputs["m_axis_tid"] = options.id_bits
    return inputs, outputs


class AxiStreamTop(Block):
    """The core, with AXI4-Stream ports."""

    def __init__(self, core: Core) -> None:
        self.core, self.latency = core, core.latency
        inputs, outputs = port_widths(core.options)
        members = {name: In(width) for name, width in inputs.items()}
        members |= {name: Out(width) for name, width in outputs.items()}
        roles = ("data", "valid", "ready", "last", "user", "id")
        order = [
            "clk",
            "rst",
            "rst_n",
            *(f"{side}_axis_t{role}" for side in "sm" for role in roles),
        ]
        super().__init__({name: members[name] for name in order if name in members})

        self.domain = ClockDomain("sync", async_reset=core.options.reset_async)
        self.clk = self.domain.clk
        if "rst" in members:
            self.rst = self.domain.rst
        self.ports = {name: getattr(self, name) for name in self.signature.members}

    def build(self, m: Module) -> None:
        m.domains.sync = self.domain
        if "rst_n" in self.ports:
            m.d.comb += self.domain.rst.eq(~self.rst_n)
        core = self.core
        core.build(m)  # in this module, which spares the reader a level of mere wires
        m.d.comb += [
            Value.cast(core.i.p.data).eq(self.s_axis_tdata),
            core.i.p.last.eq(self.s_axis_tlast),
            core.i.valid.eq(self.s_axis_tvalid),
            self.s_axis_tready.eq(core.i.ready),
            self.m_axis_tdata.eq(core.o.p.data),
            self.m_axis_tlast.eq(core.o.p.last),
            self.m_axis_tvalid.eq(core.o.valid),
            core.o.ready.eq(self.m_axis_tready),
        ]
        if core.options.id_bits:
            m.d.comb += [core.i.p.id.eq(self.s_axis_tid), self.m_axis_tid.eq(core.o.p.id)]
        for name, field in output_layout(core.options):
            if name in USER_FIELDS:
                user = self.m_axis_tuser.bit_select(USER_FIELDS[name], field.width)
                m.d.comb += user.eq(core.o.p[name])
