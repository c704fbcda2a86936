"""Claims that, in a chain, say that the hard decoder is right on every input."""

from functools import reduce
from itertools import combinations
from operator import xor

from amaranth.hdl import Mux, Value

from ...code import gf2
from ...code.gf2 import Matrix
from ...code.layout import Code
from ...code.systematic import SystematicForm
from ...rtl.hard_decoder import HardDecoder
from .spec import Spec, product, total


def _error_effects(code: Code) -> tuple[Matrix, Matrix, int]:
    """What an error at each position does to the syndrome and to the information half.

    Shortened positions come first. Also the most errors needed to reach every syndrome.
    """
    form = SystematicForm.of(code)
    shortened = tuple(1 << i for i in range(12) if (form.missing ^ form.inverted) >> i & 1)
    syndromes = tuple(gf2.multiply(unit, form.b) for unit in shortened) + form.to_syndrome
    return syndromes, shortened + form.to_information, 3 if form.inverted else 4


def maps_fit(code: Code) -> bool:
    """The linear maps suit the code, and the claim's error patterns stand for every word."""
    form, (effects, _, most) = SystematicForm.of(code), _error_effects(code)
    to_message = [gf2.multiply(row, form.to_message) for row in form.to_information]
    units = [1 << i for i in reversed(range(code.k))]
    reached = {
        reduce(xor, errors, 0)
        for count in range(most + 1)
        for errors in combinations(effects, count)
    }
    return (
        gf2.rank(form.to_syndrome) == code.n - code.k - len(code.pads)
        and not any(gf2.multiply(row, form.to_syndrome) for row in code.generator)
        and [gf2.multiply(row, to_message) for row in code.generator] == units
        and reached == set(gf2.span(form.to_syndrome).tolist())
    )


def claim_hard_decoder(spec: Spec, core: HardDecoder) -> None:
    code, stage = core.options.code, core.corrected.stage
    form = SystematicForm.of(code)
    information, syndrome, dual = (part.value for part in core.parts)
    word = spec.past(Value.cast(core.words.p.data)) ^ code.mask
    b_transposed = gf2.transpose(form.b, 12)
    # Multiplied out here, because a solver is poor at nested XORs.
    *to_dual, inverted_dual = (
        gf2.multiply(row, b_transposed) for row in (*form.to_syndrome, form.inverted_syndrome)
    )
    spec.claim(
        "syndrome",
        f"for all 2^{code.n} words, the input register holds the syndrome and the information half",
        [
            information == product(word, form.to_information, 12) ^ form.inverted,
            syndrome == product(word, form.to_syndrome, 12) ^ form.inverted_syndrome,
            dual == product(word, to_dual, 12) ^ inverted_dual,
        ],
        depth=1,
    )

    to_syndrome, to_change, most = _error_effects(code)
    pattern = spec.anything(len(to_syndrome))
    errors = spec.let(total(list(pattern), 3))
    beyond = (errors > 3) | pattern[code.n :].any()
    change = Mux(beyond, 0, product(pattern, to_change, 12) ^ form.inverted)
    its_syndrome = product(pattern, to_syndrome, 12) ^ form.inverted_syndrome
    if core.deserializer:
        beyond = beyond | spec.past(core.deserializer.truncated, stage + 1)
    spec.claim(
        "correction",
        "for every syndrome, it corrects and counts the pattern of up to 3 errors that has it, "
        "or flags that there is none",
        [
            core.corrected.value == spec.past(information, stage) ^ change,
            core.result["data"] == product(core.corrected.value, form.to_message, code.k),
            core.result["errors"] == Mux(beyond, 0, errors),
            core.result["uncorrectable"] == beyond,
        ],
        assumes=[
            errors <= most,
            spec.past(syndrome, stage) == its_syndrome,
            spec.past(dual == product(syndrome, b_transposed, 12), stage),
        ],
        free=[information, syndrome, dual],
        depth=stage + 1,
    )
