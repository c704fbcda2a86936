"""One sub-trellis, searched by add-compare-select."""

from dataclasses import replace

from amaranth.hdl import Cat

from .arithmetic import add_all
from .lane import Lane
from .pipeline import Pipeline, Wire
from .select import Candidate

# Clocks by which the third section may lag: one to add, and three to select one of eight.
VITERBI_LEAD = 4


def viterbi_lane(pipe: Pipeline, lane: Lane, margin: bool) -> Candidate:
    """The lane's best path. Its tag is, from the low end: reliabilities, signs, a, c."""
    pairs = [(first.cost, second.cost) for first, second, _ in lane.paths()]
    arrivals = [Candidate(cost) for cost in add_all(pipe, pairs, "arrival")]
    best = lane.select(pipe, arrivals, margin)

    assert best.tag is not None
    found = lane.trace_back(pipe, best.tag, ["sign", *["reliabilities"] * margin])
    stage, fields = pipe.align(*found.get("reliabilities", []), *found["sign"][::-1], best.tag)
    return replace(best, tag=Wire(Cat(fields), stage))
