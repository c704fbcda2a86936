"""A core in a VHDL design: an entity that shows how to instantiate it, and a Verilog component."""

from ...model.options import Options
from ..vhdl.names import RESERVED, is_identifier
from .ports import ports, vhdl_instance, vhdl_ports

_USED = ("ieee", "std", "work", "std_logic", "std_logic_vector")  # by the component's file


def identifier(name: str, options: Options) -> str:
    """A Verilog name in VHDL: as it is, or else as an extended identifier."""
    taken = {*RESERVED, *_USED, *(port.name for port in ports(options))}
    return name if is_identifier(name) and name.lower() not in taken else f"\\{name}\\"


def _example(options: Options, example: str, label: str, unit: str) -> str:
    declarations = ";\n    ".join(vhdl_ports(options))
    return f"""\
-- An instantiation: copy it, or use this entity as it is.
library ieee;
use ieee.std_logic_1164.all;

entity {example} is
  port (
    {declarations}
  );
end entity;

architecture structure of {example} is
begin
  {vhdl_instance(options, label, unit)}
end architecture;
"""


def vhdl_example(options: Options, entity: str) -> str:
    """For the VHDL core."""
    return _example(options, f"{entity}_example", "golay", f"entity work.{entity}")


def vhdl_component(options: Options, module: str) -> str:
    """For the Verilog core."""
    component, package, example, label = (
        identifier(module + ending, options) for ending in ("", "_pkg", "_example", "_inst")
    )
    declarations = ";\n      ".join(vhdl_ports(options))
    return f"""\
-- The Verilog module {module}, for a VHDL design.
-- Add both files to the project. The Verilog's header describes the ports.
library ieee;
use ieee.std_logic_1164.all;

package {package} is
  component {component} is
    port (
      {declarations}
    );
  end component;
end package;

{_example(options, example, label, f"component work.{package}.{component}")}"""
