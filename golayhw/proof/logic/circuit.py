"""What a netlist's cells mean: the value of any net on any clock, worked out on demand."""

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from .terms import FALSE, TRUE, Bits, Term, bit, every, ite, number, parity, some, variable
from .words import bits_of, spell

if TYPE_CHECKING:
    from ...export.netlist import Module, Netlist

Net = int | str  # a number, or one of "0", "1" and "x"
Cell = dict[str, Any]

FLIP_FLOPS = ("$dff", "$adff")
_BITWISE: dict[str, Callable[..., Term]] = {
    "$not": operator.invert,
    "$and": operator.and_,
    "$or": operator.or_,
    "$xor": operator.xor,
}
_REDUCING = {"$reduce_and": every, "$reduce_or": some, "$reduce_bool": some, "$reduce_xor": parity}
_ARITHMETIC = {
    f"${name}": getattr(operator, name)
    for name in ("add", "sub", "neg", "eq", "ne", "lt", "le", "gt", "ge")
}


class LoopError(ValueError):
    def __init__(self) -> None:
        super().__init__("some logic depends on itself within a clock")


def parameter(cell: Cell, name: str) -> int:
    return int(cell["parameters"][name] or "0", 2)


def outputs(cell: Cell) -> list[str]:
    return [port for port, flow in cell["port_directions"].items() if flow == "output"]


def initial_values(netlist: "Netlist") -> Iterator[tuple[Net, str]]:
    """Each net that some wire gives an initial value of 0 or 1, and that value."""
    for wire in netlist["netnames"].values():
        for net, value in zip(wire["bits"], reversed(wire["attributes"].get("init", ""))):
            if value in "01":
                yield net, value


class Circuit:
    """One instance of a module, from clock 0 on.

    `port(name, place, clock)` gives a bit of an input, and `inner(instance, name, place, clock)`
    a bit of an instance's output. Registers start with any value, or with their `initial` ones,
    or with those in `registers`. Memories start with any contents. The names of the cells that
    are read go into `visited`.

    An asynchronous reset lasts until an edge, and is read as if that edge did it. Only the clock
    in which it starts is then misread, and `at_once` reads that one.
    """

    def __init__(
        self,
        module: "Module",
        path: str,
        port: Callable[[str, int, int], Term],
        inner: Callable[[str, str, int, int], Term],
        *,
        initial: bool,
        registers: Mapping[str, int] | None = None,
        at_once: bool = False,
        visited: set[str],
    ) -> None:
        self.module, self.path, self.visited = module, path, visited
        self._at_once = at_once
        self._port, self._inner, self.cells = port, inner, module.netlist["cells"]
        self._values: dict[tuple[Net, int], Term | None] = {}
        self._drivers: dict[Net, tuple[str | None, str, int]] = {}
        for name, each in module.netlist["ports"].items():
            if each["direction"] == "input":
                self._drivers |= {net: (None, name, i) for i, net in enumerate(each["bits"])}
        for name, cell in self.cells.items():
            for output in outputs(cell):
                nets = cell["connections"][output]
                self._drivers |= {net: (name, output, i) for i, net in enumerate(nets)}
        self._initial = dict(initial_values(module.netlist)) if initial else {}
        for name, value in (registers or {}).items():
            nets = (module.netlist["ports"].get(name) or module.netlist["netnames"][name])["bits"]
            self._initial |= {net: str(value >> i & 1) for i, net in enumerate(nets)}

    def read(self, nets: Sequence[Net], clock: int) -> Bits:
        return tuple([self.net(net, clock) for net in nets])

    def net(self, net: Net, clock: int) -> Term:
        if net in ("0", "1", "x"):  # the text has no x, and was shown equal for any value of one
            return TRUE if net == "1" else FALSE
        if net not in self._drivers:
            return self._undefined(clock)
        if (net, clock) not in self._values:
            self._values[net, clock] = None
            name, port, place = self._drivers[net]
            if name is None:
                self._values[net, clock] = self._port(port, place, clock)
            else:
                self.visited.add(name)
                self._values[net, clock] = self._output(name, port, place, clock)
        value = self._values[net, clock]
        if value is None:
            raise LoopError
        return value

    def _undefined(self, clock: int) -> Term:
        """A value that nothing is known about, and another at each reading."""
        serial = len(self._values)
        value = self._values[f"x{serial}", clock] = variable(f"{self.path}x{serial}")
        return value

    def _output(self, name: str, port: str, place: int, clock: int) -> Term:
        cell = self.cells[name]
        kind, pins = cell["type"], cell["connections"]
        if name in self.module.instances:
            return self._inner(name, port, place, clock)
        if kind in FLIP_FLOPS:
            if clock:
                value = self.net(pins["D"][place], clock - 1)
                value = self._unless_reset(cell, place, clock - 1, value)
            elif pins["Q"][place] in self._initial:
                value = self.net(self._initial[pins["Q"][place]], 0)
            else:
                value = variable(f"{self.path}{name}[{place}]")
            return self._unless_reset(cell, place, clock, value) if self._at_once else value
        if kind == "$mux":
            select = self.net(pins["S"][0], clock)
            if select.op == "constant":
                return self.net(pins["B" if select is TRUE else "A"][place], clock)
            return ite(select, *self.read([pins["B"][place], pins["A"][place]], clock))
        if kind == "$pmux":
            selects, value = self.read(pins["S"], clock), self.net(pins["A"][place], clock)
            for select, net in zip(selects, pins["B"][place :: len(pins["A"])]):
                value = ite(select, self.net(net, clock), value)
            return value
        if kind == "$mem_v2":
            return self._read_port(name, place, clock)
        if kind in _REDUCING:
            return bit(_REDUCING[kind](self.read(pins["A"], clock)), place)
        return self._operator(cell, place, clock)

    def _unless_reset(self, cell: Cell, place: int, clock: int, value: Term) -> Term:
        if cell["type"] != "$adff":
            return value
        active = self.net(cell["connections"]["ARST"][0], clock) == parameter(cell, "ARST_POLARITY")
        return ite(active, parameter(cell, "ARST_VALUE") >> place & 1, value)

    def _operator(self, cell: Cell, place: int, clock: int) -> Term:
        kind, ports = cell["type"], [port for port in "AB" if port in cell["connections"]]
        signed = all(parameter(cell, f"{port}_SIGNED") for port in ports)
        operands = [cell["connections"][port] or ["0"] for port in ports]
        if kind in _BITWISE:
            nets = [x[place] if place < len(x) else x[-1] if signed else "0" for x in operands]
            return _BITWISE[kind](*self.read(nets, clock))
        if kind in _ARITHMETIC:
            values = [number(self.read(nets, clock), signed) for nets in operands]
            return bit(_ARITHMETIC[kind](*values), place)
        raise ValueError(f"{self.module.name} has a cell {kind}, which the proofs cannot read")

    def _read_port(self, name: str, index: int, clock: int) -> Term:
        cell = self.cells[name]
        pins, size = cell["connections"], parameter(cell, "ABITS")
        port, place = divmod(index, parameter(cell, "WIDTH"))
        address = pins["RD_ADDR"][port * size :][:size]
        if not parameter(cell, "RD_CLK_ENABLE") >> port & 1:
            return self.stored(name, self.read(address, clock), place, clock)
        if not clock:
            return variable(f"{self.path}{name}[{index}]")
        seen = clock - 1 + (parameter(cell, "RD_TRANSPARENCY_MASK") >> port & 1)
        fresh = self.stored(name, self.read(address, clock - 1), place, seen)
        enable = self.net(pins["RD_EN"][port], clock - 1)
        if enable is TRUE:
            return fresh
        return ite(enable, fresh, self.net(pins["RD_DATA"][index], clock - 1))

    def content(self, name: str, index: int, clock: int) -> Term:
        """A bit of a memory, whose rows are laid end to end."""
        row, place = divmod(index, parameter(self.cells[name], "WIDTH"))
        return self.stored(name, bits_of(row, row.bit_length()), place, clock)

    def stored(self, name: str, address: Bits, place: int, clock: int) -> Term:
        """A bit of a memory's word: the last that was written there."""
        cell = self.cells[name]
        pins, rows = cell["connections"], parameter(cell, "SIZE")
        resets = {*pins["RD_ARST"], *pins["RD_SRST"]} - {"0"}
        if parameter(cell, "WR_PORTS") > 1 or parameter(cell, "OFFSET") or resets:
            raise ValueError(f"{self.module.name} has a memory that the proofs cannot read")
        value, wanted = FALSE, number(address)
        for row in range(wanted.low, min(rows, wanted.high + 1)):
            content = variable(f"{self.path}{name}[{row}][{place}]")
            value = ite(spell(address, row), content, value)
        for earlier in range(clock if pins["WR_EN"] else 0):
            here = number(self.read(pins["WR_ADDR"], earlier)) == wanted
            written = here & self.net(pins["WR_EN"][place], earlier)
            value = ite(written, self.net(pins["WR_DATA"][place], earlier), value)
        return ite(wanted < rows, value, self._undefined(clock))


def is_synchronous(module: "Module") -> bool:
    """Whether every register, memory and instance runs on the rising edge of the module's clock."""
    clock = module.netlist["ports"].get("clk", {"bits": []})["bits"]
    for cell in module.netlist["cells"].values():
        pins = cell["connections"]
        edges = [(net, 1) for net in pins.get("clk", [])]
        for port in {"CLK", "WR_CLK", "RD_CLK"} & pins.keys():
            for i, net in enumerate(pins[port]):
                if port != "RD_CLK" or parameter(cell, "RD_CLK_ENABLE") >> i & 1:
                    edges.append((net, parameter(cell, f"{port}_POLARITY") >> i & 1))
        if any([net] != clock or not rising for net, rising in edges):
            return False
    return True


def has_plain_reset(module: "Module") -> bool:
    """Whether every asynchronous reset, and every instance's, is the module's own reset port.

    One that came through logic could glitch, or fire between resets.
    """
    ports = module.netlist["ports"]
    for cell in module.netlist["cells"].values():
        pins = dict(cell["connections"])
        if cell["type"] == "$adff":
            pins["rst" if parameter(cell, "ARST_POLARITY") else "rst_n"] = pins["ARST"]
        if any(pins[x] != ports.get(x, {}).get("bits") for x in pins.keys() & {"rst", "rst_n"}):
            return False
    return True


def uncovered(module: "Module", names: set[str]) -> list[str]:
    """The cells that drive something but feed none of these, even by way of a shut multiplexer."""
    cells, found = module.netlist["cells"], set(names)
    drivers = {
        net: name
        for name, cell in cells.items()
        for port in outputs(cell)
        for net in cell["connections"][port]
    }
    while names:
        nets = {
            net for name in names for nets in cells[name]["connections"].values() for net in nets
        }
        names = {drivers[net] for net in nets & drivers.keys()} - found
        found |= names
    return sorted(set(drivers.values()) - found)
