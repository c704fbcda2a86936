"""The last pass, and from there the same conclusion as for the other decoders."""

import operator
from types import SimpleNamespace

from .....code.layout import SHORTENED
from .....rtl.core import Core
from .....rtl.smallest.schedule import PLACES
from ...contract import anything
from ...induction import Bench
from ...terms import FALSE, Term, every, signed_width
from ...words import Word, same, total, within
from ..branches import likelihoods
from ..enumeration import checks
from ..soft import _Derivation, _gains
from .passes import Passes
from .winner import Outcome

OFFERED = PLACES - 1


class _Messages(_Derivation):
    """The way from paths to messages is the same. `result` has the winner's message."""

    def __init__(self, outcome: Outcome) -> None:
        passes, rule = outcome.passes, outcome.passes.rule
        self.passes, self.run, self.options, self.code = (
            passes,
            passes.run,
            passes.options,
            rule.code,
        )
        self.search = SimpleNamespace(  # type: ignore[assignment]
            path=rule.path,
            bits=rule.bits,
            soft=rule.soft,
            metric=rule.metric,
            winner=outcome.winner,
            peak=outcome.peak,
            ceilings=[],
        )
        self.word, self.soft = passes.word, likelihoods(self.options, passes.word)
        clamped = [within(each, self.options.max_soft) for each in self.soft]
        self.known = passes.bitwise("L is clamped", *clamped)
        self.message, self.rival = self.message_of(outcome.winner), anything("rival", self.code.k)
        self.shortened = [p for p, i in enumerate(self.code.positions) if i == SHORTENED]
        given = passes.read("result", OFFERED)
        errors, self.held = passes.run.exists(
            "errors", 5, lambda x: same(x, given["errors"].bits), enumerated=True
        )
        self.result = Word((*self.message, *errors, *given.optional("margin")), given.shape)

    def show_errors(self, legal: Term, codeword: Term) -> Term:
        gains = self.path_gains(self.search.winner)
        passes, negative = self.passes, [each < 0 for each in gains]
        step, first = "the negative terms are counted", passes.datapath.terms.latency
        score = passes.read("score.total", first)
        counted = passes.bitwise(step, score.value == 0)
        for place, (term, right) in enumerate(passes.show_terms(0, gains, legal)):
            sign = passes.bitwise(step, term.bits[-1] == negative[place], using=[right])
            score = passes.read("score.total", first + place + 1)
            goals = score.value == total(negative[: place + 1]), score.value <= place + 1
            hidden = [*negative, total(negative[:place])]
            counted = passes.bitwise(step, *goals, using=[counted, sign], hiding=hidden)
        errors = self.result.errors == total(negative)
        counted = passes.bitwise(step, errors, using=[counted, self.held], hiding=[total(negative)])

        opposed = [each < 0 for each in _gains(self.options, self.word, self.message)]
        due = [opposed[i] if i >= 0 else FALSE for i in self.code.positions]
        each = self.termwise("the right positions count", operator.eq, zip(negative, due), codeword)
        goal = self.goal("error count")
        return self.run.show("error count", goal, using=[counted, each], hiding=negative + opposed)


def show_result(core: Core, bench: Bench) -> None:
    passes = Passes(core, bench, "counting", OFFERED)
    run, rule, options = passes.run, passes.rule, passes.options
    width = signed_width(passes.family.best)
    peak = Word.unknown("peak", width).value - (1 << width - 1)
    outcome = Outcome(passes, passes.read("rule.signs", 0).bits[::-1], peak)
    legal, greatest = outcome.is_legal(), outcome.is_greatest()
    run.accept("winner", legal & greatest)
    proof = _Messages(outcome)

    with run.claim("codewords", "The paths are the codewords of the code's generator, each once."):
        facts = greatest & proof.show_code()
    if proof.shortened:
        with run.claim("shortening", "A path that opposes a shortened position never matters."):
            facts &= proof.show_shortening(greatest)
    with run.claim("greatest metric", "No message has a codeword of greater Σ L·(1 − 2c)."):
        best = proof.conclude("greatest metric", facts)
    with run.claim("error count", "The errors are the positions whose sign opposes the codeword."):
        won = run.instance(facts, {rule.path: outcome.winner})
        hidden = [x for x in rule.gains(outcome.winner) if x.op != "constant"]
        step = "the winner is a codeword"
        codeword = run.show(step, proof.is_codeword(outcome.winner), using=[won], hiding=hidden)
        count = proof.show_errors(legal, codeword)
    with run.claim("error bound", f"There are at most {checks(options.code)} errors."):
        proof.show_bound(best, count)
    if options.margin:
        with run.claim("margin", "The margin is half the lead over the runner-up, saturated."):
            margin, second = (
                passes.read("margin", 0).value,
                Word.unknown("second", len(rule.path.bits)).bits,
            )
            run.accept(
                "runner-up",
                lags := outcome.others_lag(margin) & outcome.is_runner_up(second, margin),
            )
            proof.conclude("margin", facts & lags, second, runner_up=proof.message_of(second))

    with run.claim("result", "That result is the one that is first offered for the word."):
        offers = [run.read("m_axis_tvalid", clock).value for clock in range(PLACES)]
        passes.bitwise(
            "it is offered at the last place", offers[-1], every(~x for x in offers[:-1])
        )
        offered = same(passes.read("result", OFFERED).bits, proof.result.bits)
        passes.bitwise("it has the winner's message", offered, using=[legal, proof.held])
