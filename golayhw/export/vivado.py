"""The attributes that let Vivado's block designer connect whole interfaces."""

from ..model.options import Options
from ..rtl.axi import port_widths


def interface_attributes(options: Options) -> dict[str, dict[str, str]]:
    """For each port, their names and values. A chip's core has none."""
    if options.asic:
        return {}
    reset, level = options.reset_port, "LOW" if options.reset_low else "HIGH"
    attributes = {
        "clk": {
            "X_INTERFACE_PARAMETER": f"ASSOCIATED_BUSIF s_axis:m_axis, ASSOCIATED_RESET {reset}",
            "X_INTERFACE_INFO": "xilinx.com:signal:clock:1.0 clk CLK",
        },
        reset: {
            "X_INTERFACE_PARAMETER": f"POLARITY ACTIVE_{level}",
            "X_INTERFACE_INFO": f"xilinx.com:signal:reset:1.0 {reset} RST",
        },
    }
    inputs, outputs = port_widths(options)
    for port in inputs | outputs:
        stream, _, role = port.rpartition("_")
        info = f"xilinx.com:interface:axis:1.0 {stream} {role.upper()}"
        attributes.setdefault(port, {"X_INTERFACE_INFO": info})
    return attributes
