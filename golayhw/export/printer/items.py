"""The things in a module: instances, registers, memories, and the wires that those read."""

from dataclasses import dataclass

from ..netlist import Module
from .expressions import Expressions, constant
from .state import Memory, Register
from .statements import store, update
from .tree import Assignment, Instance, Origin, Part, Process, Reset, Wire, joined, whole
from .wires import Wires


@dataclass(eq=False)
class Item:
    part: Part
    order: int
    note: str
    drives: list[Wire]
    reads: list[Wire]

    @property
    def is_logic(self) -> bool:
        return isinstance(self.part, Assignment)

    @property
    def is_clocked(self) -> bool:
        if isinstance(self.part, Instance):
            return "clk" in self.part.inputs
        return isinstance(self.part, Process)


class Items:
    """All that the outputs, the instances and the memories depend on."""

    def __init__(self, module: Module, wires: Wires, whole_only: set[Wire]) -> None:
        self.module, self.wires = module, wires
        self.spell = Expressions(wires, whole_only)
        self.registers = {wires.by_bits[each.value]: each for each in wires.circuit.registers}
        self.all: list[Item] = []
        self.driver: dict[Wire, Item] = {}
        for name in module.instances:
            self._add_instance(name)
        for memory in wires.circuit.memories:
            self._add_writes(memory)
        self._need([port for port in wires.ports if port.origin == Origin.OUTPUT])
        for item in self.all:  # which grows meanwhile
            self._need(item.reads)

    def unread(self) -> dict[Wire, list[int]]:
        declared = dict.fromkeys([*self.wires.ports, *self.driver])
        left = {
            wire: sorted(set(range(wire.width)) - self.spell.read[wire])
            for wire in declared
            if wire.origin != Origin.OUTPUT
        }
        return {wire: indices for wire, indices in left.items() if indices}

    def _add(self, part: Part, order: int, note: str, drives: list[Wire]) -> None:
        item = Item(part, order, note, drives, list(self.spell.needed))
        self.spell.needed = {}
        self.all.append(item)
        self.driver |= dict.fromkeys(drives, item)

    def _need(self, wires: list[Wire]) -> None:
        for wire in wires:
            if wire.origin != Origin.INPUT and wire not in self.driver:
                self.spell.subject = self.wires.name(wire)
                part: Part
                if register := self.registers.get(wire):
                    part = self._process(wire, register)
                else:
                    value = joined(self.spell.parts(wire.bits, defining=wire))
                    part = Assignment(whole(wire), value)
                self._add(part, wire.order, wire.note, [wire])

    def _process(self, wire: Wire, register: Register) -> Process:
        clock = self.spell.value(register.clock)
        statements = update(self.spell, wire, 0, register.next)
        if not statements:
            statements = [Assignment(whole(wire), self.spell.value(wire.bits))]
        if register.reset is None:
            return Process(clock, statements)
        reset = Reset(self.spell.value(register.reset.line), register.reset.low)
        cleared = Assignment(whole(wire), constant(register.reset.value))
        return Process(clock, statements, reset, [cleared])

    def _add_instance(self, name: str) -> None:
        cell = self.module.netlist["cells"][name]
        instance = Instance(cell["type"], self.wires.instances[name], {}, {})
        for port in self.wires.pins[name]:
            bits = self.wires.circuit.bits(cell["connections"][port])
            self.spell.subject = f"{instance.name}_{port}"
            if cell["port_directions"][port] == "output":
                instance.outputs[port] = self.wires.by_bits[bits]
                self.wires.name(instance.outputs[port])
            else:
                instance.inputs[port] = self.spell.value(bits)
        outputs = list(instance.outputs.values())
        note = next((wire.note for wire in outputs if wire.note), "")
        self._add(instance, self.wires.orders[name], note, outputs)

    def _add_writes(self, memory: Memory) -> None:
        declared = self.wires.memories[memory.name]
        self.spell.subject = declared.name
        if not memory.writes:
            return
        order, note, statements = 0, "", []
        for write in memory.writes:
            clock = self.spell.value(write.clock)
            statements.append(store(self.spell, declared, write))
            # It is written beside the counter of its addresses.
            if counter := self.wires.home.get(write.address[0]):
                order, note = counter[0].order, counter[0].note
        self._add(Process(clock, statements), order, note, [])
