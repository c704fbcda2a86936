"""Places and routes cores with Debian's qflow, on its OSU 180 nm cells, in build/layout.

It fails unless DRC and LVS are clean and the routed netlist decodes exactly. It then rewrites the
table of layouts in docs/asic.md, and its picture. A row that is not laid out stays as it is.
"""

import argparse
import json
import logging
import re
import shutil
from dataclasses import dataclass
from pathlib import Path

from golayhw import InputError, ToolError, tools
from golayhw.draw.canvas import canvas
from golayhw.files.atomic import write_file
from golayhw.flow import blocks, timing
from golayhw.flow.chip import map_in
from golayhw.flow.design import EmittedCore, Synthesis
from golayhw.flow.library import Library

from . import cells, qflow
from .benchmark import core
from .die import Die, read_die
from .measure import ROOT
from .page import Page, Row

ROWS = ["wagner 16 none", "wagner 4096 serial none", "hard-decoder none"]
DRAWN = "wagner 4096 serial none"
CLOCK, REST = "clock buffers", "the rest"
_WORDS = 20


@dataclass(frozen=True)
class Layout:
    synthesis: Synthesis
    die: Die
    mhz: float  # with the wires
    blocks: dict[str, str]  # of each cell


def _block(register: str) -> str:
    """A block of the datapath, or else a block of the core."""
    path = register.removeprefix("datapath.").split(".")
    return path[0] if len(path) > 1 else REST


def _blocks(directory: Path, module: str, netlist: blocks.Netlist, die: Die) -> dict[str, str]:
    """qflow renames the cells, so each is known by the net that it drives."""
    names, found = qflow.net_names(netlist), {}
    driven_by = {"clk": CLOCK}
    for name, cell in blocks.read_cells(directory, module).items():
        pins = netlist["cells"][name]["connections"]
        [bit] = pins.get("Y") or pins["Q"]
        driven_by[names[bit]] = _block(cell.register)
    for name, net in die.nets.items():
        buffered = re.sub(r"_(bF\$buf|hier)\d+", "", name)
        for instance, pin in net.pins:
            if pin in ("Y", "Q"):
                found[instance] = driven_by.get(buffered, REST)
    return found


def lay_out(name: str) -> Layout:
    directory = ROOT / "build/layout" / name.replace(" ", "-")
    shutil.rmtree(directory, ignore_errors=True)
    design, library = EmittedCore(core(name, "asic")), Library([qflow.LIBERTY])
    timing.find_sta(library)
    synthesis = map_in(directory, design, library)
    netlist = json.loads((directory / "netlist.json").read_bytes())["modules"][design.module]
    qflow.prepare(directory, netlist)
    qflow.place_and_route(directory)

    # The placer swaps pins among buffers, so what LVS saw is not quite the netlist that it got.
    write_file(directory / "netlist.v", qflow.verilog(directory, design.module))
    simulation = cells.run(design.options, directory / "netlist.v", library, _WORDS)
    if not simulation.passed:
        raise ToolError(f"the routed netlist of {name} is wrong: {simulation.mismatches[0]}")

    write_file(directory / "netlist.sdc", timing.constraints(library, design.options))
    write_file(directory / "wires.spef", qflow.parasitics(directory))
    timed = timing.analyze(directory, library, design.module, {}, parasitics="wires.spef")
    routed = (directory / f"layout/{qflow.TOP}.def").read_text(encoding="utf-8")
    die = read_die(routed, qflow.LEF.read_text(encoding="utf-8"))
    owners = _blocks(directory, design.module, netlist, die)
    return Layout(synthesis, die, 1000 / timed.period_ns, owners)


def row(layout: Layout) -> Row:
    width, height = layout.die.size
    assert layout.synthesis.mhz
    return {
        "Cells": len(layout.die.cells),
        "Die (µm)": f"{width:,.0f} × {height:,.0f}",
        "Die (mm²)": f"{width * height / 1e6:.3f}",
        "Wire (mm)": sum(net.length for net in layout.die.nets.values()) / 1000,
        "MHz before wires": layout.synthesis.mhz,
        "MHz after": layout.mhz,
    }


def draw(name: str, layout: Layout, path: Path) -> None:
    """The cells, coloured by their blocks, and beside them the wires."""
    from matplotlib.collections import LineCollection, PatchCollection
    from matplotlib.patches import Patch, Rectangle

    die, named = layout.die, sorted(set(layout.blocks.values()) - {CLOCK, REST})
    palette = ["C0", "C1", "C2", "C3", "C4", "C5", "C6", "C8", "C9"]  # without its grey
    colours = dict(zip(named, palette)) | {CLOCK: "0.1", REST: "0.8"}
    with canvas(path, 11, 4.4) as figure:
        left, right = figure.subplots(1, 2, sharex=True, sharey=True)
        boxes = [Rectangle(corner, *size) for corner, size in die.cells.values()]
        faces = [colours[layout.blocks[cell]] for cell in die.cells]
        left.add_collection(PatchCollection(boxes, facecolor=faces, edgecolor="w", linewidth=0.3))
        segments = [segment for net in die.nets.values() for segment in net.segments]
        right.add_collection(LineCollection(segments, color="0.15", linewidth=0.3, alpha=0.7))
        (x0, y0), (x1, y1) = die.outline
        left.set(title=f"{name}: cells", ylabel="µm", xlim=(x0, x1), ylim=(y0, y1))
        right.set(title="signal wires, on all layers")
        for axes in (left, right):
            axes.set(aspect="equal", xlabel="µm")
        keys = [Patch(color=colour, label=block) for block, colour in colours.items()]
        figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), frameon=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=ROWS, help="only these")
    args = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    page = Page(ROOT / "docs/asic.md")
    for name in args.rows:
        try:
            layout = lay_out(name)
        except (InputError, ToolError) as error:
            raise SystemExit(f"FAILED: {name}: {error}") from None
        tools.log.info("%s: DRC and LVS are clean, and it decodes exactly", name)
        print(name, row(layout), flush=True)
        page.write_table("layouts", page.rows("layouts") | {name: row(layout)}, ROWS)
        if name == DRAWN:
            draw(name, layout, ROOT / "docs/images/layout.png")


if __name__ == "__main__":
    main()
