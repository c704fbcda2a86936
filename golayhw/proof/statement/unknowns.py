"""That X clears. The other claims cannot show it: to them a bit that cancels itself is gone."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from ..logic.argument import Ledger
from ..logic.simulation import KNOWN, ONE, ZERO, Simulation, X
from .spec import Spec
from .stream import Offer

if TYPE_CHECKING:
    from ...export.netlist import Netlist


def _traffic(spec: Spec, offer: Offer, data: str) -> Iterator[dict[str, str]]:
    """The inputs on each clock: a source that never pauses, and a sink that at first refuses."""
    idle, active = (ONE, ZERO) if spec.reset_level == "low" else (ZERO, ONE)
    inputs = dict.fromkeys(spec.inputs, data) | {spec.reset_port: idle, "s_axis_tvalid": ONE}
    if spec.beats_in > 1:
        inputs["s_axis_tlast"] = ZERO
    if spec.asic:
        yield inputs | {spec.reset_port: active}
    for _ in range(spec.beats_in + offer.latency + 4):
        yield inputs | {"m_axis_tready": ZERO}
    for _ in range((offer.capacity + 2) * spec.period + offer.latency):
        yield inputs | {"m_axis_tready": ONE}


def _fault(spec: Spec, offer: Offer, run: Simulation, data: str) -> str | None:
    """The first step that does not hold, if every bit of the words is `data`."""
    for clock, inputs in enumerate(_traffic(spec, offer, data)):
        run.drive(inputs)
        if clock or not spec.asic:
            offering = run.port("m_axis_tvalid") != ZERO
            for name in spec.outputs if offering else ["s_axis_tready"]:
                if X in run.port(name):
                    return f"{name} must have no X on clock {clock}"
        run.tick()
        if not run.unknown_register():
            return None
    return f"{run.unknown_register()} must not stay X"


def claim_unknowns(
    spec: Spec, offer: Offer, netlists: Mapping[str, "Netlist"], ledger: Ledger
) -> list[str]:
    """Decide the claim on a text's modules. Returns what is not shown."""
    run, words, others = Simulation(netlists), "any words", "other stalls and packets"
    if not run.unknown_register():
        with ledger.claim("unknowns", "No register starts as X in a simulator.", "inspection"):
            return []
    if fault := _fault(spec, offer, run, KNOWN):
        # That may be a false alarm: a comparison can be true of every word, as of a first minimum.
        words, others = "words of all ones", "other words, stalls and packets"
        fault = _fault(spec, offer, Simulation(netlists), ONE)
    start = "after one clock of reset" if spec.asic else "from the initial values"
    statement = (
        f"In a four-state simulator, {start}, a steady stream of {words} clears every register of "
        "X. Meanwhile tready, tvalid and each beat on offer have none."
    )
    with ledger.claim("unknowns", statement, "simulation"):
        if fault:
            ledger.record(fault, False)
    return [f"that X clears, and is never offered, with {others}: left to simulation"]
