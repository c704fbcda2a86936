"""A design's modules, each from its comment to `endmodule`."""

import re
from collections.abc import Mapping
from typing import Any

from amaranth.hdl import Shape

from ..command import COLUMNS
from ..keywords import KEYWORDS
from ..netlist import Design
from ..printer.module import modules
from ..printer.text import INDENT, comment, contents, indented, introduction, wrap
from ..printer.tree import Instance, Module, Origin
from .body import Body
from .expressions import dimension
from .statements import instantiation

Attributes = Mapping[str, Mapping[str, str]]  # for each port, their names and values


def verilog_name(module: str, top: str, *, is_top: bool = False) -> str:
    return top if is_top else f"{top}__{module}"


def verilog_modules(design: Design, top: str) -> dict[str, Module]:
    """The tree that the Verilog is rendered from."""

    def is_short(instance: Instance) -> bool:
        return len(instantiation(instance, verilog_name(instance.module, top))) <= 2

    return modules(design, top, KEYWORDS, is_short)


def _penalty(before: str, after: str) -> int:
    """A line breaks best after a comma or a choice, next before an operator, and else anywhere."""
    if before.endswith((",", " :")):
        return 0
    return 1 if re.match(r"[-+&|^?]+ ", after) else 20


def wrapped(lines: list[str]) -> list[str]:
    return [part for line in lines for part in ([line] if "//" in line else wrap(line, _penalty))]


def _remark(shape: Any) -> str:
    return "signed" if Shape.cast(shape).signed else contents(shape)


def _ports(module: Module, attributes: Attributes) -> list[str]:
    remarks = [_remark(shape) for shape in module.ports.values()]
    sizes = [dimension(port.width) for port in module.ports]
    rows = [
        f"{'input ' if port.origin == Origin.INPUT else 'output'} "
        f"{'reg ' if port in module.registers else 'wire'} "
        f"{size:{max(map(len, sizes))}}{port.name},"
        for port, size in zip(module.ports, sizes)
    ]
    if rows:
        rows[-1] = rows[-1].removesuffix(",")
    column = max((len(row) for row, remark in zip(rows, remarks) if remark), default=0)
    marks = {
        port: [f'(* {name} = "{value}" *)' for name, value in each.items()]
        for port, each in attributes.items()
    }
    lines: list[str] = []
    for port, row, remark in zip(module.ports, rows, remarks):
        if port.name in marks:
            *above, last = marks[port.name]
            lines += above
            row = f"{last:{max(len(each[-1]) for each in marks.values())}} {row}"
        if len(beside := f"{row:{column}}  // {remark}") + len(INDENT) <= COLUMNS:
            lines.append(beside if remark else row)
        else:
            lines += [*comment("//", remark), row]
    return lines


def _module(module: Module, name: str, top: str, attributes: Attributes) -> list[str]:
    ports, body = _ports(module, attributes), Body(module, verilog_name("", top)).lines()
    return wrapped([f"module {name} (", *indented(ports), ");", *indented(body), "endmodule"])


def print_design(design: Design, top: str, attributes: Attributes) -> str:
    """From the top down. The top has `attributes` before its ports, and no comment."""
    first, *rest = verilog_modules(design, top).values()
    lines = _module(first, top, top, attributes)
    for module in rest:
        lines += ["", *introduction("//", module.description, module.latency)]
        lines += _module(module, verilog_name(module.name, top), top, {})
    return "\n".join(lines) + "\n"
