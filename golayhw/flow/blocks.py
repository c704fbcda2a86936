"""Which block of the Verilog each cell of a flattened netlist belongs to.

Synthesis merges logic across blocks, but keeps the names of registers. So a cell counts for the
nearest register that it feeds, and the blocks add up to the size of the design as it is placed.
"""

import json
import re
from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import tools
from .harness import CORE, TOP
from .targets import Family, count

# Before any optimization, a flip-flop drives the very name that it was declared with.
_LIST_REGISTERS = """\
read_verilog design.v; hierarchy -top {top}; proc -noopt; flatten
tee -q -o registers.txt select -list t:$dff %x:+[Q] w:* %i m:* %u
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


@dataclass(frozen=True)
class Cell:
    kind: str
    register: str  # the one that it is part of or feeds, like `lane3.cost`; or empty


def _bits(cell: dict[str, Any], direction: str) -> Iterator[int]:
    for port, bits in cell["connections"].items():
        if cell.get("port_directions", {}).get(port) == direction:
            yield from (bit for bit in bits if isinstance(bit, int))


def _trace(netlist: dict[str, Any], registers: set[str]) -> dict[str, str]:
    """The register of each cell that has one, by a breadth-first search against the flow."""

    def declared(name: str) -> str | None:
        # A memory's words and cells are named like `slots[3]` and `slots.0.1`.
        whole = re.sub(r"(\[\d+\]|(\.\d+)+)$", "", name)
        return whole if whole in registers else None

    cells = netlist["cells"]
    driver = {bit: name for name, cell in cells.items() for bit in _bits(cell, "output")}
    found = {name: memory for name in cells if (memory := declared(name))}
    for name, net in sorted(netlist["netnames"].items()):
        if register := declared(name):
            for bit in net["bits"]:
                if bit in driver:
                    found.setdefault(driver[bit], register)
    queue = deque(found)
    while queue:
        name = queue.popleft()
        for bit in _bits(cells[name], "input"):
            if bit in driver and driver[bit] not in found:
                found[driver[bit]] = found[name]
                queue.append(driver[bit])
    return found


def read_cells(directory: Path, top: str) -> dict[str, Cell]:
    """The cells of netlist.json, which was synthesized from design.v, by name."""
    tools.yosys(_LIST_REGISTERS.format(top=top), directory, makes=["registers.txt"])
    listed = (directory / "registers.txt").read_text(encoding="utf-8").split()
    netlist = json.loads((directory / "netlist.json").read_bytes())["modules"][top]
    found = _trace(netlist, {name.removeprefix(f"{top}/") for name in listed})
    return {
        name: Cell(cell["type"], found.get(name, "").removeprefix(f"{CORE}." * (top == TOP)))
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
        )
        for group, used in sorted(kinds.items())
    )
