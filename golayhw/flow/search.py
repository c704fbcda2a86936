"""The order in which `choose` tries cores: from the smallest up, and as few as it can.

A core's size comes much sooner than its clock. So a core is timed only when it is the smallest that
is left, and it is synthesized only when what is known of the others lets it be that.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from math import log2

from ..model.options import CHOICES, SMALLEST, Options
from .design import Synthesis
from .nextpnr import Usage

DEPTHS = CHOICES["pipeline"][::-1]  # the lightest first

# The least share of its size that a core keeps when one thing changes. `python -m sim.choices`
# checks the choices that follow from them.
_HALF_THE_CYCLES = 1.1
_VITERBI = 1.1  # against Wagner's lanes
_VITERBI_FOLDED = 0.85  # from 16 cycles on
_DEEPER = 0.85  # where LUTs outnumber flip-flops, since shallow logic takes fewer of them
_DEEPER_THAN_NONE = 0.6

_NEAR = 0.9  # a core that reaches this share of the clock leaves hope for other folds


@dataclass(frozen=True)
class Trial:
    """A core that was synthesized. It has a clock rate only if it was timed as well."""

    options: Options
    synthesis: Synthesis
    shortage: Usage | None = None  # of a core that does not fit the device

    @property
    def size(self) -> float:
        """An FPGA's cells, or a chip's area."""
        return self.synthesis.area or self.synthesis.logic_cells or 0

    def reaches(self, mhz: float) -> bool:
        return self.synthesis.mhz is not None and self.synthesis.mhz >= mhz


def _depth(options: Options) -> int:
    return DEPTHS.index(options.pipeline)


def _least_growth(known: Trial, other: Options) -> float:
    """How large `other` is at least, as a multiple of a known core; or 0, if that does not tell."""
    options, luts = known.options, known.synthesis.luts
    if other.cycles > options.cycles or _depth(other) < _depth(options):
        return 0
    growth = _HALF_THE_CYCLES ** log2(options.cycles / other.cycles)
    if options.arch != other.arch:
        if other.arch == "wagner":
            return 0
        growth *= _VITERBI_FOLDED if other.cycles >= 16 else _VITERBI
    if _depth(other) > _depth(options) and luts and luts > known.synthesis.flip_flops:
        growth *= _DEEPER_THAN_NONE if options.pipeline == "none" else _DEEPER
    return growth


def _too_large(options: Options, trials: Iterable[Trial]) -> bool:
    return any(
        trial.shortage and trial.shortage.share * _least_growth(trial, options) > 1
        for trial in trials
    )


def _too_slow(options: Options, trials: Iterable[Trial], mhz: float) -> bool:
    """Fewer registers or fewer cycles do not mend a wide miss of the clock, or two near ones."""
    misses = [
        trial.synthesis.mhz
        for trial in trials
        if trial.synthesis.mhz is not None
        and not trial.reaches(mhz)
        and trial.options.arch == options.arch
        and _depth(trial.options) >= _depth(options)
        and trial.options.cycles >= options.cycles
        # The decoder with one adder is another design, and tells nothing of the rest.
        and (trial.options.cycles == SMALLEST) == (options.cycles == SMALLEST)
    ]
    return len(misses) >= 2 or any(reached < _NEAR * mhz for reached in misses)


def search(
    candidates: Sequence[Options],
    mhz: float,
    synthesize: Callable[[Options], Trial],
    time: Callable[[Options], Trial],
) -> tuple[Trial | None, list[Trial]]:
    """The smallest of `candidates` that reaches the clock, if one does, and all that were tried.

    The candidates come with the most cycles, Wagner's lanes and the lightest pipeline first.
    `time` gets only a core that `synthesize` has had, and has left without a clock rate.
    """
    trials: dict[Options, Trial] = {}

    def may_win(options: Options) -> bool:
        trial = trials.get(options)
        if trial and (trial.shortage or trial.synthesis.mhz is not None):
            return trial.reaches(mhz)
        if not trial and _too_large(options, trials.values()):
            return False
        return not _too_slow(options, trials.values(), mhz)

    def least_size(options: Options) -> float:
        if options in trials:
            return trials[options].size
        return max((t.size * _least_growth(t, options) for t in trials.values()), default=0)

    while left := [options for options in candidates if may_win(options)]:
        options = min(left, key=least_size)
        if options not in trials:
            trials[options] = synthesize(options)
        elif trials[options].reaches(mhz):
            return trials[options], list(trials.values())
        else:
            trials[options] = time(options)
    return None, list(trials.values())
