"""From a best path of the trellis to the definition of maximum-likelihood decoding."""

import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from ...code import gf2
from ...code.layout import SHORTENED, Code
from ...model.options import Options
from ..logic.argument import Argument
from ..logic.terms import FALSE, TRUE, Bits, Term, implies, some
from ..logic.words import Word, negated, product, same, total, xor
from ..statement.results import gains_of, likelihoods, soft_conclusion
from .ports import other_message, spec_of

PATH_BITS = 12
MARGIN = "margin", "The margin is half the lead over the runner-up, saturated."


def trellis_word(code: Code, path: Sequence[Term]) -> Bits:
    """A path's codeword, from the first position of the trellis on."""
    return product(path, code.trellis.basis, 24)[::-1]


def message_of(code: Code, path: Sequence[Term]) -> Bits:
    return product(path, code.path_to_message, code.k)


class Families:
    """A *family* is the paths that differ only in which bytes, or tetrads, are complemented."""

    def __init__(self, *, tetrads: bool) -> None:
        self.choices = [0, 1, 2, *([3, 6] if tetrads else [])]  # the bits of a path that do so
        self.places = [i for i in range(PATH_BITS) if i not in self.choices]

    def split(self, path: Sequence[Term]) -> tuple[Bits, Bits]:
        """A path's family, and its choice within that."""
        return tuple(path[i] for i in self.places), tuple(path[i] for i in self.choices)

    def join(self, family: Sequence[Term], choice: Sequence[Term] = ()) -> Bits:
        """With no choice, the family's first member."""
        placed = dict(zip(self.places, family)) | dict(zip(self.choices, choice))
        return tuple(placed.get(i, FALSE) for i in range(PATH_BITS))


@dataclass(frozen=True)
class Paths:
    """The terms of a search of the trellis, whose positions have the values `soft`."""

    soft: list[Term]
    path: Word  # any path
    metric: Term  # that path's
    winner: Bits
    peak: Term  # the winner's metric


@dataclass
class Derivation:
    """From paths to messages. The fact `known` ties `paths.soft` to the port's `word`."""

    run: Argument
    options: Options
    paths: Paths
    word: Word
    result: Word
    known: Term

    def __post_init__(self) -> None:
        self.code, self.message = self.options.code, self.result["data"].bits
        self.spec, self.other = spec_of(self.options), other_message(self.code.k)
        # The generator without its pads, whose first column is the lowest bit.
        self.sent = self.spec.sent
        self.rows = tuple(gf2.pick(row, self.code.n, self.sent[::-1]) for row in self.spec.rows)
        self.checks = len(self.sent) - self.code.k
        self.shortened = [p for p, i in enumerate(self.code.positions) if i == SHORTENED]

    def gains(self, message: Sequence[Term]) -> list[Term]:
        return gains_of(self.spec, self.word, message)

    def path_gains(self, path: Sequence[Term]) -> list[Term]:
        return list(map(negated, trellis_word(self.code, path), self.paths.soft))

    def goal(self, label: str, runner_up: Bits = ()) -> Term:
        second = runner_up or (FALSE,) * self.code.k
        return soft_conclusion(self.spec, self.word, self.result, second)[label]

    def termwise(
        self,
        step: str,
        relation: Callable[[Term, int], Term],
        pairs: Iterable[tuple[Term, Term]],
        *using: Term,
        when: Term = TRUE,
    ) -> Term:
        """Compare two sums term by term, which a solver would not think of."""
        goals = [implies(when, relation(a - b, 0)) for a, b in pairs]
        hidden = likelihoods(self.spec, self.word)
        return self.run.show(step, *goals, using=[self.known, *using], hiding=hidden)

    def claim_result(self, greatest: Term, show_count: Callable[[Term], Term]) -> Term:
        """The claims on the message and the errors, from the fact that no path beats the winner.

        `show_count` gets the fact that the winner is a codeword. All that is then known of any
        path is returned.
        """
        claim, winner = self.run.claim, self.paths.winner
        with claim("codewords", "The paths are the codewords of the code's generator, each once."):
            facts = greatest & self._show_code()
        if self.shortened:
            with claim("shortening", "A path that opposes a shortened position never matters."):
                facts &= self._show_shortening(greatest)
        with claim("greatest metric", "No message has a codeword of greater Σ L·(1 − 2c)."):
            best = self.conclude("greatest metric", facts)
        with claim("error count", "The errors are the positions whose sign opposes the codeword."):
            won, hidden = self.run.instance(facts, {self.paths.path: winner}), self._hidden(winner)
            step, goal = "the winner is a codeword", self._is_codeword(winner)
            count = show_count(self.run.show(step, goal, using=[won], hiding=hidden))
        with claim("error bound", f"There are at most {self.checks} errors."):
            self._show_bound(best, count)
        return facts

    def show_count(self, marks: Sequence[Term], places: Iterable[int], *using: Term) -> Term:
        """From facts that the winner is a codeword, and that the errors are the total of `marks`.

        Each mark is for one of the `places` in air order, or is for a position that is not sent.
        """
        (codeword, *counted), opposed = using, [each < 0 for each in self.gains(self.message)]
        pairs = zip(marks, (opposed[i] if i >= 0 else FALSE for i in places))
        each = self.termwise("the right positions count", operator.eq, pairs, codeword)
        goal, hidden = self.goal("error count"), [*marks, *opposed]
        return self.run.show("error count", goal, using=[each, *counted], hiding=hidden)

    def conclude(self, label: str, fact: Term, second: Bits = ()) -> Term:
        """Put the winner, the other message and any `second` path into a fact about any path."""
        paths = [self.paths.winner, self._path_of(self.other.bits), *filter(None, [second])]
        facts = [self.run.instance(fact, {self.paths.path: each}) for each in paths]
        runner_up = second and message_of(self.code, second)
        messages = filter(None, [self.message, self.other.bits, runner_up])
        hidden = [total(self.gains(each)) for each in messages] + [*second, *self._hidden(*paths)]
        return self.run.show(label, self.goal(label, runner_up), using=facts, hiding=hidden)

    def _hidden(self, *paths: Bits) -> list[Term]:
        return [gain for path in paths for gain in self.path_gains(path)]

    def _is_codeword(self, path: Sequence[Term]) -> Term:
        return ~some(trellis_word(self.code, path)[p] for p in self.shortened)

    def _path_of(self, message: Sequence[Term]) -> Bits:
        code = self.code
        unsent = [gf2.pick(row, 24, self.shortened) for row in code.trellis.basis]
        rows = [zeros << code.k | row for zeros, row in zip(unsent, code.path_to_message)]
        return product(message, gf2.inverse(rows)[len(self.shortened) :], PATH_BITS)

    def _show_code(self) -> Term:
        """A path that is a codeword has its message's metric, and a constant more."""
        step, path, soft = "a path has its message's metric", self.paths.path.bits, self.paths.soft
        legal, message = self._is_codeword(path), message_of(self.code, path)
        ours, theirs = self.path_gains(path), self.gains(message)
        wanted = [theirs[i] if i >= 0 else x for i, x in zip(self.code.positions, soft)]
        each = self.termwise(step, operator.eq, zip(ours, wanted), when=legal)
        equal = self.paths.metric == total(theirs) + total(soft[p] for p in self.shortened)
        equal = self.run.show(step, implies(legal, equal), using=[each], hiding=ours + theirs)
        unique = implies(legal, same(self._path_of(message), path))
        return equal & self.run.show("each message has one path", unique, integers=False)

    def _show_shortening(self, greatest: Term) -> Term:
        """Some codeword is near the signs. A path that opposes a certainty lags far behind it."""
        run, paths, code = self.run, self.paths, self.code
        sent = [code.positions.index(i) for i in self.sent]
        signs = tuple(paths.soft[p] < 0 for p in sent)
        near, close = run.near_codeword(self.rows, signs, code.covering_radius)
        wrong = xor(product(near, self.rows, len(sent)), signs)
        step, path = "opposing a shortened position loses more than that", self._path_of(near)
        ours, theirs = self.path_gains(paths.path.bits), self.path_gains(path)
        most = 2 * self.options.max_soft
        pairs = [(ours[p], theirs[p] + most * x) for p, x in zip(sent, wrong)]
        each = self.termwise(step, operator.le, pairs)
        lag = 2 * self.options.max_margin if self.options.margin else 0
        goal = self._is_codeword(paths.path.bits) | (paths.metric < paths.peak - lag)
        using = [close, each, run.instance(greatest, {paths.path: path})]
        hidden = [*wrong, *(gains[p] for p in sent for gains in (ours, theirs))]
        return run.show(step, goal, using=using, hiding=hidden)

    def _show_bound(self, best: Term, count: Term) -> None:
        """More errors would hold a codeword, and adding that would raise the metric."""
        run, gains = self.run, self.gains(self.message)
        opposed = tuple(gains[i] < 0 for i in self.sent)
        added, inside = run.codeword_in(self.rows, opposed, self.checks)
        other, ones = xor(self.message, added), product(added, self.spec.rows, self.code.n)[::-1]
        pairs = [(x, y + one) for x, y, one in zip(self.gains(other), gains, ones)]
        many = total(opposed) > self.checks
        each = self.termwise("adding it gains", operator.ge, pairs, inside, when=many)
        using = [inside, each, run.instance(best, {self.other: other}), count]
        hidden = [*gains, *self.gains(other), *ones, total(opposed)]
        run.show("error bound", self.goal("error bound"), using=using, hiding=hidden)
