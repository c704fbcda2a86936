"""A netlist's operators, registers and memories, less what computes nothing or is never read."""

from collections import Counter
from collections.abc import Iterable
from graphlib import TopologicalSorter
from itertools import count
from typing import Any

from ..netlist import Module
from .operators import (
    ARITHMETIC,
    BITWISE,
    COMPARISONS,
    READ,
    REDUCTIONS,
    SELECT,
    Bit,
    Bits,
    Cell,
    Operator,
    extend,
    number,
    parameter,
    shortcut,
    split,
)
from .state import AsyncReset, Memory, Register, memory_of, memory_ports

MIN_TABLE = 4  # entries


class Circuit:
    def __init__(self, module: Module) -> None:
        self.operators: list[Operator] = []  # in the order of the data, but for memory reads
        self.source: dict[Bit, tuple[Operator, int]] = {}
        self.registers: list[Register] = []
        self.memories: list[Memory] = []
        self._same: dict[Bit, Bit] = {}
        self._conditions: dict[object, Operator] = {}
        self._new_nets = count(-1, -1)
        self._initial = {
            bit: value
            for net in module.netlist["netnames"].values()
            for bit, value in zip(net["bits"], net["attributes"].get("init", "")[::-1])
        }
        cells = module.netlist["cells"]
        logic = {name: cell for name, cell in cells.items() if "Y" in cell["connections"]}
        maker = {bit: name for name, cell in logic.items() for bit in cell["connections"]["Y"]}
        reads = {
            name: [
                maker[bit]
                for port in "ABS"
                for bit in cell["connections"].get(port, ())
                if bit in maker
            ]
            for name, cell in logic.items()
        }
        for name in TopologicalSorter(reads).static_order():
            self._add_logic(logic[name], branch=name.startswith("$procmux"))
        for name, cell in cells.items():
            if name not in logic and name not in module.instances:
                self._add_state(name, cell)

    def bits(self, nets: Iterable[Bit]) -> Bits:
        """What the netlist's bits have become."""
        return tuple(self._same.get(bit, bit) for bit in nets)

    def readers(self, outside: Iterable[Bits], named: Iterable[Bits]) -> Counter[Bit]:
        """How often each bit is read. It also cuts each operator down to the bits in demand."""
        sinks = [*outside, *(each.next for each in self.registers)]
        for write in (write for memory in self.memories for write in memory.writes):
            sinks += [write.enable, write.address, write.data]
        sinks += [each.operands[0] for each in self.operators if each.kind == READ]
        reads = Counter(bit for bits in sinks for bit in bits)
        kept = {bit for bits in named for bit in bits}
        for operator in (each for each in reversed(self.operators) if each.kind != READ):
            live = [i for i, bit in enumerate(operator.result) if reads[bit] or bit in kept]
            if live and operator.can_give(0, stop := live[-1] + 1):
                operator.operands = operator.operands_for(0, stop)
                operator.result = operator.result[:stop]
            if live:
                reads.update(bit for operand in operator.operands for bit in operand)
        return reads

    def _new(self, width: int) -> Bits:
        return tuple(next(self._new_nets) for _ in range(width))

    def _add(self, kind: str, operands: list[Bits], width: int, **details: Any) -> Bits:
        if kind == "$eq" and operands[1] == ("0",):
            kind, operands, details = "$not", operands[:1], {}
        operator = Operator(kind, operands, self._new(width), **details)
        if (simpler := shortcut(operator)) is not None:
            return simpler
        if width == 1:  # Amaranth makes a condition anew for each use
            earlier = self._conditions.setdefault((kind, *operands, *details.items()), operator)
            if earlier is not operator:
                return earlier.result
        self.operators.append(operator)
        self.source |= {bit: (operator, index) for index, bit in enumerate(operator.result)}
        return operator.result

    def _add_logic(self, cell: Cell, *, branch: bool) -> None:
        kind, nets = cell["type"], cell["connections"]
        a, b, select = (self.bits(nets.get(port, ())) for port in "ABS")
        width, signed = len(nets["Y"]), bool(parameter(cell, "A_SIGNED"))
        if kind == "$pmux" and (table := self._table(select, split(b, len(select)), a)):
            result = self._add(SELECT, list(table), width)
        elif kind in ("$mux", "$pmux"):
            result = a
            for condition, then in zip(select, split(b, len(select))):
                result = self._add("$mux", [(condition,), then, result], width, branch=branch)
        elif kind in BITWISE or kind in ARITHMETIC:
            operands = [a, b] if "B" in nets else [a]
            result = self._add(kind, [self._widen(each, width, signed) for each in operands], width)
        elif kind in COMPARISONS:
            operands = [extend(each, max(len(a), len(b), 1), signed) for each in (a, b)]
            result = self._add(kind, operands, 1, signed=signed)
        elif kind in REDUCTIONS:
            result = self._add(kind, [a or ("1" if kind == "$reduce_and" else "0",)], 1)
        else:
            raise NotImplementedError(f"the printer cannot write a {kind} cell")
        self._same.update(zip(nets["Y"], extend(result, width)))

    def _table(self, cases: Bits, values: list[Bits], default: Bits) -> tuple[Bits, Bits] | None:
        """The entries and the index, if the cases are most values of one number: an `Array`."""
        tests = [self.source[case][0] for case in cases if case in self.source]
        if len(tests) < max(len(cases), MIN_TABLE - 1) or any(t.kind != "$eq" for t in tests):
            return None
        index = tests[0].operands[0]
        entries = {
            number(t.operands[1]): v for t, v in zip(tests, values) if t.operands[0] == index
        }
        if len(entries) < len(cases) or None in entries or 2 * len(entries) < 1 << len(index):
            return None
        rows = (entries.get(place, default) for place in range(1 << len(index)))
        return tuple(bit for row in rows for bit in row), index

    def _widen(self, bits: Bits, width: int, signed: bool) -> Bits:
        """A choice of two constants is simply made at the new width."""
        choice = self.source[bits[0]][0] if bits and bits[0] in self.source else None
        if signed and choice and choice.kind == "$mux" and choice.result == bits:
            condition, *values = choice.operands
            if None not in map(number, values):
                values = [extend(each, width, signed) for each in values]
                return self._add("$mux", [condition, *values], width, signed=True)
        return extend(bits, width, signed)

    def _add_state(self, name: str, cell: Cell) -> None:
        nets = {port: self.bits(bits) for port, bits in cell["connections"].items()}
        if cell["type"] in ("$dff", "$adff") and parameter(cell, "CLK_POLARITY"):
            initial = tuple(self._initial[bit] for bit in nets["Q"] if bit in self._initial)
            self.registers.append(register := Register(nets["CLK"], nets["Q"], nets["D"], initial))
            if "ARST" in nets:
                value = extend(tuple(cell["parameters"]["ARST_VALUE"][::-1]), len(nets["Q"]))
                register.reset = AsyncReset(
                    nets["ARST"], not parameter(cell, "ARST_POLARITY"), value
                )
        elif cell["type"] == "$mem_v2":
            self._add_memory(name, cell, nets)
        else:
            raise NotImplementedError(f"the printer cannot write this {cell['type']} cell")

    def _add_memory(self, name: str, cell: Cell, nets: dict[str, Bits]) -> None:
        self.memories.append(memory_of(name, cell, nets))
        for index, (clock, enable, address, data) in enumerate(memory_ports(cell, nets, "RD")):
            if parameter(cell, "RD_CLK_ENABLE") >> index & 1:
                row = self._add(READ, [address], len(data), memory=name)
                following = self._add("$mux", [enable, row, data], len(data), branch=True)
                self.registers.append(Register(clock, data, following))
            else:
                # Its readers are known already, so it keeps its nets.
                read = Operator(READ, [address], data, memory=name)
                self.operators.append(read)
                self.source |= {bit: (read, place) for place, bit in enumerate(data)}
