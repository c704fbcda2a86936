"""What the lemmas on every core's top share."""

from collections.abc import Sequence

from ...model.options import Options
from ..logic.contract import anything
from ..logic.induction import State
from ..logic.terms import FALSE, Bits, Term, implies
from ..logic.words import Word, total
from ..statement.spec import Spec


def spec_of(options: Options) -> Spec:
    """What a block was built for. If the user asked for something else, the statement fails."""
    return Spec.of(vars(options), options.code.n, options.code.generator, options.code.mask)


def other_message(bits: int) -> Word:
    """Any message, under the name that the statement gives it."""
    return anything("other message", bits)


def at_ports(spec: Spec, result: Word) -> Bits:
    """A result's fields, in the places that the statement wants."""
    bits = [FALSE] * spec.result.size
    for name, field in spec.result:
        bits[field.offset : field.offset + len(result[name].bits)] = result[name].bits
    return tuple(bits)


def in_places(now: State, queued: Term, places: Sequence[tuple[Term, Term]]) -> list[Term]:
    """If the followed word is `queued`, it is intact in one of a row of places.

    From the output back, each says whether it is full, and whether it has that word.
    """
    fulls = [full for full, _ in places]
    return [
        implies(queued & full & (total(fulls[:i]) == now.ghost.ahead), is_followed)
        for i, (full, is_followed) in enumerate(places)
    ]
