"""That a module comes to rest: from some clock on, none of its registers changes.

The invariants fix some registers, and more become constant by folding. Any other is still once it
holds its value, or once it reads only registers that were still a clock before.
"""

from collections.abc import Callable, Mapping

from .contract import Pin
from .induction import Bench, Moment, State
from .run import reset_pins
from .solver import satisfiable
from .terms import FALSE, TRUE, Term, every, substitute, variables, walk

_LOOK = 2  # clocks that the handshakes are given, to get over a reset or the last word


def _always(facts: list[Term], formulas: Mapping[Term, Term]) -> list[Term]:
    """The keys of those formulas that follow from the facts."""
    keys = list(formulas)
    if not keys or satisfiable([*facts, ~every(formulas.values())], integers=False) is False:
        return keys
    halves = [keys[::2], keys[1::2]] if len(keys) > 1 else []
    return [key for half in halves for key in _always(facts, {x: formulas[x] for x in half})]


def _fixed(bench: Bench, now: Moment, facts: list[Term]) -> dict[Term, Term]:
    """The registers with a reset that the facts fix, `_LOOK` clocks later."""
    reset = bench.any_run(reset_pins(bench.module, range(1), active=True)).registers()
    named, found = set(variables(facts)), dict[Term, Term]()
    later = {
        read(0): read(_LOOK)
        for name, read in now.run.registers().items()
        if read(0) in named and reset[name](1).op == "constant"
    }
    for value in (FALSE, TRUE):
        open_ones = {x: y == value for x, y in later.items() if x not in found}
        found |= dict.fromkeys(_always(facts, open_ones), value)
    return found


def _supports(formulas: Mapping[Term, Term]) -> dict[Term, frozenset[Term]]:
    """The variables of each formula."""
    found: dict[Term, frozenset[Term]] = {}
    for node in walk(formulas.values()):
        own = frozenset([node] if node.op == "variable" else [])
        found[node] = own.union(*(found[part] for part in node.args))
    return {key: found[formula] for key, formula in formulas.items()}


def settling(bench: Bench, idle: Callable[[State], Term], low: str) -> tuple[int, list[str]]:
    """From how many clocks after it is `idle` a module is still, if the input `low` stays so.

    Also what may go on changing: that is nothing, if it does come to rest.
    """
    bench = bench.flat()
    now = bench.start(_LOOK, {Pin(low, 0, clock): FALSE for clock in range(_LOOK + 1)})
    run, facts = now.run, [*map(every, now.invariants().values()), now.holds(idle)]
    if satisfiable([*facts, ~now.next.holds(idle)], integers=False) is not False:
        return 0, ["whether it is idle"]

    registers = run.registers()
    names = {read(0): name for name, read in registers.items()}
    following = {read(0): read(1) for read in registers.values()}
    reads, fixed = _supports(following), _fixed(bench, now, facts)
    inputs = {
        run.pin(Pin(name, place, 0))
        for name, port in bench.module.netlist["ports"].items()
        if port["direction"] == "input"
        for place in range(len(port["bits"]))
    }
    # `fixed` are constant from this clock on, and only `moving` may change at the end of it.
    clock, constant, moving = _LOOK, set(fixed), set(following) - set(fixed)
    while moving:
        touched = [x for x in following if x not in constant and not reads[x].isdisjoint(fixed)]
        folded = dict(zip(touched, substitute([following[x] for x in touched], fixed)))
        following, reads = following | folded, reads | _supports(folded)
        fixed = {x: y for x, y in following.items() if y.op == "constant" and x not in constant}
        stirring = moving | inputs
        still = {x for x in moving if following[x] is x or reads[x].isdisjoint(stirring)}
        if not (still or fixed):
            break
        clock, constant, moving = clock + 1, constant | set(fixed), moving - still
    return clock, [*run.memories(), *sorted(names[x] for x in moving)]
