"""The name and the type of everything in one entity.

Inside the core a vector is `signed` if all that it holds is, and else `unsigned`, even where it is
no number. So its fields need no conversion on their way to an adder.
"""

import re
from collections.abc import Mapping
from typing import Any

from amaranth.hdl import Shape
from amaranth.lib import data

from ..printer.operators import number
from ..printer.tree import (
    Assignment,
    Instance,
    Module,
    Origin,
    Row,
    Slice,
    Wire,
    assignments,
    drives,
    nodes,
    reads,
)
from .names import Identifiers

BIT, UNSIGNED, SIGNED, VECTOR = "std_logic", "unsigned", "signed", "std_logic_vector"


def subtype(kind: str, width: int) -> str:
    return BIT if width == 1 else f"{kind}({width - 1} downto 0)"


def _is_signed(shape: Any) -> bool:
    if isinstance(shape, data.Layout):
        return all(_is_signed(field.shape) for _, field in shape)
    return Shape.cast(shape).signed


class Scope:
    """`below` has the scopes of the modules that this one uses."""

    def __init__(
        self, module: Module, entity: str, below: Mapping[str, "Scope"], *, is_top: bool
    ) -> None:
        self.module, self.entity, self.below = module, entity, below
        self.instances = [part for part in module.parts if isinstance(part, Instance)]
        self.read = {wire for part in module.parts for wire in reads(part)}
        self.identifiers = Identifiers([entity])
        self.renamed: dict[str, str] = {}  # by the name in the tree, for all that has one
        self.types: dict[Wire, str] = {}
        self.ports = {port.name: port for port in module.ports}
        self.port_types = {
            port.name: VECTOR if is_top else SIGNED if _is_signed(shape) else UNSIGNED
            for port, shape in module.ports.items()
        }
        self.inner: dict[Wire, str] = {}  # the signals that stand in for output ports
        self.aliases: dict[Wire, Slice] = {}
        self._name_all()
        self._type_all()
        self._stand_in_for_outputs()
        self.never_unknown = self._never_unknown()

    def name(self, wire: Wire) -> str:
        """What the architecture reads and drives."""
        return self.inner.get(wire) or self.renamed[wire.name]

    def comment(self, text: str) -> str:
        """With the names that it quotes as they are here."""
        return re.sub(r"(?<=`)\w+(?=`)", lambda name: self.renamed.get(name[0], name[0]), text)

    def _name_all(self) -> None:
        """Ports choose first, and then all that can keep their names."""
        for name in sorted(self.ports, key=lambda name: not self.identifiers.is_free(name)):
            self.renamed[name] = self.identifiers.claim(name, "port")
        for instance in self.instances:
            self._name_instance(instance)
        names = [memory.name for memory in self.module.memories]
        names += [wire.name for part in self.module.parts for wire in drives(part)]
        for name in sorted(names, key=lambda name: not self.identifiers.is_free(name)):
            if name not in self.renamed:
                self.renamed[name] = self.identifiers.claim(name, "value")

    def _name_instance(self, instance: Instance) -> None:
        """GHDL's synthesis calls an output `label_port`, so no other value may have that name."""
        formals = self.below[instance.module].renamed
        while True:
            label = self.identifiers.claim(instance.name, "unit")
            nets = {wire: f"{label}_{formals[port]}" for port, wire in instance.outputs.items()}
            if all(map(self.identifiers.is_free, nets.values())):
                break
        self.renamed[instance.name] = label
        for port, wire in instance.outputs.items():
            self.identifiers.reserve(nets[wire])
            if wire.name == f"{instance.name}_{port}" and not wire.is_port:
                self.renamed[wire.name] = nets[wire]

    def _type_all(self) -> None:
        for part in self.module.parts:
            self.types |= {wire: SIGNED if wire.signed else UNSIGNED for wire in drives(part)}
        self.types |= {port: self.port_types[name] for name, port in self.ports.items()}
        for instance in self.instances:
            formals = self.below[instance.module].port_types
            self.types |= {wire: formals[port] for port, wire in instance.outputs.items()}
        fields = {
            drives(part)[0]: part.value
            for part in self.module.parts
            if isinstance(part, Assignment) and isinstance(part.value, Slice)
        }
        for wire, source in list(fields.items()):
            if source.wire not in fields:  # an alias comes after what it stands for
                self._type_field(wire, source)
            del fields[wire]

    def _type_field(self, wire: Wire, source: Slice) -> None:
        """It is an alias, unless it needs a conversion or has a comment of its own."""
        if wire.is_port or source.wire.origin == Origin.OUTPUT:
            return
        if self.types[source.wire] == SIGNED:
            self.types[wire] = SIGNED
        alike = wire.width == 1 or self.types[wire] == self.types[source.wire]
        if alike and not wire.note:
            self.aliases[wire] = source

    def _stand_in_for_outputs(self) -> None:
        """VHDL-93 cannot read an output, and not every tool takes an initial value from one."""
        for name, port in self.ports.items():
            converted = port.width > 1 and self.types[port] != self.port_types[name]
            is_register = port in self.module.registers
            if port.origin == Origin.OUTPUT and (is_register or converted or port in self.read):
                suffix = "reg" if is_register else "int"
                self.inner[port] = self.identifiers.claim(f"{name}_{suffix}", "value")
                if self.types[port] == VECTOR:
                    self.types[port] = UNSIGNED

    def _never_unknown(self) -> set[Wire]:
        """What holds no 'U' or 'X' at any clock, such as a counter with an initial value."""
        sources: dict[Wire, set[Wire | None]] = {}
        for part in self.module.parts:
            for each in assignments(part):
                if isinstance(each.target, Slice):
                    found = sources.setdefault(each.target.wire, set())
                    found.update(reads(each.value))
                    found.update(None for node in nodes(each.value) if isinstance(node, Row))
        unset = {wire for wire, initial in self.module.registers.items() if initial is None}
        known = sources.keys() - unset
        while spoiled := {wire for wire in known if not sources[wire] <= known}:
            known -= spoiled
        return known

    @staticmethod
    def is_table(wire: Wire) -> bool:
        return not wire.is_port and number(wire.bits) is not None
