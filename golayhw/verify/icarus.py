"""The bench in Icarus Verilog, whose four states show an X."""

from importlib.resources import files
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .. import tools
from ..files.atomic import write_file
from ..rtl.core import Core
from .bench import EVENT, Bench, copy_waves, port_macros


def find_icarus() -> tuple[str, str]:
    install = "Icarus Verilog (Debian: apt install iverilog)"
    return tools.system_tool("iverilog", install), tools.system_tool("vvp", install)


class IcarusSimulator:
    def __init__(self, core: Core, verilog: str, module: str, standard: str = "2005") -> None:
        self.options, self.latency = core.options, core.latency
        self._verilog, self._module, self._standard = verilog, module, standard

    def run(self, bench: Bench, vcd: Path | None) -> NDArray[np.void]:
        iverilog, vvp = find_icarus()
        macros = {
            **port_macros(self.options),
            "CORE": self._module,
            "STEPS": len(bench.script),
            "CONTROLS": len(bench.control),
            "PATIENCE": bench.patience,
            "LIMIT": bench.limit,
            **({"VCD": 1} if vcd else {}),
        }
        defines = [f"-D{name}={value}" for name, value in macros.items()]
        sources: dict[str, str | bytes] = {
            "bench.v": files(__package__).joinpath("benches/icarus.v").read_bytes(),
            "core.v": self._verilog,
            "script.hex": bench.script[:, ::-1].tobytes().hex("\n", bench.script.shape[1]),
            "control.hex": bench.control.tobytes().hex("\n"),
        }
        with tools.scratch() as directory:
            for name, content in sources.items():
                write_file(directory / name, content)
            command = [iverilog, f"-g{self._standard}", *defines, "-s", "golayhw_bench"]
            tools.run("iverilog", [*command, "bench.v", "core.v"], directory, makes=["a.out"])
            tools.run("vvp", [vvp, "-n", "a.out"], directory, makes=["events.txt"])
            if vcd:
                copy_waves(directory, vcd)
            lines = (directory / "events.txt").read_text(encoding="ascii").splitlines()
        return np.array([tuple(map(int, line.split())) for line in lines], EVENT)
