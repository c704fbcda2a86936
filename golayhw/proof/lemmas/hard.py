"""The hard decoder's datapath, against the definition of bounded-distance decoding."""

from ...rtl.hard.decoder import HardDatapath
from ..logic.contract import Contract, anything, contract
from ..logic.run import Run
from ..logic.terms import FALSE, substitute
from ..logic.words import bits_of, product, xor
from ..statement.results import encoded, hard_conclusion
from .ports import other_message, spec_of


def _by_cosets(block: HardDatapath, run: Run) -> None:
    """Write the word as a codeword plus a pattern. The codeword then cancels out of each parity."""
    spec, code, word = spec_of(block.options), block.options.code, run.read("word", 0)
    truncated = run.read("truncated", 0).value if spec.serial else FALSE
    goals = hard_conclusion(spec, word, run.read("result", block.latency), truncated)
    other, pattern = other_message(code.k), anything("pattern", code.n)
    on_checks = [
        FALSE if code.n - 1 - i in code.information_set else x for i, x in enumerate(pattern.bits)
    ]
    read_off = product(xor(word.bits, bits_of(code.mask, code.n)), code.extractor, code.k)
    cases = (pattern.bits, other.bits), (on_checks, read_off)
    for (step, goal), (errors, message) in zip(goals.items(), cases):
        received = dict(zip(word.bits, xor(encoded(spec, other.bits), errors)))
        general = run.show(step, *substitute([goal], received))
        run.instance(general, {other: message, pattern: xor(word.bits, encoded(spec, message))})


@contract(HardDatapath, steps=_by_cosets)
def _hard_datapath(block: HardDatapath, c: Contract) -> None:
    """If a codeword is within 3 of the word, the result is its message and its distance. If none
    is, or the word was truncated, it is flagged, with no errors.
    """
    spec = spec_of(block.options)
    c.steps(1)
    truncated = c.port("truncated").value if spec.serial else FALSE
    for label, x in hard_conclusion(spec, c.port("word"), c.output("result"), truncated).items():
        c.guarantee(label, x)
