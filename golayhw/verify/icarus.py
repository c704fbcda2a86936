"""The bench in Icarus Verilog, whose four states show an X."""

from importlib.resources import files
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .. import tools
from ..rtl.axi import port_widths
from ..rtl.payloads import Core
from .bench import EVENT, Bench, copy_waves


def find_icarus() -> tuple[str, str]:
    install = "Icarus Verilog (Debian: apt install iverilog)"
    return tools.system_tool("iverilog", install), tools.system_tool("vvp", install)


class IcarusSimulator:
    def __init__(self, core: Core, verilog: str, module: str, standard: str = "2005") -> None:
        self.options, self.latency = core.options, core.latency
        self._verilog, self._module, self._standard = verilog, module, standard

    def run(self, bench: Bench, vcd: Path | None) -> NDArray[np.void]:
        iverilog, vvp = find_icarus()
        _, outputs = port_widths(self.options)
        macros = {
            "CORE": self._module,
            "BYTES": bench.beats.shape[1] - 1,
            "BEATS": len(bench.beats),
            "CONTROLS": len(bench.control),
            "DRAIN": bench.drain,
            "LIMIT": f"64'd{bench.limit}",
            "DATA_BITS": outputs["m_axis_tdata"],
            "USER_BITS": outputs.get("m_axis_tuser"),
            "VCD": 1 if vcd else None,
        }
        defines = [f"-D{name}={value}" for name, value in macros.items() if value is not None]
        with tools.scratch() as directory:
            source = files(__package__).joinpath("benches/icarus.v").read_text()
            (directory / "bench.v").write_text(f"`timescale 1ns / 1ps\n{source}")
            (directory / "core.v").write_text(self._verilog)
            beats = [row[::-1].tobytes().hex() for row in bench.beats]
            (directory / "beats.hex").write_text("\n".join([*beats, "0"]))
            (directory / "control.hex").write_text(bench.control.tobytes().hex("\n"))
            command = [iverilog, f"-g{self._standard}", *defines, "-s", "golayhw_bench"]
            tools.run("iverilog", [*command, "bench.v", "core.v"], directory, makes=["a.out"])
            tools.run("vvp", [vvp, "-n", "a.out"], directory, makes=["events.txt"])
            if vcd:
                copy_waves(directory, vcd)
            lines = (directory / "events.txt").read_text().splitlines()
        return np.array([tuple(map(int, line.split())) for line in lines], EVENT)
