"""A module at work from clock 0, with each inner block replaced by its contract if it has one."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial
from itertools import starmap
from typing import TYPE_CHECKING

from amaranth.hdl import Shape, ShapeLike
from amaranth.lib import data

from .argument import Argument, Ledger
from .circuit import FLIP_FLOPS, Circuit, LoopError, Net, parameter
from .contract import RECIPES, Contract, Pin, Recipe, members, port_name
from .terms import FALSE, TRUE, Bits, Term, substitute
from .words import Word, clocks_in, same

if TYPE_CHECKING:
    from ...export.netlist import Design, Instance, Module

_RESETS = {"rst": TRUE, "rst_n": FALSE}  # the level at which each is active


class Library:
    """A design, its blocks' contracts, and which of its cells the claims have read.

    Its life begins with a reset, or with `initial` also from its initial values.
    """

    def __init__(
        self, design: "Design", *, initial: bool = True, recipes: Mapping[type, Recipe] = RECIPES
    ) -> None:
        self.design, self.initial, self._recipes = design, initial, dict(recipes)
        self.visited: dict[str, set[str]] = defaultdict(set)
        self._contracts: dict[tuple[int, str], Contract] = {}

    def contract(self, instance: "Instance") -> Contract | None:
        block, ports = instance.block, self.design[instance.module].netlist["ports"]
        key = id(block), instance.module
        if type(block) in self._recipes and key not in self._contracts:
            self._contracts[key] = Contract(block, self._recipes[type(block)], ports)
        return self._contracts.get(key)


def reset_pins(module: "Module", clocks: range, active: bool) -> dict[Pin, Term]:
    """The values that hold a module's reset, if it has one, active or inactive."""
    return {
        Pin(port, 0, clock): level if active else ~level
        for port, level in _RESETS.items()
        if port in module.netlist["ports"]
        for clock in clocks
    }


class Run(Argument):
    """The inputs are unknown, but for those `given`. So is the state, unless it is `initial`.

    The named `registers` start as constants, which fold. `at_once` is as for a `Circuit`.

    Reading an inner block's output brings in its contract: its assumptions are shown from the facts
    so far, and only then do its guarantees join them. So no argument can run in a circle.
    """

    def __init__(
        self,
        library: Library,
        module: "Module",
        ledger: Ledger,
        given: Mapping[Pin, Term],
        *,
        integers: bool = False,
        initial: bool = False,
        at_once: bool = False,
        registers: Mapping[str, int] | None = None,
    ) -> None:
        super().__init__(ledger, integers=integers)
        self.library, self.module, self._given, self._initial = library, module, given, initial
        self._registers: dict[str, dict[str, int]] = defaultdict(dict)
        for name, value in (registers or {}).items():
            path, dot, name = name.rpartition(".")
            self._registers[path + dot][name] = value
        self.witnesses: dict[str, Bits] = {}
        self._at_once, self._circuits = at_once, dict[str, Circuit]()
        self._outputs: dict[tuple[str, Pin], Term] = {}
        self._applied: dict[tuple[str, int], bool] = {}

    def _instance(self, path: str) -> tuple[Circuit, str]:
        """The circuit that holds an instance, and its name there."""
        parent, dot, name = path[:-1].rpartition(".")
        return self._circuit(parent + dot), name

    def _contract(self, path: str) -> Contract | None:
        if not path:
            return None
        circuit, name = self._instance(path)
        return self.library.contract(circuit.module.instances[name])

    def _module(self, path: str) -> "Module":
        if not path:
            return self.module
        circuit, name = self._instance(path)
        return self.library.design[circuit.module.instances[name].module]

    def _circuit(self, path: str) -> Circuit:
        if path not in self._circuits:
            if self._contract(path):
                raise ValueError(f"{path[:-1]} stands for its contract")
            module = self._module(path)
            # A name must mean the same bits here as in `_find`, where a port comes first.
            ports = module.netlist["ports"]
            values = {port_name(x, ports): value for x, value in self._registers[path].items()}
            self._circuits[path] = Circuit(
                module,
                path,
                partial(self._input, path),
                partial(self._output, path),
                initial=self._initial,
                registers=values,
                at_once=self._at_once,
                visited=self.library.visited[module.name],
            )
        return self._circuits[path]

    def _paths(self, path: str = "") -> list[str]:
        """This instance and all within it, down to those that stand for their contracts."""
        inner = () if self._contract(path) else self._module(path).instances
        return [path, *(each for name in inner for each in self._paths(f"{path}{name}."))]

    def _find(self, name: str) -> tuple[Callable[[int, int], Term], ShapeLike]:
        """How to read any bit of a port, a wire or a memory on any clock, and its shape."""
        path, dot, name = name.rpartition(".")
        module, path = self._module(path + dot), path + dot
        ports, cell = module.netlist["ports"], module.netlist["cells"].get(name, {})
        if cell.get("type") == "$mem_v2":
            rows = data.ArrayLayout(parameter(cell, "WIDTH"), parameter(cell, "SIZE"))
            return partial(self._circuit(path).content, name), rows
        if (port := port_name(name, ports)) not in ports:
            circuit, nets = self._circuit(path), module.netlist["netnames"][name]["bits"]
            return lambda i, clock: circuit.net(nets[i], clock), module.signals[name].shape()
        if self._contract(path):
            circuit, instance = self._instance(path)
            block = circuit.module.instances[instance].block
            nets = circuit.cells[instance]["connections"][port]
        else:
            circuit, block, nets = self._circuit(path), module.block, ports[port]["bits"]
        member = members(block, ports).get(port)
        shape = (
            member.shape if member and Shape.cast(member.shape).width == len(nets) else len(nets)
        )
        return lambda i, clock: circuit.net(nets[i], clock), shape

    def read(self, name: str, clock: int, **fields: int) -> Word:
        """A port, a wire or a memory, such as "shell.scheduler.spare", as for `Contract.port`."""
        read, shape = self._find(name)
        return Word(starmap(read, enumerate(clocks_in(shape, clock, **fields))), shape)

    def shape_of(self, name: str) -> ShapeLike:
        return self._find(name)[1]

    def pin(self, pin: Pin) -> Term:
        """One bit of a port. The port's other bits may be of other words."""
        net = self.module.netlist["ports"][pin.port]["bits"][pin.place]
        return self._circuit("").net(net, pin.clock)

    def witness(self, instance: str, name: str, width: int) -> Word:
        """The value that an instance's contract, with its clock 0 at ours, says exists."""
        return Word.unknown(f"{instance}.{name}@0", width)

    def unchanged(self, instance: str, port: str, *, unless: str) -> Term:
        """That an instance's output is the same on clocks 0 and 1, `unless` an input is high."""
        flat, low = Library(self.library.design, recipes={}), {Pin(unless, 0, 0): FALSE}
        alone = Run(flat, self._module(f"{instance}."), self.ledger, low)
        alone.check_known(
            f"{instance} keeps {port}", same(*(alone.read(port, x).bits for x in (0, 1)))
        )
        before, after = (self.read(f"{instance}.{port}", x).bits for x in (0, 1))
        fact = self._input(f"{instance}.", unless, 0, 0) | same(before, after)
        self._learn("unchanged", fact)
        return fact

    def registers(self) -> dict[str, Callable[[int], Term]]:
        """How to read each flip-flop on any clock. No block may stand for its contract."""
        found: dict[str, Callable[[int], Term]] = {}
        for circuit in map(self._circuit, self._paths()):
            names: dict[Net, str] = {}
            for name, wire in circuit.module.netlist["netnames"].items():
                if not wire["hide_name"]:
                    names |= {net: f"{name}[{i}]" for i, net in enumerate(wire["bits"])}
            for cell in circuit.cells.values():
                for net in cell["connections"]["Q"] if cell["type"] in FLIP_FLOPS else ():
                    found[f"{circuit.path}{names.get(net, net)}"] = partial(circuit.net, net)
        return found

    def memories(self) -> list[str]:
        cells = {path: self._module(path).netlist["cells"] for path in self._paths()}
        return [x + name for x in cells for name in cells[x] if cells[x][name]["type"] == "$mem_v2"]

    def inner_resets(self) -> list[Term]:
        """Whether each block that stands for its contract is in reset, on clock 0."""
        paths = filter(self._contract, self._paths())
        return [each for path in paths for each in self._resets(path, range(1))]

    def _resets(self, path: str, clocks: range) -> list[Term]:
        pins = reset_pins(self._module(path), clocks, active=True)
        return [self._input(path, *pin) == level for pin, level in pins.items()]

    def _input(self, path: str, port: str, place: int, clock: int) -> Term:
        if not path:
            pin = Pin(port, place, clock)
            return self._given.get(pin, pin.variable())
        circuit, name = self._instance(path)
        return circuit.net(circuit.cells[name]["connections"][port][place], clock)

    def _output(self, parent: str, name: str, port: str, place: int, clock: int) -> Term:
        path, pin = f"{parent}{name}.", Pin(port, place, clock)
        if path in self._circuits or not (contract := self._contract(path)):
            inlined = self._circuit(path)
            return inlined.net(inlined.module.netlist["ports"][port]["bits"][place], clock)
        if (path, pin) not in self._outputs:
            # An input that must be high shows where the contract starts.
            cues = [x for x, y in contract.equated.items() if y is TRUE and contract.is_input(x)]
            for origin in [clock - each for each in contract.clocks_of(pin) if each <= clock]:
                if all(self._input(path, x.port, x.place, origin + x.clock) is TRUE for x in cues):
                    self.apply(path[:-1], origin)
                    break
        return self._outputs.get((path, pin), pin.variable(path))

    def apply(self, instance: str, origin: int) -> None:
        """Bring in an instance's contract, with its clock 0 at `origin`."""
        path = instance + "."
        if (path, origin) in self._applied:
            if not self._applied[path, origin]:
                raise LoopError
            return
        self._applied[path, origin] = False
        if origin < 0 or not (contract := self._contract(path)):
            raise ValueError(f"{instance} has no contract on clock {origin}")
        values, fresh = {}, set()
        for pin in contract.named_pins:
            there = pin._replace(clock=origin + pin.clock)
            if contract.is_input(pin):
                values[pin.variable()] = self._input(path, *there)
            else:
                values[pin.variable()] = there.variable(path)
                fresh.add(there.variable(path))
        needs = [~each for each in self._resets(path, range(origin, origin + contract.clocks))]

        formulas = iter(substitute(contract.formulas, values))
        assumed = [(label, next(formulas)) for label, _ in contract.assumed]
        guaranteed = [(label, next(formulas)) for label, _ in contract.guaranteed]
        for pin, value in zip(contract.equated, formulas):
            if contract.is_input(pin):
                needs.append(values[pin.variable()] == value)
            else:
                self._outputs[path, pin._replace(clock=origin + pin.clock)] = value
        self.show(f"{instance} gets the right inputs on the right clocks", *needs)
        for label, formula in assumed:
            self.show(f"{instance} may assume: {label}", formula, nearby=True)
        for label, formula in guaranteed:
            self._learn(label, formula, fresh)
        self._applied[path, origin] = True
