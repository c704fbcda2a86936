"""The families that Yosys synthesizes for, and the devices that nextpnr places on."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Family:
    """A Yosys script, and what its cells (as patterns) count for."""

    script: str
    luts: dict[str, int] = field(default_factory=dict)
    flip_flops: str = "(?i).*DFF.*|.*__s?e?df.*"
    block_rams: str = ""
    multipliers: str = ""


@dataclass(frozen=True)
class Device:
    family: str
    arguments: tuple[str, ...]
    pins: int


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
    "gates": Family(
        "setattr -mod -unset keep_hierarchy; synth -flatten -top {top}\n"
        "abc -g AND,NAND,OR,NOR,XOR,XNOR,MUX; opt_clean"
    ),
}


def _ecp5(size: int, pins: int) -> Device:
    return Device("ecp5", (f"--{size}k", "--package", "CABGA381", "--speed", "6"), pins)


DEVICES = {
    "ecp5-12k": _ecp5(12, 197),
    "ecp5-25k": _ecp5(25, 197),
    "ecp5-45k": _ecp5(45, 203),
    "ecp5-85k": _ecp5(85, 205),
    "ice40-hx8k": Device("ice40", ("--hx8k", "--package", "ct256"), 206),
    "ice40-up5k": Device("ice40", ("--up5k", "--package", "sg48"), 39),
}
