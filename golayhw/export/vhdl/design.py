"""A design's entities, each after those that it uses."""

import re
from collections.abc import Iterable, Mapping

from ..command import COLUMNS
from ..keywords import KEYWORDS
from ..netlist import Design
from ..printer.module import modules
from ..printer.text import INDENT, comment, contents, indented, introduction, spaced, wrap
from ..printer.tree import Instance, Origin
from .architecture import Architecture
from .functions import package
from .names import Identifiers, block_name
from .scope import Scope, subtype

Attributes = Mapping[str, Mapping[str, str]]  # for each port, their names and values

CONTEXT = ["library ieee;", "use ieee.std_logic_1164.all;", "use ieee.numeric_std.all;"]
_FUNCTIONS = "Operators that VHDL-93 lacks."
_TOP = "The core itself. The head of this file describes its ports."
_ATTRIBUTES = "For Vivado's block designer. They build nothing, and crash GHDL 2.0's synthesis."


def scopes(design: Design, top: str) -> dict[str, Scope]:
    """By the names of their modules. The top is last."""
    # Reserving Verilog's words too gives both languages the same names.
    tree = modules(design, top, KEYWORDS)
    functions, first = block_name("pkg", top), next(iter(tree))
    entities = Identifiers([top, functions])
    found: dict[str, Scope] = {}

    def visit(name: str) -> None:
        for part in tree[name].parts:
            if isinstance(part, Instance) and part.module not in found:
                visit(part.module)
        entity = top if name == first else entities.claim(block_name(name, top), "unit")
        found[name] = Scope(tree[name], entity, found, is_top=name == first)

    visit(first)
    return found


def _penalty(before: str, after: str) -> int:
    """A line breaks best after a comma or an `&`, next before an operator, and else anywhere."""
    if before.endswith((",", " &", " else")):
        return 0
    return 1 if re.match(r"([-+]|and|or|xor|when|:=) ", after) else 20


def wrapped(lines: list[str]) -> list[str]:
    return [
        part
        for line in lines
        for part in ([line] if "--" in line or ' is "' in line else wrap(line, _penalty))
    ]


def _ports(scope: Scope) -> list[str]:
    ports = scope.module.ports
    if not ports:
        return []
    column = max(len(scope.renamed[port.name]) for port in ports)
    rows = [
        f"{scope.renamed[port.name]:{column}} : {'in ' if port.origin == Origin.INPUT else 'out'} "
        f"{subtype(scope.port_types[port.name], port.width)};"
        for port in ports
    ]
    rows[-1] = rows[-1].removesuffix(";")
    remarks = [contents(shape) for shape in ports.values()]
    column = max((len(row) for row, remark in zip(rows, remarks) if remark), default=0)
    lines = []
    for row, remark in zip(rows, remarks):
        if not remark:
            lines.append(row)
        elif len(2 * INDENT + (beside := f"{row:{column}}  -- {remark}")) <= COLUMNS:
            lines.append(beside)
        else:
            lines += [*(line.strip() for line in comment(f"{INDENT}--", remark)), row]
    return ["port (", *indented(lines), ");"]


def _attributes(ports: Iterable[str], attributes: Attributes) -> list[str]:
    """In the entity, which is where the standard wants those of ports."""
    if not attributes:
        return []
    lines = [*comment("--", _ATTRIBUTES), "-- pragma synthesis_off"]
    for name in sorted({name for each in attributes.values() for name in each}):
        values = {port: attributes[port][name] for port in ports if name in attributes[port]}
        column = max(map(len, values))
        lines.append(f"attribute {name} : string;")
        for port, value in values.items():
            lines.append(f'attribute {name} of {port:{column}} : signal is "{value}";')
    return [*lines, "-- pragma synthesis_on"]


def print_design(design: Design, top: str, attributes: Attributes) -> str:
    """The top, with `attributes` for its ports, comes last."""
    functions = block_name("pkg", top)
    used: set[tuple[str, str]] = set()
    units = []
    for scope in scopes(design, top).values():
        architecture = Architecture(scope)
        body = architecture.lines()
        used |= architecture.spell.functions
        context = [*CONTEXT]
        if architecture.spell.functions:
            context.append(f"use work.{functions}.all;")
        if scope.entity == top:
            above = comment("--", _TOP)
            inside = spaced([_ports(scope), _attributes(scope.ports, attributes)])
        else:
            description = scope.comment(scope.module.description)
            above, inside = introduction("--", description, scope.module.latency), _ports(scope)
        entity = [*above, f"entity {scope.entity} is", *indented(inside), "end entity;"]
        units += [context, entity, body]
    if used:
        units = [CONTEXT, [*comment("--", _FUNCTIONS), *package(functions, used)], *units]
    return "\n".join(wrapped(spaced(units))) + "\n"
