"""Measuring a core on an FPGA, with nextpnr."""

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from importlib.metadata import version
from pathlib import Path

from .. import tools
from ..errors import ToolError
from ..files.atomic import write_file
from ..model.options import Options
from . import blocks, fitting, nextpnr
from .blocks import Cell
from .design import EmittedCore, Synthesis, message_rate, run_yosys, summary
from .harness import TOP, harness
from .targets import DEVICES, FAMILIES

_AIM_MHZ = 200  # what nextpnr is asked for; it reports what it got


class DeviceNetlist:
    """A core in its harness, synthesized in `directory`. It can then be placed many times."""

    def __init__(self, directory: Path, design: EmittedCore, target: str) -> None:
        self.directory, self.options, self.device = directory, design.options, DEVICES[target]
        device = self.device
        tools.require_yowasp(device.placer)
        tools.log.info("synthesizing %s for %s", design.module, target)
        top = harness(design.options, design.module, device.pins)
        stat = run_yosys(directory, design.verilog + top.verilog, device.script.format(top=TOP))
        self.unplaced = summary(design, target, FAMILIES[device.family], stat)
        self.arguments = [*device.arguments, "--json", "netlist.json"]
        if device.locations:
            pins = [f'IO_LOC "{port}" {pin};\n' for port, pin in zip(top.ports, device.locations)]
            write_file(directory / "pins.cst", "".join(pins))
            self.arguments += ["--vopt", "cst=pins.cst"]

    @cached_property
    def cells(self) -> dict[str, Cell]:
        return blocks.read_cells(self.directory, TOP)

    def _with_luts(self, luts: int) -> Synthesis:
        package = f"yowasp-{self.device.placer}"
        return replace(
            self.unplaced,
            luts=luts,
            logic_cells=max(luts, self.unplaced.flip_flops),
            tools=self.unplaced.tools | {package: version(package)},
        )

    def pack(self, limit: float = nextpnr.ROUTABLE) -> Synthesis:
        """Its size on the device, which is known long before its clock.

        Raises a `NoRoomError` if it takes more than that share.
        """
        arguments = [*self.arguments, "--pack-only", "--report", "report.json"]
        nextpnr.run(self.device.placer, arguments, self.directory, limit)
        report = json.loads((self.directory / "report.json").read_bytes())
        return self._with_luts(report["utilization"][self.device.logic_cell]["used"])

    def place(self, seed: int) -> Synthesis:
        registers = {name: cell.register for name, cell in self.cells.items()}
        tools.log.info(
            "placing and routing on the %s; a large core takes minutes", self.unplaced.target
        )
        arguments = [*self.arguments, "--freq", str(_AIM_MHZ), "--seed", str(seed)]
        placed = nextpnr.place(
            self.device.placer, arguments, self.directory, limit=1, registers=registers
        )
        return replace(
            self._with_luts(placed.luts),
            mhz=placed.mhz,
            mbit_per_s=message_rate(placed.mhz, self.options),
            critical_path=placed.critical_path,
            seed=seed,
        )


def _pack(target: str, options: Options) -> None:
    with tools.scratch() as directory:
        DeviceNetlist(directory, EmittedCore(options), target).pack()


def place_and_route(
    design: EmittedCore, target: str, seeds: Sequence[int], *, by_block: bool = False
) -> list[Synthesis]:
    """Synthesize once for a device, and place that netlist with each seed."""
    with tools.scratch() as directory:
        netlist = DeviceNetlist(directory, design, target)
        try:
            results = [netlist.place(seed) for seed in seeds]
        except nextpnr.NoRoomError as error:
            advice = fitting.advice(design.options, error.usage, partial(_pack, target))
            raise ToolError(
                f"the core does not fit the {target}: it needs {error.usage}; {advice}"
            ) from None
        sizes = blocks.sizes(netlist.cells, FAMILIES[netlist.device.family]) if by_block else None
    return [replace(result, blocks=sizes) for result in results]
