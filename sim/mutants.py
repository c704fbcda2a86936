"""Small changes to a core's netlists, and ways to judge them that are apart from its proof."""

import json
import re
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import replace
from random import Random

import numpy as np

from golayhw import tools
from golayhw.export.netlist import Design, Module, Netlist
from golayhw.files.atomic import write_file
from golayhw.proof.logic.circuit import FLIP_FLOPS, Circuit, LoopError, Net, outputs
from golayhw.proof.logic.contract import Pin
from golayhw.proof.logic.solver import satisfiable
from golayhw.proof.logic.terms import Bits
from golayhw.proof.logic.words import same
from golayhw.stimulus.traffic import random_traffic
from golayhw.verify.bench import FULL_RATE
from golayhw.verify.icarus import IcarusSimulator
from golayhw.verify.simulate import run_traffic, stall_pattern

_FAMILIES = [
    ["$and", "$or", "$xor"],
    ["$add", "$sub"],
    ["$eq", "$ne", "$lt", "$le", "$gt", "$ge"],
    ["$reduce_and", "$reduce_or", "$reduce_xor"],
]
_FIXED = {"clk", "CLK", "RD_CLK", "WR_CLK", "RD_ARST", "RD_SRST", "RD_EN", "WR_EN"}


def copied(design: Design, name: str) -> tuple[Design, Netlist]:
    """The design with a copy of one module's netlist, and that copy."""
    netlist = deepcopy(design[name].netlist)
    return design | {name: replace(design[name], netlist=netlist)}, netlist


def readers(netlist: Netlist) -> Iterator[tuple[str, list[Net]]]:
    """The nets of each output of the module, and of each input of its cells and instances."""
    for name, port in netlist["ports"].items():
        if port["direction"] == "output":
            yield name, port["bits"]
    for name, cell in netlist["cells"].items():
        for port, nets in cell["connections"].items():
            if port not in _FIXED and port not in outputs(cell):
                yield f"{name}.{port}", nets


def inverse(netlist: Netlist, net: Net) -> Net:
    """A new net that is the opposite of this one."""
    wires = [each["bits"] for each in netlist["netnames"].values()]
    wires += [nets for cell in netlist["cells"].values() for nets in cell["connections"].values()]
    fresh = 1 + max(each for nets in wires for each in nets if isinstance(each, int))
    sizes = {"A_SIGNED": 0, "A_WIDTH": 1, "Y_WIDTH": 1}
    netlist["cells"][f"$inverse{fresh}"] = {
        "type": "$not",
        "parameters": {name: f"{value:032b}" for name, value in sizes.items()},
        "port_directions": {"A": "input", "Y": "output"},
        "connections": {"A": [net], "Y": [fresh]},
    }
    return fresh


def _change_operator(netlist: Netlist, rng: Random) -> str | None:
    name, cell = rng.choice(list(netlist["cells"].items()))
    others = [x for each in _FAMILIES if cell["type"] in each for x in each if x != cell["type"]]
    if not others:
        return None
    before, cell["type"] = cell["type"], rng.choice(others)
    return f"{name} is {cell['type']}, not {before}"


def _change_wire(netlist: Netlist, rng: Random) -> str | None:
    """Invert one bit that something reads, tie it off, or take it from elsewhere."""
    pins = [each for each in readers(netlist) if each[1]]
    name, nets = rng.choice(pins)
    place = rng.randrange(len(nets))
    choices = {"0": "0", "1": "1", "its neighbour": nets[place - 1], "inverted": None}
    choices["another net"] = rng.choice(rng.choice(pins)[1])
    change, net = rng.choice(list(choices.items()))
    if net == nets[place] or "x" in (net, nets[place]):
        return None
    nets[place] = inverse(netlist, nets[place]) if net is None else net
    return f"{name}[{place}] is {change}"


def random_mutant(design: Design, rng: Random) -> tuple[Design, str, str]:
    """A design with one change, the module that has it, and what it is.

    Modules are drawn by the square root of their size, so that small ones get their share.
    """
    weights = [len(list(readers(each.netlist))) ** 0.5 for each in design.values()]
    while True:
        (name,) = rng.choices(list(design), weights)
        mutant, netlist = copied(design, name)
        change = (_change_operator if rng.random() < 0.2 else _change_wire)(netlist, rng)
        if change and _settles(mutant[name]):
            return mutant, name, change


def _sinks(module: Module) -> Bits:
    """All that a module gives to its outputs, registers, memories and instances on one clock."""
    circuit = Circuit(
        module,
        "",
        lambda *pin: Pin(*pin).variable(),
        lambda instance, *pin: Pin(*pin).variable(f"{instance}."),
        initial=False,
        visited=set(),
    )
    cells = module.netlist["cells"]
    kept = {x for x, cell in cells.items() if cell["type"] in (*FLIP_FLOPS, "$mem_v2")}
    kept |= {"", *module.instances}
    pins = [nets for name, nets in readers(module.netlist) if name.rpartition(".")[0] in kept]
    return circuit.read([net for nets in pins for net in nets], 0)


def _settles(module: Module) -> bool:
    try:
        _sinks(module)
    except LoopError:
        return False
    return True


def same_logic(original: Module, mutant: Module) -> bool:
    """Whether the two are equivalent for all inputs and in all states, reachable or not."""
    return satisfiable([~same(_sinks(original), _sinks(mutant))], integers=False) is False


def simulated(design: Design, words: int) -> list[str]:
    """How a design differs from the model in Icarus, ties included, with stalls and without."""
    top = [*design.values()][-1]
    core, rng = top.block.core, np.random.default_rng(0)
    with tools.scratch() as directory:
        modules = {name: module.netlist for name, module in design.items()}
        plain = re.sub(r"\\u[0-9A-Fa-f]{4}", "?", json.dumps({"modules": modules}))  # in the notes
        write_file(directory / "design.json", plain)
        script = "read_json design.json; opt_clean -purge; write_verilog -noattr design.v"
        tools.yosys(script, directory, makes=["design.v"])
        text = (directory / "design.v").read_text(encoding="utf-8")
    simulator = IcarusSimulator(core, "`timescale 1ns / 1ps\n" + text, top.name)
    faults: list[str] = []
    for control in (stall_pattern(0.5, rng, core.options.period), FULL_RATE):
        traffic = random_traffic(core.options, words // 2, core.latency, rng)
        faults += run_traffic(simulator, traffic, control).mismatches
    return faults
