"""What each value is called.

A netlist merges all the signals that carry the same bits. The best of their names is kept, and
each bit gets one home: the port, register or wire that drives it. The other names, such as the
fields of a layout, are declared only if something reads them.
"""

import re
import sys
from collections import defaultdict
from dataclasses import dataclass
from enum import IntEnum
from itertools import count

from amaranth.lib.wiring import Out

from ...rtl.parts.block import NOTE
from ..keywords import KEYWORDS
from ..netlist import CONTROLS, Design, Module, ports
from .circuit import Circuit
from .operators import Bit, Bits, Operator, number

LAST = sys.maxsize


class Origin(IntEnum):
    """Where a name comes from, the best first."""

    INPUT = 0
    OUTPUT = 1
    SIGNAL = 2
    INSTANCE_OUTPUT = 3
    FIELD = 4
    SPARE = 5  # what the value is used as: a name for when an expression must have one
    MADE_UP = 6


@dataclass(eq=False)
class Wire:
    stem: str
    bits: Bits
    origin: Origin
    signed: bool = False
    order: int = LAST  # in the source
    note: str = ""
    entry: int = 0  # the width of each, if it is a table

    @property
    def is_port(self) -> bool:
        return self.origin <= Origin.OUTPUT


def _plain(name: str) -> str:
    r"""`first[3].cost` as `first3_cost`. Amaranth ends a name that it has seen before in `$7`."""
    name = re.sub(r"(?<=[A-Za-z])\[(\d+)\]", r"\1", re.sub(r"\$\d+", "", name))
    return re.sub(r"[\W_]+", "_", name, flags=re.ASCII).strip("_")


class Wires:
    def __init__(self, design: Design, module: Module, top: str) -> None:
        self.circuit = circuit = Circuit(module)
        self.ports: list[Wire] = []
        self.home: dict[Bit, tuple[Wire, int]] = {}
        self.by_bits: dict[Bits, Wire] = {}
        self._names: dict[object, str] = {}
        self._taken = {*KEYWORDS, top, *module.netlist["ports"]}
        self.instances = {}
        for name, each in module.instances.items():
            stem = each.block.title if name.startswith("U$") else _plain(name)
            hidden = stem in design[each.module].netlist["netnames"]  # which Verilator warns of
            self.instances[name] = self.claim(name, stem + "_unit" * hidden)
        self.memories = {m.name: self.claim(m.name, _plain(m.name)) for m in circuit.memories}
        self.pins: dict[str, list[str]] = {}  # each instance's ports, in order
        self.orders: dict[str, int] = {}  # the place of each instance in the source
        self._collect(module)

        pins = [
            (cell["port_directions"][port], circuit.bits(nets))
            for cell in map(module.netlist["cells"].get, module.instances)
            for port, nets in cell["connections"].items()
        ]
        named = [wire for wire in self.by_bits.values() if wire.origin < Origin.FIELD]
        self.readers = circuit.readers(
            [bits for direction, bits in pins if direction == "input"]
            + [port.bits for port in self.ports if port.origin == Origin.OUTPUT],
            [wire.bits for wire in named],
        )
        driven = [port.bits for port in self.ports if port.origin == Origin.INPUT]
        driven += [bits for direction, bits in pins if direction == "output"]
        for bits in driven + [register.value for register in circuit.registers]:
            wire = self.wire_for(bits, "state")
            self._settle(wire, wire.bits)
        # A computed field of an output that is read here too gets a wire of its own.
        shared = [
            wire
            for wire in self.by_bits.values()
            if wire.origin == Origin.SPARE and all(self.readers[bit] > 1 for bit in wire.bits)
        ]
        self._house_operators(named + shared)
        for wire in sorted(named, key=lambda wire: wire.order):
            self.name(wire)

        self.starting_at: dict[Bit, list[Wire]] = defaultdict(list)  # the longest first
        for wire in sorted(self.by_bits.values(), key=lambda wire: -len(wire.bits)):
            if wire.origin <= Origin.FIELD:
                self.starting_at[wire.bits[0]].append(wire)

    def claim(self, owner: object, stem: str) -> str:
        """The name of `owner`, which nothing else has."""
        if owner not in self._names:
            stem = stem if re.match(r"[A-Za-z]", stem) else f"value_{stem}"
            stem += "_" * (stem in KEYWORDS)
            choices = (f"{stem}_{index}" if index > 1 else stem for index in count(1))
            self._names[owner] = next(name for name in choices if name not in self._taken)
            self._taken.add(self._names[owner])
        return self._names[owner]

    def name(self, wire: Wire) -> str:
        return wire.stem if wire.is_port else self.claim(wire, wire.stem)

    def wire_for(self, bits: Bits, stem: str) -> Wire:
        return self.by_bits.setdefault(bits, Wire(stem, bits, Origin.MADE_UP))

    def house(self, operator: Operator, stem: str) -> None:
        """Give a wire to an operator that cannot be written where it is read."""
        self._settle(self.wire_for(operator.result, stem), operator.result)

    def _settle(self, wire: Wire, bits: Bits) -> None:
        self.home |= {bit: (wire, wire.bits.index(bit)) for bit in bits}

    def _collect(self, module: Module) -> None:
        netlist, declared = module.netlist, ports(module.block)

        def wire(net: str, stem: str, origin: Origin, order: int = LAST, note: str = "") -> Wire:
            entry = netlist["netnames"][net]
            bits = self.circuit.bits(entry["bits"])
            return Wire(stem, bits, origin, bool(entry.get("signed")), order, note)

        for name in [*(c for c in CONTROLS if c in netlist["ports"].keys() - declared), *declared]:
            is_input = netlist["ports"][name]["direction"] == "input"
            self.ports.append(wire(name, name, Origin.INPUT if is_input else Origin.OUTPUT))
            self._offer(self.ports[-1])
        pins = {id(signal) for signal, _ in declared.values()}
        for name, instance in module.instances.items():
            cell, inner = netlist["cells"][name], ports(instance.block)
            self.pins[name] = [each for each in CONTROLS if each in cell["connections"]] + [*inner]
            made = [signal.duid for signal, _ in inner.values()]
            self.orders[name] = max([0, *made, *self.orders.values()])
            for port, (signal, flow) in inner.items():
                pins.add(id(signal))
                stem = _plain(f"{self.instances[name].removesuffix('_unit')}_{port}")
                bits = self.circuit.bits(cell["connections"][port])
                origin = Origin.INSTANCE_OUTPUT if flow == Out else Origin.SPARE
                self._offer(Wire(stem, bits, origin, signal.shape().signed, signal.duid))

        for net, signal in module.signals.items():
            if len(signal) and id(signal) not in pins:
                note = signal.attrs.get(NOTE, "")
                origin = Origin.SPARE if "__" in net else Origin.SIGNAL  # a member of an interface
                self._offer(wire(net, _plain(net), origin, signal.duid, note))
        for net in netlist["netnames"]:
            if match := re.fullmatch(r"([^$.\[][^.\[]*)([.\[].*)", net):
                whole = self.by_bits.get(self.circuit.bits(netlist["netnames"][match[1]]["bits"]))
                if whole:
                    spare = whole.origin in (Origin.OUTPUT, Origin.SPARE)
                    stem = _plain(whole.stem.removesuffix("_payload") + match[2])
                    self._offer(wire(net, stem, Origin.SPARE if spare else Origin.FIELD))

    def _offer(self, wire: Wire) -> None:
        if number(wire.bits) is not None:
            return
        other = self.by_bits.setdefault(wire.bits, wire)
        best, worse = sorted((other, wire), key=lambda each: (each.origin, not each.note))
        if best.origin == Origin.OUTPUT and f"`{worse.stem}`" in worse.note:
            best, worse = worse, best  # or the comment would speak of a name that is not there
        if worse.note and not best.note:
            best.note, best.order = worse.note, worse.order
        self.by_bits[wire.bits] = best

    def _house_operators(self, named: list[Wire]) -> None:
        """An operator's home is the narrowest signal that holds all that is read of it."""
        for wire in sorted(named, key=lambda wire: (len(wire.bits), wire.origin)):
            held = defaultdict(list)
            for bit in wire.bits:
                if bit in self.circuit.source and bit not in self.home:
                    operator, index = self.circuit.source[bit]
                    held[operator].append(index)
            for operator, indices in held.items():
                start, stop = indices[0], indices[0] + len(indices)
                bits, place = operator.result[start:stop], wire.bits.index(operator.result[start])
                rest = operator.result[:start] + operator.result[stop:]
                if (
                    len(bits) == len(indices)
                    and wire.bits[place : place + len(bits)] == bits
                    and operator.can_give(start, stop)
                    and not any(self.readers[bit] or bit in self.home for bit in rest)
                ):
                    self._settle(wire, bits)
