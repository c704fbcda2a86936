"""The margin. The runner-up is decided on in another family, or is the winner's near relative."""

from ..logic.contract import anything
from ..logic.terms import Bits, Term, every, implies, some, substitute
from ..logic.words import Word, bits_of, first_true, mux, same, spell, total, xor
from .search import Search


def _other_families(search: Search) -> tuple[Term, Bits]:
    """None has a path metric below `best.runner_up`, and the one that is returned has just that."""
    run, second, step = (
        search.run,
        search.best.runner_up,
        "the runner-up's metric is another family's",
    )
    others, own = ~search.is_winners, search.split(search.winner)[0]
    using = run.facts("tag", "lowest", "runner-up")
    below = run.show(step, implies(others, second <= search.path_metric), using=using)

    meets = [
        ~spell(own, k) & (second >= search.arch.path_metric(x))
        for k, x in enumerate(search.families)
    ]
    one = run.show(step, some(meets), using=run.facts("tag", "lowest", "runner-up exists"))
    family = first_true(meets)
    named = [implies(spell(family, k), each) for k, each in enumerate(meets)]
    one = run.show(step, *named, using=[one], hiding=meets, integers=False)
    met = implies(same(search.family, family), others, second >= search.path_metric)
    return below & run.show(step, met, using=[one], hiding=family), family


def _reliabilities(search: Search, winner: Term) -> Term:
    """They travel in a tag, where only their bits are known to be right."""
    run, step = search.run, "the margin sees the winner's own reliabilities"
    whole = search.traced["reliability"]
    reported = search.arch.reliabilities(whole)
    wanted = search.arch.reliabilities(Word(search.decision.reliability, whole.shape))
    x, y = (anything(name, reported[0].shape) for name in "xy")
    equal = run.show(step, implies(same(x.bits, y.bits), x.value == y.value), integers=False)
    pairs = list(zip(reported, wanted))
    using = [winner, *(run.instance(equal, {x: a.bits, y: b.bits}) for a, b in pairs)]
    seen = [a.value == b.value for a, b in pairs]
    rest = len(reported.bits)
    seen.append(same(whole.bits[rest:], search.decision.reliability[rest:]))
    return run.show(step, implies(search.is_winners, *seen), using=using, hiding=search.opaque)


def show_runner_up(
    search: Search, margin: Term, branches: Term, rule: Term, winner: Term
) -> tuple[Term, Bits]:
    """Every other path lags by the margin, and the one that is returned by no more."""
    run, decided, opaque = search.run, search.decision.choice, search.opaque
    families, second = _other_families(search)
    unsaturated, gap = (
        margin < search.options.max_margin,
        search.best.runner_up - search.best.metric,
    )
    is_related = unsaturated & (margin != gap)

    step = "the nearest other member of the winner's family is counted"
    loss, wanted = (
        total(search.losses(search.choice)),
        search.arch.mending(search.branches) + margin,
    )
    changes = [bits_of(k, len(decided)) for k in range(1 << len(decided))]
    near = [some(x) & (total(search.losses(xor(decided, x))) == wanted) for x in changes]
    nearest, is_undecided = xor(decided, first_true(near)), ~same(search.choice, decided)
    goals = [
        margin <= gap,
        implies(search.is_winners & is_undecided, loss >= wanted),
        implies(search.is_winners & is_related, some(near)),
    ]
    using = [branches, _reliabilities(search, winner), *run.facts("gap")]
    members = every([run.show(step, each, using=using, hiding=opaque) for each in goals])
    attained = implies(some(near) & same(search.choice, nearest), loss == wanted, is_undecided)
    members &= run.show(step, attained, using=[], hiding=opaque)

    family = mux(is_related, search.split(search.winner)[0], second)
    choice = mux(is_related, nearest, decided)
    is_runner_up = unsaturated & same(search.path.bits, search.join(family, choice))
    is_other, limit = ~same(search.path.bits, search.winner), search.peak - 2 * margin
    fact = run.show(
        "the runner-up lags by the margin, and no other path by less",
        implies(is_other, search.metric <= limit),
        implies(is_runner_up, is_other, search.metric == limit),
        using=[rule, winner, families, members],
        hiding=[*opaque, *second, *near, loss],
    )
    return fact, search.join(family, substitute(choice, dict(zip(search.family, family))))
