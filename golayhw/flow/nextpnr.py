"""Reading nextpnr's results."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from .. import tools
from ..model.options import Options

ROUTABLE = 0.85  # the share of a device up to which placement can be relied on


@dataclass(frozen=True)
class CriticalPath:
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
        """Logic cells: an iCE40's hold a table, a flip-flop or both."""
        return self.used.get("TRELLIS_COMB", self.used.get("ICESTORM_LC", 0))


def _signal(name: str) -> str:
    """A cell's or net's name without the trail of cell types that Yosys appends."""
    return re.split(r"_(?:TRELLIS|SB|LUT4|CCU2C|PFUMX|L6MUX21)_", name)[0].replace("core.", "")


def read_report(path: Path, arguments: Sequence[str] = ()) -> Placement:
    """Parse the file written by `--report`, for the slowest clock."""
    report = json.loads(path.read_text())
    clock = min(report["fmax"], key=lambda name: report["fmax"][name]["achieved"])
    steps = next(
        each["path"]
        for each in report["critical_paths"]
        if each["from"] == each["to"] and each["from"].endswith(clock)
    )
    routing = sum(step["delay"] for step in steps if step["type"] == "routing")
    critical = CriticalPath(
        start=_signal(next(step["net"] for step in steps if "net" in step)),
        end=_signal(steps[-1]["to"]["cell"]),
        logic_ns=round(sum(step["delay"] for step in steps) - routing, 2),
        routing_ns=round(routing, 2),
    )
    cells = report["utilization"]
    return Placement(
        {name: count["used"] for name, count in cells.items() if count["used"]},
        {
            name: _rated(count["available"], arguments)
            for name, count in cells.items()
            if count["used"]
        },
        round(report["fmax"][clock]["achieved"], 2),
        critical,
    )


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


def pack(program: str, arguments: Sequence[str], directory: Path) -> Usage:
    """Pack a netlist, and return the kind of logic cell or RAM that the device is shortest of."""
    log = tools.yowasp(program, [*arguments, "--pack-only"], directory, makes=[])
    kinds = "TRELLIS_COMB|TRELLIS_FF|DP16KD|ICESTORM_LC|ICESTORM_RAM"
    rows = re.findall(rf"({kinds}):\s+(\d+)/\s*(\d+)", log)
    usages = [Usage(cell, int(used), _rated(int(total), arguments)) for cell, used, total in rows]
    return max(usages, key=lambda each: each.share)


def _rated(available: int, arguments: Sequence[str]) -> int:
    """nextpnr offers the ECP5 12F all of the 25F's cells, but it is sold with half of them."""
    return available // 2 if "--12k" in arguments and available == 24288 else available


def fold_to_fit(
    options: Options, usage: Usage, measure: Callable[[Options], Usage]
) -> Options | None:
    """The fastest smaller decoder that `measure` finds to leave room to route.

    Twice the cycles is at best half the size, so those that cannot fit are skipped.
    """
    cycles = options.cycles
    while options.core == "decoder" and (cycles := 2 * cycles) <= 64:
        if usage.share * options.cycles / cycles <= ROUTABLE or cycles == 64:
            tools.log.info("it needs %s; trying --cycles %d", usage, cycles)
            folded = replace(options, cycles=cycles)
            if measure(folded).share <= ROUTABLE:
                return folded
    return None


def advice(fitting: Options | None) -> str:
    return f"it fits with --cycles {fitting.cycles}" if fitting else "use fewer --soft-bits"
