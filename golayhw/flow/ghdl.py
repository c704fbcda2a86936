"""GHDL, and its synthesis, which is the way from VHDL to Yosys."""

import re
from pathlib import Path

from .. import tools
from ..files.atomic import write_file

# A signal that is a flip-flop's output, and its initial value.
_INITIAL = re.compile(r"(?m)^    (\w+) = (n\d+_q); // \(isignal\)\n  initial\n    \1 <= (.*);$")
_LAST_CASE = re.compile(r"(case \(\w+\)\n +2'b00: .*\n +2'b01: .*\n +2'b10: .*\n +)2'b11:")


def find_ghdl() -> str:
    return tools.system_tool("ghdl", "GHDL (Debian: apt install ghdl)")


def _mended(verilog: str, top: str) -> str:
    """Without four faults of GHDL 2.0."""
    # It writes a constant of more than 32 bits as a string.
    verilog = re.sub(r'"([01]+)"', lambda bits: f"{len(bits[1])}'b{bits[1]}", verilog)
    # With an asynchronous reset, the initial value stands only where Yosys does not look for it.
    given = set(re.findall(r"initial\n +(n\d+_q) <=", verilog))

    def initial(found: re.Match[str]) -> str:
        return found[0] if found[2] in given else f"{found[0]}\n  initial {found[2]} <= {found[3]};"

    verilog = _INITIAL.sub(initial, verilog)
    # A multiplexer of four inputs has no default, for which Yosys would add an x.
    verilog = _LAST_CASE.sub(r"\1default:", verilog)
    # It does not escape a name that is a keyword of Verilog.
    return verilog.replace(f"\nmodule {top}\n", f"\nmodule \\{top}\n")


def to_verilog(vhdl: str, top: str, directory: Path) -> str:
    """The netlist that GHDL makes of the entity `top`, in which each entity is a module.

    A warning is an error.
    """
    write_file(directory / "core.vhd", vhdl)
    flags = ["--synth", "--std=93", "-fno-caret-diagnostics", "--out=verilog"]
    output = tools.run("ghdl", [find_ghdl(), *flags, "core.vhd", "-e", top], directory)
    messages, first, rest = f"\n{output}".partition("\nmodule ")
    if warnings := [line for line in messages.splitlines() if line and ":note:" not in line]:
        raise tools.ToolFailedError("ghdl", warnings[0])
    return _mended(first + rest, top)
