"""Placing, routing and checking a netlist with Debian's qflow, on its OSU 180 nm cells.

qflow's own synthesis crashes, and its timing constrains only a port named `clock`. So it starts
from our netlist, and OpenSTA gets the wires that its router reports.
"""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path

from golayhw import ToolError, tools
from golayhw.files.atomic import write_file
from golayhw.flow.blocks import Netlist

TECH = Path("/usr/share/qflow/tech/osu018")
LIBERTY, LEF = TECH / "osu018_stdcells.lib", TECH / "osu018_stdcells.lef"
TOP = "top"  # and not `core`, which Magic takes for the cells' site, and finds no fault in
_SEEDS = range(12345, 12350)  # of the placer, from qflow's own
_BUFFER_CLOCK = ["/usr/lib/qflow/bin/blifFanout", "-f", "-s", "nullstring", "-p", str(LIBERTY)]
_BUFFERS = ["-b", "BUFX2,CLKBUF1", "-i", "A,A", "-o", "Y,Y"]

_SPEF = f"""\
*SPEF "IEEE 1481-1998"
*DESIGN "{TOP}"
*DATE ""
*VENDOR ""
*PROGRAM "qrouter"
*VERSION ""
*DESIGN_FLOW ""
*DIVIDER /
*DELIMITER :
*BUS_DELIMITER [ ]
*T_UNIT 1 NS
*C_UNIT 1 PF
*R_UNIT 1 OHM
*L_UNIT 1 HENRY
"""


def _port_bits(netlist: Netlist) -> Iterator[tuple[str, str, int | str]]:
    """Without the inputs that only pad `tdata`: a pin with no wire is too small for DRC."""
    wired = {bit for cell in netlist["cells"].values() for [bit] in cell["connections"].values()}
    for port, about in netlist["ports"].items():
        for index, bit in enumerate(about["bits"]):
            name = port if len(about["bits"]) == 1 else f"{port}[{index}]"
            if about["direction"] == "output" or bit in wired:
                yield name, about["direction"], bit


def net_names(netlist: Netlist) -> dict[int | str, str]:
    """Plain names for Yosys's bits, which all of qflow's scripts can take."""
    names: dict[int | str, str] = {"0": "gnd", "1": "vdd"}
    for name, _, bit in _port_bits(netlist):
        names.setdefault(bit, name)
    for cell in netlist["cells"].values():
        for [bit] in cell["connections"].values():
            names.setdefault(bit, f"n{bit}")
    return names


def _blif(netlist: Netlist) -> str:
    names, ports = net_names(netlist), list(_port_bits(netlist))
    lines = [f".model {TOP}"]
    for wanted in ("input", "output"):
        listed = [name for name, direction, _ in ports if direction == wanted]
        lines.append(f".{wanted}s {' '.join(listed)}")
    for name, _, bit in ports:
        if names[bit] != name:  # a constant, or a net that is another port too
            lines.append(f".gate BUFX2 A={names[bit]} Y={name}")
    for cell in netlist["cells"].values():
        if cell["type"] != "$scopeinfo":
            pins = [f"{pin}={names[bit]}" for pin, [bit] in cell["connections"].items()]
            lines.append(f".gate {cell['type']} {' '.join(pins)}")
    return "\n".join([*lines, ".end\n"])


def prepare(directory: Path, netlist: Netlist) -> None:
    """Write a qflow project."""
    tools.system_tool("qflow", "it (Debian: apt install qflow qflow-tech-osu018)")
    files = {
        f"source/{TOP}.v": f"module {TOP}\n",  # qflow only looks for the name
        "log/synth.log": "\n",
        "synthesis/mapped.blif": _blif(netlist),
        "synthesis/supplies": "gnd\nvdd\n",
        f"synthesis/{TOP}_powerground": "set vddnet=vdd\nset gndnet=gnd\n",
    }
    for name, text in files.items():
        write_file(directory / name, text)
    command = [*_BUFFER_CLOCK, *_BUFFERS, "-I", "supplies", "mapped.blif", f"{TOP}.blif"]
    try:
        tools.run("blifFanout", command, directory / "synthesis")
    except tools.ToolFailedError as error:
        if "Number of gates changed" not in error.output:  # that number is also its status
            raise


def _run(directory: Path, step: str) -> str:
    return tools.run(f"qflow {step}", ["qflow", step, "-T", "osu018", TOP], directory)


def _attempt(directory: Path, seed: int) -> None:
    shutil.rmtree(directory / "layout", ignore_errors=True)
    rules = (TECH / "osu018.par").read_text(encoding="utf-8")
    seeded = re.sub(r"random\.seed.*", f"random.seed : {seed}", rules)
    write_file(directory / f"layout/{TOP}.par", seeded)
    for step in ("place", "route", "migrate"):
        _run(directory, step)
    if "\ndrc = 0\n" not in _run(directory, "drc"):
        raise ToolError(f"DRC failed; see {directory / 'log/drc.log'}")
    report = _run(directory, "lvs")
    if "Result: Circuits match uniquely." not in report or "Total errors = 0\n" not in report:
        raise ToolError(f"LVS failed; see {directory / 'layout/comp.out'}")


def place_and_route(directory: Path) -> None:
    """Raise unless DRC and LVS are clean.

    The router can report success with faults left, and then another placement is tried.
    """
    for seed in _SEEDS[:-1]:
        try:
            return _attempt(directory, seed)
        except ToolError as error:
            tools.log.info("%s; placing it again", error)
    return _attempt(directory, _SEEDS[-1])


def verilog(directory: Path, module: str) -> str:
    """The netlist that LVS compared with the layout, without the cells that only fill a gap."""
    text = (directory / f"synthesis/{TOP}.rtlnopwr.v").read_text(encoding="utf-8")
    return re.sub(r"(?m)^FILL .*\n", "", text).replace(f"module {TOP} ", f"module {module} ")


def _spef_net(line: str) -> str:
    """A line is the net, 1, its driver, the number of sinks, and a tree of `( ohms pF ... )`."""
    net, _, driver, _, *tokens = line.replace("$", "_").split()  # as the Verilog has the names
    pins, capacitors, resistors = list[str](), list[tuple[str, float]](), list[str]()

    def pin(name: str, direction: str, as_port: str) -> str:
        cell, own = name.split("/")
        pins.append(f"*P {own} {as_port}" if cell == "PIN" else f"*I {cell}:{own} {direction}")
        return pins[-1].split()[1]

    path, rest = [pin(driver, "O", "I")], iter(tokens)
    for token in rest:
        if token == "(":
            node = f"{net}:{len(capacitors) + 1}"
            resistors.append(f"{path[-1]} {node} {next(rest)}")
            capacitors.append((node, float(next(rest))))
            path.append(node)
        elif token == ")":
            path.pop()
        elif token != ",":
            resistors.append(f"{path[-1]} {pin(token, 'I', 'O')} 0.001")
    lines = [f"*D_NET {net} {sum(value for _, value in capacitors):g}", "*CONN", *pins, "*CAP"]
    lines += [f"{i} {node} {value:g}" for i, (node, value) in enumerate(capacitors, 1)]
    lines += ["*RES", *(f"{i} {resistor}" for i, resistor in enumerate(resistors, 1))]
    return "\n".join([*lines, "*END\n"])


def parasitics(directory: Path) -> str:
    """The router's resistances and capacitances as SPEF. qflow's converter mixes up its units."""
    lines = (directory / f"layout/{TOP}.rc").read_text(encoding="utf-8").splitlines()
    signals = [line for line in lines if line.split()[0] not in ("gnd", "vdd")]
    return "\n".join([_SPEF, *map(_spef_net, signals)])
