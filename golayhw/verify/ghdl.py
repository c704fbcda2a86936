"""The bench in GHDL, which runs the VHDL."""

from importlib.resources import files
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .. import tools
from ..files.atomic import write_file
from ..flow.ghdl import find_ghdl
from ..model.options import Options
from ..rtl.axi import port_widths
from ..rtl.core import Core
from .bench import EVENT, Bench, copy_waves

_SIGNALS = {"s_axis_tdata": "s_data", "s_axis_tid": "s_id"}
_SIGNALS |= {"m_axis_tdata": "m_data", "m_axis_tid": "m_id", "m_axis_tuser": "m_user"}


def _port_map(options: Options) -> str:
    """The bench has every bus at its greatest width."""
    inputs, outputs = port_widths(options)
    pins = []
    for port, width in (inputs | outputs).items():
        signal = port
        if port in _SIGNALS:
            signal = _SIGNALS[port] + (f"({width - 1} downto 0)" if width > 1 else "(0)")
        pins.append(f"{port} => {signal}")
    return ", ".join(pins)


def _bits(rows: NDArray[np.uint8]) -> bytes:
    """A line of binary digits for each row, whose low byte comes first."""
    digits = np.unpackbits(rows[:, ::-1], axis=1) + ord("0")
    return np.pad(digits, ((0, 0), (0, 1)), constant_values=ord("\n")).tobytes()


def _event(clock: str, *fields: str) -> tuple[int, ...]:
    return int(clock), *(int(each, 2) for each in fields)


class GhdlSimulator:
    def __init__(self, core: Core, vhdl: str, entity: str, standard: str = "93") -> None:
        self.options, self.latency = core.options, core.latency
        self._vhdl, self._entity, self._standard = vhdl, entity, standard

    def run(self, bench: Bench, vcd: Path | None) -> NDArray[np.void]:
        ghdl, standard = find_ghdl(), f"--std={self._standard}"
        fields = {
            "core": self._entity,
            "port_map": _port_map(self.options),
            "step_bits": 8 * bench.script.shape[1],
            "controls": len(bench.control),
            "patience": bench.patience,
            "limit": bench.limit,
            "initial_values": not self.options.asic,
        }
        template = files(__package__).joinpath("benches/ghdl.vhd").read_text(encoding="utf-8")
        sources: dict[str, str | bytes] = {
            "bench.vhd": template.format(**fields),
            "core.vhd": self._vhdl,
            "script.txt": _bits(bench.script),
            "control.txt": _bits(bench.control[:, None]),
        }
        # A warning from `numeric_std`, such as one of a metavalue, stops the run.
        command = [ghdl, "--elab-run", standard, "golayhw_bench", "--assert-level=warning"]
        if vcd:
            command.append("--vcd=waves.vcd")
        with tools.scratch() as directory:
            for name, content in sources.items():
                write_file(directory / name, content)
            tools.run("ghdl", [ghdl, "-a", standard, "core.vhd", "bench.vhd"], directory)
            tools.run("ghdl", command, directory, makes=["events.txt"])
            if vcd:
                copy_waves(directory, vcd)
            lines = (directory / "events.txt").read_text(encoding="ascii").splitlines()
        return np.array([_event(*line.split()) for line in lines], EVENT)
