"""A top level that puts a register on each of a core's ports, so that every path gets timed."""

from dataclasses import dataclass

from ..model.options import Options
from ..rtl.axi import port_widths

TOP, CORE = "harness", "core"  # its module, and the core's instance in it


@dataclass(frozen=True)
class Harness:
    verilog: str
    ports: list[str]  # the clock first


def harness(options: Options, module: str, pins: int) -> Harness:
    """With too few pins, data is shifted in and the outputs end in registers."""
    inputs, outputs = port_widths(options)
    del inputs["clk"]
    narrow = sum((inputs | outputs).values()) >= pins
    ports, body = {"clk": "input"}, []
    for name, width in inputs.items():
        body.append(f"reg [{width - 1}:0] {name};")
        if narrow and width > 1:
            ports |= {"shift": "input", f"{name}_pin": "input"}
            body.append(f"always @(posedge clk) if (shift) {name} <= {{{name}, {name}_pin}};")
        else:
            ports[f"{name}_pin"] = f"input [{width - 1}:0]"
            body.append(f"always @(posedge clk) {name} <= {name}_pin;")
    for name, width in outputs.items():
        body.append(f"wire [{width - 1}:0] {name};")
        if narrow and width > 1:
            body.append(f"(* keep *) reg [{width - 1}:0] {name}_pin;")
        else:
            ports[f"{name}_pin"] = f"output reg [{width - 1}:0]"
        body.append(f"always @(posedge clk) {name}_pin <= {name};")
    declarations = ", ".join(f"{kind} {name}" for name, kind in ports.items())
    connections = ", ".join(f".{name}({name})" for name in ["clk", *inputs, *outputs])
    lines = [f"module {TOP}({declarations});", *body, f"{module} {CORE}({connections});"]
    return Harness("\n  ".join(lines) + "\nendmodule\n", list(ports))
