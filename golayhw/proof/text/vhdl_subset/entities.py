"""Entities with no race, whose every bit has one driver.

Logic is concurrent assignments. A process waits for input ports alone, and has the one shape that
all tools take for registers. Those ports reach each instance bare, so no clock is a delta late.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from ..subset.tokens import RefusedError, Token
from .expressions import FUNCTIONS, LIBRARY, VECTORS, Expressions, Signal
from .tokens import HIDE, SHOW

# A declaration of one of these would hide what the subset means by it.
_BUILT_IN = {*VECTORS, *FUNCTIONS, *LIBRARY, "std_logic", "string", "ieee", "std", "work"}
_GHDLS_NETS = re.compile(r"n\d+(_o|_q|_data)?")
_MOST_BITS = 1 << 16  # in an array


class Entity(Expressions):
    """An entity and its architecture, read from `start` on. `below` has those that it may use."""

    def __init__(self, tokens: list[Token], start: int, below: Mapping[str, "Entity"]) -> None:
        super().__init__(tokens)
        self.place, self.below, self.signals = start, below, {}
        self.edges: set[str] = set()  # its clocks and asynchronous resets
        self.attributes: list[tuple[str, str, str]] = []  # the port, the name and the value
        self.attribute_places = range(0)  # among the tokens
        self.uses: list[Token] = []  # each later mention of an entity's name
        self._arrays: dict[str, tuple[int, str, int]] = {}  # the rows, and their kind and width
        self._nets: dict[str, str] = {}  # what GHDL calls each instance's output, and its actual
        self._statement = 0  # where the present concurrent one starts

        self.expect("entity")
        self.title = self.next
        self._new_name()
        self.expect("is")
        self._ports()
        self.ports = dict(self.signals)
        self._attributes()
        self.expect("end", "entity", ";", "architecture", "rtl", "of")
        self.uses.append(self.next)
        self.expect(self.title.text, "is")
        while not self.accept("begin"):
            self._declaration()
        while not self.accept("end"):
            self._concurrent()
        self.expect("architecture", ";")
        for name, signal in self.signals.items():
            whole = signal.mode not in ("out", "signal") or len(signal.drivers) == signal.width
            self.require(whole, f"{name} has bits with no driver")
            self.require(self._nets.get(name, name) == name, f"GHDL has another use for {name}")

    def _new_name(self) -> str:
        name = self.name()
        self.require(name not in _BUILT_IN, f"{name} has a meaning already")
        self.require(name not in self.signals, f"{name} is declared twice")
        return name

    def _declare(self, name: str, mode: str, kind: str, width: int, rows: int = 0) -> None:
        self.require(not _GHDLS_NETS.fullmatch(name), f"GHDL has another use for {name}")
        self.signals[name] = Signal(name, mode, kind, width, rows)

    def _subtype(self) -> tuple[str, int]:
        if self.accept("std_logic"):
            return "std_logic", 1
        kind = self.match("|".join(VECTORS), "a bit or a vector")[0]
        self.expect("(")
        self.require(high := self.number(), "a vector has a single bit")
        self.expect("downto", "0", ")")
        return kind, high + 1

    def _ports(self) -> None:
        if not self.accept("port"):
            return
        self.expect("(")
        while not self.signals or self.accept(";"):
            name = self._new_name()
            self.expect(":")
            self._declare(name, self.match("in|out", "'in' or 'out'")[0], *self._subtype())
        self.expect(")", ";")

    def _attributes(self) -> None:
        """They tell Vivado's block designer which ports belong together, and build nothing."""
        start, hidden = self.place, self.accept(HIDE)
        while self.accept("attribute"):
            name = self.match(r"x_interface_\w+", "an attribute that is no order to a tool")[0]
            if self.accept("of"):
                port = self.signal().name
                self.expect(":", "signal", "is")
                value = self.match(r'"([\w :.,]*)"', "a plain string")[1]
                self.attributes.append((port, name.upper(), value))
            else:
                self.expect(":", "string")
            self.expect(";")
        if hidden:
            self.expect(SHOW)
        self.attribute_places = range(start, self.place)

    @contextmanager
    def _constants_only(self) -> Iterator[None]:
        self.constant = True
        yield
        self.constant = False

    def _declaration(self) -> None:
        if self.next.text == "attribute":
            reason = "an attribute is an order to a tool: put it in your constraints file"
            raise RefusedError(self.next.line, reason)
        mode = self.match("signal|alias|constant|type", "a declaration")[0]
        names = [self._new_name()]
        while mode == "signal" and self.accept(","):
            names.append(self._new_name())
        if mode == "type":
            self._array(names[0])
            return
        self.expect(":")
        array = self.accept(*self._arrays)
        rows, kind, width = self._arrays[array] if array else (0, *self._subtype())
        if mode == "alias":
            self.expect("is")
            source = self.signal()
            self.require(not rows and not source.rows, "an alias is of an array")
            self.same_width(len(self.bits(source)), width)
        elif self.accept(":="):
            with self._constants_only():
                self._initial_value(width, rows)
        self.expect(";")
        for name in names:
            self._declare(name, mode, kind, width, rows)

    def _array(self, name: str) -> None:
        self.expect("is", "array", "(", "0", "to")
        rows = self.number() + 1
        self.expect(")", "of")
        kind, width = self._subtype()
        self.expect(";")
        self.require(rows * width <= _MOST_BITS, f"{name} is larger than any core's array")
        self._arrays[name] = rows, kind, width

    def _initial_value(self, width: int, rows: int) -> None:
        if not rows:
            self.assigned(width)
            return
        self.expect("(")
        if self.accept("others"):
            self.expect("=>")
            rows = 1
        self.assigned(width)
        for _ in range(rows - 1):
            self.expect(",")
            self.assigned(width)
        self.expect(")")

    def _concurrent(self) -> None:
        self._statement = self.place
        if self.accept("process"):
            self._process()
        elif self.next.text and self.tokens[self.place + 1].text == ":":
            self._instance()
        else:
            width = self._target()
            self.expect("<=")
            self.assigned(width)
            while self.accept("when"):
                self.expression()
                self.expect("else")
                self.assigned(width)
            self.expect(";")

    def _target(self, *, clocked: bool = False) -> int:
        signal = self.signal()
        self.require(signal.mode in ("out", "signal"), f"{signal.name} cannot be driven")
        self.require(clocked or not signal.rows, f"{signal.name} is written with no clock")
        for bit in (bits := self.bits(signal)):
            alone = signal.drivers.setdefault(bit, self._statement) == self._statement
            self.require(alone, f"{signal.name} has two drivers")
        return len(bits)

    def _edge(self) -> str:
        signal = self.signal()
        bare = signal.mode == "in" and signal.width == 1
        self.require(bare, f"{signal.name} is a clock or a reset, and is not an input port")
        self.edges.add(signal.name)
        return signal.name

    def _process(self) -> None:
        self.expect("(")
        clock = self._edge()
        reset = self._edge() if self.accept(",") else None
        self.expect(")", "begin", "if")
        if reset:
            self.expect(reset, "=")
            self.match("'[01]'", "'0' or '1'")
            self.expect("then")
            with self._constants_only():
                self._sequence()
            self.expect("elsif")
        self.expect("rising_edge", "(", clock, ")", "then")
        self._sequence()
        self.expect("end", "if", ";", "end", "process", ";")

    def _sequence(self) -> None:
        while self.next.text not in ("elsif", "else", "end"):
            if self.accept("if"):
                with self.nested():
                    self._if()
            else:
                width = self._target(clocked=True)
                self.expect("<=")
                self.assigned(width)
            self.expect(";")

    def _if(self) -> None:
        while True:
            self.expression()
            self.expect("then")
            self._sequence()
            if not self.accept("elsif"):
                break
        if self.accept("else"):
            self._sequence()
        self.expect("end", "if")

    def _instance(self) -> None:
        label = self._new_name()
        self.expect(":", "entity", "work", ".")
        self.uses.append(self.next)
        self.require((name := self.name()) in self.below, f"{name} is not an entity above")
        inner = self.below[name]
        if inner.ports:
            self.expect("port", "map")
            for index, port in enumerate(inner.ports.values()):
                self.expect("," if index else "(", port.name, "=>")
                self._actual(label, port, is_edge=port.name in inner.edges)
            self.expect(")")
        self.expect(";")

    def _actual(self, label: str, port: Signal, *, is_edge: bool) -> None:
        if is_edge:
            self._edge()
        elif port.mode == "in":
            self.same_width(port.width, self.expression().width)
        else:
            self._statement = self.place  # two of its outputs are two drivers
            net = f"{label}_{port.name}"
            self.require(net not in self._nets, f"GHDL has two uses for {net}")
            self._nets[net] = self.next.text
            if not self.accept("open"):
                self.require(self.tokens[self.place + 1].text != "(", "an output drives a slice")
                self.same_width(port.width, self._target())
