"""The soft decoder's datapath, from the contracts of its blocks."""

from functools import partial

from ...rtl.soft.datapath import SoftDatapath
from ...rtl.viterbi.datapath import ViterbiDatapath
from ...rtl.wagner.datapath import WagnerDatapath
from ..logic.contract import Contract, contract
from ..logic.run import Run
from ..logic.terms import Term, every
from ..statement.results import soft_conclusion
from .derivation import MARGIN, Derivation, Paths, message_of
from .lanes import Architecture
from .ports import spec_of
from .results import wrong_signs
from .runner_up import show_runner_up
from .search import Search
from .viterbi import VITERBI
from .wagner import WAGNER


def _show_count(block: SoftDatapath, run: Run, proof: Derivation, codeword: Term) -> Term:
    clock = block.options.cycles + block.count.begin.clock
    counted = wrong_signs(*(run.read(f"count.{x}", clock) for x in ("word", "negative", "known")))
    return proof.show_count(counted[::-1], range(len(counted)), codeword, *run.facts("count"))


def _derive(arch: Architecture, block: SoftDatapath, run: Run) -> None:
    with run.claim("branches", "The lanes and steps meet every path, with its own three branches."):
        word, result = run.read("word", 0), run.read("result", block.latency)
        search = Search(arch, block, run)
        branches = search.show_branches()
    name, rule = arch.rule
    with run.claim(name, f"{rule} the best of the paths that share their branches."):
        decided = search.show_rule(branches)
    with run.claim("winner", "No path of the trellis has a greater metric than the winner."):
        winner = search.show_winner()
        greatest = search.show_peak(decided, winner)

    paths = Paths(search.soft, search.path, search.metric, search.winner, search.peak)
    known = every(run.facts("likelihood", "clamp", "signs"))
    proof = Derivation(run, block.options, paths, word, result, known)
    facts = proof.claim_result(greatest, partial(_show_count, block, run, proof))
    if block.options.margin:
        with run.claim(*MARGIN):
            lags, second = show_runner_up(search, result.margin, branches, decided, winner)
            run.witnesses["runner_up"] = message_of(proof.code, second)
            proof.conclude("margin", facts & lags, second)


def _soft_datapath(block: SoftDatapath, c: Contract) -> None:
    """For every word, the result is the message of a codeword of greatest metric, with the right
    error count and any margin.
    """
    c.steps(block.options.cycles)
    runner_up = c.witness("runner_up", block.options.code.k).bits
    said = soft_conclusion(spec_of(block.options), c.port("word"), c.output("result"), runner_up)
    for label, formula in said.items():
        c.guarantee(label, formula)


contract(ViterbiDatapath, integers=True, steps=partial(_derive, VITERBI))(_soft_datapath)
contract(WagnerDatapath, integers=True, steps=partial(_derive, WAGNER))(_soft_datapath)
