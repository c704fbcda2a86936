"""A top level that puts a register on each of a core's ports, so that every path gets timed."""

from ..model.options import Options
from ..rtl.axi import port_widths


def harness(options: Options, core: str, pins: int) -> str:
    """Module `harness`. With too few pins, data is shifted in and the outputs end in registers."""
    inputs, outputs = port_widths(options)
    del inputs["clk"]
    narrow = sum((inputs | outputs).values()) >= pins
    ports, body = ["input clk"], []
    for name, width in inputs.items():
        body.append(f"reg [{width - 1}:0] {name};")
        if narrow and width > 1:
            ports += ["input shift", "input data"]
            body.append(f"always @(posedge clk) if (shift) {name} <= {{{name}, data}};")
        else:
            ports.append(f"input [{width - 1}:0] {name}_pin")
            body.append(f"always @(posedge clk) {name} <= {name}_pin;")
    for name, width in outputs.items():
        body.append(f"wire [{width - 1}:0] {name};")
        if narrow and width > 1:
            body.append(f"(* keep *) reg [{width - 1}:0] {name}_pin;")
        else:
            ports.append(f"output reg [{width - 1}:0] {name}_pin")
        body.append(f"always @(posedge clk) {name}_pin <= {name};")
    connections = ", ".join(f".{name}({name})" for name in ["clk", *inputs, *outputs])
    lines = [f"module harness({', '.join(ports)});", *body, f"{core} core({connections});"]
    return "\n  ".join(lines) + "\nendmodule\n"
