"""The proof of the decoder with one adder holds, and fails where a fault is planted."""

import pytest

from golayhw import Options, prove
from golayhw.export.verilog import core_design
from golayhw.proof import lemmas
from golayhw.proof.lemmas.smallest.winner import _Margin
from golayhw.proof.logic.terms import TRUE
from golayhw.proof.statement.claims import TIES
from golayhw.rtl.axi import make_core
from sim import mutation
from tests.edits import planted

CLAIMS = {"verilog", "framing", "stream", "progress", "timing", "reset", "handshake", "coverage"}
CLAIMS |= {"search", "greatest metric", "error count", "error bound", "result", "joins"}


def smallest(code, **options):
    return Options(code=code, arch="wagner", cycles=4096, soft_bits=2, **options)


@pytest.mark.parametrize(
    ("options", "more"),
    [
        (smallest("sik", serial=True, soft_format="logit", id_bits=2), set()),
        (
            smallest("p25-18", margin=True, pipeline="half", tech="asic"),
            {"shortening", "margin", "idle"},
        ),
    ],
    ids=["serial", "margin"],
)
def test_every_claim_holds(options, more):
    proof = prove(options)
    verdicts = proof.verdicts
    assert [each for each in verdicts if not each.holds] == []
    assert CLAIMS | more <= {each.name for each in verdicts}
    enumerated = {each.name for each in verdicts if "enumeration" in each.method}
    assert enumerated == {"error bound"} | more & {"shortening"}
    assert proof.not_shown[0] == TIES


DATAPATH = "datapath:SmallestDatapath.build"
STEPS = {"show_search", "show_winner", "show_result"}


def plant(place, right, wrong):
    return planted(f"rtl.smallest.{place}", right, wrong)


def first_failure(monkeypatch, step, *, margin=False):
    """The claim and its fault. The other steps are left out, to save time."""

    def skip(core, cuts, leg):
        leg._ends.append(TRUE)

    for other in STEPS - {step}:
        monkeypatch.setattr(lemmas.smallest, other, skip)
    options = smallest("m17", serial=True, id_bits=1, margin=margin)
    failure = mutation.first_failure(core_design(make_core(options)))
    return failure.name, failure.fault


# A step of the proof, the claim that must be the first to fail, and a change to a block's source.
FAULTS = [
    (None, "framing", "sequencer:Sequencer.build", "taken & (self.place == 1)", "taken"),
    (None, "framing", "store:SymbolMemory.build", "self.symbol(m)", "self.beat"),
    ("show_search", "search", "wagner:BestPath.build", "eq(self.path)", "eq(self.path[:-1])"),
    ("show_winner", "Wagner's rule", "wagner:WagnerRule.build", "broken & ~weaker", "broken"),
    ("show_winner", "runner-up", "wagner:WagnerRule.build", "second - lowest", "second"),
    ("show_result", "error count", "wagner:Score.build", "& self.negative", "& ~self.negative"),
    ("show_result", "result", DATAPATH, "Cat(rule.signs,", "Cat(~rule.signs,"),
]


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault[1])
def test_a_planted_fault_breaks_its_claim(fault, monkeypatch):
    step, claim, *change = fault
    with plant(*change):
        name, why = first_failure(monkeypatch, step, margin=claim == "runner-up")
    assert name == claim and "gave up" not in why and "does not fit" not in why


def broken(start, end):
    return "result", f"the step from {start} ends with all that {end} starts from"


def test_a_wrong_winner_on_the_last_clock_of_the_search_breaks_the_join(monkeypatch):
    with plant(DATAPATH, "eq(best.winner)", "eq(best.winner ^ 1)"):
        assert first_failure(monkeypatch, "show_search") == broken("searching", "replaying")


def test_a_path_that_changes_on_the_last_clock_of_mending_breaks_the_join(monkeypatch):
    searched = "with m.Elif(searched):"
    flipped = "with m.Elif(self.mending & clock.all()): m.d.sync += tried.eq(~tried)"
    with plant("sequencer:Sequencer._count", searched, f"{flipped}\n        {searched}"):
        assert first_failure(monkeypatch, "show_winner") == broken("replaying", "counting")


def test_a_step_that_shows_less_than_the_next_needs_breaks_the_join(monkeypatch):
    monkeypatch.setattr(_Margin, "show", lambda self, known, hidden: self.outcome.winner)
    assert first_failure(monkeypatch, "show_winner", margin=True) == broken("replaying", "counting")
