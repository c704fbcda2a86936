"""A block's contract: what it assumes and guarantees at its ports, over a few clocks."""

import inspect
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

from amaranth.hdl import ShapeLike
from amaranth.lib import wiring

from .argument import is_universal
from .terms import Bits, Term, every, variable, variables
from .words import Word, bits_of, clocks_in


class Pin(NamedTuple):
    """One bit of a port, on one clock."""

    port: str
    place: int
    clock: int

    def variable(self, path: str = "") -> Term:
        return variable(f"{path}{self.port}@{self.clock}[{self.place}]")


def port_name(name: str, ports: Collection[str]) -> str:
    """What a port is called in its netlist, where a keyword has an underscore after it."""
    return f"{name}_" if name not in ports and f"{name}_" in ports else name


def members(block: wiring.Component, ports: Collection[str]) -> dict[str, wiring.Member]:
    flat = block.signature.flatten(block)
    return {port_name("_".join(map(str, path)), ports): member for path, member, _ in flat}


def anything(name: str, shape: ShapeLike) -> Word:
    """A value that no wire carries. What is shown of it holds for every value."""
    return Word.unknown(f"any {name}", shape)


@dataclass(frozen=True)
class Recipe:
    """How to state the contract of a kind of block, and how to prove it."""

    state: Callable[[Any, "Contract"], None]
    integers: bool = False  # reason in linear arithmetic, and not bit by bit
    steps: Callable[[Any, Any], None] | None = None  # takes the block and a `Run`, and shows lemmas
    monitor: Callable[[Any], Any] | None = None  # from the block to its `Monitor`


RECIPES: dict[type, Recipe] = {}


def contract(*kinds: type, **how: Any) -> Callable[[Callable[[Any, "Contract"], None]], None]:
    """Register a function that states the contract of these classes. Its docstring is the claim."""

    def register(state: Callable[[Any, "Contract"], None]) -> None:
        RECIPES.update(dict.fromkeys(kinds, Recipe(state, **how)))

    return register


class Contract:
    """Formulas on a block's pins. The very same are proved of it, and used for it.

    Clock 0 is any clock of the block's life, and no reset comes until the last that is named.
    """

    def __init__(self, block: Any, recipe: Recipe, ports: Collection[str]) -> None:
        self.block, self.recipe, self._members = block, recipe, members(block, ports)
        self._ports = {*ports, *self._members}
        self.statement = " ".join((inspect.getdoc(self.recipe.state) or "").split())
        self.pins: dict[Term, Pin] = {}
        self.assumed: list[tuple[str, Term]] = []
        self.guaranteed: list[tuple[str, Term]] = []
        self.equated: dict[Pin, Term] = {}
        self.recipe.state(block, self)
        if not all(x in self.pins or is_universal(x) for x in variables(self.formulas)):
            raise ValueError("a contract speaks of more than its ports")
        if any(map(is_universal, variables(self.equated.values()))):
            raise ValueError("a port cannot equal anything")

    def port(self, name: str, clock: int = 0, **fields: int) -> Word:
        """A port on a clock. Some `fields` may be on other clocks."""
        name = port_name(name, self._ports)
        return self._word(name, self._members[name].shape, clock, **fields)

    def output(self, name: str) -> Word:
        """A port after the block's latency."""
        return self.port(name, self.block.latency)

    def witness(self, name: str, shape: ShapeLike) -> Word:
        """A value that is said to exist. The proof must give it, in `Run.witnesses`."""
        if name in self._ports:
            raise ValueError("a witness has the name of a port")
        return self._word(name, shape, 0)

    def _word(self, name: str, shape: ShapeLike, clock: int, **fields: int) -> Word:
        pins = [Pin(name, *each) for each in enumerate(clocks_in(shape, clock, **fields))]
        self.pins |= {pin.variable(): pin for pin in pins}
        return Word([pin.variable() for pin in pins], shape)

    def assume(self, label: str, *conditions: Term) -> None:
        self.assumed.append((label, every(conditions)))

    def guarantee(self, label: str, *conditions: Term) -> None:
        self.guaranteed.append((label, every(conditions)))

    def equate(self, bits: Iterable[Term], values: Iterable[Term]) -> None:
        """Assume this of an input's bits, or guarantee it of an output's."""
        self.equated |= {self.pins[x]: y for x, y in zip(bits, values, strict=True)}

    def steps(self, count: int) -> Sequence[int]:
        """The clocks of a word's steps.

        Any `start` or `load` is high before them, and low until the last. Any `next_step` numbers
        them a clock ahead.
        """
        cues = self._members.keys() & {"start", "load", "next_step"}
        for cue, clock in product(sorted(cues), range(count)):
            bits = self.port(cue, clock).bits
            self.equate(bits, bits_of(clock if cue == "next_step" else clock == 0, len(bits)))
        return range(1, count + 1) if cues else [0]

    def is_witness(self, pin: Pin) -> bool:
        return pin.port not in self._ports

    def is_input(self, pin: Pin) -> bool:
        return pin.port in self._members and self._members[pin.port].flow == wiring.In

    @cached_property
    def formulas(self) -> Bits:
        """The assumptions, the guarantees, and the values of what is equated, in that order."""
        return (*(each for _, each in self.assumed + self.guaranteed), *self.equated.values())

    @cached_property
    def named_pins(self) -> list[Pin]:
        named = [self.pins[each] for each in variables(self.formulas) if each in self.pins]
        return list(dict.fromkeys([*named, *self.equated]))

    @cached_property
    def output_clocks(self) -> list[int]:
        return sorted({pin.clock for pin in self.named_pins if not self.is_input(pin)})

    @property
    def clocks(self) -> int:
        """Those that must have no reset."""
        return max([1, *self.output_clocks])

    def clocks_of(self, pin: Pin) -> list[int]:
        """Those on which an output bit is named. If there are none, any output's."""
        named = self._named_clocks.get(pin._replace(clock=0))
        return sorted(named) if named else self.output_clocks

    @cached_property
    def _named_clocks(self) -> dict[Pin, set[int]]:
        clocks = defaultdict(set)
        for pin in self.named_pins:
            clocks[pin._replace(clock=0)].add(pin.clock)
        return clocks

    @cached_property
    def key(self) -> tuple[Any, ...]:
        """Equal only for contracts that say exactly the same."""
        return len(self.assumed), tuple(map(hash, self.formulas)), tuple(self.equated)
