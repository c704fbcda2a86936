"""Reading nextpnr's results."""

import json
import re
from dataclasses import dataclass
from pathlib import Path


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

    @property
    def block_rams(self) -> int:
        return self.used.get("DP16KD", self.used.get("ICESTORM_RAM", 0))


def _signal(name: str) -> str:
    """A cell's or net's name without the trail of cell types that Yosys appends."""
    return re.split(r"_(?:TRELLIS|SB|LUT4|CCU2C|PFUMX|L6MUX21)_", name)[0].replace("core.", "")


def read_report(path: Path) -> Placement:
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
        {name: count["available"] for name, count in cells.items() if count["used"]},
        round(report["fmax"][clock]["achieved"], 2),
        critical,
    )


def overflow(log: str) -> str | None:
    """What a failed run's log says that the design has too many of, if anything."""
    for cell, used, available in re.findall(r"(\w+):\s+(\d+)/\s*(\d+)\s+\d+%", log):
        if int(used) > int(available):
            return f"{int(used):,} of {int(available):,} {cell}"
    return "more room than can be placed" if "Unable to find legal placement" in log else None
