"""The deserializer has the symbols that the statement's `Stream` has seen."""

from ..logic.induction import State
from ..logic.terms import Bits, Term, every, implies, ite
from ..logic.words import bits_of, same
from ..statement.spec import Spec

STATEMENT = "The deserializer collects a word's symbols, and completes a short one with erasures."


def in_air_order(spec: Spec, bits: Bits) -> list[Bits]:
    symbols = [bits[i : i + spec.symbol_bits] for i in range(0, len(bits), spec.symbol_bits)]
    return symbols if spec.core == "decoder" else symbols[::-1]


def erased_from(spec: Spec, now: State, count: Term) -> Term:
    """Once a word has begun, all but its first `count` symbols are erasures."""
    symbols = in_air_order(spec, now.ghost["symbols"].bits)
    erasure = bits_of(spec.erasure, spec.symbol_bits)
    erased = (implies(count <= i, same(x, erasure)) for i, x in enumerate(symbols))
    return implies(count > 0, *erased)


def framing(spec: Spec, now: State) -> list[Term]:
    ghost, n, ages = now.ghost, spec.n, now.ghost["ages"].bits
    count, filling = now("deserializer.count"), now("deserializer.filling")
    shifted = in_air_order(spec, now["deserializer.earlier"].bits)
    wanted = in_air_order(spec, ghost["symbols"].bits)
    first_id = now["deserializer.first_id"].bits if spec.id_bits else ()
    return [
        ite(filling, (ghost.place == 0) & (count > 0), count == ghost.place),
        (count < n) & (now("deserializer.completing") == (count == n - 1)),
        (now("deserializer.awake") == ghost.awake) & implies(count > 0, ghost.awake),
        every(implies(ages[i], count <= i) for i in range(n - 1)),
        implies(count > 0, same(first_id, ghost["id"].bits)),
        erased_from(spec, now, count),
        every(implies(count == i, *map(same, shifted[-i:], wanted)) for i in range(1, n)),
    ]
