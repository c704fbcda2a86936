"""Running nextpnr, and reading its results."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import tools
from ..errors import ToolError

ROUTABLE = 0.85  # the share of a device up to which placement can be relied on

_LUTS = ("TRELLIS_COMB", "ICESTORM_LC", "LUT4")  # an iCE40's hold a table, a flip-flop or both
_SCARCE = (*_LUTS, "TRELLIS_FF", "DP16KD", "ICESTORM_RAM", "DFF", "ALU", "RAM16SDP4", "BSRAM")
_USAGE_ROW = re.compile(rf"\b({'|'.join(_SCARCE)}):\s+(\d+)/\s*(\d+)")


@dataclass(frozen=True)
class CriticalPath:
    """From a register to a register, each named with the blocks that it is in."""

    start: str
    end: str
    logic_ns: float
    routing_ns: float


@dataclass(frozen=True)
class Placement:
    used: dict[str, int]
    available: dict[str, int]
    mhz: float
    critical_path: CriticalPath

    @property
    def luts(self) -> int:
        return sum(self.used.get(cell, 0) for cell in _LUTS)


@dataclass(frozen=True)
class Usage:
    cell: str
    used: int
    available: int

    @property
    def share(self) -> float:
        return self.used / max(1, self.available)

    def __str__(self) -> str:
        return f"{self.used:,} of {self.available:,} {self.cell}"


class NoRoomError(ToolError):
    """`usage` is the kind of logic cell or RAM that the device is shortest of."""

    def __init__(self, usage: Usage) -> None:
        super().__init__(usage)
        self.usage = usage


def _rated(available: int, arguments: Sequence[str]) -> int:
    """nextpnr offers the ECP5 12F all of the 25F's cells, but it is sold with half of them."""
    return available // 2 if "--12k" in arguments and available == 24288 else available


def run(program: str, arguments: Sequence[str], directory: Path, limit: float = ROUTABLE) -> None:
    """Run nextpnr, but stop it once packing shows that more than `limit` of the device is used."""
    usages: list[Usage] = []

    def check_room(share: float) -> None:
        if usages and (worst := max(usages, key=lambda each: each.share)).share > share:
            raise NoRoomError(worst) from None

    def watch(line: str) -> None:
        if row := _USAGE_ROW.search(line):
            usages.append(Usage(row[1], int(row[2]), _rated(int(row[3]), arguments)))
        elif not line.strip():  # which ends the table
            check_room(limit)

    makes = ["report.json"] if "--report" in arguments else []
    try:
        tools.yowasp(program, arguments, directory, makes=makes, watch=watch)
    except tools.ToolFailedError:
        check_room(ROUTABLE)
        raise


def _register(cell: str, registers: Mapping[str, str]) -> str:
    """The register of one of nextpnr's cells, or else its name without the trail of cell types."""
    packed_from = re.sub(r"(_LC|_DFFLC|_RAM|\$[A-Z]\w*)$", "", cell)
    trail = r"_(?:TRELLIS|SB|LUT\d|CCU2C|PFUMX|L6MUX21|DFF[A-Z]*)_"
    return registers.get(cell) or registers.get(packed_from) or re.split(trail, cell)[0]


def _critical_path(steps: list[dict[str, Any]], registers: Mapping[str, str]) -> CriticalPath:
    routing = sum(step["delay"] for step in steps if step["type"] == "routing")
    return CriticalPath(
        start=_register(next(step["from"]["cell"] for step in steps if "net" in step), registers),
        end=_register(steps[-1]["to"]["cell"], registers),
        logic_ns=round(sum(step["delay"] for step in steps) - routing, 2),
        routing_ns=round(routing, 2),
    )


def place(
    program: str,
    arguments: Sequence[str],
    directory: Path,
    *,
    limit: float = ROUTABLE,
    registers: Mapping[str, str] | None = None,
) -> Placement:
    """Place and route, and report on the slowest clock. `registers` names Yosys's cells."""
    run(program, [*arguments, "--timing-allow-fail", "--report", "report.json"], directory, limit)
    report = json.loads((directory / "report.json").read_bytes())
    clock = min(report["fmax"], key=lambda name: report["fmax"][name]["achieved"])
    steps = next(
        each["path"]
        for each in report["critical_paths"]
        if each["from"] == each["to"] and each["from"].endswith(clock)
    )
    # Gowin's output buffers are listed as a kind of which there is none.
    cells = {name: n for name, n in report["utilization"].items() if n["used"] and n["available"]}
    return Placement(
        {name: count["used"] for name, count in cells.items()},
        {name: _rated(count["available"], arguments) for name, count in cells.items()},
        round(report["fmax"][clock]["achieved"], 2),
        _critical_path(steps, registers or {}),
    )
