"""Yosys's proof that a Verilog text is the circuit that it was printed from.

Each module is cut at its registers and instances, which are paired with the netlist's by name. If
the pairs start equal, share a clock edge and a reset, and always get equal inputs, then they stay
equal. So one combinational proof covers all time, and a wrong pairing can only make it fail.
"""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ... import tools
from ...export.netlist import Design, Module, Netlist
from ...files.atomic import write_file

Bits = list[int | str]

# An x may be anything, on each side for itself. A row beyond a memory's end is 0 on both.
_LOWER = (
    "memory_collect; setundef -undriven -anyseq; memory_map; dffunmap; setundef -undriven -zero"
)
_READ = f"""\
read_json netlist.json; {_LOWER}; write_json gold.json; design -reset
read_verilog -noblackbox core.v; proc -norom; {_LOWER}; write_json gate.json
"""
_FLIP_FLOPS = ("$dff", "$adff")
_LOGIC = re.compile(
    r"\$(not|pos|neg|and|or|xor|xnor|add|sub|mul|eq|ne|lt|le|gt|ge|p?mux|shiftx"
    r"|reduce_\w+|logic_\w+|anyseq)"
)


@dataclass(frozen=True)
class Names:
    """What the text should call a module of the design, and the things in it that hold state."""

    module: str
    registers: Mapping[str, Bits]
    cells: Mapping[str, str]  # each instance and memory, by its name in the design
    ports: Mapping[str, str] = field(default_factory=dict)  # only VHDL needs other names for them


Naming = Mapping[str, Names]  # for each module of the design


class Comparison(NamedTuple):
    differences: list[str]  # an empty list is a proof
    netlists: dict[str, Netlist] | None = None  # then the text's modules, in the design's order


class _DifferentError(Exception):
    pass


@dataclass
class _Cut:
    """A module's logic alone. What comes in and what must be equal go by their descriptions."""

    cells: dict[str, Any] = field(default_factory=dict)
    sources: dict[str, Bits] = field(default_factory=dict)
    sinks: dict[str, Bits] = field(default_factory=dict)
    facts: dict[str, object] = field(default_factory=dict)
    left_open: set[str] = field(default_factory=set)  # outputs of instances

    def add(self, name: str, bits: Bits, *, comes_in: bool) -> None:
        (self.sources if comes_in else self.sinks)[name] = bits
        self.facts[name] = comes_in, len(bits)

    def netlist(self, sources: list[str], sinks: list[str]) -> Netlist:
        ports = {
            f"in{index}": {"direction": "input", "bits": self.sources[name]}
            for index, name in enumerate(sources)
        }
        for index, name in enumerate(sinks):
            ports[f"out{index}"] = {"direction": "output", "bits": self.sinks[name]}
        return {"ports": ports, "cells": self.cells}


def _labels(netlist: Netlist) -> dict[int | str, list[str]]:
    """Every name that each bit has; those of ports last."""
    labels: dict[int | str, list[str]] = {}
    for name, net in sorted(netlist["netnames"].items(), key=lambda n: n[0] in netlist["ports"]):
        if net["hide_name"]:
            continue
        for index, bit in enumerate(net["bits"]):
            labels.setdefault(bit, []).append(f"{name}[{index}]" if len(net["bits"]) > 1 else name)
    return labels


def _flip_flops(netlist: Netlist) -> list[int | str]:
    cells = [cell for cell in netlist["cells"].values() if cell["type"] in _FLIP_FLOPS]
    return [bit for cell in cells for bit in cell["connections"]["Q"]]


def _reset(netlist: Netlist, flip_flop: dict[str, Any]) -> tuple[Bits, bool]:
    """The line, and whether it is active high. GHDL writes a low one as an inverter."""
    line = flip_flop["connections"]["ARST"]
    high = flip_flop["parameters"]["ARST_POLARITY"].endswith("1")
    for cell in netlist["cells"].values():
        nets = cell["connections"]
        if cell["type"] == "$not" and nets["Y"] == line and len(nets["A"]) == 1:
            return nets["A"], not high
    return line, high


def _cut(netlist: Netlist, registers: dict[int | str, str]) -> _Cut:
    cut = _Cut()
    initial = {
        bit: value
        for net in netlist["netnames"].values()
        for bit, value in zip(net["bits"], net["attributes"].get("init", "")[::-1])
        if value != "x"
    }
    for name, port in netlist["ports"].items():
        cut.add(f"port {name}", port["bits"], comes_in=port["direction"] == "input")
        cut.facts[f"the direction of port {name}"] = port["direction"]
    for name, cell in netlist["cells"].items():
        kind, nets = cell["type"], cell["connections"]
        if kind in _FLIP_FLOPS:
            setting = {key: value[::-1] for key, value in cell["parameters"].items()}
            for place, (now, following) in enumerate(zip(nets["Q"], nets["D"])):
                if label := registers.get(now):
                    cut.add(f"register {label}", [now], comes_in=True)
                    cut.add(
                        f"the next value or the clock of {label}",
                        [following, *nets["CLK"]],
                        comes_in=False,
                    )
                    cut.facts[f"the initial value of {label}"] = initial.get(now)
                    cut.facts[f"the clock edge of {label}"] = setting["CLK_POLARITY"][0]
                    if "ARST" in nets:
                        line, level = _reset(netlist, cell)
                        cut.add(f"the asynchronous reset of {label}", line, comes_in=False)
                        cut.facts[f"the reset level of {label}"] = level
                        cut.facts[f"the reset value of {label}"] = setting["ARST_VALUE"][place]
        elif not kind.startswith("$"):
            cut.facts[f"instance {name}"] = kind, cell["parameters"]
            for port, bits in nets.items():
                direction = cell.get("port_directions", {}).get(port)
                if direction == "output" and not bits:
                    cut.left_open.add(f"port {port} of {name}")
                else:
                    cut.add(f"port {port} of {name}", bits, comes_in=direction == "output")
        elif _LOGIC.fullmatch(kind):
            cut.cells[name] = cell | {"attributes": {}}
        else:
            raise _DifferentError(f"it has a {kind} cell")
    # The solver would assume that two drivers agree.
    driven = [bit for bits in cut.sources.values() for bit in bits]
    driven += [bit for bit in _flip_flops(netlist) if bit not in registers]
    driven += [bit for cell in cut.cells.values() for bit in cell["connections"]["Y"]]
    if len({bit for bit in driven if isinstance(bit, int)}) < len(driven):
        raise _DifferentError("a wire has two drivers")
    return cut


def _pair(gold: Netlist, gate: Netlist) -> tuple[Netlist, Netlist, list[str]]:
    """The two sides with the same ports, and what each output stands for.

    A register or an instance's output with no partner is left undriven, and so may hold anything.
    """
    gold_labels, gate_labels = _labels(gold), _labels(gate)
    known = {label: bit for bit in _flip_flops(gold) for label in gold_labels.get(bit, ())}
    gold_registers, gate_registers = {}, {}
    for bit in _flip_flops(gate):
        if not (labels := gate_labels.get(bit)):
            continue  # a leftover of Yosys's reading of a memory
        label = next((each for each in labels if each in known), None)
        if label is None or known[label] in gold_registers or bit in gate_registers:
            raise _DifferentError(f"register {labels[0]} is not in the design")
        gold_registers[known[label]] = gate_registers[bit] = label
    one, other = _cut(gold, gold_registers), _cut(gate, gate_registers)
    for name in other.left_open & one.sources.keys():
        del one.sources[name], one.facts[name]
    for name in one.facts | other.facts:
        if name not in one.facts or name not in other.facts:
            raise _DifferentError(f"{name} is {'missing' if name in one.facts else 'extra'}")
        if one.facts[name] != other.facts[name]:
            raise _DifferentError(f"{name} differs")
    sources, sinks = list(one.sources), list(one.sinks)
    return one.netlist(sources, sinks), other.netlist(sources, sinks), sinks


def _renamed(module: Module, names: Names, naming: Naming) -> Netlist:
    """The netlist, with the names that the text should have for what holds state."""
    netlist = module.netlist
    nets = {
        f"$initial{index}": {"bits": net["bits"], "attributes": {"init": net["attributes"]["init"]}}
        for index, net in enumerate(netlist["netnames"].values())
        if "init" in net["attributes"]
    }
    nets |= {name: {"bits": bits} for name, bits in names.registers.items()}
    nets |= {name: {"bits": port["bits"]} for name, port in netlist["ports"].items()}
    cells = {}
    for name, cell in netlist["cells"].items():
        name, cell = names.cells.get(name, name), cell | {"attributes": {}}
        if name in cells:
            raise _DifferentError(f"two cells of {names.module} have the same name")
        if cell["type"] in naming:
            cell["type"] = naming[cell["type"]].module
        elif "MEMID" in cell["parameters"]:
            cell["parameters"] = cell["parameters"] | {"MEMID": f"\\{name}"}
        cells[name] = cell
    return {"ports": netlist["ports"], "cells": cells, "netnames": nets}


def _prove(pairs: dict[str, tuple[Netlist, Netlist, list[str]]], directory: Path) -> list[str]:
    modules: dict[str, Netlist] = {}
    script = ["read_json cut.json"]
    for index, (gold, gate, _) in enumerate(pairs.values()):
        modules |= {f"gold{index}": gold, f"gate{index}": gate}
        script += [
            f"miter -equiv -flatten -make_outcmp gold{index} gate{index} miter{index}",
            f"tee -q -o {index}.log scc miter{index}",
            f"opt_merge miter{index}",
            f"tee -q -a {index}.log sat -prove trigger 0 -show-outputs miter{index}",
        ]
    write_file(directory / "cut.json", json.dumps({"modules": modules}))
    tools.yosys("\n".join(script), directory)
    found = []
    for index, (name, (_, _, sinks)) in enumerate(pairs.items()):
        log = (directory / f"{index}.log").read_text(encoding="utf-8")
        if "Found 0 SCCs." not in log:  # the solver would rule out what a loop cannot settle on
            found.append(f"{name}: it has a combinational loop")
        elif "no model found: SUCCESS" not in log:
            wrong = re.search(r"\\cmp_out(\d+) +0 ", log)
            found.append(f"{name}: {sinks[int(wrong[1])] if wrong else 'the logic'} differs")
    return found


def compare(design: Design, verilog: str, naming: Naming) -> Comparison:
    """How the text, as Yosys reads it, differs from the design. The `naming` is not trusted."""
    try:
        expected = {
            naming[name].module: _renamed(module, naming[name], naming)
            for name, module in design.items()
        }
    except _DifferentError as difference:
        return Comparison([str(difference)])
    if len(expected) < len(design):  # one of the two would go unchecked
        return Comparison(["two modules have the same name"])
    with tools.scratch() as directory:
        write_file(directory / "netlist.json", json.dumps({"modules": expected}))
        write_file(directory / "core.v", verilog)
        try:
            tools.yosys(_READ, directory, makes=["gold.json", "gate.json"])
        except tools.ToolFailedError as error:
            if not (directory / "gold.json").exists():
                raise
            return Comparison([f"it cannot be read: {error}"])
        gold, gate = (
            json.loads((directory / name).read_text(encoding="utf-8"))["modules"]
            for name in ("gold.json", "gate.json")
        )
        found = [f"module {name} is extra" for name in gate if name not in gold]
        pairs = {}
        for name in expected:
            try:
                if name not in gate:
                    raise _DifferentError("the module is missing")
                pairs[name] = _pair(gold[name], gate[name])
            except _DifferentError as difference:
                found.append(f"{name}: {difference}")
        found += _prove(pairs, directory)
    return Comparison(found) if found else Comparison([], {name: gate[name] for name in expected})
