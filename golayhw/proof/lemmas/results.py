"""Contracts of the blocks that turn the best path into the error count and the margin."""

from ...rtl.soft.margin import Margin
from ...rtl.soft.recovery import ErrorCount
from ..logic.contract import Contract, contract
from ..logic.terms import Term, some, term
from ..logic.words import Word, total


def wrong_signs(word: Word, negative: Word, known: Word) -> list[Term]:
    return [(x ^ sign) & there for x, sign, there in zip(word.bits, negative.bits, known.bits)]


@contract(ErrorCount, integers=True)
def _error_count(block: ErrorCount, c: Contract) -> None:
    """The known positions whose signs oppose the codeword are counted."""
    wrong = wrong_signs(c.port("word"), c.port("negative"), c.port("known"))
    c.guarantee("count", c.output("errors").value == total(wrong))


@contract(Margin)
def _margin(block: Margin, c: Contract) -> None:
    """The margin is the least of the gaps, saturated."""
    metric, runner_up = c.port("metric").value, c.port("runner_up").value
    margin = c.output("margin")
    c.assume("fits", metric <= runner_up)
    gaps = [runner_up - metric, *c.port("reliability").values(), term((1 << len(margin.bits)) - 1)]
    c.guarantee("gap", *(margin.value <= x for x in gaps), some(margin.value == x for x in gaps))
