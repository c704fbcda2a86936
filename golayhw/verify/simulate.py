"""Run a core cycle by cycle, and compare every beat and its timing with the model."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..code import gf2
from ..code.gf2 import Ints
from ..errors import InputError, check_at_least
from ..export.verilog import core_to_verilog, default_name
from ..files.atomic import PathLike, replacing
from ..model.beats import Flags, input_beats, input_bytes, port_words, unpack_user
from ..model.codec import Decoded
from ..model.options import Options, OptionsLike, as_options
from ..model.stimulus import mixed_words
from ..rtl.axi import make_core
from ..tools import log
from . import scoreboard
from .bench import ACCEPT, LAST, OFFER, RESET, VALID, Bench, Simulator
from .icarus import IcarusSimulator, find_icarus
from .pysim import AmaranthSimulator
from .verilator import VerilatorSimulator, find_verilator

SIMULATORS = ("amaranth", "verilator", "icarus")
_PATTERN_CLOCKS = 10_007  # prime, so that it does not lock to a core's period


@dataclass(frozen=True)
class Simulation:
    """What came out of the RTL, and how it differs from the model."""

    output: Ints  # the codeword or message of each word
    decoded: Decoded | None  # all of a decoder's fields
    clocks: int
    latency: int | None  # of the first word
    mismatches: tuple[str, ...]

    @property
    def passed(self) -> bool:
        return not self.mismatches


def stall_pattern(stalls: float, rng: np.random.Generator) -> np.ndarray:
    """The source idles and the sink refuses, each with this probability."""
    offer, accept = rng.random((2, _PATTERN_CLOCKS)) >= stalls
    offer[0] = accept[0] = True
    return (offer * OFFER | accept * ACCEPT).astype(np.uint8)


def run_beats(
    simulator: Simulator,
    data: Ints,
    last: Flags,
    control: np.ndarray,
    *,
    reset_before: Sequence[int] = (),
    vcd: PathLike | None = None,
) -> Simulation:
    """Simulate any sequence of input beats, under a pattern of OFFER and ACCEPT."""
    options = simulator.options
    flags = (last * LAST).astype(np.uint8)
    flags[list(reset_before)] |= RESET
    drain = simulator.latency + 2 * options.period
    # No beat needs longer than this, even if each of its bits meets the pattern's longest stall.
    gaps = [np.diff(np.flatnonzero(np.tile(control, 2) & bit)).max() for bit in (OFFER, ACCEPT)]
    limit = (len(data) + 1) * (drain + int(sum(gaps)) * options.period)
    bench = Bench(np.column_stack([input_bytes(options, data), flags]), control, drain, limit)
    with replacing(vcd) if vcd is not None else nullcontext() as waves:
        events = simulator.run(bench, waves)

    stalled = bool((control != OFFER | ACCEPT).any())
    faults = tuple(
        scoreboard.faults(options, simulator.latency, data, last, events, stalled=stalled)
    )
    out = scoreboard.delivered(events)
    output, decoded = out["data"].astype(np.int64), None
    if options.core != "encoder":
        decoded = unpack_user(options, output, out["user"].astype(np.int64))
    elif options.serial:
        n = options.code.n
        output = gf2.pack_array(output[: len(output) // n * n].reshape(-1, n))

    latency = None
    taken, offered = scoreboard.taken_at(events), events["clock"][events["flags"] & VALID != 0]
    first_word = options.code.n - 1 if options.serial and options.core != "encoder" else 0
    if len(offered) and len(taken) > first_word:
        latency = int(offered[0]) - int(taken[first_word])
    clocks = int(events["clock"][-1]) + 1 if len(events) else 0
    return Simulation(output, decoded, clocks, latency, faults)


def open_simulator(options: Options, name: str, *, progress: bool = False) -> Simulator:
    if name == "amaranth":
        return AmaranthSimulator(make_core(options), progress=progress)
    if name not in SIMULATORS:
        raise InputError(f"the simulator must be one of {', '.join(SIMULATORS)}, not {name!r}")
    (find_icarus if name == "icarus" else find_verilator)()
    core = make_core(options)
    kind = IcarusSimulator if name == "icarus" else VerilatorSimulator
    return kind(core, core_to_verilog(core), default_name(options))


def simulate(
    options: OptionsLike,
    words: int | ArrayLike = 200,
    *,
    simulator: str = "amaranth",
    stalls: float | None = None,
    seed: int = 0,
    vcd: PathLike | None = None,
    progress: bool = False,
) -> Simulation:
    """Run `words`, or that many noisy and hostile ones, through a core's RTL.

    `stalls` is the chance, each clock, that the source idles and that the sink refuses. By default
    it is 0.25 for random words, and given words run at full rate.
    """
    options = as_options(options)
    if stalls is None:
        stalls = 0.25 if isinstance(words, int) else 0
    if not 0 <= stalls < 1:
        raise InputError(f"stalls must be at least 0 and below 1, not {stalls}")
    rng = np.random.default_rng(check_at_least("the seed", seed, 0))
    if isinstance(words, int):
        inputs = mixed_words(options, check_at_least("the number of words", words, 1), rng)
    elif not len(inputs := port_words(options, words)):
        raise InputError("there are no words to simulate")
    data, last = input_beats(options, inputs, rng.random(len(inputs)) < 0.25)
    log.info("simulating %s words in %s", f"{len(inputs):,}", simulator)
    running = open_simulator(options, simulator, progress=progress)
    return run_beats(running, data, last, stall_pattern(stalls, rng), vcd=vcd)
