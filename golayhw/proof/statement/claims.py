"""The claims on a core's top module, each with the check that decides it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from amaranth.hdl import ShapeLike

from ..logic.argument import Ledger
from ..logic.chain import (
    check_controls,
    check_coverage,
    deep_recursion,
    is_asynchronous,
    prove_contracts,
    reads,
)
from ..logic.circuit import initial_values
from ..logic.contract import Pin
from ..logic.induction import Bench, Monitor, State
from ..logic.rest import settling
from ..logic.route import Route, follow, witness
from ..logic.run import Library, reset_pins
from ..logic.structure import flaws, is_data
from ..logic.terms import FALSE, Bits, Term, every, implies, some, variables
from ..logic.words import same
from .header import Attribute, false_attributes, header_faults
from .results import encoded, hard_conclusion, soft_conclusion
from .spec import Spec
from .stream import Events, Offer, Stream, clocks
from .unknowns import claim_unknowns

if TYPE_CHECKING:
    from ...export.netlist import Design, Netlist

_RESULTS = {
    "encoder": "message × generator + mask",
    "hard-decoder": "the message of the codeword within 3 of the word, and its distance; any other "
    "word, or a truncated one, is flagged",
    "decoder": "the message of a codeword of greatest Σ L·(1 − 2c), with its count of errors and "
    "any margin",
}


TIES = "that the model breaks ties as the core does: left to simulation"


@dataclass(frozen=True)
class Text:
    """What a core's file says of it, in any language."""

    header: Sequence[str]  # its lines, without the marks of a comment
    generated: bool  # a user may delete from a header, but the generator must write all of it
    attributes: Sequence[Attribute] = ()
    # Its modules as Yosys reads them, the top last. None if they are not the design.
    netlists: Mapping[str, "Netlist"] | None = None
    constants: Mapping[str, int] = field(default_factory=dict)  # "latency" and "cycles", if given


@dataclass(frozen=True)
class Lemmas:
    """Help from one who knows the circuit. If it is wrong, a claim fails."""

    offer: Offer
    monitor: Monitor  # more invariants, which make those of the `Stream` inductive
    route: Route | None = None  # a decoder's way to a cut that says the `conclusion`


def witnesses(spec: Spec) -> dict[str, ShapeLike]:
    more = {"second message": spec.k} if spec.core == "decoder" else {"truncated": 1}
    return {"word": spec.word, "result": spec.result, **more}


def conclusion(spec: Spec) -> dict[str, Term]:
    """That the witness "result" is right for the witness "word"."""
    word, result, more = (witness(*each) for each in witnesses(spec).items())
    if spec.core == "decoder":
        return soft_conclusion(spec, word, result, more.bits)
    return hard_conclusion(spec, word, result, more.value)


def _claim_netlists(design: "Design", ledger: Ledger) -> None:
    statement = "The netlists are well formed, so Yosys and these proofs read them alike."
    with ledger.claim("netlists", statement, "inspection"):
        for flaw in flaws(design):
            ledger.record(flaw, False)


def _claim_header(spec: Spec, offer: Offer, texts: Sequence[Text], ledger: Ledger) -> None:
    statement = "What the header says of the options, fields, reset, timing and example is true."
    with ledger.claim("header", statement, "inspection"):
        for text in texts:
            for fault in header_faults(spec, offer.latency, text.header, whole=text.generated):
                ledger.record(fault, False)
            for name, value in text.constants.items():
                due = {"latency": offer.latency, "cycles": spec.period}[name]
                ledger.record(f"the constant of the {name} is {due}", value == due)


def _claim_ports(spec: Spec, bench: Bench, texts: Sequence[Text]) -> None:
    statement = "The ports have the manual's names and widths, and no false attribute."
    with bench.ledger.claim("ports", statement, "inspection"):
        due = {("input", *x) for x in spec.inputs.items()}
        due |= {("output", *x) for x in spec.outputs.items()}
        ports = bench.module.netlist["ports"]
        found = {(port["direction"], name, len(port["bits"])) for name, port in ports.items()}
        for flow, name, width in sorted(due ^ found):
            there = "an" if (flow, name, width) in due else "no"
            bench.ledger.record(f"there is {there} {flow} {name} of width {width}", False)
        for text in texts:
            for fault in false_attributes(spec, text.attributes):
                bench.ledger.record(fault, False)


def _claim_reset(spec: Spec, bench: Bench) -> None:
    flat, asynchronous = bench.flat(), spec.reset_is_asynchronous
    when = "As soon as the reset starts, with no clock, and after" if asynchronous else "After"
    with bench.ledger.claim("reset", f"{when} any clock of reset, tready and tvalid are low."):
        pins = reset_pins(bench.module, range(1), active=True)
        runs = {1: flat.any_run(pins)}
        if asynchronous:
            runs[0] = flat.any_run(pins, at_once=True)
            for name, module in bench.library.design.items():
                read = any(is_data(module, x, (x, "ARST")) for x in ("rst", "rst_n"))
                bench.ledger.record(f"{name} must not read the reset as data", not read)
        else:
            bench.ledger.record("the reset is synchronous", not is_asynchronous(bench.library))
        for edges, run in runs.items():
            low = [~run.pin(Pin(name, 0, edges)) for name in ("s_axis_tready", "m_axis_tvalid")]
            run.show(f"both are low after {clocks(edges)}", *low)


def _claim_handshake(spec: Spec, bench: Bench) -> None:
    statement = "A stalled beat holds still, and no output depends combinationally on an input."
    with bench.ledger.claim("handshake", statement):
        now = bench.start(1)
        held = [same(now[x].bits, now.next[x].bits) for x in spec.outputs if x.startswith("m_")]
        stall = now.holds(lambda state: Events(spec, state).stall)
        now.run.show("a stalled beat holds still", implies(stall, *held))

        now = bench.flat().any_moment()
        read = variables(bit for name in spec.outputs for bit in now[name].bits)
        inputs = {bit for name in spec.inputs for bit in now[name].bits}
        bench.ledger.record("the outputs come from registers", inputs.isdisjoint(read))


def _carries(spec: Spec, now: State, payload: Bits) -> Term:
    """The beat is this tdata and tuser, then zeros, with the followed word's tlast and tid."""
    word = now.ghost.followed
    ports = [x for x in ("m_axis_tdata", "m_axis_tuser") if x in spec.outputs]
    bits = [bit for name in ports for bit in now[name].bits]
    return every(
        [
            same(bits, payload + (FALSE,) * (len(bits) - len(payload))),
            same(now["m_axis_tlast"].bits, [word.last & Events(spec, now).ending]),
            same(now["m_axis_tid"].bits if spec.id_bits else (), word["id"].bits),
        ]
    )


def _show_encoded(spec: Spec, bench: Bench) -> None:
    def is_right(now: State) -> Term:
        beat = encoded(spec, now.ghost.followed["symbols"].bits)
        if spec.serial:
            beat = (some(bit & (now.ghost.sent == i) for i, bit in enumerate(beat[::-1])),)
        return implies(Events(spec, now).offering, _carries(spec, now, beat))

    now = bench.start(0)
    now.run.show("the ports have the word's codeword", now.holds(is_right))


def _show_decoded(spec: Spec, bench: Bench, route: Route | None) -> None:
    if route is None:
        raise ValueError("a decoder needs a route")
    now = follow(bench, route, lambda state: Events(spec, state).offering)
    for label, formula in conclusion(spec).items():
        now.run.check_known(f"{label}, for these options", formula)

    word, result, more = (witness(*each) for each in witnesses(spec).items())
    followed = now["ghost.followed"]
    truncated = [] if spec.core == "decoder" else [more.value == followed.truncated]
    now.run.show("it is the word that came", same(word.bits, followed["symbols"].bits), *truncated)
    used = {each.offset + i for _, each in spec.result for i in range(each.width)}
    payload = tuple(bit if i in used else FALSE for i, bit in enumerate(result.bits))
    carried = now.holds(lambda state: _carries(spec, state, payload), about=result.bits)
    now.run.show("the ports have that result, with the word's tlast and tid", carried)


def _claim_idle(bench: Bench, offer: Offer) -> None:
    def is_empty(now: State) -> Term:
        return (now.ghost.level == 0) & (now.ghost.place == 0)

    after, moving = settling(bench, is_empty, low="s_axis_tvalid")
    statement = (
        f"Once no word has been inside and tvalid has been low for {clocks(after)}, no register "
        "changes, whatever the other inputs do."
    )
    with bench.ledger.claim("idle", statement, "SAT", "inspection"):
        for name in moving:
            bench.ledger.record(f"{name} comes to rest", False)
        bench.ledger.record("that is at most the latency and 4", after <= offer.latency + 4)


def _claim_no_initial_values(design: "Design", ledger: Ledger) -> None:
    with ledger.claim("initial values", "No register has an initial value.", "inspection"):
        for name, module in design.items():
            found = any(initial_values(module.netlist))
            ledger.record(f"{name} must have no initial value", not found)


def _claim_behaviour(spec: Spec, bench: Bench, lemmas: Lemmas) -> None:
    check_controls(bench)
    bench.induct(Stream(spec, lemmas.offer), lemmas.monitor)
    _claim_handshake(spec, bench)
    statement = (
        f"Each word's result is {_RESULTS[spec.core]}. It has the word's tlast and any tid, and "
        "its padding is zero."
    )
    with bench.ledger.claim("result", statement):
        if spec.core == "encoder":
            _show_encoded(spec, bench)
        else:
            _show_decoded(spec, bench, lemmas.route)
    if spec.asic:
        _claim_idle(bench, lemmas.offer)


def claim_core(
    spec: Spec,
    design: "Design",
    texts: Sequence[Text],
    help_with: Callable[[], Lemmas],
    ledger: Ledger,
    only: str | None = None,
) -> list[str]:
    """Decide every claim on a core's netlists and `texts`, or those that read the module `only`.

    Returns what is not shown.
    """
    not_shown = [TIES] if spec.core == "decoder" else []
    _claim_netlists(design, ledger)
    library, top = Library(design, initial=not spec.asic), [*design.values()][-1]
    statement = "The claims above hold at the AXI4-Stream ports, with nothing assumed."
    offer = None
    with deep_recursion(), ledger.claim("port to port", statement):
        bench, lemmas = Bench(library, top, ledger), help_with()
        offer = lemmas.offer
        _claim_ports(spec, bench, texts)
        _claim_reset(spec, bench)
        if spec.asic:
            _claim_no_initial_values(design, ledger)
        prove_contracts(library, top, ledger, only)
        if reads(library, top, only):
            _claim_behaviour(spec, bench, lemmas)
    if only is None:
        with ledger.claim("coverage", "Every cell and instance lies under a claim.", "inspection"):
            check_coverage(library, ledger)
    if offer and texts:
        _claim_header(spec, offer, texts, ledger)
        for netlists in (text.netlists for text in texts if text.netlists):
            not_shown += claim_unknowns(spec, offer, netlists, ledger)
    return list(dict.fromkeys(not_shown))
