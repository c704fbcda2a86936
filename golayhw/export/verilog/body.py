"""The lines inside a module, with each wire declared before its use."""

from collections import defaultdict

from ..command import COLUMNS
from ..printer.text import INDENT, comment, fill, indented, spaced
from ..printer.tree import (
    Assignment,
    Constant,
    Instance,
    Memory,
    Module,
    Paragraph,
    Wire,
    drives,
    reads,
)
from .expressions import dimension, text
from .statements import always, instantiation, sides

SHORT = 12  # lines that need no blank one among them


def _under(note: str, lines: list[str]) -> list[str]:
    return comment("//", note) + lines if lines else []


class Body:
    def __init__(self, module: Module, prefix: str) -> None:
        self.module, self.prefix = module, prefix
        self.declared = dict.fromkeys(module.ports)
        self.fed_back: list[Wire] = []  # read above the paragraph that drives them

    def lines(self) -> list[str]:
        written = [self._paragraph(each) for each in self.module.paragraphs]
        paragraphs = [
            _under("Driven further down.", self._declarations(self.fed_back)),
            *map(self._memory, self.module.memories),
            *written,
        ]
        paragraphs = [each for each in paragraphs if each] or [[]]
        closing = self._initial_values() + self._sink()
        if len(paragraphs) == 1 or len(paragraphs[-1] + closing) <= SHORT:
            paragraphs[-1] += closing
        else:
            paragraphs.append(closing)
        return spaced(paragraphs)

    def _declare(self, wire: Wire, among: list[Wire]) -> None:
        if wire not in self.declared:
            self.declared[wire] = None
            among.append(wire)

    def _paragraph(self, paragraph: Paragraph) -> list[str]:
        here = {wire for part in paragraph.parts for wire in drives(part)}
        ahead: list[Wire] = []  # to declare before all else
        lines: list[str] = []
        for part in paragraph.parts:
            for wire in reads(part):
                self._declare(wire, ahead if wire in here else self.fed_back)
            if isinstance(part, Assignment):
                lines += self._assignment(part)
            elif isinstance(part, Instance):
                lines += instantiation(part, self.prefix + part.module)
            else:
                lines += always(part)
            for wire in drives(part):
                self._declare(wire, ahead)
        return _under(paragraph.note, self._declarations(ahead) + lines)

    def _assignment(self, assignment: Assignment) -> list[str]:
        (wire,), pairs = drives(assignment), sides(assignment)
        if len(pairs) == 1 and wire not in self.declared:
            self.declared[wire] = None
            return [f"{self._type(wire)}{' = '.join(pairs[0])};"]
        return [f"assign {target} = {value};" for target, value in pairs]

    def _type(self, wire: Wire) -> str:
        kind = "reg" if wire in self.module.registers else "wire"
        return f"{kind} {dimension(wire.width)}"

    def _declarations(self, wires: list[Wire]) -> list[str]:
        kinds = defaultdict(list)
        for wire in sorted(wires, key=lambda wire: wire.order):
            kinds[self._type(wire), "  // signed" if wire.signed else ""].append(wire.name)
        return [
            f"{kind}{row};{remark}"
            for (kind, remark), names in kinds.items()
            for row in fill(names, COLUMNS - len(f"{INDENT}{kind};{remark}"))
        ]

    def _memory(self, memory: Memory) -> list[str]:
        name, names = memory.name, self.module.names
        row = names.claim("the row of any memory", "row")
        loop = f"for ({row} = 0; {row} < {memory.rows}; {row} = {row} + 1)"
        return [
            f"reg {dimension(memory.width)}{name} [0:{memory.rows - 1}];",
            f"initial begin : {names.claim((memory, 'block'), f'fill_{name}')}",
            f"{INDENT}integer {row};",
            f"{INDENT}{loop} {name}[{row}] = {text(Constant(0, memory.width))};",
            "end",
        ]

    def _initial_values(self) -> list[str]:
        """Not in the declarations, where Verilator would warn of them."""
        zeros, lines = {}, []
        for wire in sorted(self.declared, key=lambda wire: wire.order):
            if initial := self.module.registers.get(wire):
                if initial.value:
                    lines.append(f"{wire.name} = {text(initial)};")
                else:
                    zeros[wire.name] = wire.width
        for row in fill(list(zeros), COLUMNS - len(f"{INDENT}initial {{}} = 1000'd0;")):
            names = row.split(", ")
            value = text(Constant(0, sum(zeros[name] for name in names)))
            lines.append(f"{{{row}}} = {value};" if len(names) > 1 else f"{row} = {value};")
        if len(lines) > 1:
            return ["initial begin", *indented(lines), "end"]
        return [f"initial {line}" for line in lines]

    def _sink(self) -> list[str]:
        if not self.module.unread:
            return []
        name = self.module.names.claim("the sink", "unused")
        return [f"wire {name} = &{{1'b0, {', '.join(map(text, self.module.unread))}}};"]
