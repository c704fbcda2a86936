"""The soft decoder's datapath, against the definition of maximum-likelihood decoding."""

import operator
from collections.abc import Callable, Iterable, Sequence

from ....code import gf2
from ....code.layout import SHORTENED
from ....model.options import Options
from ....rtl.soft.datapath import SoftDatapath
from ..contract import Contract, anything, contract
from ..run import Run
from ..terms import FALSE, TRUE, Bits, Term, every, implies, some
from ..words import Word, negated, product, same, total, xor
from .branches import likelihoods
from .encoder import encoded
from .enumeration import checks, covers, large_sets_hold_codewords
from .lanes import wrong_signs
from .search import PATH_BITS, Search


def _gains(options: Options, word: Word, message: Sequence[Term]) -> list[Term]:
    """L·(1 − 2c) at each position of a message's codeword c, in air order."""
    return list(map(negated, encoded(options.code, message)[::-1], likelihoods(options, word)))


def conclusion(options: Options, word: Word, result: Word, runner_up: Word) -> dict[str, Term]:
    """What a result must be. It is said of any rival message, and of one `runner_up`."""
    message, rival = result["data"].bits, anything("rival", options.code.k).bits
    gains = _gains(options, word, message)

    def lead(other: Bits) -> Term:
        return total(gains) - total(_gains(options, word, other))

    said = {
        "greatest metric": lead(rival) >= 0,
        "error count": result.errors == total(each < 0 for each in gains),
        "error bound": result.errors <= checks(options.code),
    }
    if options.margin:
        attained = ~same(runner_up.bits, message), lead(runner_up.bits) == 2 * result.margin
        said["margin"] = every(
            [
                implies(~same(rival, message), lead(rival) >= 2 * result.margin),
                implies(result.margin < options.max_margin, *attained),
            ]
        )
    return said


class _Derivation:
    """From the paths of the trellis to the messages of the code."""

    def __init__(self, block: SoftDatapath, run: Run) -> None:
        self.run, self.options, self.code = run, block.options, block.options.code
        self.block, self.search = block, Search(block, run)
        self.word, self.result = run.read("word", 0), run.read("result", block.latency)
        self.message, self.rival = self.result["data"].bits, anything("rival", self.code.k)
        self.soft = likelihoods(self.options, self.word)
        self.shortened = [p for p, i in enumerate(self.code.positions) if i == SHORTENED]
        self.known = every(run.facts("likelihood", "clamp", "signs"))

    def metric(self, message: Sequence[Term]) -> Term:
        return total(_gains(self.options, self.word, message))

    def is_codeword(self, path: Sequence[Term]) -> Term:
        return ~some(self.search.bits(path)[p] for p in self.shortened)

    def message_of(self, path: Sequence[Term]) -> Bits:
        return product(path, self.code.path_to_message, self.code.k)

    def path_of(self, message: Sequence[Term]) -> Bits:
        code = self.code
        checked = [gf2.pick(row, 24, self.shortened) for row in code.trellis.basis]
        rows = [zeros << code.k | row for zeros, row in zip(checked, code.path_to_message)]
        return product(message, gf2.inverse(rows)[len(self.shortened) :], PATH_BITS)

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
        return self.run.show(step, *goals, using=[self.known, *using], hiding=self.soft)

    def path_gains(self, path: Sequence[Term]) -> list[Term]:
        return list(map(negated, self.search.bits(path), self.search.soft))

    def show_code(self) -> Term:
        """A path that is a codeword has its message's metric, and a constant more."""
        search, step = self.search, "a path has its message's metric"
        path, positions = search.path.bits, self.code.positions
        ours, theirs = self.path_gains(path), _gains(self.options, self.word, self.message_of(path))
        due = [theirs[i] if i >= 0 else soft for i, soft in zip(positions, search.soft)]
        legal = self.is_codeword(path)
        each = self.termwise(step, operator.eq, zip(ours, due), when=legal)
        offset = total(search.soft[p] for p in self.shortened)
        equal = search.metric == self.metric(self.message_of(path)) + offset
        one_to_one = same(self.path_of(self.message_of(path)), path)
        self.run.show("each message has one path", implies(legal, one_to_one), integers=False)
        self.run.show(step, implies(legal, equal), using=[each], hiding=ours + theirs)
        return implies(legal, equal) & implies(legal, one_to_one)

    def show_shortening(self, peak: Term) -> Term:
        """A path that opposes a shortened position lags by more than any margin."""
        run, search, code = self.run, self.search, self.code
        radius, most = code.covering_radius, self.options.max_soft
        sent = [(p, x) for p, x in enumerate(search.soft) if code.positions[p] >= 0]

        def differences(message: Bits) -> list[Term]:
            return [search.bits(self.path_of(message))[p] ^ (soft < 0) for p, soft in sent]

        def is_near(message: Bits) -> Term:
            bits = product(message, code.generator, code.n)[::-1]
            return total(bits[code.positions[p]] ^ (soft < 0) for p, soft in sent) <= radius

        step = f"some codeword is within {radius} of the signs"
        near, close = run.exists(step, code.k, is_near, enumerated=covers(code, radius))
        ours, theirs, wrong = (
            self.path_gains(search.path.bits),
            self.path_gains(self.path_of(near)),
            differences(near),
        )
        step = "opposing a shortened position loses more than that codeword does"
        pairs = [(ours[p], theirs[p] + 2 * most * x) for (p, _), x in zip(sent, wrong)]
        each = self.termwise(step, operator.le, pairs)
        slack = 2 * self.options.max_margin * self.options.margin
        goal = self.is_codeword(search.path.bits) | (search.metric < search.peak - slack)
        bounded = run.instance(peak, {search.path: self.path_of(near)})
        hidden = [*wrong, *(gains[p] for p, _ in sent for gains in (ours, theirs))]
        return run.show(step, goal, using=[close, each, bounded], hiding=hidden)

    def conclude(self, label: str, fact: Term, *paths: Bits, runner_up: Bits = ()) -> Term:
        """Put the paths into a fact about any path, and read off a part of the conclusion."""
        search, rival = self.search, self.path_of(self.rival.bits)
        paths = (search.winner, rival, *paths)
        facts = [self.run.instance(fact, {search.path: each}) for each in paths]
        messages = [self.message, self.rival.bits, *([runner_up] if runner_up else [])]
        hidden = [
            *map(self.metric, messages),
            *search.ceilings,
            *(x for each in paths[2:] for x in each),
        ]
        hidden += [x for each in paths for x in self.path_gains(each) if x.op != "constant"]
        goal = self.goal(label, runner_up)
        return self.run.show(label, goal, using=facts, hiding=hidden)

    def goal(self, label: str, runner_up: Bits = ()) -> Term:
        witness = Word(runner_up or [FALSE] * self.code.k)
        return conclusion(self.options, self.word, self.result, witness)[label]

    def show_count(self, codeword: Term) -> Term:
        clock = self.options.cycles + self.block.count.begin.clock
        counted = wrong_signs(
            *(self.run.read(f"count.{x}", clock) for x in ("word", "negative", "known"))
        )
        opposed = [each < 0 for each in _gains(self.options, self.word, self.message)]
        each = self.termwise(
            "the right positions count", operator.eq, zip(counted[::-1], opposed), codeword
        )
        using, hidden = [each, *self.run.facts("count")], counted + opposed
        return self.run.show("error count", self.goal("error count"), using=using, hiding=hidden)

    def show_bound(self, greatest: Term, count: Term) -> None:
        """More errors would hold a codeword, and adding that would raise the metric."""
        run, code, most = self.run, self.code, checks(self.code)
        gains = _gains(self.options, self.word, self.message)
        opposed = [each < 0 for each in gains]
        many = total(opposed) > most

        def ones(message: Bits) -> Bits:
            return product(message, code.generator, code.n)[::-1]

        def is_inside(message: Bits) -> Term:
            return implies(many, some(ones(message)), *map(implies, ones(message), opposed))

        step = f"any {most + 1} positions hold a codeword"
        added, inside = run.exists(
            step, code.k, is_inside, enumerated=large_sets_hold_codewords(code, most)
        )
        better = _gains(self.options, self.word, xor(self.message, added))
        pairs = [(x, y + one) for x, y, one in zip(better, gains, ones(added))]
        each = self.termwise("adding it gains", operator.ge, pairs, inside, when=many)
        bounded = run.instance(greatest, {self.rival: xor(self.message, added)})
        hidden = [*gains, *better, *ones(added), total(opposed)]
        run.show(
            "error bound",
            self.goal("error bound"),
            using=[inside, each, bounded, count],
            hiding=hidden,
        )


def _derive(block: SoftDatapath, run: Run) -> None:
    with run.claim("branches", "The lanes and steps meet every path, with its own three branches."):
        proof = _Derivation(block, run)
        search, options = proof.search, block.options
        branches = search.show_branches()
    if search.twin:
        name, rule = "Wagner's rule", "Flipping the weakest tetrad, if the parity is odd, gives"
    else:
        name, rule = "signs", "The better sign of each byte gives"
    with run.claim(name, f"{rule} the best of the paths that share their branches."):
        decided = search.show_rule(branches)
    with run.claim("winner", "No path of the trellis has a greater metric than the winner."):
        winner = search.show_winner()
        facts = peak = search.show_peak(decided, winner)
    with run.claim("codewords", "The paths are the codewords of the code's generator, each once."):
        facts &= proof.show_code()
    if proof.shortened:
        with run.claim("shortening", "A path that opposes a shortened position never matters."):
            facts &= proof.show_shortening(peak)
    with run.claim("greatest metric", "No message has a codeword of greater Σ L·(1 − 2c)."):
        greatest = proof.conclude("greatest metric", facts)
    with run.claim("error count", "The errors are the positions whose sign opposes the codeword."):
        step, won = "the winner is a codeword", run.instance(facts, {search.path: search.winner})
        hidden = [x for x in proof.path_gains(search.winner) if x.op != "constant"]
        count = proof.show_count(
            run.show(step, proof.is_codeword(search.winner), using=[won], hiding=hidden)
        )
    with run.claim("error bound", f"There are at most {checks(options.code)} errors."):
        proof.show_bound(greatest, count)
    if options.margin:
        with run.claim("margin", "The margin is half the lead over the runner-up, saturated."):
            lags, second = search.show_margin(proof.result.margin, branches, decided, winner)
            run.witnesses["runner_up"] = runner_up = proof.message_of(second)
            proof.conclude("margin", facts & lags, second, runner_up=runner_up)


@contract(SoftDatapath, integers=True, steps=_derive)
def _soft_datapath(block: SoftDatapath, c: Contract) -> None:
    """For every word, the result is the message of a codeword of greatest metric, with the right
    error count and any margin.
    """
    c.steps(block.options.cycles)
    runner_up = c.witness("runner_up", block.options.code.k)
    for label, formula in conclusion(
        block.options, c.port("word"), c.output("result"), runner_up
    ).items():
        c.guarantee(label, formula)
