"""The families that Yosys synthesizes for, and the devices that nextpnr places on."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Family:
    """A Yosys script, and what its cells (as patterns) count for."""

    script: str
    luts: dict[str, int] = field(default_factory=dict)
    flip_flops: str = ".*DFF.*"
    block_rams: str = ""
    multipliers: str = ""
    clock_gates: str = ""
    areas: dict[str, float] = field(default_factory=dict)  # of standard cells, by name

    def area(self, cells: Mapping[str, int]) -> float | None:
        if not self.areas:
            return None
        return round(sum(self.areas[cell] * number for cell, number in cells.items()), 6)

    def count_luts(self, cells: Mapping[str, int]) -> int | None:
        sizes = [size * count(cells, pattern) for pattern, size in self.luts.items()]
        return sum(sizes) if sizes else None


def count(cells: Mapping[str, int], pattern: str) -> int:
    return sum(number for cell, number in cells.items() if re.fullmatch(pattern, cell))


@dataclass(frozen=True)
class Device:
    family: str
    arguments: tuple[str, ...]  # for nextpnr
    pins: int
    locations: tuple[int, ...] = ()  # where nextpnr does not choose pins itself; the clock first

    @property
    def placer(self) -> str:
        return PLACERS[self.family]

    @property
    def logic_cell(self) -> str:
        """nextpnr's name for the place of one LUT."""
        return {"ecp5": "TRELLIS_COMB", "ice40": "ICESTORM_LC", "gowin": "LUT4"}[self.family]

    @property
    def script(self) -> str:
        """A design that is to be placed needs its pads."""
        return FAMILIES[self.family].script.replace(" -noiopads", "")


PLACERS = {"ecp5": "nextpnr-ecp5", "ice40": "nextpnr-ice40", "gowin": "nextpnr-himbaechel-gowin"}


FAMILIES = {
    "ecp5": Family(
        "synth_ecp5 -top {top}",
        {"LUT4": 1, "CCU2C": 2, "TRELLIS_DPR16X4": 6},
        "TRELLIS_FF",
        "P?DPW?16KD",
        "MULT18X18D",
    ),
    "ice40": Family("synth_ice40 -top {top}", {"SB_LUT4": 1}, "SB_DFF.*", "SB_RAM40.*", "SB_MAC16"),
    "xc7": Family(
        "synth_xilinx -family xc7 -flatten -noiopad -noclkbuf -top {top}",
        {"LUT[1-6]|INV|SRL.*": 1, "RAM(32|64)M": 4, "RAM(32|64)X1D": 2},
        "FD[RSCP]E",
        "RAMB.*",
        "DSP48E1",
    ),
    "gowin": Family(
        "synth_gowin -noiopads -top {top}",
        {"LUT[1-4]|ALU": 1, "RAM16SDP.": 4},
        "DFF.*",
        "S?D?PX?9?B?",
        "MULT.*",
    ),
    "gates": Family("synth -flatten -top {top}\nabc -g AND,NAND,OR,NOR,XOR,XNOR,MUX; opt_clean"),
}


def _ecp5(size: int, pins: int) -> Device:
    return Device("ecp5", (f"--{size}k", "--package", "CABGA381", "--speed", "6"), pins)


DEVICES = {
    "ecp5-12k": _ecp5(12, 197),
    "ecp5-25k": _ecp5(25, 197),
    "ecp5-45k": _ecp5(45, 203),
    "ecp5-85k": _ecp5(85, 205),
    "ice40-hx1k": Device("ice40", ("--hx1k", "--package", "tq144"), 96),
    "ice40-hx8k": Device("ice40", ("--hx8k", "--package", "ct256"), 206),
    "ice40-up5k": Device("ice40", ("--up5k", "--package", "sg48"), 39),
    "gowin-9k": Device(
        "gowin",
        ("--device", "GW1NR-LV9QN88PC6/I5", "--vopt", "family=GW1N-9C"),
        pins=13,
        locations=(52, 25, 26, 27, 28, 29, 30, 33, 34, 35, 40, 41, 42),
    ),
}
