"""How far behind the runner-up is. It is the second best path, or a variant of the best one."""

from functools import reduce

from amaranth.hdl import Const, Mux

from ..model.options import Options
from .arithmetic import saturate
from .bounds import reliability_bits
from .comparators import minimum
from .pipeline import Pipeline, Wire
from .rank import pack
from .select import Candidate, compare_tree


def _variant_gap(pipe: Pipeline, options: Options, details: Wire) -> Wire:
    """The least extra cost of complementing blocks of the winning path."""
    width = reliability_bits(options)
    blocks = [details.value.word_select(i, width) for i in range(len(details) // width)]
    if options.arch == "viterbi":
        return reduce(
            lambda a, b: pipe.register(minimum(pipe, *pipe.align(a, b)[1]), a.stage, "section_gap"),
            [Wire(block, details.stage) for block in blocks],
        )
    # Tetrads flip in pairs, so the two weakest go. If the weakest was flipped to mend the parity,
    # flipping it back is a gain.
    tetrads = pack([*blocks, *[Const((1 << width) - 1)] * 2])
    weakest = compare_tree(pipe, Candidate(Wire(tetrads, details.stage)), "weakest", margin=True)
    assert weakest.second is not None
    mended = Wire(details.value[-1], details.stage)
    stage, (least, second, undo) = pipe.align(weakest.cost, weakest.second, mended)
    return pipe.register(
        Mux(undo, second - least, second + least)[: width + 1], stage, "tetrad_gap"
    )


def measure_margin(pipe: Pipeline, options: Options, best: Candidate, details: Wire) -> Wire:
    """`details` holds the reliability of each block of the winning path."""
    assert best.second is not None
    stage, (cost, second) = pipe.align(best.cost, best.second)
    path_gap = pipe.register((second - cost)[: len(second)], stage, "path_gap")
    gaps = [
        pipe.register(saturate(gap.value, options.soft_bits), gap.stage, "gap")
        for gap in (path_gap, _variant_gap(pipe, options, details))
    ]
    stage, (a, b) = pipe.align(*gaps)
    return pipe.register(minimum(pipe, a, b), stage, "margin")
