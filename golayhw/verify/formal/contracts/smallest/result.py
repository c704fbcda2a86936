"""The last pass, and from there the same conclusion as for the other decoders."""

import operator
from functools import partial

from .....rtl.core import Core
from .....rtl.smallest.schedule import PLACES
from ...induction import Bench
from ...terms import FALSE, Term, every, signed_width
from ...words import Word, same, total, within
from ..definition import likelihoods
from ..derivation import Derivation, Paths, message_of
from .passes import Passes
from .winner import Outcome

OFFERED = PLACES - 1


def _show_errors(
    passes: Passes, proof: Derivation, legal: Term, held: Term, codeword: Term
) -> Term:
    gains = proof.path_gains(proof.paths.winner)
    negative = [each < 0 for each in gains]
    step, first = "the negative terms are counted", passes.datapath.terms.latency
    score = passes.read("score.total", first)
    counted = passes.bitwise(step, score.value == 0)
    for place, (term, right) in enumerate(passes.show_terms(0, gains, legal)):
        sign = passes.bitwise(step, term.bits[-1] == negative[place], using=[right])
        score = passes.read("score.total", first + place + 1)
        goals = score.value == total(negative[: place + 1]), score.value <= place + 1
        hidden = [*negative, total(negative[:place])]
        counted = passes.bitwise(step, *goals, using=[counted, sign], hiding=hidden)
    errors = proof.result.errors == total(negative)
    counted = passes.bitwise(step, errors, using=[counted, held], hiding=[total(negative)])

    opposed = [each < 0 for each in proof.gains(proof.message)]
    due = [opposed[i] if i >= 0 else FALSE for i in proof.code.positions]
    each = proof.termwise("the right positions count", operator.eq, zip(negative, due), codeword)
    goal = proof.goal("error count")
    return proof.run.show("error count", goal, using=[counted, each], hiding=negative + opposed)


def show_result(core: Core, bench: Bench) -> None:
    passes = Passes(core, bench, "counting", OFFERED)
    run, rule, options = passes.run, passes.rule, passes.options
    width = signed_width(passes.family.best)
    peak = Word.unknown("peak", width).value - (1 << width - 1)
    outcome = Outcome(passes, passes.read("rule.signs", 0).bits[::-1], peak)
    legal, greatest = outcome.is_legal(), outcome.is_greatest()
    run.accept("winner", legal & greatest)

    clamped = [within(each, options.max_soft) for each in likelihoods(options, passes.word)]
    known, given = passes.bitwise("L is clamped", *clamped), passes.read("result", OFFERED)
    errors, held = run.exists("errors", 5, lambda x: same(x, given["errors"].bits), enumerated=True)
    message = message_of(options.code, outcome.winner)
    result = Word((*message, *errors, *given.optional("margin")), given.shape)
    paths = Paths(rule.soft, rule.path, rule.metric, outcome.winner, outcome.peak)
    proof = Derivation(run, options, paths, passes.word, result, known)
    facts = proof.claim_result(greatest, partial(_show_errors, passes, proof, legal, held))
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
            proof.conclude("margin", facts & lags, second)

    with run.claim("result", "That result is the one that is first offered for the word."):
        offers = [run.read("m_axis_tvalid", clock).value for clock in range(PLACES)]
        passes.bitwise(
            "it is offered at the last place", offers[-1], every(~x for x in offers[:-1])
        )
        offered = same(passes.read("result", OFFERED).bits, proof.result.bits)
        passes.bitwise("it has the winner's message", offered, using=[legal, held])
