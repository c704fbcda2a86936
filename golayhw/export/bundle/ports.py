"""A core's ports as a designer lists them, and its instantiation in Verilog and in VHDL."""

from typing import NamedTuple

from ...model.options import Options
from ...rtl.axi import port_widths

_ROLES = ("", "data", "valid", "ready", "last", "user", "id")


class Port(NamedTuple):
    name: str
    width: int
    is_input: bool

    @property
    def role(self) -> str:
        return self.name.partition("_axis_t")[2]

    @property
    def is_bus(self) -> bool:
        """As in the Verilog, an id of a single bit is not one."""
        return self.width > 1

    @property
    def vhdl_type(self) -> str:
        return f"std_logic_vector({self.width - 1} downto 0)" if self.is_bus else "std_logic"


def ports(options: Options) -> list[Port]:
    """The clock, the reset, the input stream and the output stream."""
    inputs, outputs = port_widths(options)
    found = [Port(name, width, name in inputs) for name, width in (inputs | outputs).items()]
    return sorted(found, key=lambda port: ("crsm".index(port.name[0]), _ROLES.index(port.role)))


def verilog_instance(options: Options, module: str) -> str:
    listed = ports(options)
    lines = []
    for port in listed:
        connection = f".{port.name}({port.name})"
        if port != listed[-1]:
            connection += ","
        direction = "input" if port.is_input else "output"
        lines.append(f"  {connection:32}// {direction:6} {port.width:3} bit")
    return "\n".join([f"{module} golay (", *lines, ");"]) + "\n"


def vhdl_ports(options: Options) -> list[str]:
    return [
        f"{port.name:13} : {'in ' if port.is_input else 'out'} {port.vhdl_type}"
        for port in ports(options)
    ]


def vhdl_instance(options: Options, label: str, unit: str) -> str:
    """As it stands in an architecture, from its label on."""
    connections = ",\n      ".join(f"{port.name:13} => {port.name}" for port in ports(options))
    return f"{label} : {unit}\n    port map (\n      {connections}\n    );"
