"""What happens at a clock's edge: a register's multiplexers as `if` and `else` again."""

from itertools import groupby

from .expressions import Expressions
from .operators import Bits, Operator
from .state import Write
from .tree import Assignment, If, Memory, Row, Statement, Wire, joined, merged


def update(spell: Expressions, wire: Wire, start: int, bits: Bits) -> list[Statement]:
    """The statements that give `bits` to a register, from its bit `start` on."""
    held = wire.bits[start : start + len(bits)]
    if bits == held:
        return []
    if choice := _branch(spell, held, bits):
        condition, then, otherwise = choice
        taken, other = (update(spell, wire, start, each) for each in (then, otherwise))
        return [If(spell.value(condition), taken, other)] if taken or other else []

    def source(place: int) -> Operator | bool:
        return spell.source.get(bits[place], [bits[place] == held[place]])[0]

    runs = [list(places) for _, places in groupby(range(len(bits)), source)]
    pieces = [slice(run[0], run[-1] + 1) for run in runs]
    if len(pieces) > 1 and any(
        bits[p] == held[p] or _branch(spell, held[p], bits[p]) for p in pieces
    ):
        return merged([s for p in pieces for s in update(spell, wire, start + p.start, bits[p])])
    value = joined(spell.parts(bits))
    return [Assignment(spell.slice(wire, start, len(bits)), value)]


def _branch(spell: Expressions, held: Bits, bits: Bits) -> list[Bits] | None:
    """The condition and the two values of a multiplexer that reads better as an `if`."""
    operator, start = spell.source.get(bits[0], (None, 0))
    if operator is None or operator.kind != "$mux" or not spell.is_inline(operator):
        return None
    if operator.result[start : start + len(bits)] != bits:
        return None
    operands = operator.operands_for(start, start + len(bits))
    return operands if operator.branch or held in operands[1:] else None


def store(spell: Expressions, memory: Memory, write: Write) -> Statement:
    statement = Assignment(Row(memory, spell.value(write.address)), spell.value(write.data))
    if write.enable == ("1",):
        return statement
    return If(spell.value(write.enable), [statement], [])
