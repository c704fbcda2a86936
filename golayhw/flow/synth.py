"""Synthesis with Yosys, and place-and-route with nextpnr, on the emitted Verilog."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .. import tools
from ..errors import InputError, check_at_least
from ..files.atomic import PathLike
from ..model.options import OptionsLike, as_options
from . import blocks
from .chip import check_netlist, map_to_library
from .design import EmittedCore, Synthesis, run_yosys, summary
from .device import place_and_route
from .library import Library
from .targets import DEVICES, FAMILIES

TARGETS = (*FAMILIES, *DEVICES)


def map_to_cells(design: EmittedCore, target: str, *, by_block: bool = False) -> Synthesis:
    """The core alone, through Yosys alone."""
    family = FAMILIES[DEVICES[target].family if target in DEVICES else target]
    with tools.scratch() as directory:
        tools.log.info("synthesizing %s for %s", design.module, target)
        stat = run_yosys(directory, design.verilog, family.script.format(top=design.module))
        result = summary(design, target, family, stat)
        if not by_block:
            return result
        cells = blocks.read_cells(directory, design.module)
    return replace(result, blocks=blocks.sizes(cells, family))


def _several(given: Any) -> list[Any]:
    return [given] if isinstance(given, str | os.PathLike) else list(given or ())


def read_library(
    liberty: PathLike | Sequence[PathLike] | None,
    target: str | None,
    dont_use: str | Sequence[str],
    clock_gating: bool,
) -> Library | None:
    """The library that these arguments name, if they agree with each other."""
    if liberty is None:
        if dont_use or clock_gating:
            raise InputError(f"{'--dont-use' if dont_use else '--clock-gating'} needs --liberty")
        return None
    if not (paths := _several(liberty)):
        raise InputError("the list of Liberty files is empty")
    if target not in (None, "gates"):
        raise InputError(f"a Liberty file is a target of its own; leave out {target!r}")
    library = Library(paths, _several(dont_use))
    if clock_gating:
        library.find_clock_gate()  # before the long work
    return library


def synthesize(
    options: OptionsLike,
    target: str | None = None,
    *,
    liberty: PathLike | Sequence[PathLike] | None = None,
    place: bool = True,
    seed: int = 1,
    by_block: bool = False,
    dont_use: str | Sequence[str] = (),
    netlist: PathLike | None = None,
    clock_gating: bool = False,
) -> Synthesis:
    """Measure a core on a family (`ecp5`, the default), a device (`ecp5-45k`) or a Liberty library.

    A device is placed and routed unless `place` is false. Its figures then include a register on
    each port. `by_block` also gives the size of each block.

    A library is one file or several, without the cells that match a pattern in `dont_use`. The
    mapped Verilog goes to `netlist`, with its constraints beside it in a `.sdc` file. With
    `clock_gating`, registers that share an enable get one of the library's clock gates.
    """
    options = as_options(options)
    check_at_least("the seed", seed, 0)
    if library := read_library(liberty, target, dont_use, clock_gating):
        if netlist is not None:
            check_netlist(netlist)
        if not options.asic:
            tools.log.info("this core is shaped for an FPGA; --tech asic is smaller on a chip")
        design = EmittedCore(options)
        return map_to_library(
            design, library, by_block=by_block, netlist=netlist, clock_gating=clock_gating
        )
    if netlist is not None:
        raise InputError("--netlist needs --liberty")
    target = target or "ecp5"
    if target not in TARGETS:
        raise InputError(f"the target must be one of {', '.join(TARGETS)}, not {target!r}")
    if target in DEVICES and place:
        return place_and_route(EmittedCore(options), target, [seed], by_block=by_block)[0]
    return map_to_cells(EmittedCore(options), target, by_block=by_block)
