"""One self-contained file for a core, which is both VHDL-93 and VHDL-2008.

`scope` names and types the signals. `expressions` (with `types` and `terms`), `statements` and
`architecture` write the code, and `design` puts it into entities.
"""

from ...model.options import OptionsLike, as_options
from ...rtl.axi import make_core
from ...rtl.core import Core
from ..header import header
from ..netlist import Design
from ..verilog import core_design
from ..vivado import interface_attributes
from .design import print_design, wrapped
from .names import entity_name


def _constants(core: Core, entity: str) -> str:
    lines = [
        f"package {entity}_pkg is",
        "  -- The clocks from a word to its result, as the head of this file counts them.",
        f"  constant {entity}_latency : natural := {core.latency};",
        "  -- The clocks from one word to the next, when nothing stalls.",
        f"  constant {entity}_cycles : natural := {core.options.period};",
        "end package;",
    ]
    return "\n".join(wrapped(lines)) + "\n"


def design_to_vhdl(core: Core, design: Design, name: str | None = None) -> str:
    entity = entity_name(core.options, name)
    body = print_design(design, entity, interface_attributes(core.options))
    above = header(core, entity, name is not None, vhdl=True)
    return f"{above}\n{_constants(core, entity)}\n{body}"


def core_to_vhdl(core: Core, name: str | None = None) -> str:
    return design_to_vhdl(core, core_design(core), name)


def generate(options: OptionsLike, *, name: str | None = None) -> str:
    """The VHDL of a core, with AXI4-Stream ports. The same options give the same bytes."""
    options = as_options(options)
    entity_name(options, name)
    return core_to_vhdl(make_core(options), name)
