"""Sub-trellises, searched by add-compare-select."""

from dataclasses import replace

from .arithmetic import add_all
from .lane import Lanes
from .pipeline import Pipeline, Wire
from .rank import join
from .select import Candidate

# Clocks by which the third section may lag: one to add, and three to select one of eight.
VITERBI_LEAD = 4


def viterbi_lanes(pipe: Pipeline, lanes: Lanes, margin: bool) -> Candidate:
    """Each lane's best path. Its tag is, from the low end: reliabilities, signs, a, c."""
    first, second, _ = lanes.paths()
    arrivals = add_all(pipe, first.cost, second.cost, "arrival", run=lanes.paths_each)
    best = lanes.select(pipe, Candidate(arrivals), margin)

    assert best.tag is not None
    found = lanes.trace_back(pipe, best.tag, ["sign", *["reliabilities"] * margin])
    stage, fields = pipe.align(*found.get("reliabilities", []), *found["sign"][::-1], best.tag)
    return replace(best, tag=Wire(join(*fields), stage))
