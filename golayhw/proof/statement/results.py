"""What the cores must give for a word. Bits are listed from the least significant."""

from collections.abc import Sequence

from ..logic.contract import anything
from ..logic.terms import FALSE, Bits, Term, every, implies, ite
from ..logic.words import Word, bits_of, least, negated, product, same, total, xor
from .spec import Spec

REACH = 3  # of the hard decoder


def encoded(spec: Spec, message: Sequence[Term]) -> Bits:
    """message × generator + mask."""
    return xor(product(message, spec.rows, spec.n), bits_of(spec.mask, spec.n))


def hard_conclusion(spec: Spec, word: Word, result: Word, truncated: Term) -> dict[str, Term]:
    """What a hard decoder's result must be. `other` is any message at all."""
    message, other = result["data"].bits, anything("other message", spec.k).bits

    def wrong(message: Bits, positions: list[int]) -> Term:
        in_air_order = xor(word.bits, encoded(spec, message))[::-1]
        return total(in_air_order[i] for i in positions)

    distance = wrong(message, spec.sent)
    found = implies(wrong(other, spec.sent) <= REACH, same(message, other))
    report = [
        result.uncorrectable == truncated | (distance > REACH),
        result.errors == ite(result.uncorrectable, 0, distance),
        implies(distance > REACH, wrong(message, spec.information_set) == 0),
    ]
    return {"a codeword within reach is found": found, "the report is true": every(report)}


def likelihoods(spec: Spec, word: Word) -> list[Term]:
    """L for each port value, in air order. A pad counts for nothing."""
    found, most, sent = [], spec.clamp, spec.sent
    for position, v in enumerate(word.values()):
        soft = {"llr": v, "logit": -v, "unsigned": most - v}[spec.soft_format]
        clamped = ite(soft < -most, -most, least(soft, most))
        found.append(clamped if position in sent else FALSE)
    return found


def gains_of(spec: Spec, word: Word, message: Sequence[Term]) -> list[Term]:
    """L·(1 − 2c) at each position of a message's codeword c, in air order."""
    return list(map(negated, encoded(spec, message)[::-1], likelihoods(spec, word)))


def soft_conclusion(spec: Spec, word: Word, result: Word, runner_up: Bits) -> dict[str, Term]:
    """What a soft decoder's result must be. `other` is any message, and `runner_up` some one."""
    message, other = result["data"].bits, anything("other message", spec.k).bits
    gains = gains_of(spec, word, message)

    def lead(over: Bits) -> Term:
        return total(gains) - total(gains_of(spec, word, over))

    said = {
        "greatest metric": lead(other) >= 0,
        "error count": result.errors == total(each < 0 for each in gains),
        "error bound": result.errors <= len(spec.sent) - spec.k,
    }
    if spec.margin:
        saturated = 2**spec.soft_bits - 1
        attained = ~same(runner_up, message), lead(runner_up) == 2 * result.margin
        said["margin"] = every(
            [
                result.margin <= saturated,
                implies(~same(other, message), lead(other) >= 2 * result.margin),
                implies(result.margin < saturated, *attained),
            ]
        )
    return said
