"""A design's modules, each from its comment to `endmodule`."""

from collections.abc import Mapping, Sequence
from typing import Any

from amaranth.hdl import Shape, Value
from amaranth.lib import data

from ..command import COLUMNS
from ..netlist import Design, Module, ports
from .body import Body
from .items import Items
from .text import INDENT, comment, dimension, wrap
from .wires import Origin, Wire, Wires

Attributes = Mapping[str, Sequence[str]]


def verilog_name(module: str, top: str, *, is_top: bool = False) -> str:
    return top if is_top else f"{top}__{module}"


def settled_items(design: Design, module: Module, top: str) -> Items:
    """Spelling a module out shows which values need a wire and which do not, so it is repeated."""
    wires = Wires(design, module, top)
    whole_only: set[Wire] = set()
    while True:
        before = len(wires.home), len(whole_only)
        items = Items(module, wires, f"{top}__", whole_only)
        whole_only |= {wire for wire in items.unread() if wire.origin == Origin.FIELD}
        if before == (len(wires.home), len(whole_only)):
            return items


def _layout(shape: Any) -> str:
    """As Verilog would concatenate it: the high end first."""
    if isinstance(shape, data.ArrayLayout):
        return f"{shape.length} x {_layout(shape.elem_shape)}"
    if not isinstance(shape, data.StructLayout):
        plain = Shape.cast(shape)
        return f"{plain.width} bit{'s' * (plain.width > 1)}{', signed' * plain.signed}"
    fields = {name: each for name, each in reversed(list(shape)) if each.width}
    if len(fields) > 2 and len(kinds := {_layout(each.shape) for each in fields.values()}) == 1:
        return f"{{{', '.join(fields)}}}, each {kinds.pop()}"
    terms = [
        f"{name}: {_layout(each.shape)}"
        if isinstance(each.shape, data.Layout)
        else name + dimension(each.width).strip()
        for name, each in fields.items()
    ]
    return "{" + ", ".join(terms) + "}"


def _ports(body: Body, module: Module, attributes: Attributes) -> list[str]:
    shapes = {
        id(Value.cast(value)): member.shape
        for _, member, value in module.block.signature.flatten(module.block)
    }
    remarks = {
        name: _layout(shape) if isinstance(shape := shapes[id(signal)], data.Layout) else "signed"
        for name, (signal, _) in ports(module.block).items()
        if signal.shape().signed or isinstance(shapes[id(signal)], data.Layout)
    }
    wires = body.wires.ports
    sizes = [dimension(len(port.bits)) for port in wires]
    rows = [
        f"{'input ' if port.origin == Origin.INPUT else 'output'} "
        f"{'reg ' if port in body.items.registers else 'wire'} "
        f"{size:{max(map(len, sizes))}}{port.stem}{',' * (port is not wires[-1])}"
        for port, size in zip(wires, sizes)
    ]
    column = max((len(row) for port, row in zip(wires, rows) if port.stem in remarks), default=0)
    lines: list[str] = []
    for port, row in zip(wires, rows):
        if port.stem in attributes:
            *above, last = attributes[port.stem]
            lines += above
            row = f"{last:{max(len(each[-1]) for each in attributes.values())}} {row}"
        remark = remarks.get(port.stem, "")
        if len(beside := f"{row:{column}}  // {remark}") + len(INDENT) <= COLUMNS:
            lines.append(beside if remark else row)
        else:
            lines += [*comment(remark), row]
    return lines


def _module(items: Items, name: str, attributes: Attributes) -> list[str]:
    module, body = items.module, Body(items)

    def indented(lines: list[str]) -> list[str]:
        lines = [INDENT + line if line else "" for line in lines]
        return [part for line in lines for part in ([line] if "//" in line else wrap(line))]

    ports = indented(_ports(body, module, attributes))
    return [*wrap(f"module {name} ("), *ports, ");", *indented(body.lines()), "endmodule"]


def print_design(design: Design, top: str, attributes: Attributes) -> str:
    """From the top down. The top has `attributes` before its ports, and no comment."""
    names = [list(design)[-1]]

    def descend(name: str) -> None:
        for instance in design[name].instances.values():
            if instance.module not in names:
                names.append(instance.module)
                descend(instance.module)

    descend(names[0])
    lines = _module(settled_items(design, design[names[0]], top), top, attributes)
    for module in map(design.__getitem__, names[1:]):
        clocks = module.block.latency
        latency = f"Latency: {clocks} clock{'s' * (clocks > 1)}." if clocks else ""
        lines += ["", *comment(module.block.description, latency)]
        lines += _module(settled_items(design, module, top), verilog_name(module.name, top), {})
    return "\n".join(lines) + "\n"
