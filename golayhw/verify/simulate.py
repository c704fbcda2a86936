"""Run a core cycle by cycle, and compare every beat and its timing with the model."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..code import gf2
from ..code.gf2 import Ints
from ..coding.arrays import port_words
from ..errors import InputError, ToolError, check_at_least, counted, warn
from ..export.verilog import core_to_verilog, default_name
from ..export.vhdl import core_to_vhdl
from ..files.atomic import PathLike, check_writable, replacing
from ..flow.ghdl import find_ghdl
from ..model.beats import Flags, input_beats, unpack_user
from ..model.codec import Decoded
from ..model.options import Options, OptionsLike, as_options
from ..rtl.axi import make_core
from ..rtl.core import Core
from ..stimulus.traffic import Reset, Traffic, random_ids, random_traffic, reset_kinds
from ..stimulus.words import mixed_words
from ..tools import log
from . import auto, c, scoreboard
from .bench import ACCEPT, OFFER, Bench, Simulator, make_bench
from .ghdl import GhdlSimulator
from .icarus import IcarusSimulator, find_icarus
from .pysim import AmaranthSimulator
from .verilator import VerilatorSimulator, require_tools

SIMULATORS = ("auto", "amaranth", "verilator", "icarus", "ghdl", "c")
_PATTERN_CLOCKS = 10_007  # prime, so that it does not lock to a core's period
_PATTERN_PERIODS = 50


@dataclass(frozen=True)
class Simulation:
    """What came out of the RTL, and how it differs from the model."""

    output: Ints  # the codeword or message of each word
    decoded: Decoded | None  # all of a decoder's fields
    clocks: int | None  # from the first beat taken to the last delivered; C has none
    latency: int | None  # of the first word
    mismatches: tuple[str, ...]
    simulator: str | None = None  # the one that `simulate` took

    @property
    def passed(self) -> bool:
        return not self.mismatches


def _unblocked(clocks: int, period: int, rng: np.random.Generator) -> Flags:
    """Spells of 2 to 8 periods that are true, between spells of 1 to 3 that are false."""
    spells = rng.integers([2 * period, period], [8 * period, 3 * period], (clocks // period, 2))
    return np.repeat(np.resize([True, False], spells.size), spells.ravel())[:clocks]


def stall_pattern(stalls: float, rng: np.random.Generator, period: int = 1) -> np.ndarray:
    """The source idles and the sink refuses, each with this probability.

    Single clocks never fill or starve a core with a long `period`, so it gets long stalls too.
    """
    clocks = max(_PATTERN_CLOCKS, _PATTERN_PERIODS * period + 1)
    offer, accept = rng.random((2, clocks)) >= stalls
    if stalls and period > 1:
        offer &= _unblocked(clocks, period, rng)
        accept &= _unblocked(clocks, period, rng)
    offer[0] = accept[0] = True
    return (offer * OFFER | accept * ACCEPT).astype(np.uint8)


def _report(options: Options, events: scoreboard.Events, faults: tuple[str, ...]) -> Simulation:
    out = scoreboard.delivered(events)
    output, decoded = out["data"].astype(np.int64), None
    if options.core != "encoder":
        decoded = unpack_user(options, output, out["user"].astype(np.int64))
    elif options.serial:
        n = options.code.n
        output = gf2.pack_array(output[: len(output) // n * n].reshape(-1, n))

    taken, offered = scoreboard.taken_at(events), scoreboard.offered_at(events)
    first_word = options.code.n - 1 if options.serial and options.core != "encoder" else 0
    latency = None
    if len(offered) and len(taken) > first_word:
        latency = int(offered[0] - taken[first_word])
    clocks = int(events["clock"][-1]) + 1 - int(taken[0]) if len(taken) else 0
    return Simulation(output, decoded, clocks, latency, faults)


def _run_bench(
    simulator: Simulator,
    traffic: Traffic,
    bench: Bench,
    vcd: PathLike | None,
    reported: int | None = None,
) -> Simulation:
    """All of the traffic is checked, but the outputs may be `reported` for just that many beats."""
    options, stalled = simulator.options, bool((bench.control != OFFER | ACCEPT).any())
    with replacing(vcd) if vcd is not None else nullcontext() as waves:
        events = simulator.run(bench, waves)
    faults = tuple(scoreboard.faults(options, simulator.latency, traffic, events, stalled=stalled))
    if reported is not None and len(later := scoreboard.taken_at(events)[reported:]):
        events = events[: np.searchsorted(events["clock"], later[0])]
    return _report(options, events, faults)


def run_traffic(
    simulator: Simulator, traffic: Traffic, control: np.ndarray, *, vcd: PathLike | None = None
) -> Simulation:
    """Simulate any traffic, under a pattern of OFFER and ACCEPT."""
    return _run_bench(simulator, traffic, make_bench(simulator, traffic, control), vcd)


def _after_reset(
    options: Options, data: Ints, last: Flags, reset_before: Sequence[int] = ()
) -> Traffic:
    kinds = zip(sorted(reset_before), reset_kinds())
    resets = {0: Reset()} | {int(beat): Reset(*kind) for beat, kind in kinds}
    ids = random_ids(options, len(last), np.random.default_rng(0))
    return Traffic(data, last, ids, resets=resets)


def run_beats(
    simulator: Simulator,
    data: Ints,
    last: Flags,
    control: np.ndarray,
    *,
    reset_before: Sequence[int] = (),
    vcd: PathLike | None = None,
) -> Simulation:
    """Simulate input beats with random ids, after one clock of reset.

    The resets in `reset_before` differ in length, and in when the source leaves them.
    """
    traffic = _after_reset(simulator.options, data, last, reset_before)
    return run_traffic(simulator, traffic, control, vcd=vcd)


def open_simulator(design: Core | Options, name: str, *, progress: bool = False) -> Simulator:
    """`name` is amaranth, verilator, icarus or ghdl."""
    core = make_core(design) if isinstance(design, Options) else design
    if name == "amaranth":
        return AmaranthSimulator(core, progress=progress)
    if name == "ghdl":
        return GhdlSimulator(core, core_to_vhdl(core), default_name(core.options))
    (find_icarus if name == "icarus" else require_tools)()  # before the work of emitting
    kind = IcarusSimulator if name == "icarus" else VerilatorSimulator
    return kind(core, core_to_verilog(core), default_name(core.options))


def simulate(
    options: OptionsLike,
    words: int | ArrayLike = 200,
    *,
    simulator: str = "auto",
    stalls: float | None = None,
    seed: int = 0,
    vcd: PathLike | None = None,
    progress: bool = False,
) -> Simulation:
    """Run `words`, or that many noisy and hostile ones, through a core's RTL.

    Random words are followed by resets, short packets and silences. These are checked too, but
    only the words asked for are in the result.

    `stalls` is the chance, each clock, that the source idles and that the sink refuses. By default
    it is 0.25 for random words, and given words run at full rate.

    The simulator "auto" is whichever of "amaranth" and "verilator" should finish first, or
    Amaranth's if there are waveforms to write or Verilator cannot be used. "icarus" shows an X,
    "ghdl" runs the VHDL, and "c" runs the words through the core's C header, which has no clock.
    """
    options = as_options(options)
    if simulator not in SIMULATORS:
        raise InputError(f"the simulator must be one of {', '.join(SIMULATORS)}, not {simulator!r}")
    if simulator == "c" and (stalls is not None or vcd is not None):
        raise InputError("C has no clock, so stalls and waveforms do not apply to --simulator c")
    if stalls is None:
        stalls = 0.25 if isinstance(words, int) else 0
    if not 0 <= stalls < 1:
        raise InputError(f"stalls must be at least 0 and below 1, not {stalls}")
    rng = np.random.default_rng(check_at_least("the seed", seed, 0))
    if isinstance(words, int):
        count, given = check_at_least("the number of words", words, 1), None
    elif not (count := len(given := port_words(options, words))):
        raise InputError("there are no words to simulate")
    if simulator == "c":
        log.info("simulating %s in c", counted(count, "word"))
        inputs = mixed_words(options, count, rng) if given is None else given
        output, decoded, faults = c.checked_run(options, inputs)
        return Simulation(output, decoded, None, None, faults, simulator)

    if simulator == "ghdl":
        find_ghdl()
    if vcd is not None:
        check_writable(vcd)
    core = make_core(options)
    if given is None:
        traffic = random_traffic(options, count, core.latency, rng)
    else:
        traffic = _after_reset(options, *input_beats(options, given, rng.random(count) < 0.25))
    bench = make_bench(core, traffic, stall_pattern(stalls, rng, options.period))
    reported = traffic.silences[0] if given is None else None

    def run_in(name: str) -> Simulation:
        log.info("simulating %s in %s", counted(count, "word"), name)
        running = open_simulator(core, name, progress=progress)
        return replace(_run_bench(running, traffic, bench, vcd, reported), simulator=name)

    if simulator != "auto":
        return run_in(simulator)
    if auto.takes_verilator(options, bench, waves=vcd is not None):
        try:
            return run_in("verilator")
        except (ToolError, InputError, OSError) as error:  # the last two: a full disk
            warn(f"Verilator would be faster, but {error}")
    return run_in("amaranth")
