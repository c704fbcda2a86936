"""Which block of the Verilog each cell of a flattened netlist belongs to.

Synthesis merges logic across blocks, but registers can be traced through it. So a cell counts for
the nearest register that it feeds, and the blocks add up to the very netlist that is measured.
"""

import json
import re
from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import repeat
from pathlib import Path
from typing import Any

from .. import tools
from .harness import CORE, TOP
from .targets import Family, count

Netlist = dict[str, Any]  # a module of Yosys's JSON

# Before any optimization, a flip-flop drives the very name that it was declared with.
_LIST_REGISTERS = """\
read_verilog design.v; hierarchy -top {top}; proc -noopt; flatten
tee -q -o registers.txt select -list t:$dff t:$adff %u %x:+[Q] w:* %i m:* %u
write_json source.json
"""


@dataclass(frozen=True)
class BlockSize:
    """A block with all that is inside it. Numbered siblings count together, as in `lane*`."""

    name: str  # instances from the core down, joined by dots; the whole design has none
    instances: int
    luts: int | None
    flip_flops: int
    block_rams: int
    cells: dict[str, int]
    area: float | None = None  # of standard cells


@dataclass(frozen=True)
class Cell:
    kind: str
    register: str  # the one that it is part of or feeds, like `lane3.cost`; or empty


def _bits(cell: dict[str, Any], direction: str) -> Iterator[int]:
    for port, bits in cell["connections"].items():
        if cell.get("port_directions", {}).get(port) == direction:
            yield from (bit for bit in bits if isinstance(bit, int))


def _drivers(netlist: Netlist) -> dict[int, str]:
    return {bit: name for name, cell in netlist["cells"].items() for bit in _bits(cell, "output")}


def _find_registers(source: Netlist, netlist: Netlist, registers: set[str]) -> dict[str, str]:
    """The cells that are part of a register or a memory of the source, with its name.

    Synthesis keeps only one of a net's names, which may be that of a wire in another block.
    """

    def memory(name: str) -> str | None:
        # Its words and its cells are named like `slots[3]` and `slots.0.1`.
        whole = re.sub(r"(\[\d+\]|(\.\d+)+)$", "", name)
        return whole if whole != name and whole in registers else None

    nets, driver = source["netnames"], _drivers(netlist)
    declared = {bit: name for name in sorted(registers & nets.keys()) for bit in nets[name]["bits"]}
    found = {name: whole for name in netlist["cells"] if (whole := memory(name))}
    for name in netlist["cells"]:  # a standard cell is named after its net, like `cost[3]_reg`
        if part := re.fullmatch(r"(.+?)(?:\[(\d+)\])?_reg", name):
            bit = nets[part[1]]["bits"][int(part[2] or 0)] if part[1] in nets else None
            if register := declared.get(bit) or memory(part[1]) or memory(name[:-4]):
                found[name] = register
    for name, net in netlist["netnames"].items():
        owners = map(declared.get, nets[name]["bits"]) if name in nets else repeat(memory(name))
        for bit, register in zip(net["bits"], owners):
            if register and bit in driver:
                found.setdefault(driver[bit], register)
    return found


def _trace(netlist: Netlist, registers: dict[str, str]) -> dict[str, str]:
    """Extend `registers` to the cells that feed them, breadth first."""
    driver, found, queue = _drivers(netlist), dict(registers), deque(registers)
    while queue:
        name = queue.popleft()
        for bit in _bits(netlist["cells"][name], "input"):
            if bit in driver and driver[bit] not in found:
                found[driver[bit]] = found[name]
                queue.append(driver[bit])
    return found


def read_cells(directory: Path, top: str) -> dict[str, Cell]:
    """The cells of netlist.json, which was synthesized from design.v, by name."""
    tools.yosys(_LIST_REGISTERS.format(top=top), directory, makes=["registers.txt", "source.json"])
    listed = (directory / "registers.txt").read_text(encoding="utf-8").split()
    source, netlist = (
        json.loads((directory / name).read_bytes())["modules"][top]
        for name in ("source.json", "netlist.json")
    )
    registers = {name.removeprefix(f"{top}/") for name in listed if "$" not in name}
    found = _trace(netlist, _find_registers(source, netlist, registers))
    prefix = f"{CORE}." if top == TOP else ""
    return {
        name: Cell(cell["type"], found.get(name, "").removeprefix(prefix))
        for name, cell in netlist["cells"].items()
        if cell["type"] != "$scopeinfo"
    }


def sizes(cells: dict[str, Cell], family: Family) -> tuple[BlockSize, ...]:
    """Every block that holds a register, each after the one that it is in."""
    kinds: dict[tuple[str, ...], Counter[str]] = defaultdict(Counter)
    instances: dict[tuple[str, ...], set[str]] = defaultdict(set)
    for cell, number in Counter(cells.values()).items():
        path = cell.register.split(".")[:-1]
        for depth in range(len(path) + 1):
            group = tuple(re.sub(r"\d+", "*", name) for name in path[:depth])
            kinds[group][cell.kind] += number
            instances[group].add(".".join(path[:depth]))
    return tuple(
        BlockSize(
            name=".".join(group) if len(instances[group]) > 1 else min(instances[group]),
            instances=len(instances[group]),
            luts=family.count_luts(used),
            flip_flops=count(used, family.flip_flops),
            block_rams=count(used, family.block_rams),
            cells=dict(sorted(used.items())),
            area=family.area(used),
        )
        for group, used in sorted(kinds.items())
    )
