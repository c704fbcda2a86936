"""A design as a tree of modules."""

from collections.abc import Callable, Collection
from itertools import groupby

from amaranth.hdl import Value

from .. import netlist
from .expressions import constant
from .items import Items
from .paragraphs import paragraphs
from .tree import Instance, Module, Origin, Slice, Wire
from .wires import Wires


def _settled(module: netlist.Module, wires: Wires) -> Items:
    """Spelling a module out shows which values need a wire and which do not, so it is repeated."""
    whole_only: set[Wire] = set()
    while True:
        before = len(wires.home), len(whole_only)
        items = Items(module, wires, whole_only)
        whole_only |= {wire for wire in items.unread() if wire.origin == Origin.FIELD}
        if before == (len(wires.home), len(whole_only)):
            return items


def _unread(items: Items) -> list[Slice]:
    slices = []
    for wire, indices in items.unread().items():
        for _, run in groupby(enumerate(indices), lambda pair: pair[1] - pair[0]):
            places = [place for _, place in run]
            slices.append(items.spell.slice(wire, places[0], len(places)))
    return slices


def _module(module: netlist.Module, wires: Wires, is_short: Callable[[Instance], bool]) -> Module:
    items, block = _settled(module, wires), module.block
    members = {
        id(Value.cast(value)): member.shape for _, member, value in block.signature.flatten(block)
    }
    shapes = {name: members[id(signal)] for name, (signal, _) in netlist.ports(block).items()}
    return Module(
        name=module.name,
        description=block.description,
        latency=block.latency,
        ports={port: shapes.get(port.name, 1) for port in wires.ports},
        memories=list(wires.memories.values()),
        registers={
            wire: constant(register.initial) if register.initial else None
            for wire, register in items.registers.items()
            if wire in items.driver
        },
        paragraphs=paragraphs(items, is_short),
        unread=_unread(items),
        names=wires.names,
        renamed=wires.instances | {name: each.name for name, each in wires.memories.items()},
    )


def modules(
    design: netlist.Design,
    top: str,
    reserved: Collection[str],
    is_short: Callable[[Instance], bool] = lambda _: True,
) -> dict[str, Module]:
    """From the top down, each at its first use. Nothing inside is called `top`, or a reserved word.

    An instance that the renderer does not find short gets a paragraph of its own.
    """
    names = [list(design)[-1]]

    def descend(name: str) -> None:
        for instance in design[name].instances.values():
            if instance.module not in names:
                names.append(instance.module)
                descend(instance.module)

    descend(names[0])
    return {
        name: _module(design[name], Wires(design, design[name], top, reserved), is_short)
        for name in names
    }
