"""Names that VHDL allows. It ignores case, and takes an underscore only between two characters."""

import re
from collections.abc import Iterable
from itertools import count

from ...errors import InputError
from ...model.options import Options
from ...rtl.axi import port_widths
from ..keywords import KEYWORDS
from ..verilog import MAX_NAME, default_name
from .functions import FUNCTIONS

# Of VHDL-2019, with those that it takes from PSL.
_RESERVED = """
abs access after alias all and architecture array assert assume assume_guarantee attribute begin
block body buffer bus case component configuration constant context cover default disconnect downto
else elsif end entity exit fairness file for force function generate generic group guarded if impure
in inertial inherit inout is label library linkage literal loop map mod nand new next nor not null
of on open or others out package parameter port postponed private procedure process property
protected pure range record register reject release rem report restrict restrict_guarantee return
rol ror select sequence severity shared signal sla sll sra srl strong subtype then to transport type
unaffected units until use variable view vmode vpkg vprop vunit wait when while with xnor xor
"""
RESERVED = frozenset(_RESERVED.split())
# What our text takes from the libraries, or declares itself. Another use of a name would hide it.
_USED = """
ieee std work std_logic std_logic_vector unsigned signed string resize rising_edge to_01 to_integer
to_signed to_unsigned x_interface_info x_interface_parameter
"""
USED = frozenset([*_USED.split(), *FUNCTIONS])


def is_identifier(name: str) -> bool:
    return bool(re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9])*", name))


def entity_name(options: Options, name: str | None) -> str:
    if name is None:
        return default_name(options)
    if len(name) > MAX_NAME or not is_identifier(name):
        raise InputError(
            f"{name[:MAX_NAME]!r} is not a legal VHDL name; use up to {MAX_NAME} letters, digits "
            "and single underscores, with a letter first and no underscore last"
        )
    if name.lower() in RESERVED:
        raise InputError(f"{name!r} is a reserved word of VHDL; choose another entity name")
    if name.lower() in USED:
        raise InputError(f"the VHDL needs the name {name!r} itself; choose another entity name")
    if any(name.lower() in side for side in port_widths(options)):
        raise InputError(f"{name!r} is the name of a port; choose another entity name")
    return name


def block_name(module: str, top: str) -> str:
    """With an underscore alone, the `soft_input` of a core `rx` could be a core `rx_soft`'s too."""
    return f"{top}_blk_{module}"


class Identifiers:
    """Gives out names that differ in more than case."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = {each.lower() for each in taken}

    def reserve(self, name: str) -> None:
        self._taken.add(name.lower())

    def is_free(self, name: str) -> bool:
        return name.lower() not in self._taken and not self._is_special(name)

    def claim(self, name: str, suffix: str) -> str:
        """`name` if it can be had, and else one like it."""
        stem = re.sub("_+", "_", name).strip("_")
        if not stem[:1].isalpha():
            stem = f"{suffix}_{stem}".rstrip("_")
        if self._is_special(stem):
            stem = f"{stem}_{suffix}"
        choices = (f"{stem}_{index}" if index > 1 else stem for index in count(1))
        self.reserve(chosen := next(filter(self.is_free, choices)))
        return chosen

    @staticmethod
    def _is_special(name: str) -> bool:
        """GHDL's synthesis copies our names into Verilog, beside its own `n7_o` and the like."""
        lower = name.lower()
        if not is_identifier(name) or re.fullmatch(r"n\d+(_o|_q|_data)?", lower):
            return True
        return lower in RESERVED or lower in USED or lower in KEYWORDS
