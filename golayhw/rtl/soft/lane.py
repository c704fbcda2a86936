"""A lane, as the datapath sees it."""

from collections.abc import Sequence
from typing import Any

from amaranth.hdl import Array, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In

from ...code.folding import Folding
from ..parts.pipeline import Pipelined
from ..parts.select import Candidate

SECTION_NAMES = ("first", "second", "third")


def per_section(folding: Folding, layouts: Sequence[data.Layout]) -> dict[str, wiring.Member]:
    """The ports `first`, `second` and `third`, with an element for each branch of a lane."""
    counts = folding.first_states, folding.first_states, folding.end_states
    return {
        name: In(data.ArrayLayout(layout, count))
        for name, layout, count in zip(SECTION_NAMES, layouts, counts)
    }


class Lane(Pipelined):
    """One sub-trellis. It has the ports of `per_section`, and gives its best path at `o`."""

    branches: Sequence[Any]  # the format of each section's
    best: Candidate  # the format of `o`
    path: data.StructLayout  # that of its tag: any `reliability`, then `signs`, `a` and `c`


def look_up(branches: data.View, index: Value) -> Value:
    """The bits of one element of such a port. If there is only one, the index has no bits."""
    if not len(index):
        return Value.cast(branches[0])
    return Array(map(Value.cast, branches))[index]
