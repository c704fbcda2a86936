"""What each value is called.

A netlist merges all the signals that carry the same bits. The best of their names is kept, and
each bit gets one home: the port, register or wire that drives it. The other names, such as the
fields of a layout, are declared only if something reads them.
"""

import re
from collections import defaultdict
from collections.abc import Collection

from amaranth.lib.wiring import Out

from ...rtl.parts.block import NOTE
from ..netlist import CONTROLS, Design, Module, ports
from .circuit import Circuit
from .names import Names, plain
from .operators import Bit, Bits, Operator, number
from .tree import LAST, Memory, Origin, Wire


class Wires:
    def __init__(self, design: Design, module: Module, top: str, reserved: Collection[str]) -> None:
        self.circuit = circuit = Circuit(module)
        self.ports: list[Wire] = []
        self.home: dict[Bit, tuple[Wire, int]] = {}
        self.by_bits: dict[Bits, Wire] = {}
        self.names = Names(reserved, [top, *module.netlist["ports"]])
        self.instances = {}
        for name, each in module.instances.items():
            stem = each.block.title if name.startswith("U$") else plain(name)
            if stem in design[each.module].netlist["netnames"]:  # linters warn of a hidden name
                stem += "_unit"
            self.instances[name] = self.names.claim(name, stem)
        self.memories = {
            each.name: Memory(self.names.claim(each.name, plain(each.name)), each.width, each.rows)
            for each in circuit.memories
        }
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

    def name(self, wire: Wire) -> str:
        if not wire.name:
            wire.name = self.names.claim(wire, wire.stem)
        return wire.name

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
            self.ports[-1].name = name
            self._offer(self.ports[-1])
        pins = {id(signal) for signal, _ in declared.values()}
        for name, instance in module.instances.items():
            cell, inner = netlist["cells"][name], ports(instance.block)
            self.pins[name] = [each for each in CONTROLS if each in cell["connections"]] + [*inner]
            made = [signal.duid for signal, _ in inner.values()]
            self.orders[name] = max([0, *made, *self.orders.values()])
            for port, (signal, flow) in inner.items():
                pins.add(id(signal))
                stem = plain(f"{self.instances[name].removesuffix('_unit')}_{port}")
                bits = self.circuit.bits(cell["connections"][port])
                origin = Origin.INSTANCE_OUTPUT if flow == Out else Origin.SPARE
                self._offer(Wire(stem, bits, origin, signal.shape().signed, signal.duid))

        for net, signal in module.signals.items():
            if len(signal) and id(signal) not in pins:
                note = signal.attrs.get(NOTE, "")
                origin = Origin.SPARE if "__" in net else Origin.SIGNAL  # a member of an interface
                self._offer(wire(net, plain(net), origin, signal.duid, note))
        for net in netlist["netnames"]:
            if match := re.fullmatch(r"([^$.\[][^.\[]*)([.\[].*)", net):
                whole = self.by_bits.get(self.circuit.bits(netlist["netnames"][match[1]]["bits"]))
                if whole:
                    spare = whole.origin in (Origin.OUTPUT, Origin.SPARE)
                    stem = plain(whole.stem.removesuffix("_payload") + match[2])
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
