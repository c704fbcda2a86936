"""Every contract of a design from the leaves up, so that the top's proof may use them."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from .argument import Ledger
from .circuit import has_plain_reset, is_synchronous, uncovered
from .contract import Contract, Pin
from .induction import Bench, reset_of
from .run import Library, reset_pins
from .structure import is_data
from .terms import Term, substitute

if TYPE_CHECKING:
    from ...export.netlist import Module

_Used = list[tuple["Module", Contract]]


def _parts(library: Library, module: "Module") -> tuple[list["Module"], _Used]:
    """The modules whose cells a module's proof reads, and the contracts that it uses."""
    read, used = [module], []
    for each in read:
        for instance in each.instances.values():
            inner = library.design[instance.module]
            if contract := library.contract(instance):
                used.append((inner, contract))
            else:
                read.append(inner)
    return read, used


def _contracts(library: Library, top: "Module") -> _Used:
    """Each distinct contract of each module, after those that it uses."""
    found: dict[object, tuple[Module, Contract]] = {}

    def visit(module: "Module") -> None:
        for inner, contract in _parts(library, module)[1]:
            if (inner.name, contract.key) not in found:
                visit(inner)
                found[inner.name, contract.key] = inner, contract

    visit(top)
    return list(found.values())


def is_asynchronous(library: Library) -> bool:
    cells = (cell for each in library.design.values() for cell in each.netlist["cells"].values())
    return any(cell["type"] == "$adff" for cell in cells)


def check_controls(bench: Bench) -> None:
    """The contracts speak of one clock, and of states that follow one reset."""
    read = _parts(bench.library, bench.module)[0]
    bench.ledger.record("everything runs on the one clock", all(map(is_synchronous, read)))
    sampled = any(is_data(each, "clk", ("clk", "CLK", "RD_CLK", "WR_CLK")) for each in read)
    bench.ledger.record("the clock must not be read as data", not sampled)
    if is_asynchronous(bench.library):
        bench.ledger.record("the reset passes through no logic", all(map(has_plain_reset, read)))
    run = bench.any_run({})
    inner, step = run.inner_resets(), "the reset reaches every block"
    # With no reset port, `reset_of` is constant, and would match a reset that is tied off.
    has_reset = bool(reset_pins(bench.module, range(1), active=True))
    bench.ledger.record(step, has_reset or not inner)
    run.show(step, *(x == reset_of(run, 0) for x in inner))


def _prove_contract(bench: Bench, contract: Contract) -> None:
    recipe, block = contract.recipe, contract.block
    if recipe.monitor:
        resets = reset_pins(bench.module, range(1), active=True)
        bench.ledger.record("a block with invariants has a reset", bool(resets))
        bench.induct(recipe.monitor(block))
    given = {pin: value for pin, value in contract.equated.items() if contract.is_input(pin)}
    run = bench.start(contract.clocks, given).run
    values = {pin.variable(): value for pin, value in given.items()}
    assumed = substitute([formula for _, formula in contract.assumed], values)
    for (label, _), formula in zip(contract.assumed, assumed):
        run.assume(label, formula)
    run.check_consistent()
    run.seal()
    if recipe.steps:
        recipe.steps(block, run)
    if run.varies(bit for each in run.witnesses.values() for bit in each):
        raise ValueError("a witness must be the same for every value")

    def actual(pin: Pin) -> Term:
        return run.witnesses[pin.port][pin.place] if contract.is_witness(pin) else run.pin(pin)

    values = {pin.variable(): actual(pin) for pin in contract.named_pins}
    formulas = iter(substitute(contract.formulas[len(assumed) :], values))
    for label, _ in contract.guaranteed:
        run.show(label, next(formulas))
    equal = [actual(pin) == value for pin, value in zip(contract.equated, formulas)]
    run.show("the outputs have the stated values", *equal)


@contextmanager
def deep_recursion() -> Iterator[None]:
    """A net's value is traced back through every clock of a run."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, 100_000))
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)


def reads(library: Library, module: "Module", name: str | None) -> bool:
    """Whether a module's proof reads the cells of the named one. None stands for any."""
    return name is None or name in (each.name for each in _parts(library, module)[0])


def prove_contracts(library: Library, top: "Module", ledger: Ledger, only: str | None) -> None:
    """All that the top's proof may use, or those that read the module `only`."""
    for module, contract in _contracts(library, top):
        if reads(library, module, only):
            with ledger.claim(module.name, contract.statement, lemma=True):
                bench = Bench(library, module, ledger, integers=contract.recipe.integers)
                check_controls(bench)
                _prove_contract(bench, contract)


def check_coverage(library: Library, ledger: Ledger) -> None:
    for name, module in library.design.items():
        for cell in uncovered(module, library.visited[name]):
            ledger.record(f"some claim reads {cell} in {name}", False)
