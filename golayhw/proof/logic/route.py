"""What holds after too many clocks for an invariant: induction on legs, from one cut to the next.

A module's life begins at the first cut, and so it does after a reset. Each cut that is reached has
a leg, and each leg ends at a cut, on the clock that is the next leg's clock 0. So every clock lies
on a leg, and each cut's formulas hold whenever a leg ends there.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from amaranth.hdl import ShapeLike

from .induction import Bench, Moment, State, reset_of
from .terms import TRUE, Term, implies, some, variables
from .words import Word, same, spell

Values = Mapping[str, Sequence[Term]]


def witness(name: str, shape: ShapeLike) -> Word:
    """A value that is said to exist, and to be the same for every value of `anything`."""
    return Word.unknown(f"witness {name}", shape)


@dataclass(frozen=True, eq=False)
class Cut:
    """Values of some `registers`, and what it `says` of the same clock and of its `witnesses`."""

    name: str
    registers: Mapping[str, int]
    says: Callable[[State], Mapping[str, Term]] = lambda _: {}
    witnesses: Mapping[str, ShapeLike] = field(default_factory=dict)


@dataclass(frozen=True)
class Route:
    """For each cut, its leg's clocks and what walks it. Only the `goal` has `signal` high."""

    first: Cut
    goal: Cut
    signal: str
    legs: Mapping[Cut, tuple[int, Callable[["Leg"], None]]]


class _Formulas:
    """A cut's, made once. The very same are shown at a leg's end, and known at a leg's start."""

    def __init__(self, bench: Bench, cut: Cut) -> None:
        self.registers, self._state = dict(cut.registers), bench.state()
        self.witnesses = {name: witness(name, shape) for name, shape in cut.witnesses.items()}
        self._said = dict(cut.says(self._state))

    def _at(self, now: Moment, values: Values) -> dict[str, Term]:
        witnessed = {
            x: y
            for name, word in self.witnesses.items()
            for x, y in zip(word.bits, values[name], strict=True)
        }
        if now.run.varies(witnessed.values()):
            raise ValueError("a witness must be the same for every value")
        said = self._state.fill(
            [*self._said.values()], lambda name: values.get(name) or now[name].bits, witnessed
        )
        return dict(zip(self._said, said))

    def start(self, bench: Bench, clocks: int) -> tuple[Moment, dict[str, Term]]:
        """Any clock at the cut, and the formulas that are then facts."""
        now = bench.start(clocks, registers=self.registers)
        known = self._at(now, {name: word.bits for name, word in self.witnesses.items()})
        for label, formula in known.items():
            now.run.accept(label, formula)
        return now, known

    def goals(self, now: Moment, values: Values) -> list[Term]:
        """What must be shown for this clock to be at the cut."""
        goals = [spell(now[name].bits, value) for name, value in self.registers.items()]
        goals += [same(now[name].bits, values[name]) for name in values.keys() - self.witnesses]
        return now.run.unknown([*goals, *self._at(now, values).values()])


class Leg:
    """A `run` with no reset from `start` to `end`, which assumes only the invariants and a cut.

    `known` has the cut's formulas on clock 0.
    """

    def __init__(self, bench: Bench, cuts: Mapping[Cut, _Formulas], cut: Cut, clocks: int) -> None:
        if clocks < 1:
            raise ValueError("a leg takes at least a clock")
        self._cuts, self._name, self._ends = cuts, cut.name, list[Term]()
        now, self.known = cuts[cut].start(bench, clocks)
        self.witnesses, self.run = dict(cuts[cut].witnesses), now.run
        self.run.seal()
        self._moments = [now]
        for _ in range(clocks):
            self._moments.append(self._moments[-1].next)
        self.start, self.end = now, self._moments[-1]

    def reach(
        self,
        cut: Cut,
        values: Values | None = None,
        *,
        when: Term = TRUE,
        using: Iterable[Term] | None = (),
        hiding: Collection[Term] = (),
    ) -> None:
        """Show that the last clock is at a cut, by SAT for what is not yet a fact.

        `values` has the witnesses, and may have simpler bits for a wire, which must then equal it.
        """
        if self.run.varies([when]):
            raise ValueError("a cut must be reached in one way for every value")
        if cut not in self._cuts:
            raise ValueError(f"no step starts from {cut.name}")
        step = f"the step from {self._name} ends with all that {cut.name} starts from"
        goal = implies(when, *self._cuts[cut].goals(self._moments[-1], values or {}))
        self.run.show(step, goal, using=using, hiding=hiding, integers=False)
        self._ends.append(when)

    def _close(self, signal: str, *, is_goal: bool) -> None:
        first = 1 if is_goal else 0
        low = [~now(signal) for now in self._moments[first:-1]]
        show, step = partial(self.run.show, using=[], integers=False), f"the step from {self._name}"
        show(f"{step} always ends at a cut", some(self._ends))
        show(f"{signal} is low in {step}", *low)


def follow(bench: Bench, route: Route, condition: Callable[[State], Term]) -> Moment:
    """Any clock on which a condition holds, with the goal's formulas among its facts."""
    legs, signal = dict(route.legs), route.signal
    cuts = {cut: _Formulas(bench, cut) for cut in legs}
    walked = {cut: Leg(bench, cuts, cut, clocks) for cut, (clocks, _) in legs.items()}
    for cut, (_, walk) in legs.items():
        walk(walked[cut])

    statement = "Each step starts on the clock on which one ends, from what that one has shown."
    with bench.ledger.claim("joins", statement, "induction", lemma=True):
        for when, now in bench.beginnings().items():
            now.run.show(f"it is at {route.first.name} {when}", *cuts[route.first].goals(now, {}))
        for cut, leg in walked.items():
            leg._close(signal, is_goal=cut is route.goal)
        # A reset cuts a leg short, but its own clock still looks like one of that leg.
        now = bench.flat().any_moment()
        steady = set(variables([now(signal)])).isdisjoint(variables([reset_of(now.run, 0)]))
        bench.ledger.record(f"a reset does not change {signal} within the clock", steady)

    now = bench.start(0)
    now.run.show(f"{signal} is high when it matters", implies(now.holds(condition), now(signal)))
    now, _ = cuts[route.goal].start(bench, 0)
    now.run.assume("the condition", now.holds(condition))
    return now
