"""An architecture: its declarations, and its statements in paragraphs."""

from collections import defaultdict

from ..command import COLUMNS
from ..printer.expressions import constant
from ..printer.operators import split
from ..printer.text import INDENT, comment, fill, indented, spaced
from ..printer.tree import Assignment, Instance, Memory, Paragraph, Part, Wire, drives
from .expressions import Expressions
from .scope import UNSIGNED, Scope, subtype
from .statements import Statements
from .terms import pattern

_NAMES = 48  # columns for the names in one declaration


def _padded_rows(memory: Memory) -> int:
    """A row for every address, since an index out of range would stop a simulator."""
    return 1 << (memory.rows - 1).bit_length()


def _aligned(keyword: str, declarations: list[tuple[str, str]]) -> list[str]:
    column = max((len(names) for names, _ in declarations), default=0)
    return [f"{keyword} {names:{column}} : {rest};" for names, rest in declarations]


class Architecture:
    def __init__(self, scope: Scope) -> None:
        self.scope, self.module = scope, scope.module
        self.spell = Expressions(scope)
        self.write = Statements(self.spell)
        self.signals: list[tuple[str, str]] = []  # names, and their type and initial value

    def lines(self) -> list[str]:
        statements = spaced([self._paragraph(each) for each in self.module.paragraphs])
        declarations = [
            [line for key, name in self.spell.tables.items() for line in self._table(*key, name)],
            *map(self._memory, self.module.memories),
            _aligned("signal", self.signals),
            _aligned("alias", self._aliases()),
        ]
        return [
            f"architecture rtl of {self.scope.entity} is",
            *indented(spaced(declarations)),
            "begin",
            *indented(statements),
            "end architecture;",
        ]

    def _paragraph(self, paragraph: Paragraph) -> list[str]:
        """A process or an instance stands apart, and assignments stand together."""
        earlier = len(self.write.actuals)
        blocks: list[list[str]] = []
        follows_assignment = False
        for part in paragraph.parts:
            if lines := self._part(part):
                if follows_assignment and isinstance(part, Assignment):
                    blocks[-1] += lines
                else:
                    blocks.append(lines)
                follows_assignment = isinstance(part, Assignment)
        wires = [wire for part in paragraph.parts for wire in drives(part)]
        outputs = [self._output(wire) for wire in wires if wire in self.scope.inner]
        if follows_assignment:
            blocks[-1] += outputs
        else:
            blocks.append(outputs)

        by_type = defaultdict(list)
        for (value, kind), name in list(self.write.actuals.items())[earlier:]:
            by_type[subtype(kind, value.width)].append(name)
        for wire in sorted(filter(self._is_signal, wires), key=lambda wire: wire.order):
            by_type[self._declaration(wire)].append(self.scope.name(wire))
        for rest, names in by_type.items():
            self.signals += [(row, rest) for row in fill(names, _NAMES)]
        if not (lines := spaced(blocks)):
            return []
        return comment("--", self.scope.comment(paragraph.note)) + lines

    def _part(self, part: Part) -> list[str]:
        if isinstance(part, Instance):
            return self.write.instance(part)
        if not isinstance(part, Assignment):
            return self.write.process(part)
        (wire,) = drives(part)
        if wire in self.scope.aliases or self.scope.is_table(wire):
            return []
        return self.write.concurrent(part)

    def _output(self, port: Wire) -> str:
        inner, kind = self.scope.name(port), self.scope.port_types[port.name]
        if port.width > 1 and kind != self.scope.types[port]:
            inner = f"{kind}({inner})"
        return f"{self.scope.renamed[port.name]} <= {inner};"

    def _is_signal(self, wire: Wire) -> bool:
        if wire.is_port:
            return wire in self.scope.inner
        if wire in self.scope.aliases or self.scope.is_table(wire):
            return False
        return wire in self.scope.read  # or else it is an output that is left open

    def _declaration(self, wire: Wire) -> str:
        kind, initial = self.scope.types[wire], self.module.registers.get(wire)
        if initial is None:
            return subtype(kind, wire.width)
        return f"{subtype(kind, wire.width)} := {self.spell.assigned(initial, kind)}"

    def _aliases(self) -> list[tuple[str, str]]:
        """Those of one signal stand together, from its low end."""
        declarations, aliases = [], self.scope.aliases
        sources = list(dict.fromkeys(each.wire for each in aliases.values()))
        for wire, source in sorted(
            aliases.items(), key=lambda pair: (sources.index(pair[1].wire), pair[1].start)
        ):
            kind = subtype(self.scope.types[wire], wire.width)
            declarations.append((self.scope.name(wire), f"{kind} is {self.spell.name(source)}"))
        return declarations

    def _array(self, name: str, rows: int, width: int) -> tuple[str, str]:
        """The name of a new type, and its declaration."""
        kind = self.scope.identifiers.claim(f"{name}_type", "value")
        return kind, f"type {kind} is array (0 to {rows - 1}) of {subtype(UNSIGNED, width)};"

    def _memory(self, memory: Memory) -> list[str]:
        name = self.scope.renamed[memory.name]
        kind, declaration = self._array(name, _padded_rows(memory), memory.width)
        row = "(others => '0')" if memory.width > 1 else "'0'"
        return [declaration, f"signal {name} : {kind} := (others => {row});"]

    def _table(self, table: Wire, width: int, name: str) -> list[str]:
        if width == 1:
            kind = subtype(UNSIGNED, table.width)
            return [f"constant {name} : {kind} := {pattern(constant(table.bits))};"]
        entries = [pattern(constant(each)) for each in split(table.bits, table.width // width)]
        kind, declaration = self._array(name, len(entries), width)
        rows = ",\n".join(fill(entries, COLUMNS - len(f"{INDENT}{INDENT},")))
        return [declaration, f"constant {name} : {kind} := (", *indented(rows.split("\n")), ");"]
