"""Compare-select: keeping the cheapest of several candidates. On a tie the earlier one stays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from amaranth.hdl import Mux

from .arithmetic import add_all
from .comparators import least, less, less_later, minimum
from .logic import choose
from .pipeline import Pipeline, Wire
from .rank import count_of, join


@dataclass(frozen=True)
class Candidate:
    """The best of some set of paths: its cost, and a tag that says which it is.

    `second` is the cost of the set's next best path. It is None for a set of one, and whenever
    the margin is not wanted. With ranks in its fields, it is that many candidates.
    """

    cost: Wire
    tag: Wire | None = None
    second: Wire | None = None

    @property
    def count(self) -> int:
        return count_of(self.cost.value)

    def take(self, indices: Sequence[int]) -> "Candidate":
        tag, second = (None if w is None else w.take(indices) for w in (self.tag, self.second))
        return Candidate(self.cost.take(indices), tag, second)


def extend(pipe: Pipeline, paths: Candidate, extra: Wire, name: str, run: int) -> Candidate:
    """Add a cost to every path of each candidate."""
    extended = replace(paths, cost=add_all(pipe, paths.cost, extra, name, run=run))
    if paths.second is None:
        return extended
    return replace(extended, second=add_all(pipe, paths.second, extra, f"{name}_second", run=run))


def _select(
    pipe: Pipeline, a: Candidate, b: Candidate, name: str, margin: bool, unhurried: bool
) -> Candidate:
    if unhurried:
        stage, (choice, x, y) = pipe.align(less_later(pipe, b.cost, a.cost), a.cost, b.cost)
        smaller = choose(choice, y, x)
    else:
        stage, (x, y) = pipe.align(a.cost, b.cost)
        smaller, choice = least(pipe, x, y)
    later = Wire(choice, stage)
    cost = pipe.register(smaller, stage, name, bound=min(a.cost.top, b.cost.top))

    if a.tag is None or b.tag is None:
        tag = pipe.register(choice, stage, f"{name}_tag")
    else:
        # Tags run a clock behind the costs, which takes their load off the comparison.
        behind = pipe.delay(later, stage + (not pipe.compact))
        tag_stage, (taken, *tags) = pipe.align(behind, b.tag, a.tag)
        tag = pipe.register(join(choose(taken, *tags), taken), tag_stage, f"{name}_tag")

    if not margin:
        return Candidate(cost, tag)
    top = max(a.cost.top, b.cost.top)
    second = pipe.register(choose(choice, x, y), stage, f"{name}_loser", bound=top)
    if a.second is not None and b.second is not None:
        # The loser's own second cannot beat the loser, so only the winner's counts.
        own_stage = max(stage + 1, a.second.stage, b.second.stage)
        choice = pipe.at(later, own_stage)
        own = choose(choice, pipe.at(b.second, own_stage), pipe.at(a.second, own_stage))
        own = pipe.wire(own, f"{name}_own")
        rival = minimum(pipe, own, pipe.at(second, own_stage))[: len(second)]
        second = pipe.register(rival, own_stage, f"{name}_second", bound=top)
    return Candidate(cost, tag, second)


def compare_tree(
    pipe: Pipeline, rivals: Candidate, name: str, margin: bool, *, keep: int = 1, wide: bool = False
) -> Candidate:
    """Cut the rivals into `keep` runs of 2**k, and keep the cheapest of each.

    Its index in the run goes on top of its tag. A level takes one clock, or two for `wide` costs,
    which would otherwise limit the clock.
    """
    while rivals.count > keep:
        a, b = (rivals.take(range(start, rivals.count, 2)) for start in (0, 1))
        rivals = _select(pipe, a, b, name, margin, wide and not pipe.compact)
    return rivals


def running_best(pipe: Pipeline, new: Candidate, first: Wire) -> Candidate:
    """The cheapest candidate since `first` was set. After a word's last step, that is its best."""
    assert new.tag is not None
    stage = new.cost.stage
    best = pipe.signal(len(new.cost), "best")
    restart = pipe.at(first, stage)
    take = pipe.lut(restart | less(pipe, new.cost.value, best))
    pipe.update(best, new.cost.value, take)
    taken = Wire(take, stage)

    tag_stage, (tag, enable) = pipe.align(new.tag, taken)
    best_tag = pipe.register(tag, tag_stage, "best_tag", enable=enable)
    if new.second is None:
        return Candidate(Wire(best, stage + 1, new.cost.top), best_tag)

    # Each step leaves one rival: the displaced best, or else the newcomer. The second best of all
    # is the cheapest rival, or the second within the winning step.
    ones = (1 << max(len(best), len(new.second))) - 1
    rival = pipe.register(Mux(restart, ones, Mux(take, best, new.cost.value)), stage, "rival")
    kept = pipe.signal(len(rival), "best_rival")
    pipe.update(kept, rival.value, pipe.at(first, rival.stage) | less(pipe, rival.value, kept))
    own_stage, (own, enable) = pipe.align(new.second, taken)
    best_own = pipe.register(own, own_stage, "best_own", enable=enable)
    last, (x, y) = pipe.align(best_own, Wire(kept, rival.stage + 1))
    second = pipe.register(minimum(pipe, x, y), last, "best_second")
    return Candidate(Wire(best, stage + 1, new.cost.top), best_tag, second)
