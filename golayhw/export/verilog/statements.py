"""Assignments, `always` blocks and instances."""

from ..command import COLUMNS
from ..printer.text import INDENT, fill, indented
from ..printer.tree import Assignment, If, Instance, Process, Statement
from .expressions import term, text


def sides(assignment: Assignment) -> list[tuple[str, str]]:
    """Targets and values: one pair, or one for each part of a long row of computed fields."""
    pair = text(assignment.target), text(assignment.value)
    if len("".join(pair)) < COLUMNS - 20:
        return [pair]
    return [(text(each.target), text(each.value)) for each in assignment.by_parts()]


def always(process: Process) -> list[str]:
    edges, statements = f"posedge {text(process.clock)}", process.statements
    if reset := process.reset:
        # The one shape from which every synthesis tool makes an asynchronous reset.
        edges += f" or {'negedge' if reset.low else 'posedge'} {text(reset.line)}"
        statements = [If(reset.active, process.cleared, statements)]
    head, body = f"always @({edges})", _lines(statements)
    if len(body) == 1 and len(INDENT + head + INDENT + body[0]) < COLUMNS:
        return [f"{head} {body[0]}"]
    return [f"{head} begin", *indented(body), "end"]


def _lines(statements: list[Statement]) -> list[str]:
    lines = []
    for each in statements:
        if isinstance(each, If):
            lines += _if(each)
        else:
            lines += [f"{target} <= {value};" for target, value in sides(each)]
    return lines


def _if(statement: If) -> list[str]:
    arms: list[tuple[str, list[str]]] = []
    simple = True
    for condition, body in statement.arms():
        head = "else"
        if condition is not None:
            test = term(condition, truth=True).text
            head = f"else if ({test})" if arms else f"if ({test})"
        arms.append((head, lines := _lines(body)))
        simple = simple and len(lines) == 1 and isinstance(body[0], Assignment)
    if simple:
        lines = [f"{head} {inner[0]}" for head, inner in arms]
        if max(map(len, lines)) < COLUMNS - 20:
            return lines
    lines = []
    for head, inner in arms:
        lines += [f"end {head} begin" if lines else f"{head} begin", *indented(inner)]
    return [*lines, "end"]


def instantiation(instance: Instance, module: str) -> list[str]:
    taken = [f".{port}({text(value)})" for port, value in instance.inputs.items()]
    given = [f".{port}({wire.name})" for port, wire in instance.outputs.items()]
    head, pins = f"{module} {instance.name} (", ", ".join(taken + given)
    if len(f"{INDENT}{head}{pins});") <= COLUMNS:
        return [f"{head}{pins});"]
    room = COLUMNS - len(f"{INDENT}{INDENT});")
    rows = [pins] if len(pins) <= room else fill(taken, room) + fill(given, room)
    return [head, *(f"{INDENT}{row}," for row in rows[:-1]), f"{INDENT}{rows[-1]});"]
