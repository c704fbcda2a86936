"""The test bench that all four simulators run, and what they hand back.

A bench only drives ports and records them. All judging happens afterwards, in one place.

Each clock takes the next element of `control`, which repeats. The sink is ready if ACCEPT is set.
The source works through the steps of `script`, whose flags say what to do:

- SEND: from a clock with OFFER set, offer the step's beat until it is taken.
- SILENCE: offer nothing, until the output too has been idle for `patience` clocks.
- RESET: one clock of reset. With SEND as well, the beat is offered in it.
- None of these: one idle clock.

The run ends with the script. It is cut short if a beat has been refused for `patience` clocks with
the output idle, or once the core has offered more than `limit` beats.
"""

import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ..model.beats import input_bytes
from ..model.options import Options
from ..rtl.axi import port_widths
from ..rtl.core import Core
from ..stimulus.traffic import Traffic, patience

OFFER, ACCEPT = 1, 2  # in `control`
FULL_RATE = np.array([OFFER | ACCEPT], np.uint8)  # the control that never stalls
SEND, LAST, RESET, SILENCE = 1, 2, 4, 8  # in a step's flags
DATA_AT = 5  # the bytes of a step: flags, four of s_axis_tid, then s_axis_tdata; low bytes first

# An event is a clock on which a beat was taken, reset was on or had just been, or the output moved.
# The output stands still while it is idle, and while a stalled beat waits unchanged.
# READY is m_axis_tready, ROOM is s_axis_tready, and UNKNOWN marks an X on an output.
TAKEN, VALID, IN_RESET, READY, OUT_LAST, ROOM, UNKNOWN = 1, 2, 4, 8, 16, 32, 64
EVENT = np.dtype(
    [("clock", "<u8"), ("data", "<u4"), ("id", "<u4"), ("user", "<u4"), ("flags", "<u4")]
)


@dataclass(frozen=True)
class Bench:
    script: NDArray[np.uint8]  # a row for each step
    control: NDArray[np.uint8]
    patience: int
    limit: int


class Simulator(Protocol):
    options: Options
    latency: int

    def run(self, bench: Bench, vcd: Path | None) -> NDArray[np.void]:
        """The events, as an array of EVENT."""


def _script(options: Options, traffic: Traffic) -> NDArray[np.uint8]:
    ids = traffic.ids.astype("<u4")[:, None].view(np.uint8)
    flags = (SEND | traffic.last * LAST).astype(np.uint8)
    beats = np.column_stack([flags, ids, input_bytes(options, traffic.data)])

    before = {beat: [SILENCE] for beat in (*traffic.silences, len(beats))}
    for beat, reset in traffic.resets.items():
        steps = [0] * reset.delay + [RESET] * (reset.clocks - reset.offered)
        steps += [RESET | int(flags[beat])] * reset.offered
        before[beat] = before.get(beat, []) + steps
    parts, start = [], 0
    for beat, steps in sorted(before.items()):
        rows = beats[[min(beat, len(beats) - 1)] * len(steps)]
        rows[:, 0] = steps
        parts += [beats[start:beat], rows]
        start = beat
    return np.concatenate(parts)


def make_bench(core: Core | Simulator, traffic: Traffic, control: NDArray[np.uint8]) -> Bench:
    assert np.bitwise_or.reduce(control) == OFFER | ACCEPT, "the run would never end"
    options = core.options
    outputs = options.code.n if options.serial and options.core == "encoder" else 1
    waited = patience(options, core.latency)
    return Bench(_script(options, traffic), control, waited, len(traffic.last) * outputs)


def port_macros(options: Options) -> dict[str, int]:
    """What a bench in Verilog or C++ must know of the ports. It has no macro for a missing one."""
    inputs, outputs = port_widths(options)
    widths = {
        "IN_BITS": inputs["s_axis_tdata"],
        "OUT_BITS": outputs["m_axis_tdata"],
        "USER_BITS": outputs.get("m_axis_tuser", 0),
        "ID_BITS": options.id_bits,
        "RESET_LOW": int(options.reset_low),
        "NO_INITIAL_VALUES": int(options.asic),
    }
    return {name: value for name, value in widths.items() if value}


def copy_waves(directory: Path, vcd: Path) -> None:
    with (directory / "waves.vcd").open("rb") as waves, vcd.open("wb") as target:
        shutil.copyfileobj(waves, target)
