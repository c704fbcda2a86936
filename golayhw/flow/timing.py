"""Timing a standard-cell netlist with OpenSTA: the clock is ideal, before and after its gates."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from .. import tools
from ..errors import ToolError
from ..files.atomic import write_file
from ..model.options import Options
from ..rtl.axi import port_widths
from .library import Library
from .mapping import MINUTES
from .nextpnr import CriticalPath

FIRST_PERIOD_NS = 10

_SDC = """\
# In the library's units. The clock is ideal. A path from or to a port has the whole period,
# so put the delays of your own logic in place of the two zeros.
create_clock -name clk -period {period:g} [get_ports clk]
set inputs [get_ports {{{inputs}}}]
set_input_delay 0 -clock clk $inputs
set_output_delay 0 -clock clk [all_outputs]
set_driving_cell -lib_cell {driver} $inputs
set_load {load:g} [all_outputs]
"""

_SCRIPT = """\
{reads}
read_verilog netlist.v
link_design {top}
read_sdc netlist.sdc
{wires}
puts "version [sta::version]"
check_setup -no_clock
report_checks -path_delay max -format full -digits 4
"""
# One for each group of paths: the clock's, and the release of an asynchronous reset.
_PATH = re.compile(r"Startpoint: (\S+).*?Endpoint: (\S+).*?(\S+) +slack", re.DOTALL)


@dataclass(frozen=True)
class Timing:
    period_ns: float  # the shortest that every path meets
    critical_path: CriticalPath
    version: str


def constraints(library: Library, options: Options, period_ns: float = FIRST_PERIOD_NS) -> str:
    widths, _ = port_widths(options)
    inputs = [f"{name}[*]" if n > 1 else name for name, n in widths.items() if name != "clk"]
    return _SDC.format(
        period=period_ns / library.nanoseconds,
        inputs=" ".join(inputs),
        driver=library.driver.name,
        load=library.load,
    )


def find_sta(library: Library) -> str:
    if not library.coarsest.points:
        raise ToolError(f"{library.name} has no timing tables for {library.coarsest.name}")
    return tools.system_tool("sta", "OpenSTA (Debian: apt install opensta)")


def analyze(
    directory: Path,
    library: Library,
    top: str,
    registers: Mapping[str, str],
    *,
    parasitics: str | None = None,
) -> Timing:
    """Time netlist.v under netlist.sdc. `registers` names the cells.

    `parasitics` is the name of a SPEF file beside them, with the wires of a layout.
    """
    wires = f"read_spef {parasitics}" if parasitics else ""
    reads = "\n".join(f"read_liberty {file.copy}" for file in library.files)
    write_file(directory / "timing.tcl", _SCRIPT.format(reads=reads, top=top, wires=wires))
    command = [find_sta(library), "-no_init", "-no_splash", "-exit", "timing.tcl"]
    output = tools.run("sta", command, directory, minutes=MINUTES)
    if re.search("(?m)^Error", output):  # after which it exits as if all were well
        raise tools.ToolFailedError("sta", output)
    if "unclocked" in output:  # their paths would go untimed, and the clock would seem faster
        raise ToolError(f"sta finds no way for the clock through the clock gate of {library.name}")
    if not (paths := _PATH.findall(output)):
        raise ToolError(f"sta found no path to time in the cells of {library.name}")
    *ends, slack = min(paths, key=lambda path: float(path[2]))
    picoseconds = 1000 * (FIRST_PERIOD_NS - float(slack) * library.nanoseconds)
    period = math.ceil(round(picoseconds, 1)) / 1000
    start, end = (registers.get(name.replace("\\", "")) or name for name in ends)
    version = re.findall(r"(?m)^version (\S+)", output)[0]
    return Timing(period, CriticalPath(start, end, period, 0.0), version)
