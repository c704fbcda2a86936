"""One sub-trellis, simplified by a first decision on each tetrad.

Complementing any even number of a codeword's six tetrads gives another codeword, so the 64 paths
fall into 16 single-parity-check decisions. By Wagner's rule, each takes the best sign for every
tetrad and, if that breaks the parity, flips the least reliable one.
"""

from dataclasses import replace

from amaranth.hdl import Cat, Const

from .arithmetic import add_all, less_later
from .branches import Branch
from .compare import Candidate, compare_tree, extend_all
from .lane import Sections
from .logic import choose
from .metrics import Metrics
from .pipeline import Pipeline, Wire


def _mend(pipe: Pipeline, path: tuple[Branch, Branch, Branch], last: int) -> tuple[Wire, Wire]:
    """The cost of mending the parity in the first two sections, and whether the second does it.

    `last` says that the third section has been flipped already.
    """
    first, second, third = path
    assert first.slack and second.slack and first.parity and second.parity and third.parity
    in_second = less_later(pipe, second.slack, first.slack)
    stage, (choice, x, y, *parities) = pipe.align(
        in_second, first.slack, second.slack, first.parity, second.parity, third.parity
    )
    broken = pipe.lut(parities[0] ^ parities[1] ^ parities[2] ^ last)
    top = min(first.slack.top, second.slack.top)
    penalty = choose(broken, choose(choice, y, x), Const(0))[: top.bit_length()]
    return (
        pipe.register(penalty, stage, "penalty", bound=top),
        pipe.register(choice, stage, "in_second"),
    )


def _states(pipe: Pipeline, metrics: Metrics, lane: Sections) -> list[Candidate]:
    """The best way into each end state. Tags are: in_second, a, whether the third is flipped."""
    ceiling, margin = metrics.ceiling, metrics.margin
    paths = lane.paths()
    mends = [[_mend(pipe, path, last) for path in paths] for last in range(1 + margin)]
    # Branches are fewer than paths, so it is they that wait for the penalties.
    stage = mends[0][0][0].stage - 1
    pairs = [(pipe.delay(first.cost, stage), second.cost) for first, second, _ in paths]
    bases = add_all(pipe, pairs, "base", ceiling)

    def best_mended(last: int) -> list[Candidate]:
        penalties, tags = zip(*mends[last])
        costs = add_all(pipe, list(zip(bases, penalties)), "mended", ceiling)
        by_state = lane.by_state([Candidate(cost, tag) for cost, tag in zip(costs, tags)])
        return [compare_tree(pipe, each, "mended_best", margin) for each in by_state]

    kept = best_mended(last=0)
    if margin:
        flipped = best_mended(last=1)
    else:
        # Flipping the third section costs the same on every path into a state, so only the
        # cheapest base is worth trying. If its parity was sound, `kept` is no worse and wins.
        by_state = lane.by_state([Candidate(base) for base in bases])
        flipped = [compare_tree(pipe, each, "base_best", margin) for each in by_state]
        flipped = [
            replace(each, tag=Wire(each.tag.value << 1, each.tag.stage))
            for each in flipped
            if each.tag
        ]
    slacks = [third.slack for third in lane.third if third.slack]
    flipped = extend_all(pipe, list(zip(flipped, slacks)), "flipped", ceiling)
    return [compare_tree(pipe, pair, "state", margin) for pair in zip(kept, flipped)]


def wagner_lane(pipe: Pipeline, metrics: Metrics, lane: Sections) -> Candidate:
    """The lane's best path, with a tag like a Viterbi lane's."""
    ceiling, margin = metrics.ceiling, metrics.margin
    states = _states(pipe, metrics, lane)
    ends = [(state, third.cost) for state, third in zip(states, lane.third)]
    best = compare_tree(pipe, extend_all(pipe, ends, "path", ceiling), "best", margin)

    assert best.tag is not None
    a_bits, stage = (len(lane.first) - 1).bit_length(), best.tag.stage
    tag = best.tag.value
    found = [
        [
            wire.value
            for wire in lane.trace_back(pipe, tag[1:][:a_bits], tag[2 + a_bits :], stage, f)
        ]
        for f in ("sign", "parity", "right_weaker", *["reliabilities"] * margin)
    ]
    signs, parities, right_weaker, *reliabilities = found
    tag = pipe.at(best.tag, stage + 1)
    in_second, a, last, c = tag[0], tag[1:][:a_bits], tag[1 + a_bits], tag[2 + a_bits :]

    broken = pipe.lut(parities[0] ^ parities[1] ^ parities[2] ^ last)
    details = [reliabilities, broken ^ last] if margin else []
    flips = [broken & ~in_second, broken & in_second, last]
    signs = [sign ^ flip & ~right for sign, flip, right in zip(signs, flips, right_weaker)]
    # A twin's parity is the lowest bit of its branch's index.
    path = Cat(details, signs[::-1], parities[0] ^ flips[0], a, parities[2] ^ flips[2], c)
    return replace(best, tag=pipe.register(path, stage + 1, "tag"))


def wagner_lead(first: Branch) -> int:
    """Clocks by which the third section may lag: its parity is first used with the penalties."""
    assert first.slack and first.parity
    return first.slack.stage + 1 - first.parity.stage
