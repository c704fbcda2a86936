"""The core for a VHDL design: its component, and an entity that shows how to instantiate it."""

import re

from ...model.options import Options
from .ports import Port, ports

# The reserved words of VHDL-2019, then the other names that the file uses or that are always there.
_TAKEN = """
abs access after alias all and architecture array assert assume assume_guarantee attribute begin
block body buffer bus case component configuration constant context cover default disconnect downto
else elsif end entity exit fairness file for force function generate generic group guarded if impure
in inertial inherit inout is label library linkage literal loop map mod nand new next nor not null
of on open or others out package parameter port postponed private procedure process property
protected pure range record register reject release rem report restrict restrict_guarantee return
rol ror select sequence severity shared signal sla sll sra srl strong subtype then to transport type
unaffected units until use variable view vmode vpkg vprop vunit wait when while with xnor xor
ieee std work std_logic std_logic_vector
"""


def identifier(name: str, options: Options) -> str:
    """A Verilog name in VHDL: as it is, or else as an extended identifier."""
    taken = {*_TAKEN.split(), *(port.name for port in ports(options))}
    is_plain = re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9])*", name) and name.lower() not in taken
    return name if is_plain else f"\\{name}\\"


def _declaration(port: Port) -> str:
    kind = f"std_logic_vector({port.width - 1} downto 0)" if port.is_bus else "std_logic"
    return f"{port.name:13} : {'in ' if port.is_input else 'out'} {kind}"


def vhdl_component(options: Options, module: str) -> str:
    component, package, example, label = (
        identifier(module + ending, options) for ending in ("", "_pkg", "_example", "_inst")
    )
    declarations = [_declaration(port) for port in ports(options)]
    in_component, in_entity = ((";\n" + " " * depth).join(declarations) for depth in (6, 4))
    connections = ",\n      ".join(f"{port.name:13} => {port.name}" for port in ports(options))
    return f"""\
-- The Verilog module {module}, for a VHDL design.
-- Add both files to the project. The Verilog's header describes the ports.
library ieee;
use ieee.std_logic_1164.all;

package {package} is
  component {component} is
    port (
      {in_component}
    );
  end component;
end package;

-- An instantiation: copy it, or use this entity as it is.
library ieee;
use ieee.std_logic_1164.all;

entity {example} is
  port (
    {in_entity}
  );
end entity;

architecture structure of {example} is
begin
  {label} : component work.{package}.{component}
    port map (
      {connections}
    );
end architecture;
"""
