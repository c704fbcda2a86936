"""What a design must be like for Yosys and the proofs to read the same circuit from it.

A design records some facts twice. Yosys, which ties it to the text, reads one record, and the
proofs may read the other. So the two must agree.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

from .circuit import Cell, initial_values, outputs

if TYPE_CHECKING:
    from ...export.netlist import Design, Module

_RESULTS = {"Y", "Q", "RD_DATA"}  # the outputs of Yosys's own cells


def _pins(cell: Cell) -> dict[str, tuple[str, int]]:
    return {x: (cell["port_directions"][x], len(nets)) for x, nets in cell["connections"].items()}


def _cell_flaws(module: "Module", earlier: "Design") -> Iterator[str]:
    cells = module.netlist["cells"]
    recorded = {name: instance.module for name, instance in module.instances.items()}
    used = {name: cell["type"] for name, cell in cells.items() if not cell["type"].startswith("$")}
    for name in recorded | used:
        if recorded.get(name) != used.get(name) or used[name] not in earlier:
            yield f"instance {name} must be recorded as of one module, defined before it"
            continue
        ports = earlier[used[name]].netlist["ports"]
        if _pins(cells[name]) != {x: (y["direction"], len(y["bits"])) for x, y in ports.items()}:
            yield f"instance {name} must have the ports of its module"
    for name, cell in cells.items():
        if name not in used and set(outputs(cell)) != _RESULTS & cell["connections"].keys():
            yield f"cell {name} must have the outputs of a {cell['type']}"


def _net_flaws(module: "Module") -> Iterator[str]:
    ports, wires, cells = (module.netlist[part] for part in ("ports", "netnames", "cells"))
    driven = [port["bits"] for port in ports.values() if port["direction"] == "input"]
    driven += [cell["connections"][x] for cell in cells.values() for x in outputs(cell)]
    for net, drivers in Counter(net for nets in driven for net in nets).items():
        if drivers > 1 or isinstance(net, str):
            yield f"net {net} must have one driver"
    for net, values in Counter(net for net, _ in set(initial_values(module.netlist))).items():
        if values > 1:
            yield f"net {net} must have one initial value"
    for name, wire in wires.items():
        if name in cells:
            yield f"wire {name} must not have the name of a cell"
        if name in module.signals and len(module.signals[name]) != len(wire["bits"]):
            yield f"wire {name} must be as wide as its signal"


def flaws(design: "Design") -> Iterator[str]:
    """What should be so of a design, and is not."""
    earlier: Design = {}
    for name, module in design.items():
        if module.name != name:
            yield f"module {name} must have one name"
        for flaw in (*_cell_flaws(module, earlier), *_net_flaws(module)):
            yield f"in {name}, {flaw}"
        earlier[name] = module


def is_data(module: "Module", port: str, pins: Collection[str]) -> bool:
    """Whether an input reaches an output, or any pin but these."""
    ports = module.netlist["ports"]
    if port not in ports:
        return False
    read = [each["bits"] for each in ports.values() if each["direction"] == "output"]
    for cell in module.netlist["cells"].values():
        read += [nets for pin, nets in cell["connections"].items() if pin not in pins]
    return not set(ports[port]["bits"]).isdisjoint(net for nets in read for net in nets)
