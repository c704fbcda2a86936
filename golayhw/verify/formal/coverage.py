"""Facts about a decoder's numbers that are finite enough to check one by one."""

import numpy as np

from ...code import gf2
from ...code.layout import SHORTENED
from ...code.trellis import SECTIONS
from ...model.options import Options
from ...rtl.bounds import certainty


def covers_the_code(options: Options) -> bool:
    """The bytes that the claims name, over all steps, lanes and paths, are each codeword once."""
    code, folding = options.code, options.folding
    branches = code.trellis.branches
    a_count = 8 >> folding.pinned_bits
    c_count = a_count >> folding.streamed_bits
    step, lane, c, a, signs = np.indices((options.cycles, folding.lanes, c_count, a_count, 8))

    round_mask = (1 << folding.streamed_bits) - 1
    word = np.zeros_like(step)
    for section, index in enumerate((a, a ^ c, c)):
        # A gathered branch was computed at another step of the same round.
        group, within = np.divmod(index, c_count)
        arrival = [step & ~round_mask | group, step ^ group, step][section]
        byte = branches[lane, within] ^ gf2.span(folding.step_basis(code.trellis, section))[arrival]
        word = word << 8 | byte ^ 0xFF * (signs >> (SECTIONS - 1 - section) & 1)
    path = gf2.span(folding.step_paths)[step] | lane << 9 | c << 6 | a << 3 | signs

    bits, path = gf2.unpack(word.ravel(), 24), path.ravel()
    allowed = ~bits[:, np.equal(code.positions, SHORTENED)].any(axis=1)
    sent = gf2.pack_array(bits @ np.equal.outer(code.positions, range(code.n)))[allowed]
    messages = gf2.span(code.path_to_message)[path[allowed]]
    return (
        np.array_equal(np.sort(messages), np.arange(1 << code.k))
        and np.array_equal(sent, gf2.span(code.path_to_word)[path[allowed]])
        and np.array_equal(sent ^ code.mask, code.codewords[messages])
    )


def certainty_suffices(options: Options) -> bool:
    """Every coset has a word that loses less than any word that opposes a shortened position."""
    code = options.code
    leaders = code.coset_leaders.tolist()
    syndromes = [gf2.multiply(leader, code.parity_check) for leader in leaders]
    worst = max(map(int.bit_count, leaders)) * options.max_soft
    return syndromes == list(range(1 << code.n - code.k - len(code.pads))) and worst < certainty(
        options
    )
