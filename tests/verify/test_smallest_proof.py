"""The proof of the decoder with one adder holds, and fails where a fault is planted."""

import inspect
import sys
import textwrap

import pytest

from golayhw import Options, prove
from golayhw.export.verilog import core_design
from golayhw.rtl.axi import make_core
from golayhw.rtl.smallest.datapath import SmallestDatapath
from golayhw.rtl.smallest.sequencer import Sequencer
from golayhw.rtl.smallest.store import SymbolMemory
from golayhw.rtl.smallest.wagner import BestPath, Score, WagnerRule
from golayhw.verify.formal import contracts
from golayhw.verify.formal.chain import prove_design

CLAIMS = {"verilog", "framing", "stream", "progress", "timing", "reset", "handshake", "coverage"}
CLAIMS |= {"search", "greatest metric", "error count", "error bound", "result"}


def smallest(code, **options):
    return Options(code=code, arch="wagner", cycles=4096, soft_bits=2, **options)


@pytest.mark.parametrize(
    ("options", "more"),
    [
        (smallest("sik", serial=True, soft_format="logit", id_bits=2), set()),
        (smallest("p25-18", margin=True, pipeline="half", reset="low"), {"shortening", "margin"}),
    ],
    ids=["serial", "margin"],
)
def test_every_claim_holds(options, more):
    verdicts = prove(options).verdicts
    assert [each for each in verdicts if not each.holds] == []
    assert CLAIMS | more <= {each.name for each in verdicts}


class RefutedError(Exception):
    pass


# A step of the proof, the claim that must be the first to fail, and a change to a block's source.
STEPS = {"show_search", "show_winner", "show_result"}
FAULTS = [
    (None, "stream", Sequencer, "ready & (self.place == 1)", "ready"),
    (None, "framing", SymbolMemory, "options.erasure", "1"),
    ("show_search", "search", BestPath, "kept_path.eq(self.path)", "kept_path.eq(self.path[:-1])"),
    ("show_winner", "Wagner's rule", WagnerRule, "broken & ~weaker", "broken"),
    ("show_winner", "runner-up", WagnerRule, "second - lowest", "second"),
    ("show_result", "error count", Score, "& self.negative", "& ~self.negative"),
    ("show_result", "result", SmallestDatapath, "Cat(rule.signs,", "Cat(~rule.signs,"),
]


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault[1])
def test_a_planted_fault_breaks_its_claim(fault, monkeypatch):
    step, claim, block, right, wrong = fault
    for other in STEPS - {step}:
        monkeypatch.setattr(contracts.smallest, other, lambda core, bench: None)
    source, scope = textwrap.dedent(inspect.getsource(block.build)), {}
    assert source.count(right) == 1
    exec(source.replace(right, wrong), vars(sys.modules[block.__module__]), scope)
    monkeypatch.setattr(block, "build", scope["build"])

    def stop_at_a_failure(verdict):
        if not verdict.holds:
            raise RefutedError(verdict.name, verdict.fault)

    options = smallest("m17", serial=True, id_bits=1, margin=claim == "runner-up")
    with pytest.raises(RefutedError) as refuted:
        prove_design(core_design(make_core(options)), stop_at_a_failure)
    name, why = refuted.value.args
    assert name == claim and "gave up" not in why
