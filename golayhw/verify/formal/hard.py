"""Claims that, in a chain, say that the hard decoder is right on every input."""

from amaranth.hdl import Cat, Const, Mux, Value

from ...code import gf2
from ...code.layout import Code
from ...code.systematic import SystematicForm
from ...rtl.hard_decoder import HardDecoder
from .spec import Spec, product

_ENTRY_BITS = 16  # the change to the information half, the errors, uncorrectable, possible


def maps_fit(code: Code) -> bool:
    """Words share a syndrome just if they differ by a codeword, and codewords give messages."""
    form = SystematicForm.of(code)
    to_message = [gf2.multiply(row, form.to_message) for row in form.to_information]
    units = [1 << i for i in reversed(range(code.k))]
    return (
        gf2.rank(form.to_syndrome) == code.n - code.k
        and not any(gf2.multiply(row, form.to_syndrome) for row in code.generator)
        and [gf2.multiply(row, to_message) for row in code.generator] == units
    )


def _table(code: Code, form: SystematicForm) -> list[int]:
    """What to do for each syndrome, from its lightest error pattern."""
    entries = [0] * 4096
    for leader in code.coset_leaders.tolist():
        change = gf2.multiply(leader, form.to_information) ^ form.inverted
        entry = leader.bit_count() << 12 | change if leader.bit_count() <= 3 else 1 << 14
        entries[gf2.multiply(leader, form.to_syndrome) ^ form.inverted_syndrome] = 1 << 15 | entry
    return entries


def _select(spec: Spec, index: Value, entries: list[int]) -> Value:
    """entries[index], four index bits at a time."""
    values: list[Value] = [Const(entry, _ENTRY_BITS) for entry in entries]
    for low in range(0, len(index), 4):
        groups = [Cat(values[i : i + 16]) for i in range(0, len(values), 16)]
        values = [spec.let(each.word_select(index[low : low + 4], _ENTRY_BITS)) for each in groups]
    return values[0]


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

    entry = _select(spec, spec.past(syndrome, stage), _table(code, form))
    change, errors, beyond, possible = entry[:12], entry[12:14], entry[14], entry[15]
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
        assumes=[possible, spec.past(dual == product(syndrome, b_transposed, 12), stage)],
        free=[information, syndrome, dual],
        depth=stage + 1,
    )
