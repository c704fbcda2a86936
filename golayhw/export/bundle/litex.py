"""The core for a LiteX design: a module with stream endpoints around the Verilog."""

import json

from amaranth.lib.data import StructLayout

from ...model.beats import USER_FIELDS
from ...model.options import Options
from ...rtl.core import input_layout, output_layout
from .ports import Port, ports

_CLASSES = {
    "encoder": "GolayEncoder",
    "decoder": "GolayDecoder",
    "hard-decoder": "GolayHardDecoder",
}


def _fields(layout: StructLayout) -> str:
    """An endpoint has `last` by itself."""
    pairs = [f'("{name}", {field.width})' for name, field in layout if name != "last"]
    return f"[{', '.join(pairs)}]"


def _connection(port: Port) -> str:
    if port.role in ("data", "user"):
        return port.name
    if port.role:
        return f"{'sink' if port.name[0] == 's' else 'source'}.{port.role}"
    return {"clk": "ClockSignal()", "rst": "ResetSignal()", "rst_n": "~ResetSignal()"}[port.name]


def litex_module(options: Options, module: str, verilog: str) -> str:
    listed, results = ports(options), output_layout(options)
    padded = [f"{p.name} = Signal({p.width})" for p in listed if p.role in ("data", "user")]
    assignments = ["s_axis_tdata.eq(sink.data),", "source.data.eq(m_axis_tdata),"]
    assignments += [
        f"source.{name}.eq(m_axis_tuser[{USER_FIELDS[name]}:{USER_FIELDS[name] + field.width}]),"
        for name, field in results
        if name in USER_FIELDS
    ]
    connections = [f"{'i' if p.is_input else 'o'}_{p.name}={_connection(p)}," for p in listed]
    statement, item = "\n" + " " * 8, "\n" + " " * 12
    return f'''\
"""The Verilog module {module}, for a LiteX design."""

from pathlib import Path

from litex.gen import LiteXModule
from litex.soc.interconnect import stream
from migen import ClockSignal, If, Instance, ResetSignal, Signal

SINK = {_fields(input_layout(options, serial=options.serial))}
SOURCE = {_fields(results)}


class {_CLASSES[options.core]}(LiteXModule):
    """Streams from `sink` to `source`, in the `sys` domain. The Verilog's header has the formats.

    `last` travels with its word. `sink.first` is ignored, and `source.first` follows a `last`.
    """

    def __init__(self, platform):
        self.sink = sink = stream.Endpoint(SINK)
        self.source = source = stream.Endpoint(SOURCE)

        # AXI4-Stream pads these to whole bytes.
        {statement.join(padded)}
        self.comb += [
            {item.join(assignments)}
        ]

        in_packet = Signal()
        self.comb += source.first.eq(~in_packet)
        self.sync += If(source.valid & source.ready, in_packet.eq(~source.last))

        self.specials += Instance(
            {json.dumps(module)},
            {item.join(connections)}
        )
        platform.add_source(str(Path(__file__).with_name({json.dumps(verilog)})), "verilog")
'''
