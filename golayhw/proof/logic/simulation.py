"""Where a four-state simulator may have an X, for all values of the data at once.

A bit is 0, 1, X, or known: some 0 or 1. A result is X wherever a simulator's could be. That errs on
the safe side of an `if`, which takes one branch on an X where a multiplexer merges both.
"""

import operator
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING

from .circuit import FLIP_FLOPS, Cell, Net, initial_values, parameter

if TYPE_CHECKING:
    from ...export.netlist import Netlist

ZERO, ONE, KNOWN, X = "0", "1", "k", "x"


def _vague(bits: Iterable[str]) -> str:
    """The result of any function of bits that are not all constant."""
    return X if X in bits else KNOWN


def _not(bit: str) -> str:
    return {ZERO: ONE, ONE: ZERO}.get(bit, bit)


def _and(*bits: str) -> str:
    if ZERO in bits:
        return ZERO
    return ONE if set(bits) <= {ONE} else _vague(bits)


def _or(*bits: str) -> str:
    return _not(_and(*map(_not, bits)))


def _xor(*bits: str) -> str:
    return str(bits.count(ONE) % 2) if set(bits) <= {ZERO, ONE} else _vague(bits)


def _mux(select: str, low: str, high: str) -> str:
    if select in (ZERO, ONE):
        return high if select == ONE else low
    return low if low == high != KNOWN else _vague((select, low, high))


_BITWISE: dict[str, Callable[..., str]] = {
    "$pos": str,
    "$not": _not,
    "$and": _and,
    "$or": _or,
    "$xor": _xor,
}
_REDUCING: dict[str, Callable[..., str]] = {
    "$reduce_and": lambda a: _and(*a),
    "$reduce_or": lambda a: _or(*a),
    "$reduce_bool": lambda a: _or(*a),
    "$reduce_xor": lambda a: _xor(*a),
    "$logic_not": lambda a: _not(_or(*a)),
    "$logic_and": lambda a, b: _and(_or(*a), _or(*b)),
    "$logic_or": lambda a, b: _or(*a, *b),
}
_ARITHMETIC = {
    f"${name}": getattr(operator, name)
    for name in ("add", "sub", "mul", "neg", "eq", "ne", "lt", "le", "gt", "ge")
}


def _number(bits: str, signed: bool) -> int:
    value = int(bits[::-1], 2)
    return value - (1 << len(bits)) if signed and bits[-1] == ONE else value


def _evaluate(cell: Cell, pins: Mapping[str, str], width: int) -> str:
    """A cell's output. Each pin's bits are a string, the least significant first."""
    kind, operands = cell["type"], [pins[x] for x in "AB" if x in pins]
    if kind == "$anyseq":  # it stands for an x in the text
        return X * width
    if kind == "$mux":
        return "".join(_mux(pins["S"], *pair) for pair in zip(*operands))
    if kind == "$pmux":  # at most one of its conditions holds
        result = pins["A"]
        for place, select in enumerate(pins["S"]):
            chosen = pins["B"][place * width :]
            result = "".join(_mux(select, *pair) for pair in zip(result, chosen))
        return result
    if kind in _REDUCING:
        return _REDUCING[kind](*operands).ljust(width, ZERO)
    if kind == "$shiftx" and not pins["B"].strip(ZERO + ONE):
        start = _number(pins["B"], bool(parameter(cell, "B_SIGNED")))
        return pins["A"][start:][:width].ljust(width, X) if start >= 0 else X * width
    signed = all(int(cell["parameters"].get(f"{x}_SIGNED", "0"), 2) for x in "AB" if x in pins)
    if kind in _BITWISE:
        extended = [x.ljust(width, x[-1] if signed else ZERO)[:width] for x in operands]
        return "".join(map(_BITWISE[kind], *extended))
    read = "".join(pins.values())
    if kind in _ARITHMETIC and not read.strip(ZERO + ONE):
        value = _ARITHMETIC[kind](*(_number(x, signed) for x in operands))
        return "".join(str(value >> place & 1) for place in range(width))
    return _vague(read) * width


class Simulation:
    """Modules with no memories and no loops, the top last. Registers start at their initial values.

    Those that have none start as X. An asynchronous reset acts at the edge.
    """

    def __init__(self, netlists: Mapping[str, "Netlist"]) -> None:
        self._netlists, self._top = netlists, [*netlists.values()][-1]
        self._values = [ZERO, ONE, X]  # of each net of the whole circuit
        self._logic: list[tuple[Cell, dict[str, list[int]], list[int]]] = []
        self._registers: list[tuple[Cell, dict[str, list[int]]]] = []
        self._names: dict[int, str] = {}  # of the registers' bits
        self._results: dict[tuple[int, tuple[str, ...]], str] = {}  # by cell and inputs
        self._ports = self._add(self._top, "", {})
        self._readers = defaultdict(list)
        for index, (_, pins, _) in enumerate(self._logic):
            for net in {net for nets in pins.values() for net in nets}:
                self._readers[net].append(index)
        self._stale = deque(range(len(self._logic)))
        self._queued = set(self._stale)

    def _add(self, netlist: "Netlist", path: str, inputs: dict[Net, int]) -> dict[str, list[int]]:
        """Add an instance whose inputs are on these nets. Returns the nets of its ports."""
        numbers = {ZERO: 0, ONE: 1, X: 2, **inputs}

        def nets(bits: list[Net]) -> list[int]:
            for bit in bits:
                if bit not in numbers:
                    numbers[bit] = len(self._values)
                    self._values.append(X)
            return [numbers[bit] for bit in bits]

        state = set()
        for name, cell in netlist["cells"].items():
            pins = {pin: nets(bits) for pin, bits in cell["connections"].items()}
            if cell["type"] in FLIP_FLOPS:
                self._registers.append((cell, pins))
                state.update(pins["Q"])
            elif cell["type"] in self._netlists:
                self._add_instance(self._netlists[cell["type"]], f"{path}{name}.", pins)
            else:
                result = pins.pop("Y")
                self._logic.append((cell, pins, result))
        for name, wire in netlist["netnames"].items():
            if not wire["hide_name"]:  # Yosys leaves registers of its own, which nothing reads
                self._names |= {net: path + name for net in nets(wire["bits"]) if net in state}
        for bit, value in initial_values(netlist):
            if numbers.get(bit) in state:
                self._values[numbers[bit]] = value
        return {name: nets(port["bits"]) for name, port in netlist["ports"].items()}

    def _add_instance(self, netlist: "Netlist", path: str, pins: dict[str, list[int]]) -> None:
        inputs, outputs = dict[Net, int](), []
        for name, port in netlist["ports"].items():
            if port["direction"] == "input":
                inputs.update(zip(port["bits"], pins[name]))
            else:
                outputs.append(name)
        ports = self._add(netlist, path, inputs)
        wire = {"type": "$pos", "parameters": {}}
        self._logic += [(wire, {"A": ports[name]}, pins[name]) for name in outputs]

    def _read(self, nets: list[int]) -> str:
        return "".join([self._values[net] for net in nets])

    def _write(self, nets: list[int], bits: str) -> None:
        for net, bit in zip(nets, bits):
            if self._values[net] != bit:
                self._values[net] = bit
                self._stale += [x for x in self._readers[net] if x not in self._queued]
                self._queued.update(self._readers[net])

    def drive(self, inputs: Mapping[str, str]) -> None:
        """Give all the bits of each input one value, and let the logic settle."""
        for name, bit in inputs.items():
            self._write(self._ports[name], bit * len(self._ports[name]))
        while self._stale:
            self._queued.remove(index := self._stale.popleft())
            cell, pins, result = self._logic[index]
            read = tuple(map(self._read, pins.values()))
            if (index, read) not in self._results:
                self._results[index, read] = _evaluate(cell, dict(zip(pins, read)), len(result))
            self._write(result, self._results[index, read])

    def tick(self) -> None:
        changes = []
        for cell, pins in self._registers:
            following = self._read(pins["D"])
            if "ARST" in pins:
                level = self._read(pins["ARST"])
                active = level if parameter(cell, "ARST_POLARITY") else _not(level)
                pairs = zip(following, reversed(cell["parameters"]["ARST_VALUE"]))
                following = "".join(_mux(active, *pair) for pair in pairs)
            changes.append((pins["Q"], following))
        for nets, bits in changes:
            self._write(nets, bits)

    def port(self, name: str) -> str:
        return self._read(self._ports[name])

    def unknown_register(self) -> str | None:
        """The name of one that has an X."""
        return next((name for net, name in self._names.items() if self._values[net] == X), None)
