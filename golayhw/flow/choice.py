"""Finding the smallest core that carries a rate at a clock, on a device or a library of cells."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from itertools import product
from numbers import Real
from pathlib import Path
from typing import Any

from .. import tools
from ..errors import InputError, check_at_least
from ..files.atomic import PathLike
from ..model.options import CHOICES, DECODER_DEFAULTS, SMALLEST, Options, not_applicable
from . import timing
from .chip import map_to_library
from .design import EmittedCore, Synthesis
from .device import DeviceNetlist
from .fitting import folds
from .library import Library
from .nextpnr import NoRoomError
from .search import DEPTHS, Trial, search
from .synth import read_library
from .targets import DEVICES

_QUANTITY = re.compile(r"((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([kKMG]?)(.*)")
_PREFIXES = {"": 1, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}
_UNITS = {"rate": ("bit/s", "bits/s", "b/s", "bps", "bit"), "clock": ("Hz", "hz")}


@dataclass(frozen=True)
class Choice:
    """The smallest core that meets the need; or, if none has `met` it, the closest."""

    met: bool
    options: Options
    synthesis: Synthesis | None  # there is none if no core can give the rate at that clock
    reason: str  # in a sentence
    tried: tuple[Trial, ...]


def _quantity(what: str, given: float | str) -> float:
    """A number, or a text with an SI prefix and its unit. There is no `m`, and no byte."""
    value = float(given) if isinstance(given, Real) else math.nan
    found = _QUANTITY.fullmatch(given.strip()) if isinstance(given, str) else None
    if found and found[3] in ("", *_UNITS[what]):
        value = float(found[1]) * _PREFIXES[found[2]]
    if not 0 < value < math.inf:
        examples = f"2e6, 2M or 2M{_UNITS[what][0]}"
        raise InputError(f"the {what} must be a positive number like {examples}, not {given!r}")
    return value


def _text(value: float, unit: str) -> str:
    prefix = next((prefix for prefix in "GMk" if value >= _PREFIXES[prefix]), "")
    return f"{value / _PREFIXES[prefix]:.5g} {prefix}{unit}"


def name(options: Options) -> str:
    """As the benchmarks name a core, but always with its pipeline."""
    if options.core == "decoder":
        return f"{options.arch} {options.cycles} {options.pipeline}"
    return f"{options.core} {options.pipeline}"


def _depths(options: Options) -> Sequence[str]:
    """The pipelines that differ, the lightest first."""
    if options.cycles == SMALLEST:  # its lighter ones are one circuit, mapped for area or speed
        return ("none", "half", "full") if options.asic else ("none", "full")
    return ("none", "full") if options.core == "encoder" else DEPTHS


def variants(core: str, kept: dict[str, Any]) -> list[Options]:
    """Every core with the `kept` options, in the order that `search` wants."""
    if core == "decoder":
        given: dict[str, Any] = {"arch": "wagner", **kept}  # which has every fold
        first = Options(core, **given)
        arches = [first.arch] if "arch" in kept else ["wagner", "viterbi"]
        all_cycles = [first.cycles] if "cycles" in kept else reversed(CHOICES["cycles"])
        shapes = [
            replace(first, arch=arch, cycles=cycles)
            for cycles, arch in product(all_cycles, arches)
            if cycles in folds(arch)
        ]
    elif unfit := [key for key in kept if key in DECODER_DEFAULTS]:
        raise not_applicable(unfit[0], core)
    else:
        shapes = [Options(core, **kept)]
    if "pipeline" in kept:
        return shapes
    return [replace(shape, pipeline=depth) for shape in shapes for depth in _depths(shape)]


def bits_a_clock(options: Options) -> float:
    return options.code.k / options.period


def _logged(trial: Trial) -> Trial:
    result = trial.synthesis
    news = [f"an area of {trial.size:,g}" if result.area else f"{trial.size:,} cells"]
    if trial.shortage:
        news = [f"it needs {trial.shortage}"]
    if result.mhz is not None:
        news.append(f"{result.mhz:g} MHz")
    tools.log.info("%s: %s", name(trial.options), ", ".join(news))
    return trial


class OnDevice:
    """Keeps each netlist in `directory`, so that timing a core does not synthesize it again."""

    def __init__(self, directory: Path, target: str, seed: int) -> None:
        self.directory, self.target, self.seed = directory, target, seed
        self.netlists: dict[Options, DeviceNetlist] = {}

    def synthesize(self, options: Options) -> Trial:
        folder = self.directory / str(len(self.netlists))
        netlist = self.netlists[options] = DeviceNetlist(folder, EmittedCore(options), self.target)
        try:
            return _logged(Trial(options, netlist.pack(limit=1)))
        except NoRoomError as error:
            return _logged(Trial(options, netlist.unplaced, error.usage))

    def time(self, options: Options) -> Trial:
        netlist = self.netlists[options]
        try:
            return _logged(Trial(options, netlist.place(self.seed)))
        except NoRoomError as error:
            return _logged(Trial(options, netlist.unplaced, error.usage))


def on_library(library: Library, options: Options, clock_gating: bool) -> Trial:
    """Standard cells are timed as they are synthesized."""
    result = map_to_library(EmittedCore(options), library, clock_gating=clock_gating)
    return _logged(Trial(options, result))


def _closest(tried: list[Trial], clock: float) -> Choice:
    if timed := [trial for trial in tried if trial.synthesis.mhz is not None]:
        best = max(timed, key=lambda trial: trial.synthesis.mhz or 0)
        reason = (
            f"no core that gives the rate reaches {_text(clock, 'Hz')}; "
            f"the closest is {name(best.options)}, at {best.synthesis.mhz:g} MHz"
        )
        if any(trial.shortage for trial in tried):
            reason += ", and larger ones do not fit"
    else:
        best = min(tried, key=lambda trial: trial.shortage.share if trial.shortage else math.inf)
        reason = (
            f"no core that gives the rate fits the {best.synthesis.target}; "
            f"the closest is {name(best.options)}, which needs {best.shortage}"
        )
    return Choice(False, best.options, best.synthesis, reason, tuple(tried))


def _out_of_reach(cores: list[Options], rate: float, clock: float) -> Choice:
    fastest = max(cores, key=bits_a_clock)
    bits = bits_a_clock(fastest)
    reason = (
        f"no core with these options gives {_text(rate, 'bit/s')} at {_text(clock, 'Hz')}; "
        f"the closest is {name(fastest)}, which gives {_text(bits * clock, 'bit/s')} "
        f"and would need {_text(rate / bits, 'Hz')}"
    )
    return Choice(False, fastest, None, reason, ())


def _not_default(options: Options) -> dict[str, Any]:
    default = Options(options.core)
    values = {field.name: getattr(options, field.name) for field in fields(options)}
    return {key: value for key, value in values.items() if value != getattr(default, key)}


def choose(
    core: str | Options = "decoder",
    *,
    rate: float | str,
    clock: float | str,
    target: str | None = None,
    liberty: PathLike | Sequence[PathLike] | None = None,
    dont_use: str | Sequence[str] = (),
    clock_gating: bool = False,
    seed: int = 1,
    **options: Any,
) -> Choice:
    """The smallest core that takes `rate` message bits a second at a `clock` in hertz.

    It is synthesized and timed on a device or a library, which are named as for `synthesize`. It
    keeps the `options`, and chooses those of `arch`, `cycles` and `pipeline` that are not among
    them. `core` may also be an `Options`, and then what differs from the defaults is kept. On a
    library, `tech` is "asic" unless it is given.
    """
    rate, clock = _quantity("rate", rate), _quantity("clock", clock)
    check_at_least("the seed", seed, 0)
    if isinstance(core, Options):
        options = _not_default(core) | options
        core = core.core
    cores = variants(core, options if liberty is None else {"tech": "asic"} | options)
    library = read_library(liberty, target, dont_use, clock_gating)
    if library:
        timing.find_sta(library)
    elif target not in DEVICES:
        devices = ", ".join(DEVICES)
        raise InputError(f"to time a core, give --liberty, or a device as --target: {devices}")

    # A rate that is met exactly must not be lost to rounding.
    candidates = [each for each in cores if bits_a_clock(each) * clock >= rate * (1 - 1e-12)]
    if not candidates:
        return _out_of_reach(cores, rate, clock)
    if library:
        measure = partial(on_library, library, clock_gating=clock_gating)
        best, tried = search(candidates, clock / 1e6, measure, measure)
    else:
        with tools.scratch() as directory:
            device = OnDevice(directory, str(target), seed)
            best, tried = search(candidates, clock / 1e6, device.synthesize, device.time)
    if best is None:
        return _closest(tried, clock)
    given = _text(bits_a_clock(best.options) * clock, "bit/s")
    reason = f"{name(best.options)} is the smallest, and gives {given} at {_text(clock, 'Hz')}"
    return Choice(True, best.options, best.synthesis, reason, tuple(tried))
