"""Where the smallest decoder's proof is cut, and what holds there."""

from collections.abc import Sequence
from dataclasses import dataclass

from amaranth.hdl import signed

from ....model.options import Options
from ....rtl.core import Core
from ....rtl.smallest.schedule import PATH_BITS, PHASES, PLACES
from ...logic.induction import State
from ...logic.route import Cut, witness
from ...logic.terms import TRUE, Bits, Term, every, implies, ite, term
from ...logic.words import Word, same, total
from ...statement.claims import conclusion, witnesses
from ..derivation import PATH_BITS as TRELLIS_BITS
from ..ports import at_ports, spec_of
from .rule import Family, Metrics

PATHS, OFFERED = 1 << PATH_BITS, PLACES - 1
PEAK = signed(16)  # holds any metric
WORD, PATH, WINNER = "ghost.symbols", "sequencer.path", "datapath.best.winner"
SIGNS, MARGIN = "datapath.rule.signs", "datapath.margin"


def metric_registers(options: Options) -> list[str]:
    if options.margin:
        return ["datapath.best.kept_metric", "datapath.best.second_metric"]
    return ["datapath.best.kept_metric"]


def tetrad_bound(core: Core) -> int:
    """The most that a tetrad adds to a path metric."""
    return (1 << len(core.datapath.sums.magnitude) - 1) - 1


def ceiling(core: Core, metrics: Metrics) -> Term:
    """The RTL's path metric p, of which less is better, stands for this metric less 2p."""
    return total(2 * tetrad_bound(core) + each for each in metrics.remainders)


class Standing:
    """The winner and the kept path metrics, when so many families are `done`."""

    def __init__(
        self, core: Core, metrics: Metrics, done: Term, winner: Word, kept: Sequence[Word]
    ) -> None:
        self.other, self.done, self.margin = metrics.family, done, core.options.margin
        self.winner, self.unbeaten = Family(metrics, winner.bits), (1 << len(kept[0].bits)) - 1
        self.least, self.second, top = kept[0].value, kept[-1].value, ceiling(core, metrics)
        self.peak, self.runner_up = top - 2 * self.least, top - 2 * self.second

    def bounds(self) -> Term:
        """No family so far, such as `other`, beats the winner, nor any other the runner-up."""
        ours, other, met = self.winner, self.other, self.other.number < self.done
        said = [
            implies(self.done == 0, self.least == self.unbeaten),
            implies(self.done > 0, ours.number < self.done, ours.best == self.peak),
            implies(met, other.best <= self.peak),
        ]
        if self.margin:
            said.append(implies(met & (other.number != ours.number), other.best <= self.runner_up))
            said.append(self.least <= self.second)
        return every(said)

    def is_runner_up(self, other: Family) -> Term:
        """This is said of some family."""
        met = (other.number < self.done) & (other.number != self.winner.number)
        said = ite(
            self.done > 1, met & (other.best == self.runner_up), self.second == self.unbeaten
        )
        return said if self.margin else TRUE


@dataclass(frozen=True)
class Outcome:
    """A `family` and its `signs` make the winner, whose metric is the `peak`."""

    metrics: Metrics
    family: Bits
    signs: Bits
    peak: Term

    @property
    def winner(self) -> Bits:
        return self.metrics.member(self.family, self.signs)

    def is_legal(self) -> Term:
        return same(self.metrics.signs(self.winner), self.signs)

    def is_greatest(self) -> Term:
        metrics = self.metrics
        return (metrics.metric <= self.peak) & (metrics.metric_of(self.winner) == self.peak)

    def others_lag(self, margin: Term) -> Term:
        path, metric = self.metrics.path, self.metrics.metric
        return implies(~same(path.bits, self.winner), metric <= self.peak - 2 * margin)

    def is_runner_up(self, path: Sequence[Term], margin: Term) -> Term:
        """This is said of some path."""
        attained = self.metrics.metric_of(path) == self.peak - 2 * margin
        unsaturated = margin < self.metrics.options.max_margin
        return implies(unsaturated, ~same(path, self.winner), attained)


class Cuts:
    """`loading` is any clock of that phase, `offering` the last of a word, and the rest a first."""

    def __init__(self, core: Core) -> None:
        self._core, self._options, self._spec = core, core.options, spec_of(core.options)

        def at(phase: str, place: int = 0) -> dict[str, int]:
            registers = {"phase": 1 << PHASES.index(phase), "place": place, "ready": 0}
            return {f"sequencer.{name}": value for name, value in registers.items()}

        family, best = {"runner-up": PATH_BITS}, {"peak": PEAK, "runner-up": TRELLIS_BITS}
        self.loading = Cut("loading", {"sequencer.phase": 1 << PHASES.index("loading")})
        self.searching = Cut("searching", at("searching"), self._searching, family)
        self.replaying = Cut("replaying", at("replaying"), self._replaying, family)
        self.counting = Cut("counting", at("counting"), self._counting, best)
        self.offering = Cut(
            "offering", at("counting", OFFERED), self._offering, witnesses(self._spec)
        )

    def _searching(self, state: State) -> dict[str, Term]:
        """The paths before the sequencer's are done."""
        return self._standing(state, state[PATH].value, state[WINNER])

    def _replaying(self, state: State) -> dict[str, Term]:
        """All paths are done, and the sequencer's is the winner."""
        return self._standing(state, term(PATHS), state[PATH])

    def _standing(self, state: State, done: Term, winner: Word) -> dict[str, Term]:
        metrics = Metrics(self._options, state[WORD])
        kept = [state[name] for name in metric_registers(self._options)]
        standing = Standing(self._core, metrics, done, winner, kept)
        other = Family(metrics, witness("runner-up", PATH_BITS).bits)
        return {"standing": standing.bounds() & standing.is_runner_up(other)}

    def _counting(self, state: State) -> dict[str, Term]:
        """The sequencer's path and the rule's signs make a best path of the trellis."""
        metrics = Metrics(self._options, state[WORD])
        peak = witness("peak", PEAK).value
        outcome = Outcome(metrics, state[PATH].bits, state[SIGNS].bits[::-1], peak)
        said = {"legal": outcome.is_legal(), "greatest": outcome.is_greatest()}
        if self._options.margin:
            second, margin = witness("runner-up", TRELLIS_BITS), state[MARGIN].value
            said["lags"] = outcome.others_lag(margin) & outcome.is_runner_up(second.bits, margin)
        return said

    def _offering(self, state: State) -> dict[str, Term]:
        """The datapath has a result that is right for the word."""
        spec = self._spec
        word, result = witness("word", spec.word).bits, witness("result", spec.result).bits
        held = same(word + result, state[WORD].bits + at_ports(spec, state["datapath.result"]))
        return {"held": held, **conclusion(spec)}
