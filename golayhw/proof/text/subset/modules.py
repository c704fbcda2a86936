"""Modules with no race: the order in which a simulator runs their processes cannot matter.

Logic is continuous assignments. A register has one `always` block, which waits for an input port
and assigns with `<=`. Those ports reach each instance bare, so all blocks see an edge at once,
and no logic reads them.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

from .expressions import Expressions, Signal
from .tokens import ATTRIBUTE, MAX_NESTING, CodeError, NestingError, RefusedError, Token, tokenize


def _mask(bits: range) -> int:
    return (1 << bits.stop) - (1 << bits.start)


class Module(Expressions):
    """One module, read and checked. `find` gives the modules that it uses."""

    def __init__(self, tokens: list[Token], find: Callable[[Token], "Module"]) -> None:
        super().__init__(tokens)
        self.find, self.signals, self.read = find, {}, set()
        self.ports: dict[str, Signal] = {}
        self.attributes: list[tuple[str, str, str]] = []  # the port, the name and the value
        self.depth = 1  # the levels of modules from this one down
        self.edges: set[str] = set()  # its clocks and asynchronous resets
        self.uses: list[Token] = []  # the module's name in each instance
        self._sources: dict[str, set[str]] = {}  # what is read in each wire's declaration
        self.block = 0  # where the present `always` or `initial` starts

        self.expect("module")
        self.title = self.next
        self.name()
        self.expect("(")
        while not self.accept(")"):
            if self.ports:
                self.expect(",")
            self._port()
        self.expect(";")
        while not self.accept("endmodule"):
            self._item()
        self.code = tokens[: self.place]
        for signal in self.signals.values():
            whole = (
                signal.kind == "input" or signal.rows or signal.driven.bit_count() == signal.width
            )
            self.require(whole, f"{signal.name} has bits with no driver")
        # A wire that nothing reads, such as the one that gathers unused bits, reads nothing itself.
        for wire in self._sources.keys() & self.read.union(*self._sources.values()):
            self.read |= self._sources[wire]
        for name in sorted(self.edges & self.read):
            self.require(False, f"{name} is a clock or an asynchronous reset, and is read as data")

    def _port(self) -> None:
        attributes = []
        while attribute := ATTRIBUTE.fullmatch(self.next.text):
            attributes.append(attribute)
            self.expect(self.next.text)
        if self.accept("input"):
            self.expect("wire")
            kind = "input"
        else:
            self.expect("output")
            kind = self.match("wire|reg", "'wire' or 'reg'")[0]
        port = self._declare(kind, self._size())
        self.ports[port.name] = port
        self.attributes += [(port.name, each[1], each[2]) for each in attributes]

    def _size(self) -> int:
        if not self.accept("["):
            return 1
        high = self.number()
        self.expect(":", "0", "]")
        return high + 1

    def _declare(self, kind: str, width: int) -> Signal:
        name = self.name()
        self.require(name not in self.signals, f"{name} is declared twice")
        return self.signals.setdefault(name, Signal(name, kind, width))

    def _item(self) -> None:
        self.block = self.place
        if kind := self.accept("wire", "reg"):
            self._declaration(kind)
        elif self.accept("assign"):
            self._assignment(self.signal())
        elif self.accept("always"):
            self._always()
        elif self.accept("initial"):
            self._initial()
        else:
            self._instance()

    def _declaration(self, kind: str) -> None:
        signal = self._declare(kind, self._size())
        if self.next.text == "=":
            others, self.read = self.read, set()
            self._assignment(signal)
            self._sources[signal.name], self.read = self.read, others
            return
        if kind == "reg" and self.accept("["):
            self.expect("0", ":")
            signal.rows = self.number() + 1
            self.bounded(signal.rows * signal.width)
            self.expect("]")
        while self.accept(","):
            self._declare(kind, signal.width)
        self.expect(";")

    def _drive(self, wire: Signal) -> int:
        self.require(wire.kind == "wire", f"{wire.name} is driven as a wire, but is none")
        bits = self.bits(wire)
        self.require(not wire.driven & _mask(bits), f"{wire.name} has two drivers")
        wire.driven |= _mask(bits)
        return len(bits)

    def _assignment(self, wire: Signal) -> None:
        width = self._drive(wire)
        self.expect("=")
        self.same_width(width, self.expression().width)
        self.expect(";")

    def _edge(self) -> str:
        signal = self.signal()
        bare = signal.kind == "input" and signal.width == 1
        self.require(bare, f"{signal.name} is a clock or a reset, and is not an input port")
        self.edges.add(signal.name)
        return signal.name

    def _always(self) -> None:
        self.expect("@", "(", "posedge")
        self._edge()
        if self.accept(")"):
            self._statement()
            return
        self.expect("or")
        low = self.match("posedge|negedge", "an edge")[0] == "negedge"
        reset = self._edge()
        self.expect(")", "begin", "if", "(")
        if low:
            self.expect("!")
        self.expect(reset, ")")
        self._statement(constants=True)
        self.expect("else")
        self._statement()
        self.expect("end")

    def _register(self, keyword: str) -> Signal:
        signal = self.signal()
        self.require(signal.kind == "reg", f"{signal.name} is assigned as a register, but is none")
        alone = signal.blocks.setdefault(keyword, self.block) == self.block
        self.require(alone, f"{signal.name} is assigned in two {keyword} blocks")
        return signal

    def _statement(self, *, constants: bool = False) -> None:
        while not constants and self.accept("if"):  # a chain of `else if` is no nesting
            self.expect("(")
            self.same_width(self.expression().width, 1)
            self.expect(")")
            with self.nested():
                self._statement()
            if not self.accept("else"):
                return
        if self.accept("begin"):
            with self.nested():
                while not self.accept("end"):
                    self._statement(constants=constants)
        else:
            register = self._register("always")
            bits = self.bits(register)
            register.driven |= _mask(bits)
            self.require(self.next.text != "=", "'=' in a clocked block, which races in simulators")
            self.expect("<=")
            self.same_width(len(bits), (self.constant if constants else self.expression)().width)
            self.expect(";")

    def _initial(self) -> None:
        if not self.accept("begin"):
            self._initial_value()
        elif self.accept(":"):
            self._fill()
        else:
            while not self.accept("end"):
                self._initial_value()

    def _initial_value(self) -> None:
        several = self.accept("{")
        registers = [self._register("initial")]
        while several and self.accept(","):
            registers.append(self._register("initial"))
        if several:
            self.expect("}")
        self.expect("=")
        self.same_width(sum(each.width for each in registers), self.constant().width)
        self.expect(";")

    def _fill(self) -> None:
        """The one loop: it gives every row of a memory the same value."""
        self.name()
        self.expect("integer")
        row = self.name()
        self.expect(";", "for", "(", row, "=", "0", ";", row, "<")
        rows = self.number()
        self.expect(";", row, "=", row, "+", "1", ")")
        memory = self._register("initial")
        self.require(rows == memory.rows, f"{memory.name} has no {rows} rows")
        self.expect("[", row, "]", "=")
        self.same_width(memory.width, self.constant().width)
        self.expect(";", "end")

    def _instance(self) -> None:
        self.uses.append(self.next)
        inner = self.find(self.next)
        self.depth = max(self.depth, inner.depth + 1)
        if self.depth > MAX_NESTING:
            raise NestingError(self.next.line)
        self.name()
        self.name()
        self.expect("(")
        left = dict(inner.ports)
        while left:
            if len(left) < len(inner.ports):
                self.expect(",")
            self.expect(".")
            self.require((name := self.name()) in left, f"{name} is not a port that is still open")
            port = left.pop(name)
            self.expect("(")
            if name in inner.edges:
                self._edge()
            elif port.kind == "input":
                others, self.read = self.read, set()
                self.same_width(port.width, self.expression().width)
                if name in inner.read:
                    others |= self.read
                self.read = others
            else:
                self.same_width(port.width, self._drive(self.signal()))
            self.expect(")")
        self.expect(")", ";")


def read_modules(text: str) -> dict[str, Module]:
    """A file's modules by name. It raises `RefusedError` if the file leaves the subset."""
    tokens = list(tokenize(text))
    starts = [place for place, token in enumerate(tokens) if token.text == "module"]
    if not starts:
        raise RefusedError(1, "there is no module: give the file that `generate` wrote")
    unread: dict[str, list[Token]] = {}
    for start, stop in pairwise([*starts, len(tokens) - 1]):
        if (name := tokens[start + 1]).text in unread:
            raise RefusedError(name.line, f"a second module {name}: give each core its own --name")
        unread[name.text] = [*tokens[start:stop], tokens[-1]]
    modules: dict[str, Module] = {}

    def find(name: Token, depth: int = 1) -> Module:
        if depth > MAX_NESTING:
            raise NestingError(name.line)
        if name.text in unread:
            modules[name.text] = Module(unread.pop(name.text), partial(find, depth=depth + 1))
        if name.text not in modules:
            raise CodeError(name.line, f"{name} in place of a declaration, a block or an instance")
        return modules[name.text]

    ordered = [find(tokens[start + 1]) for start in starts]
    inside = {token for each in ordered for token in each.code}
    for token in tokens[:-1]:
        if token not in inside and not token.text.startswith("`"):
            raise CodeError(token.line, f"{token} outside any module")
    return {each.title.text: each for each in ordered}
