"""The rules by which a formula becomes a fact, and the verdicts on claims."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence, Set
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import count

from .enumeration import covers, large_sets_hold_codewords
from .solver import satisfiable
from .terms import TRUE, Bits, Term, every, implies, some, substitute, variables
from .words import Word, product, total, xor

GAVE_UP = "the solver gave up on: "
# What a lemma raises when it meets a circuit other than the one that it was written for.
_MISFITS = (ArithmeticError, AttributeError, LookupError, StopIteration, TypeError, ValueError)
_CHOICES = count()


@dataclass(frozen=True)
class Verdict:
    name: str
    statement: str
    method: str
    holds: bool
    fault: str | None = None  # the first step that could not be shown
    lemma: bool = False  # a step on the way, and no claim of the statement


class Ledger:
    """Turns the steps of each claim into its verdict. Claims may nest."""

    def __init__(self, on_verdict: Callable[[Verdict], None]) -> None:
        self._on_verdict = on_verdict
        self._open: list[tuple[dict[str, None], list[str]]] = []
        self._reporting = False  # stays so if `on_verdict` raises, which is no fault of a claim

    @contextmanager
    def claim(
        self, name: str, statement: str, *methods: str, lemma: bool = False
    ) -> Iterator[None]:
        """A step that raises fails its claim, and ends all those that are open."""
        used, faults, misfit = dict.fromkeys(methods), list[str](), None
        self._open.append((used, faults))
        try:
            yield
        except _MISFITS as error:
            if self._reporting:
                raise
            misfit = error
            self.record(f"the proof does not fit this circuit: {error!r}", False)
        finally:
            self._open.pop()
        method, fault = " and ".join(used) or "simplification", next(iter(faults), None)
        self._reporting = True
        self._on_verdict(Verdict(name, statement, method, not faults, fault, lemma))
        self._reporting = False
        if misfit and self._open:
            raise misfit

    @property
    def failed(self) -> bool:
        return bool(self._open[-1][1])

    def record(self, step: str, holds: bool, method: str | None = None) -> None:
        if method:
            self._open[-1][0][method] = None
        for _, faults in () if holds else self._open:
            faults.append(step)


def conjuncts(formulas: Iterable[Term]) -> list[Term]:
    parts = [conjuncts(each.args) if each.op == "and" else [each] for each in formulas]
    return [each for part in parts for each in part]


def is_universal(each: Term) -> bool:
    """Whether it is a bit of `anything`."""
    return each.op == "variable" and each.detail.startswith("any ")


class Argument:
    """A growing set of facts. A step that fails is recorded, and the argument goes on."""

    def __init__(self, ledger: Ledger, *, integers: bool) -> None:
        self.ledger, self.integers = ledger, integers
        self.claim = partial(ledger.claim, lemma=True)
        self._known = {TRUE}
        self._labelled: dict[str, list[Term]] = defaultdict(list)
        self._about: dict[Term, list[Term]] = defaultdict(list)
        self._assumed: list[Term] = []
        self._dependent: set[Term] = set()  # chosen bits that may differ as `anything` does
        self._sealed = False

    def facts(self, *labels: str, about: Bits = ()) -> list[Term]:
        """What is assumed or guaranteed under these labels; or just what bears on some bits."""
        near = {fact for each in variables(about) for fact in self._about.get(each, ())}
        return [x for label in labels for x in self._labelled[label] if x in near or not about]

    def accept(self, label: str, formula: Term) -> None:
        """Take a fact that is proved elsewhere."""
        if self._sealed:
            raise ValueError("nothing more may be taken on trust")
        self._learn(label, formula)

    def seal(self) -> None:
        """From now on, every fact must be shown."""
        self._sealed = True

    def _learn(self, label: str, formula: Term, about: Set[Term] = frozenset()) -> None:
        """The fact is offered to goals on the variables `about`."""
        for fact in conjuncts([formula]):
            self._known.add(fact)
            self._labelled[label].append(fact)
            named = variables([fact])
            for each in [each for each in named if each in about] or named:
                self._about[each].append(fact)

    def assume(self, label: str, formula: Term) -> None:
        self.accept(label, formula)
        self._assumed.append(formula)

    def check_consistent(self) -> None:
        """Assumptions that nothing meets would prove anything."""
        possible = satisfiable(self._assumed, integers=self.integers)
        self.ledger.record("the assumptions can be met", bool(possible))

    def unknown(self, goals: Iterable[Term]) -> list[Term]:
        """The parts of the goals that are not facts yet."""
        return [goal for goal in conjuncts(goals) if goal not in self._known]

    def varies(self, terms: Iterable[Term]) -> bool:
        """Whether they may differ from one value of `anything` to another."""
        return any(is_universal(x) or x in self._dependent for x in variables(terms))

    def check_known(self, step: str, *goals: Term) -> None:
        """The goals must be facts already, to the letter."""
        self.ledger.record(step, not self.unknown(goals))

    def show(
        self,
        step: str,
        *goals: Term,
        using: Iterable[Term] | None = None,
        hiding: Collection[Term] = (),
        integers: bool | None = None,
        nearby: bool = False,
    ) -> Term:
        """Prove the goals, and return them as one fact.

        The solver is given the facts in `using`, or else all that bear on the goals; with `nearby`
        it tries the nearest first. It does not see inside the terms in `hiding`.
        """
        new = self.unknown(goals)
        if new and not self.ledger.failed:
            integers = self.integers if integers is None else integers
            refutable: bool | None = True
            for facts in self._relevant(new, nearby) if using is None else [conjuncts(using)]:
                self._require(facts)
                refutable = satisfiable([*facts, ~every(new)], integers=integers, hiding=hiding)
                if refutable is False:
                    break
            method = "linear arithmetic" if integers else "SAT"
            self.ledger.record(
                GAVE_UP + step if refutable is None else step, refutable is False, method
            )
        self._known.update(new)
        return every(goals)

    def instance(self, fact: Term, values: Mapping[Word, Sequence[Term]]) -> Term:
        """A fact about `anything`, for particular values."""
        self._require(conjuncts([fact]))
        pairs = {
            x: y for word, bits in values.items() for x, y in zip(word.bits, bits, strict=True)
        }
        free = all(map(is_universal, pairs)) and pairs.keys().isdisjoint(variables(self._assumed))
        if not free or not self._dependent.isdisjoint(variables([fact])):
            raise ValueError("the fact was not shown for every value")
        (special,) = substitute([fact], pairs)
        self._known.update(conjuncts([special]))
        return special

    def near_codeword(self, rows: tuple[int, ...], word: Bits, radius: int) -> tuple[Bits, Term]:
        """A message whose codeword is within `radius` of a word, and that fact."""
        step, message = f"some codeword is within {radius} of any word", self._fresh(len(rows))
        self.ledger.record(step, covers(rows, len(word), radius), "enumeration")
        wrong = xor(product(message, rows, len(word)), word)
        return self._name(step, message, total(wrong) <= radius)

    def codeword_in(self, rows: tuple[int, ...], marks: Bits, size: int) -> tuple[Bits, Term]:
        """A message whose codeword is not zero and is all marked, given over `size` marks."""
        step, message = f"any {size + 1} positions hold a codeword", self._fresh(len(rows))
        self.ledger.record(step, large_sets_hold_codewords(rows, len(marks), size), "enumeration")
        ones = product(message, rows, len(marks))
        fact = implies(total(marks) > size, some(ones), *map(implies, ones, marks))
        return self._name(step, message, fact)

    def choose(
        self,
        step: str,
        options: Sequence[Bits],
        condition: Callable[[Bits], Term],
        *,
        using: Iterable[Term] = (),
        hiding: Collection[Term] = (),
    ) -> tuple[Bits, Term]:
        """Show that one of the options meets a condition. Returns bits that do, and that fact."""
        bits = self._fresh(len(options[0]))
        fact = condition(bits)
        cases = [substitute([fact], dict(zip(bits, each, strict=True)))[0] for each in options]
        self.show(step, some(cases), using=using, hiding=hiding)
        return self._name(step, bits, fact)

    @staticmethod
    def _fresh(width: int) -> Bits:
        return Word.unknown(f"chosen {next(_CHOICES)}", width).bits

    def _name(self, step: str, bits: Bits, fact: Term) -> tuple[Bits, Term]:
        self._learn(step, fact)
        if self.varies([fact]):
            self._dependent.update(bits)
        return bits, fact

    def _require(self, facts: Iterable[Term]) -> None:
        if not self._known.issuperset(facts):
            raise ValueError("a step uses what has not been shown")

    def _relevant(self, goals: list[Term], nearby: bool) -> Iterator[list[Term]]:
        found: dict[Term, None] = {}
        offered = None
        while goals:
            near = [fact for each in variables(goals) for fact in self._about.get(each, ())]
            goals = [fact for fact in dict.fromkeys(near) if fact not in found]
            found |= dict.fromkeys(goals)
            if (nearby and offered is None) or (not goals and offered != len(found)):
                offered = len(found)
                yield list(found)
