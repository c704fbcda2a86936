"""The test bench that all three simulators run, and what they hand back.

A bench only drives ports and records them. All judging happens afterwards, in one place.

After one clock of reset, each clock takes the next element of `control`, which repeats. The source
offers its next beat if OFFER is set, and then keeps offering it until it is taken. The sink is
ready if ACCEPT is set. A beat marked RESET is preceded by a clock of reset. The run ends when no
beat has been offered, in or out, for `drain` clocks after the last input, or after `limit` clocks.
"""

import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ..model.options import Options

OFFER, ACCEPT = 1, 2  # in `control`
FULL_RATE = np.array([OFFER | ACCEPT], np.uint8)  # the control that never stalls
LAST, RESET = 1, 2  # in a beat's flags
# An event is a clock on which one of the first three happened. UNKNOWN marks an X on an output.
TAKEN, VALID, WAS_RESET, READY, OUT_LAST, UNKNOWN = 1, 2, 4, 8, 16, 32

EVENT = np.dtype([("clock", "<u8"), ("data", "<u4"), ("user", "<u2"), ("flags", "<u2")])


@dataclass(frozen=True)
class Bench:
    beats: NDArray[np.uint8]  # a row for each: s_axis_tdata from its low byte, then the flags
    control: NDArray[np.uint8]
    drain: int
    limit: int


class Simulator(Protocol):
    options: Options
    latency: int

    def run(self, bench: Bench, vcd: Path | None) -> NDArray[np.void]:
        """The events, as an array of EVENT."""


def copy_waves(directory: Path, vcd: Path) -> None:
    with (directory / "waves.vcd").open("rb") as waves, vcd.open("wb") as target:
        shutil.copyfileobj(waves, target)
