"""The lines of a module's groups, with each wire declared before its use."""

from collections import defaultdict
from itertools import groupby

from ..command import COLUMNS
from .groups import grouped
from .items import Item, Items, memory_declaration
from .operators import number
from .statements import always, merged
from .text import INDENT, comment, dimension, fill, literal
from .wires import Origin, Wire

SHORT = 12  # lines that need no blank one among them


def _under(note: str, lines: list[str]) -> list[str]:
    return comment(note) + lines if lines else []


class Body:
    def __init__(self, items: Items) -> None:
        self.items, self.wires = items, items.wires
        self.groups = grouped(items)
        self.place = {item: group for group in self.groups for item in group}
        self.declared = dict.fromkeys(self.wires.ports)
        self.started: set[Item] = set()
        self.fed_back: list[Wire] = []  # read above the group that drives them

    def lines(self) -> list[str]:
        groups = [self._group(group) for group in self.groups]
        paragraphs = [
            _under("Driven further down.", self._declarations(self.fed_back)),
            *(memory_declaration(each, self.wires) for each in self.wires.circuit.memories),
            *groups,
        ]
        paragraphs = [each for each in paragraphs if each] or [[]]
        closing = self._initial_values() + self._sink()
        if len(paragraphs) == 1 or len(paragraphs[-1] + closing) <= SHORT:
            paragraphs[-1] += closing
        else:
            paragraphs.append(closing)
        return [line for each in paragraphs if each for line in ("", *each)][1:]

    def _group(self, group: list[Item]) -> list[str]:
        ahead: list[Wire] = []  # to declare before all else
        lines: list[str] = []

        def declare(wire: Wire, among: list[Wire]) -> None:
            if wire not in self.declared:
                self.declared[wire] = None
                among.append(wire)

        def write(item: Item) -> None:
            if item in self.started:
                return
            self.started.add(item)
            for wire in item.reads:
                if driver := self.items.driver.get(wire):
                    here = self.place.get(driver, group) is group
                    if driver.assignments and (here or not driver.note):
                        write(driver)
                    declare(wire, ahead if here or driver in self.started else self.fed_back)
            if len(item.assignments) == 1 and (wire := item.drives[0]) not in self.declared:
                self.declared[wire] = None
                lines.append(f"{self._type(wire)}{' = '.join(item.assignments[0])};")
                return
            for wire in item.drives:
                declare(wire, ahead)
            lines.extend(item.lines)
            lines.extend(f"assign {target} = {value};" for target, value in item.assignments)

        read = {wire for item in group for wire in item.reads if wire.origin == Origin.FIELD}
        for field in sorted(read - self.declared.keys(), key=self._position):
            if all(wire in self.declared for wire in self.items.driver[field].reads):
                write(self.items.driver[field])
        clocked = [item for item in group if item.statements]
        outputs = [item for item in group if item.assignments and item.drives[0].is_port]
        for item in group:
            if not (clocked and item in outputs):
                write(item)
        for clock in dict.fromkeys(item.clock for item in clocked):
            statements = [each for i in clocked if i.clock == clock for each in i.statements]
            lines += always(clock, merged(statements))
        for item in outputs:
            write(item)
        return _under(group[0].note, self._declarations(ahead) + lines)

    def _position(self, field: Wire) -> tuple[str, int, str]:
        whole, start = self.wires.home.get(field.bits[0], (field, 0))
        return self.wires.name(whole), start, self.wires.name(field)

    def _type(self, wire: Wire) -> str:
        kind = "reg" if wire in self.items.registers else "wire"
        return f"{kind} {dimension(len(wire.bits))}"

    def _declarations(self, wires: list[Wire]) -> list[str]:
        kinds = defaultdict(list)
        for wire in sorted(wires, key=lambda wire: wire.order):
            kinds[self._type(wire), "  // signed" * wire.signed].append(self.wires.name(wire))
        return [
            f"{kind}{row};{remark}"
            for (kind, remark), names in kinds.items()
            for row in fill(names, COLUMNS - len(f"{INDENT}{kind};{remark}"))
        ]

    def _initial_values(self) -> list[str]:
        """Not in the declarations, where Verilator would warn of them."""
        zeros, lines = {}, []
        for wire in sorted(self.declared, key=lambda wire: wire.order):
            if (register := self.items.registers.get(wire)) and register.initial:
                if number(register.initial):
                    lines.append(f"{self.wires.name(wire)} = {literal(register.initial).text};")
                else:
                    zeros[self.wires.name(wire)] = register.initial
        for row in fill(list(zeros), COLUMNS - len(f"{INDENT}initial {{}} = 1000'd0;")):
            names = row.split(", ")
            value = literal(tuple(bit for name in names for bit in zeros[name]))
            lines.append(f"{{{row}}} = {value.text};" if names[1:] else f"{row} = {value.text};")
        if len(lines) > 1:
            return ["initial begin", *(INDENT + line for line in lines), "end"]
        return [f"initial {line}" for line in lines]

    def _sink(self) -> list[str]:
        terms = []
        for wire, indices in self.items.unread().items():
            for _, run in groupby(enumerate(indices), lambda pair: pair[1] - pair[0]):
                places = [place for _, place in run]
                terms.append(self.items.spell.slice(wire, places[0], places[-1] + 1).text)
        name = self.wires.claim("the sink", "unused")
        return [f"wire {name} = &{{1'b0, {', '.join(terms)}}};"] if terms else []
