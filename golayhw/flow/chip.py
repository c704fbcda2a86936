"""Measuring a core on a library of standard cells."""

from dataclasses import replace
from pathlib import Path

from .. import tools
from ..errors import InputError, ToolError
from ..files.atomic import PathLike, check_writable, write_file, write_files
from . import blocks, mapping, timing
from .blocks import Cell
from .design import EmittedCore, Synthesis, message_rate, run_yosys, summary
from .library import Library

_WRITE_NETLIST = "splitnets; opt_clean -purge; write_verilog -noattr -noexpr -simple-lhs netlist.v"


def _timed(
    directory: Path,
    design: EmittedCore,
    library: Library,
    result: Synthesis,
    cells: dict[str, Cell],
) -> Synthesis:
    """With the clock rate, if it can be had. netlist.sdc is left with the period that is met."""
    options, sdc = design.options, directory / "netlist.sdc"
    write_file(sdc, timing.constraints(library, options))
    try:
        timing.find_sta(library)
    except ToolError as error:
        tools.log.warning("no clock rate, since %s", error)
        return result
    registers = {name: cell.register for name, cell in cells.items()}
    timed = timing.analyze(directory, library, design.module, registers)
    write_file(sdc, timing.constraints(library, options, timed.period_ns))
    return replace(
        result,
        mhz=round(1000 / timed.period_ns, 2),
        mbit_per_s=message_rate(1000 / timed.period_ns, options),
        critical_path=timed.critical_path,
        tools=result.tools | {"OpenSTA": timed.version},
    )


def map_in(
    directory: Path,
    design: EmittedCore,
    library: Library,
    *,
    by_block: bool = False,
    clock_gating: bool = False,
) -> Synthesis:
    """`map_to_library`, leaving netlist.v, netlist.json and netlist.sdc in `directory`."""
    top, nand = design.module, library.nand_area
    family = mapping.prepare(directory, library, design.options, clock_gating=clock_gating)
    tools.log.info("synthesizing %s for %s; a large core takes minutes", top, library.name)
    script = family.script.format(top=top)
    stat = run_yosys(directory, design.verilog, script, _WRITE_NETLIST, mapping.MINUTES)
    result = summary(design, library.name, family, stat)
    cells = blocks.read_cells(directory, top)
    return replace(
        _timed(directory, design, library, result, cells),
        gate_equivalents=round(result.area / nand, 1) if result.area and nand else None,
        blocks=blocks.sizes(cells, family) if by_block else None,
    )


def map_to_library(
    design: EmittedCore,
    library: Library,
    *,
    by_block: bool = False,
    netlist: PathLike | None = None,
    clock_gating: bool = False,
) -> Synthesis:
    """Map to standard cells, and time them if OpenSTA is installed."""
    with tools.scratch() as directory, library.blamed():
        result = map_in(directory, design, library, by_block=by_block, clock_gating=clock_gating)
        if netlist is not None:
            copies = {Path(netlist): "netlist.v", _sdc_beside(netlist): "netlist.sdc"}
            write_files({path: (directory / name).read_bytes() for path, name in copies.items()})
    return result


def _sdc_beside(netlist: PathLike) -> Path:
    return Path(netlist).with_suffix(".sdc")


def check_netlist(netlist: PathLike) -> None:
    """Before the long work, but once the library is read and so known as an input."""
    check_writable(netlist)
    path = Path(netlist)
    if path.suffix.lower() == ".sdc" or path.name == "-" or (path.exists() and not path.is_file()):
        raise InputError(f"the netlist needs a file like core.v, with a .sdc beside it, not {path}")
    check_writable(netlist, _sdc_beside(netlist))
