"""Contracts of the blocks that know nothing of Golay codes."""

from collections.abc import Mapping, Sequence

from ...rtl.parts.add_compare_select import AddCompareSelect
from ...rtl.parts.delays import MemoryDelay
from ...rtl.parts.gates import Less, Minimum
from ...rtl.parts.running import RunningBest
from ...rtl.parts.select import Candidate, CompareSelect
from ..logic.contract import Contract, contract
from ..logic.induction import Monitor, State
from ..logic.run import Run
from ..logic.terms import TRUE, Bits, Term, every, implies, some
from ..logic.words import Word, exceed, mux, pick, same, spell


class _Circling(Monitor):
    def __init__(self, block: MemoryDelay) -> None:
        self.depth = block.latency

    def invariants(self, now: State) -> Mapping[str, Sequence[Term]]:
        return {"in range": [now("place") < self.depth]}


@contract(MemoryDelay, monitor=_Circling)
def _memory_delay(block: MemoryDelay, c: Contract) -> None:
    """The output is the input, after the stated delay."""
    c.equate(c.output("o").bits, c.port("i").bits)


@contract(Less)
def _less(block: Less, c: Contract) -> None:
    """The output says whether the first number is less than the second."""
    c.equate(c.output("o").bits, [c.port("a").value < c.port("b").value])


@contract(Minimum)
def _minimum(block: Minimum, c: Contract) -> None:
    """The smaller of two numbers is picked, and on a tie the first."""
    a, b = c.port("a"), c.port("b")
    c.equate(c.output("b_wins").bits, [b.value < a.value])
    c.equate(c.output("least").bits, mux(b.value < a.value, b.bits, a.bits))


def fits(candidate: Word, form: Candidate) -> Term:
    """Its metrics are in order, and within the bound that sets the widths further on."""
    if form.runner_up:
        return (candidate.metric <= candidate.runner_up) & (candidate.runner_up <= form.bound)
    return candidate.metric <= form.bound


def selection(
    best: Word, index: Bits, metrics: Sequence[Term], runners_up: Sequence[Term] = ()
) -> dict[str, Term]:
    """`best` is the first of the lowest. Its `runner_up`, if any, is the lowest of all the others.

    Where the candidates have `runners_up` of their own, the winner's is one of those metrics.
    """
    won = [spell(index, k) for k in range(len(metrics))]
    lowest = [(best.metric <= x) & implies(here, best.metric >= x) for here, x in zip(won, metrics)]
    said = {
        "lowest": every([some(won), *lowest]),
        "first": every(implies(exceed(index, k), best.metric < x) for k, x in enumerate(metrics)),
    }
    if "runner_up" in best:
        others = [*zip([~here for here in won], metrics), *zip(won, runners_up)]
        said["runner-up"] = every(implies(counts, best.runner_up <= x) for counts, x in others)
        said["runner-up exists"] = some(counts & (best.runner_up >= x) for counts, x in others)
    return said


def _best_of(best: Word, candidates: Sequence[Word]) -> tuple[Bits, dict[str, Term]]:
    """The index on top of the tag, and what is to be said of the metrics."""
    index = best["tag"].bits[len(candidates[0].optional("tag")) :]
    runners_up = [each.runner_up for each in candidates if "runner_up" in each]
    return index, selection(best, index, [each.metric for each in candidates], runners_up)


def _has_its_tag(best: Word, index: Bits, candidates: Sequence[Word]) -> Term:
    tags = [each.optional("tag") for each in candidates]
    return same(best["tag"].bits[: -len(index)], pick(index, tags))


def _select(
    block: CompareSelect | RunningBest, c: Contract, best: Word, candidates: Sequence[Word]
) -> None:
    c.assume("fits", *(fits(each, block.candidate) for each in candidates))
    index, said = _best_of(best, candidates)
    for label, formula in said.items():
        c.guarantee(label, formula)
    c.guarantee("fits", fits(best, block.best))
    c.guarantee("tag", _has_its_tag(best, index, candidates))


@contract(CompareSelect, integers=True)
def _compare_select(block: CompareSelect, c: Contract) -> None:
    """The first best candidate wins, with its tag, its index and any runner-up's metric."""
    _select(block, c, c.output("o"), list(c.port("i")))


def _step_by_step(block: RunningBest, run: Run) -> None:
    """A solver that is given all the steps at once tries each way in which they could go."""
    candidates, before, hidden = [], TRUE, list[Term]()
    for clock in range(1, 1 + (1 << block.step_bits)):
        candidates.append(run.read("i", clock))
        best = run.read("o", clock + block.latency)
        index, said = _best_of(best, candidates)
        goals, known = (
            [*said.values(), fits(best, block.best)],
            fits(candidates[-1], block.candidate),
        )
        before = run.show("the best so far is kept", *goals, using=[before, known], hiding=hidden)
        hidden = [*index, *(best[name].value for name in ("metric", "runner_up") if name in best)]
    choices = [run.read("better", clock + 1).value for clock in range(len(candidates))]
    run.show("tag", _has_its_tag(best, index, candidates), using=[], hiding=choices, integers=False)


@contract(RunningBest, integers=True, steps=_step_by_step)
def _running_best(block: RunningBest, c: Contract) -> None:
    """The first best step wins, with its tag, its number and any runner-up's metric."""
    steps = c.steps(1 << block.step_bits)
    _select(block, c, c.port("o", steps[-1] + block.latency), [c.port("i", each) for each in steps])


def _extended(block: AddCompareSelect, paths: Word, branches: Word, field: str) -> list[Term]:
    """One of the two metrics of every path, if they have it, with the branch metric added."""
    if field not in block.path.layout.members:
        return []
    return [path[field].value + branch.value for path, branch in zip(paths, branches)]


@contract(AddCompareSelect)
def _add_compare_select(block: AddCompareSelect, c: Contract) -> None:
    """The first path of lowest sum survives, with its tag, its index and any runner-up's metric."""
    paths, branches, survivor = c.port("paths"), c.port("branch_metrics"), c.output("survivor")
    c.assume("fits", *(fits(each, block.path) for each in paths))
    c.assume("fits", *(each.value <= block.branch_bound for each in branches))
    tag, own = survivor.optional("tag"), block.path.tag_bits
    index = tag[own:]
    metrics, runners_up = (_extended(block, paths, branches, x) for x in ("metric", "runner_up"))
    for label, formula in selection(survivor, index, metrics, runners_up).items():
        c.guarantee(label, formula)
    c.guarantee("fits", fits(survivor, block.best))
    c.guarantee("tag", same(tag[:own], pick(index, [each.optional("tag") for each in paths])))
