"""Assignments, processes and instances."""

from collections import Counter

from ..command import COLUMNS
from ..printer.text import INDENT, indented
from ..printer.tree import (
    Assignment,
    Choice,
    Concatenation,
    Constant,
    Expression,
    If,
    Instance,
    Process,
    Row,
    Slice,
    Statement,
    merged,
)
from .expressions import Expressions, is_condition
from .scope import UNSIGNED
from .terms import pattern

_LONG = 80  # columns of a value that reads better in pieces


def _as_choice(value: Expression) -> Choice | None:
    """The value, if it is a choice or a row of plain fields around one."""
    if isinstance(value, Choice):
        return value
    if not isinstance(value, Concatenation):
        return None
    computed = [each for each in value.parts if not isinstance(each, Slice | Constant)]
    if len(computed) != 1 or not isinstance(choice := computed[0], Choice):
        return None

    def row(chosen: Expression) -> Concatenation:
        parts: list[Expression] = []
        for each in value.parts:
            part = chosen if each is choice else each
            parts += part.parts if isinstance(part, Concatenation) else [part]
        return Concatenation(tuple(parts))

    return Choice(choice.condition, row(choice.then), row(choice.otherwise))


class Statements:
    def __init__(self, spell: Expressions) -> None:
        self.spell, self.scope = spell, spell.scope
        # VHDL-93 takes no expression in a port map, so each such value gets a signal.
        self.actuals: dict[tuple[Expression, str], str] = {}
        self._uses = Counter(each for one in self.scope.instances for each in one.inputs.items())

    def _type(self, target: Slice | Row) -> str:
        return UNSIGNED if isinstance(target, Row) else self.scope.types[target.wire]

    def _pieces(self, assignment: Assignment) -> list[Assignment]:
        """One for each field of a row that is long, or that has choices in it."""
        pieces, used = assignment.by_parts(), set(self.spell.functions)
        if len(pieces) == 1 or any(isinstance(each.value, Choice) for each in pieces):
            return pieces
        text = self.spell.assigned(assignment.value, self._type(assignment.target))
        self.spell.functions = used  # that was only a trial
        return pieces if len(text) > _LONG else [assignment]

    def concurrent(self, assignment: Assignment) -> list[str]:
        kind = self._type(assignment.target)
        return [
            line
            for each in self._pieces(assignment)
            for line in self._conditional(self.spell.name(each.target), each.value, kind)
        ]

    def _conditional(self, target: str, value: Expression, kind: str) -> list[str]:
        if is_condition(value):
            value = Choice(value, Constant(1, 1), Constant(0, 1))
        arms = []
        while choice := _as_choice(value):
            test = self.spell.condition(choice.condition).text
            arms.append(f"{self.spell.assigned(choice.then, kind)} when {test} else")
            value = choice.otherwise
        arms.append(f"{self.spell.assigned(value, kind)};")
        head = f"{target} <= "
        if len(arms) <= 2 and len(INDENT + (line := head + " ".join(arms))) <= COLUMNS:
            return [line]
        return [head + arms[0], *(" " * len(head) + arm for arm in arms[1:])]

    def process(self, process: Process) -> list[str]:
        self.spell.clocked = True
        clock = self.spell.bit(process.clock).text
        body = indented(self._sequence(self._branched(process.statements)))
        if process.reset:
            signals = f"{clock}, {self.spell.bit(process.reset.line).text}"
            lines = [f"if {self.spell.condition(process.reset.active).text} then"]
            lines += indented(self._sequence(process.cleared))
            lines += [f"elsif rising_edge({clock}) then", *body, "end if;"]
        else:
            signals, lines = clock, [f"if rising_edge({clock}) then", *body, "end if;"]
        self.spell.clocked = False
        return [f"process ({signals})", "begin", *indented(lines), "end process;"]

    def _branched(self, statements: list[Statement]) -> list[Statement]:
        """In a process, VHDL-93 has no `when`: a choice becomes an `if`."""
        result: list[Statement] = []
        for each in statements:
            if isinstance(each, If):
                then, otherwise = self._branched(each.then), self._branched(each.otherwise)
                result.append(If(each.condition, then, otherwise))
                continue
            for piece in self._pieces(each):
                target, choice = piece.target, _as_choice(piece.value)
                if choice and isinstance(target, Slice):  # a memory must keep its one write
                    then = self._branched([Assignment(target, choice.then)])
                    otherwise = self._branched([Assignment(target, choice.otherwise)])
                    result.append(If(choice.condition, then, otherwise))
                else:
                    result.append(piece)
        return merged(result)

    def _sequence(self, statements: list[Statement]) -> list[str]:
        lines = []
        for each in statements:
            if isinstance(each, Assignment):
                value = self.spell.assigned(each.value, self._type(each.target))
                lines.append(f"{self.spell.name(each.target)} <= {value};")
                continue
            for index, (condition, body) in enumerate(each.arms()):
                if condition is None:
                    lines.append("else")
                else:
                    keyword = "elsif" if index else "if"
                    lines.append(f"{keyword} {self.spell.condition(condition).text} then")
                lines += indented(self._sequence(body))
            lines.append("end if;")
        return lines

    def instance(self, instance: Instance) -> list[str]:
        inner, label = self.scope.below[instance.module], self.scope.renamed[instance.name]
        before: list[str] = []
        pins = {}
        for port in inner.ports:
            if port in instance.inputs:
                pins[inner.renamed[port]] = self._actual(instance, port, before)
            else:
                wire = instance.outputs[port]
                needed = wire.is_port or wire in self.scope.read
                pins[inner.renamed[port]] = self.scope.name(wire) if needed else "open"
        head = f"{label} : entity work.{inner.entity}"
        if not pins:
            return [f"{head};"]
        listed = ", ".join(f"{formal} => {actual}" for formal, actual in pins.items())
        line = f"port map ({listed});"
        if len(2 * INDENT + line) <= COLUMNS:
            return [*before, head, INDENT + line]
        column = max(map(len, pins))
        rows = ",\n".join(f"{formal:{column}} => {actual}" for formal, actual in pins.items())
        return [*before, head, *indented(["port map (", *indented(rows.split("\n")), ");"])]

    def _actual(self, instance: Instance, port: str, before: list[str]) -> str:
        """What an input is connected to. The assignment that this may take goes into `before`."""
        value, kind = instance.inputs[port], self.scope.below[instance.module].port_types[port]
        if value.width == 1 and isinstance(value, Slice | Constant):
            return self.spell.bit(value).text
        if isinstance(value, Constant):
            return pattern(value)
        if isinstance(value, Slice):
            return self.spell.vector(value, kind).text
        if (value, kind) not in self.actuals:
            shared = self._uses[port, value] > 1 and self.scope.identifiers.is_free(port)
            stem = port if shared else f"{instance.name}_{port}"
            name = self.actuals[value, kind] = self.scope.identifiers.claim(stem, "value")
            before += self._conditional(name, value, kind)
        return self.actuals[value, kind]
