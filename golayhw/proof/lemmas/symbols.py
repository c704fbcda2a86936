"""Contracts from a word's soft values to the sums of four."""

from collections.abc import Sequence

from ...code import gf2
from ...rtl.soft.correlator import Correlator
from ...rtl.soft.symbols import SoftInput
from ..logic.contract import Contract, contract
from ..logic.terms import FALSE, Like, Term, parity
from ..logic.words import Word, negated, within
from ..statement.results import likelihoods
from .ports import spec_of


@contract(SoftInput)
def _soft_input(block: SoftInput, c: Contract) -> None:
    """Each port value becomes its clamped L, with the mask undone, and is kept for all steps."""
    options, n = block.options, block.options.code.n
    outputs = {name: c.output(name) for name in ("llr", "negative", "known")}
    for place, wanted in enumerate(likelihoods(spec_of(options), c.port("word"))):
        soft, bit = outputs["llr"][place].value, n - 1 - place
        c.guarantee("likelihood", soft == negated(options.code.mask >> bit & 1, wanted))
        c.guarantee("clamp", within(soft, options.max_soft))
        negative, known = (outputs[name].bits[bit] for name in ("negative", "known"))
        c.guarantee("signs", negative == (soft < 0), known == (soft != 0))
    for clock in c.steps(options.cycles)[:-1]:
        for name, word in outputs.items():
            c.equate(c.port(name, block.latency + clock).bits, word.bits)


def correlation(soft: Sequence[Term], bits: Sequence[Like]) -> Term:
    """Σ L·(1 − 2c), summed in halves."""
    if len(soft) == 1:
        return negated(bits[0], soft[0])
    half = len(soft) // 2
    return correlation(soft[:half], bits[:half]) + correlation(soft[half:], bits[half:])


def is_odd(soft: Sequence[Word]) -> Term:
    """Whether the correlations with these values are odd: all are, or none."""
    return parity(each.bits[0] for each in soft)


@contract(Correlator)
def _correlator(block: Correlator, c: Contract) -> None:
    """Each sum is the correlation of four soft values with its pattern, with no overflow."""
    soft = list(c.port("llr"))
    c.assume("bounds", *(within(each.value, bound) for each, bound in zip(soft, block.bounds)))
    flips = [c.port("flips").bits[i] if block.flippable >> i & 1 else FALSE for i in (3, 2, 1, 0)]
    flipped = [negated(flip, each.value) for flip, each in zip(flips, soft)]
    for pattern, found in zip(block.patterns, c.output("sums")):
        c.guarantee("sum", found.value == correlation(flipped, gf2.unpack(pattern, 4).tolist()))
        c.guarantee("bounds", within(found.value, block.bound), is_odd([found]) == is_odd(soft))
