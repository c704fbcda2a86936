"""A word's 4096 clocks: a pass to load it, a pass for each path, and three more for the winner.

The `place` counts the clocks of a pass. Trellis position p is read at place p, and the places after
the last position let the pipeline drain, so that no two passes overlap.
"""

from collections.abc import Container

from amaranth.hdl import Array, Const, Value

from ..parts.pipeline import Stage

PHASES = ("loading", "searching", "replaying", "mending", "counting")
POSITIONS, TETRADS = 24, 6
PATH_BITS = 7
PLACES, SEARCH_PLACES = 32, 31  # 4 × 32 + 128 × 31 = 4096


def among(place: Value, places: Container[int]) -> Value:
    """Whether `place` is one of them. A table is smaller than comparisons with carry chains."""
    return Array(Const(each in places, 1) for each in range(PLACES))[place]


def tetrad_ends(stage: Stage) -> range:
    """The place at which each tetrad's last position reaches that stage."""
    return range(3 + stage.clock, POSITIONS + stage.clock, 4)
