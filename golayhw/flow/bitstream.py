"""From Amaranth's build plan to a bitstream, with the open tools as pip installs them."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import tools
from ..files.atomic import write_file, write_files
from . import nextpnr
from .targets import PLACERS

NAME = "golayhw"


@dataclass(frozen=True)
class Toolchain:
    placer: str
    bitstream: str

    @property
    def outputs(self) -> tuple[str, ...]:
        """The logs of Yosys and nextpnr, and the bitstream."""
        return f"{NAME}.rpt", f"{NAME}.tim", self.bitstream


# By Amaranth's names for them.
TOOLCHAINS = {
    "IceStorm": Toolchain(PLACERS["ice40"], f"{NAME}.bin"),
    "Trellis": Toolchain(PLACERS["ecp5"], f"{NAME}.bit"),
    "Apicula": Toolchain(PLACERS["gowin"], f"{NAME}.fs"),
}


def _himbaechel(placement: list[str], packing: list[str], clock_mhz: float) -> list[str]:
    """Amaranth's arguments are for the retired nextpnr-gowin, and leave the clock unconstrained."""
    arguments, given = ["--freq", f"{clock_mhz:g}"], iter(placement)
    for each in given:
        if each in ("--family", "--cst"):
            arguments += ["--vopt", f"{each[2:]}={next(given)}"]
        else:
            arguments.append(each)
    if "--sspi_as_gpio" in packing:  # the packer insists that the placer was told the same
        arguments += ["--vopt", "sspi_as_gpio"]
    return arguments


class Steps:
    """The three commands of a plan, to be run in `directory`."""

    def __init__(self, platform: Any, plan: Any, directory: Path) -> None:
        self._toolchain, self._directory = TOOLCHAINS[platform.toolchain], directory
        for name, content in plan.files.items():
            write_file(directory / name, content)
        commands = json.loads(plan.files[f"build_{NAME}.json"])["commands"]
        (_, *self._synthesis), (_, *placement), (self._packer, *self._packing) = commands
        self._placement = [each for each in placement if each != "--quiet"]
        if platform.toolchain == "Apicula":
            clock_mhz = platform.default_clk_frequency / 1e6
            self._placement = _himbaechel(self._placement, self._packing, clock_mhz)

    def _synthesize(self) -> None:
        netlist = self._placement[self._placement.index("--json") + 1]
        tools.yowasp("yosys", self._synthesis, self._directory, makes=[netlist])

    def check_room(self) -> None:
        """Synthesize, and go no further than to see whether it fits."""
        self._synthesize()
        device = self._placement[:-2]  # the last two name the output
        nextpnr.run(self._toolchain.placer, [*device, "--pack-only"], self._directory)

    def place(self) -> nextpnr.Placement:
        self._synthesize()
        return nextpnr.place(self._toolchain.placer, self._placement, self._directory)

    def write_bitstream(self, output: Path) -> Path:
        """Pack the placed design, and copy it to `output` with the logs of Yosys and nextpnr."""
        bitstream = self._toolchain.bitstream
        if self._packer == "gowin_pack":
            command = [*tools.PYTHON, "-m", "apycula.gowin_pack", *self._packing]
            tools.run(self._packer, command, self._directory, makes=[bitstream])
        else:
            tools.yowasp(self._packer, self._packing, self._directory, makes=[bitstream])
        names = self._toolchain.outputs
        write_files({output / name: (self._directory / name).read_bytes() for name in names})
        return output / bitstream
