"""Sub-trellises, simplified by a first decision on each tetrad.

Complementing any even number of a codeword's six tetrads gives another codeword, so the 64 paths
fall into 16 single-parity-check decisions. By Wagner's rule, each takes the best sign for every
tetrad and, if that breaks the parity, flips the least reliable one.
"""

from dataclasses import replace

from amaranth.hdl import Const

from .arithmetic import add_all
from .branches import Branch
from .comparators import less_later
from .lane import Lanes
from .logic import choose, parity
from .pipeline import Pipeline, Wire
from .rank import Bits, join
from .select import Candidate

# Clocks by which the third section may lag: the time to compare the other two's slacks.
WAGNER_LEAD = 2


def _weaker(pipe: Pipeline, a: Wire, b: Wire) -> tuple[Wire, Wire]:
    """The smaller slack, not yet registered, and whether it is the second."""
    second = less_later(pipe, b, a)
    stage, (choice, x, y) = pipe.align(second, a, b)
    top = min(a.top, b.top)
    return Wire(choose(choice, y, x)[: top.bit_length()], stage, top), second


def _penalty(pipe: Pipeline, path: tuple[Branch, ...]) -> tuple[Wire, Wire]:
    """What it costs to mend a path's parity, and which section would do it."""
    first, second, third = (branch.slack for branch in path if branch.slack is not None)
    early, in_second = _weaker(pipe, first, second)
    early = pipe.register(early.value, early.stage, "early_slack", bound=early.top)
    least, in_third = _weaker(pipe, early, third)

    parities = [branch.parity for branch in path if branch.parity is not None]
    stage, (slack, *bits) = pipe.align(least, *parities)
    penalty = choose(pipe.lut(parity(bits)), slack, Const(0))
    section = join(pipe.at(in_second, stage), pipe.at(in_third, stage))
    return pipe.register(penalty, stage, "penalty", bound=least.top), Wire(section, stage)


def wagner_lanes(pipe: Pipeline, lanes: Lanes, margin: bool) -> Candidate:
    """Each lane's best path, with a tag like a Viterbi lane's."""
    first, second, third = lanes.paths()
    penalty, section = _penalty(pipe, (first, second, third))
    # Branches are fewer than paths, so it is they that wait for the penalties.
    waited = pipe.delay(first.cost, penalty.stage - 1)
    base = add_all(pipe, waited, second.cost, "base", run=lanes.paths_each)
    # A twin's cost plus its slack is the cost of its other branch, so this sum hardly grows.
    # Each two that are compared next share a carry chain, which places them side by side.
    cost = add_all(pipe, base, penalty, "mended", run=2, bound=base.top + 1)
    best = lanes.select(pipe, Candidate(cost, section), margin)

    assert best.tag is not None
    fields = ["sign", "parity", "right_weaker", *["reliabilities"] * margin]
    found = lanes.trace_back(pipe, Wire(best.tag.value[2:], best.tag.stage), fields)
    stage = found["sign"][0].stage
    values = {name: [wire.value for wire in wires] for name, wires in found.items()}
    in_second, in_third = pipe.at(best.tag, stage - 1)[:2]
    one_hot = join(~in_third & ~in_second, ~in_third & in_second, in_third)
    weakest = pipe.register(one_hot, stage - 1, "weakest").value
    path = _mended_path(pipe, lanes.split(pipe.at(best.tag, stage)[2:]), weakest, values)
    return replace(best, tag=pipe.register(path, stage, "tag"))


def _mended_path(
    pipe: Pipeline, twins: tuple[Bits, Bits], weakest: Bits, found: dict[str, list[Bits]]
) -> Bits:
    """`weakest` has a bit for each section, set for the one with the least slack."""
    a, c = twins
    broken = pipe.lut(parity(found["parity"]))
    flips = [broken & section for section in weakest]
    signs = [
        s ^ flip & ~right for s, flip, right in zip(found["sign"], flips, found["right_weaker"])
    ]
    # A twin's parity is the lowest bit of its branch's index.
    a_low, _, c_low = (bit ^ flip for bit, flip in zip(found["parity"], flips))
    details = [*found["reliabilities"], broken] if "reliabilities" in found else []
    return join(*details, *signs[::-1], a_low, a, c_low, c)
