"""Expressions that give no metavalue unless they read one, and that cannot fail at run time."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ..subset.tokens import Cursor

VECTORS = ("unsigned", "signed", "std_logic_vector")
REDUCTIONS = ("and_reduce", "or_reduce", "xor_reduce")
FUNCTIONS = (*REDUCTIONS, "to_std_logic", "choose", "element")  # the file's own
LIBRARY = ("resize", "rising_edge", "to_01", "to_integer", "to_signed", "to_unsigned")
_RELATIONS = ("=", "/=", "<", "<=", ">", ">=")
_BITS = r"""'([01])'|"([01]+)"|x"([\da-f]+)\""""


@dataclass
class Signal:
    name: str
    mode: str  # in, out, signal, alias or constant
    kind: str  # std_logic, or one of VECTORS
    width: int
    rows: int = 0  # if it is an array
    drivers: dict[int, int] = field(default_factory=dict)  # the statement that drives each bit


class Value(NamedTuple):
    width: int  # 1 for a boolean too, and 0 for an integer
    kind: str = ""  # one of VECTORS, unless only the context tells
    integer: int = 0


class Expressions(Cursor):
    signals: dict[str, Signal]  # those declared so far
    constant = False  # whether the present expression may read no signal

    def signal(self) -> Signal:
        name = self.name()
        self.require(name in self.signals, f"{name} is not declared above")
        return self.signals[name]

    def bits(self, signal: Signal) -> range:
        """Those of a fixed slice, if one follows, or else all. Of an array, those of a row."""
        if signal.rows:
            self.expect("(")
            self._index(signal, signal.rows)
        elif self.accept("("):
            high = self.number()
            low = self.number() if self.accept("downto") else high
            self.expect(")")
            self.require(low <= high < signal.width, f"{signal.name} has no bits {high} to {low}")
            return range(low, high + 1)
        return range(signal.width)

    def _index(self, signal: Signal, length: int) -> None:
        if self.accept("to_integer"):
            self._within(self._argument(), length, signal.name)
        else:
            self.require(self.number() < length, f"an index passes the end of {signal.name}")
        self.expect(")")

    def _within(self, index: Value, length: int, name: str) -> None:
        self.require(index.kind == "unsigned", "an index may be negative")
        self.require(1 << index.width <= length, f"an index may pass the end of {name}")

    def same_width(self, one: int, other: int) -> None:
        self.require(one == other > 0, f"widths of {one} and {other} bits meet")

    def assigned(self, width: int) -> None:
        """A right-hand side."""
        if self.next.text == "(" and self.tokens[self.place + 1].text == "others":
            self.expect("(", "others", "=>")
            self.same_width(self.expression().width, 1)
            self.expect(")")
        else:
            self.same_width(self.expression().width, width)

    def expression(self) -> Value:
        left = self._relation()
        while self.accept("and", "or", "xor", "xnor"):
            right = self._relation()
            self.same_width(left.width, right.width)
            left = Value(left.width, left.kind or right.kind)
        return left

    def _relation(self) -> Value:
        left = self._sum()
        if not self.accept(*_RELATIONS):
            return left
        right = self._sum()
        if (left.width, right.width) != (1, 1):
            self._numbers(left, right)
        return Value(1)

    def _numbers(self, left: Value, right: Value) -> Value:
        """Operands for `numeric_std`, which would cut an integer that is too long."""
        both = Value(max(left.width, right.width), left.kind or right.kind)
        self.require(both.kind in ("unsigned", "signed"), "an operand is not a number")
        for each in (left, right):
            if not each.width:
                self._fit(each.integer, both)
        return both

    def _fit(self, integer: int, vector: Value) -> None:
        least = -(1 << vector.width) // 2 if vector.kind == "signed" else 0
        fits = least <= integer < least + (1 << vector.width)
        self.require(fits, f"{integer} does not fit {vector.width} bits")

    def _sum(self) -> Value:
        negated = self.accept("-")
        left = self._factor()
        if negated:
            left = left._replace(integer=-left.integer)
        while symbol := self.accept("+", "-", "&"):
            right = self._factor()
            if symbol == "&":
                self.require(left.width and right.width, "an integer has no width")
                left = Value(left.width + right.width, left.kind or right.kind)
            else:
                left = self._numbers(left, right)
        return left

    def _factor(self) -> Value:
        self.accept("not")
        text = self.next.text
        if text == "(":
            return self._bracket()
        if text[:1].isdigit():
            return Value(0, integer=int(self.match(r"\d{1,10}", "a plain number")[0]))
        if text[:1] in ("'", '"') or text.startswith('x"'):
            bit, binary, hexadecimal = self.match(_BITS, "a constant of zeros and ones").groups()
            return Value(len(bit or binary or 4 * hexadecimal))
        if kind := self.accept(*VECTORS, "std_logic"):
            self.accept("'")
            return Value(self._bracket().width, kind if kind in VECTORS else "")
        if function := self.accept("to_01", "to_signed", "to_unsigned", "resize", *FUNCTIONS):
            return self._call(function)
        return self._read()

    def _bracket(self) -> Value:
        """An expression, or an aggregate whose bits are all the same."""
        self.expect("(")
        if not (self.next.text.isdigit() and self.tokens[self.place + 1].text in ("downto", "=>")):
            value = self.expression()
        else:
            value = Value(self.number() + 1)
            if value.width > 1:
                self.expect("downto", "0")
            self.expect("=>")
            self.same_width(self.expression().width, 1)
        self.expect(")")
        return value

    def _argument(self, before: str = "(", after: str = ")") -> Value:
        self.expect(before)
        value = self.expression()
        if after:
            self.expect(after)
        return value

    def _call(self, function: str) -> Value:
        if function == "to_01":
            return self._argument()
        if function in (*REDUCTIONS, "to_std_logic"):
            self._argument()
            return Value(1)
        first = self._argument(after="")
        if function == "choose":
            then, otherwise = self._argument(",", ""), self._argument(",")
            self.same_width(then.width, otherwise.width)
            return Value(then.width, then.kind or otherwise.kind)
        index = self._argument(",", "") if function == "element" else None
        self.expect(",")
        self.require(width := self.number(), "a vector has no bits")
        self.expect(")")
        if index:
            self._within(index, first.width // width, "its values")
        elif function == "resize":
            self.require(first.width <= width, "a resize that shortens, which keeps the sign bit")
        else:
            self.require(not first.width, f"{function} is given no plain number")
            self._fit(first.integer, number := Value(width, function.removeprefix("to_")))
            return number
        return Value(width, first.kind)

    def _read(self) -> Value:
        signal = self.signal()
        self.require(not self.constant, f"{signal.name} is read where a constant must stand")
        following = [token.text for token in self.tokens[self.place : self.place + 2]]
        if not signal.rows and following == ["(", "to_integer"]:
            self.expect("(")
            self._index(signal, signal.width)
            return Value(1)
        width = len(self.bits(signal))
        return Value(width, signal.kind if width > 1 else "")
