"""Measures the cores, and rewrites the tables of docs/benchmarks.md and its plot.

With --liberty it rewrites those of docs/asic.md instead. A row that is not measured stays as it is.
"""

import argparse
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.metadata import version
from pathlib import Path

from golayhw import Options, generate
from golayhw.draw.canvas import canvas
from golayhw.flow.library import Library
from golayhw.model.options import CHOICES

from .measure import ROOT, TOOLS, lane_wires, measure
from .page import Page, Row, Rows, number

# Where the LUTs set the size, a lighter pipeline only lowers the rate, so not every one is tried.
TRIED = {
    "viterbi": ["1", "8", "32 half", "64 half"],
    "wagner": [
        *(f"{1 << fold}" for fold in range(5)),
        *(f"{1 << fold} half" for fold in range(7)),
        "8 quarter",
        "64 quarter",
    ],
}
SMALLEST = "wagner 4096 serial"
SOFT = [*(f"{arch} {each}" for arch, tried in TRIED.items() for each in tried), SMALLEST]
OTHERS = [
    *(f"hard-decoder{depth}" for depth in ("", " half", " quarter", " none")),
    *("encoder", "encoder none"),
]
SMALL = ["wagner 16 half", "wagner 64 quarter", SMALLEST, "hard-decoder half", "encoder"]
PARALLEL = [f"{arch} 1{depth}" for arch in TRIED for depth in ("", " half", " quarter")]
LIGHT = ["wagner 16 none", f"{SMALLEST} none", "hard-decoder none", "encoder none"]
ON_CELLS = [*PARALLEL, *(f"{name}{gates}" for name in LIGHT for gates in ("", " gated"))]
# Measured separately, by the same method: (cells, Mbit/s). The page's text has the details.
OUTSIDE = {"dshekhalev/FEC Chase (not ML, 4 block RAMs)": (1410, 77)}


def core(name: str, tech: str = "fpga") -> Options:
    """The core of a row, such as `wagner 16 half` or `encoder`."""
    kind, *words = name.split()
    depth = next((word for word in words if word in CHOICES["pipeline"]), "full")
    options = partial(Options, code="m17", serial="serial" in words, pipeline=depth, tech=tech)
    return options(arch=kind, cycles=int(words[0])) if kind in TRIED else options(kind)


def _rate(mbit_per_s: float) -> str:
    return f"{mbit_per_s:,.0f}" if mbit_per_s >= 10 else f"{mbit_per_s:.2f}"


def placed(target: str, name: str) -> Row:
    each = measure(target, core(name))
    return {
        "Cells": each["logic_cells"],
        "LUTs": each["luts"] if target.startswith("ecp5") else each["cells"]["SB_LUT4"],
        "Flip-flops": each["flip_flops"],
        "Block RAMs": each["block_rams"],
        "MHz": f"{each['mhz']:.0f} ({each['slowest']:.0f}–{each['fastest']:.0f})",
        "Mbit/s": _rate(each["mbit_per_s"]),
        "Mbit/s a cell": f"{each['mbit_per_s'] / each['logic_cells']:.3f}",
        "Latency": each["latency"],
    }


def unplaced(name: str) -> Row:
    xc7, gowin, gates = (measure(target, core(name)) for target in ("xc7", "gowin", "gates"))
    return {
        "7-series LUTs": xc7["luts"],
        "Gowin LUTs": gowin["luts"],
        "Gates and flip-flops": sum(gates["cells"].values()),
    }


def on_cells(library: Library, name: str) -> Row:
    """The library's unit of area is taken to be the µm²."""
    each = measure(library, core(name, "asic"), clock_gating=name.endswith(" gated"))
    return {
        "Area (µm²)": each["area"],
        "Gate equivalents": each["gate_equivalents"],
        "Flip-flops": each["flip_flops"],
        "MHz": each["mhz"],
        "Mbit/s": _rate(each["mbit_per_s"]),
        "Gbit/s a mm²": f"{1000 * each['mbit_per_s'] / each['area']:.1f}",
        "Latency": each["latency"],
    }


def lanes(library: Library, name: str) -> Row:
    each, wires = measure(library, core(name, "asic")), lane_wires(generate(core(name, "asic")))
    [area] = [block["area"] for block in each["blocks"] if block["name"].endswith(".lane*")]
    return {
        "Lanes": wires["lanes"],
        "Their modules": wires["modules"],
        "One lane (µm²)": area / wires["lanes"],
        "Share of all": f"{area / each['area']:.0%}",
        "Wires into one": wires["into one"],
        "Into all": wires["into all"],
        "Out of all": wires["out"],
        "Between": wires["between"],
    }


def _points(rows: Rows) -> dict[str, tuple[float, float]]:
    soft = {name: row for name, row in rows.items() if name in SOFT}
    return {name: (number(row["Cells"]), number(row["Mbit/s"])) for name, row in soft.items()}


def unbeaten(rows: Rows) -> list[str]:
    """The soft decoders that no other beats on both cells and rate, largest first."""
    points = _points(rows)
    front = [
        name
        for name, (cells, rate) in points.items()
        if not any(c <= cells and r >= rate for c, r in set(points.values()) - {(cells, rate)})
    ]
    return sorted(front, key=points.__getitem__, reverse=True)


def plot(rows: Rows, path: Path) -> None:
    points, front = _points(rows), unbeaten(rows)
    with canvas(path, 9, 6) as figure:
        axes = figure.subplots()
        axes.loglog(*zip(*points.values()), ".", color="0.6", label="other ML decoders")
        axes.loglog(*zip(*map(points.get, front)), "o-", label="ML decoders that none beats")
        for name in {*front, "viterbi 1"}:
            left = name.startswith("wagner") and name != SMALLEST
            place = {"xytext": (-7, 1), "ha": "right"} if left else {"xytext": (7, -3)}
            axes.annotate(name, points[name], textcoords="offset points", fontsize=7, **place)
        for name, point in OUTSIDE.items():
            axes.plot(*point, "kx", label=f"{name}, measured separately")
        axes.set(title="ECP5 45k", xlabel="cells", ylabel="message Mbit/s")
        axes.margins(x=0.12)
        axes.grid(which="both", alpha=0.25)
        axes.legend(loc="lower right", fontsize=8)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--liberty", action="append", metavar="FILE", help="may be repeated")
    parser.add_argument("--tables", nargs="+", help="only these: ecp5-45k, ice40-hx8k or others")
    parser.add_argument(
        "--rows", nargs="+", metavar="CORE", help="only these, like 'wagner 1 half'"
    )
    parser.add_argument("--jobs", type=int, default=2)
    args = parser.parse_args()

    tables: dict[str, tuple[list[str], Callable[[str], Row]]]
    if args.liberty:
        page, library = Page(ROOT / "docs/asic.md"), Library(args.liberty)
        can_gate = any(cell.clock_gate for cell in library.cells)
        on_library = [name for name in ON_CELLS if can_gate or not name.endswith(" gated")]
        tables = {
            "cells": (on_library, partial(on_cells, library)),
            "lanes": (PARALLEL, partial(lanes, library)),
        }
    else:
        page = Page(ROOT / "docs/benchmarks.md")
        tables = {
            "ecp5-45k": ([*SOFT, *OTHERS], partial(placed, "ecp5-45k")),
            "ice40-hx8k": (["wagner 16", *SMALL], partial(placed, "ice40-hx8k")),
            "others": (SMALL, unplaced),
        }
    known = [name for names, _ in tables.values() for name in names]
    for given, choices in ((args.tables, tables), (args.rows, dict.fromkeys(known))):
        if unknown := set(given or ()) - set(choices):
            parser.error(f"{min(unknown)!r} is not one of {', '.join(choices)}")

    for table in args.tables or tables:
        names, row = tables[table]
        if not (wanted := [name for name in names if name in (args.rows or names)]):
            continue
        with ProcessPoolExecutor(args.jobs) as pool:
            measured = dict(zip(wanted, pool.map(row, wanted)))
        if table != "ecp5-45k":
            page.write_table(table, page.rows(table) | measured, names)
            continue
        rows = page.rows("unbeaten") | page.rows("more") | measured
        front = unbeaten(rows)
        page.write_table("unbeaten", rows, front)
        page.write_table("more", rows, [name for name in names if name not in front])
        if set(wanted) & set(SOFT):
            plot(rows, ROOT / "docs/images/size-speed.png")

    used = {tool: version(tool) for tool in TOOLS}
    if args.liberty:
        encoder = measure(library, core("encoder none", "asic"))
        used = {"Library": f"`{library.name}`"} | encoder["tools"]
    page.write("tools", ", ".join(f"{tool} {each}" for tool, each in used.items()) + ".")


if __name__ == "__main__":
    main()
