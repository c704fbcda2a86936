"""One sub-trellis, searched by add-compare-select."""

from dataclasses import replace

from amaranth.hdl import Cat

from .arithmetic import add_all
from .branches import Branch
from .compare import Candidate, compare_tree, extend_all
from .lane import Sections
from .metrics import Metrics
from .pipeline import Pipeline, Wire


def viterbi_lane(pipe: Pipeline, metrics: Metrics, lane: Sections) -> Candidate:
    """The lane's best path. Its tag is, from the low end: reliabilities, signs, a, c."""
    ceiling, margin = metrics.ceiling, metrics.margin
    pairs = [(first.cost, second.cost) for first, second, _ in lane.paths()]
    arrivals = [Candidate(cost) for cost in add_all(pipe, pairs, "arrival", ceiling)]
    states = [compare_tree(pipe, each, "state", margin) for each in lane.by_state(arrivals)]
    ends = [(state, third.cost) for state, third in zip(states, lane.third)]
    best = compare_tree(pipe, extend_all(pipe, ends, "path", ceiling), "best", margin)

    assert best.tag is not None
    stage = best.tag.stage
    a, c = best.tag.value[:3], best.tag.value[3:]
    found = lane.trace_back(pipe, a, c, stage, "sign")[::-1]
    if margin:
        found = lane.trace_back(pipe, a, c, stage, "reliabilities") + found
    stage, fields = pipe.align(*found, best.tag)
    return replace(best, tag=Wire(Cat(fields), stage))


def viterbi_lead(first: Branch) -> int:
    """Clocks by which the third section may lag: one to add, and three to select one of eight."""
    return 1 + 3
