"""The quicker faults of `python -m sim.faults`."""

import pytest

from golayhw import prove
from golayhw.proof.generated import generated_design, lemmas_of
from golayhw.proof.logic.argument import Ledger
from golayhw.proof.prove import specify
from golayhw.proof.statement.claims import claim_core
from golayhw.proof.text.equivalence import Comparison
from sim.faults import FAULTS, IN_THE_CIRCUIT, SERIAL, claim_of, faulty_generator
from sim.mutation import first_failure

QUICK = [
    name
    for name, fault in FAULTS.items()
    if fault.claim and fault.options.core != "decoder" and fault.options != SERIAL
]


class RefutedError(Exception):
    pass


def stop(verdict):
    if not verdict.holds:
        raise RefutedError(claim_of(verdict), verdict.fault)


@pytest.mark.parametrize("name", QUICK)
def test_a_fault_breaks_its_claim(name, monkeypatch):
    claim = FAULTS[name].claim
    if claim not in ("verilog", "unknowns"):  # the text is the faulty circuit, and Yosys is slow
        monkeypatch.setattr("golayhw.proof.text.verilog.compare", lambda *_: Comparison([]))
    with faulty_generator(FAULTS[name]) as options, pytest.raises(RefutedError) as refuted:
        if name in IN_THE_CIRCUIT and claim not in ("ports", "header"):  # no text is needed
            spec, design = specify(options), generated_design(options)
            claim_core(spec, design, [], lambda: lemmas_of(design), Ledger(stop))
        else:
            prove(options, on_verdict=stop)
    failed, why = refuted.value.args
    assert failed == claim and "gave up" not in why and "does not fit" not in why


def test_a_block_with_no_reset_cannot_tie_off_those_within_it():
    with faulty_generator(FAULTS["inner resets are tied off"]) as options:
        design = generated_design(options)
    (name,) = (
        name
        for name, module in design.items()
        for wire in [module.netlist["netnames"].get("rst", {})]
        if wire.get("bits") == ["0"]
    )
    failure = first_failure(design, name)
    assert (failure.name, failure.fault) == (name, "the reset reaches every block")
