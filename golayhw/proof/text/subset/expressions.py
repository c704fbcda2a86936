"""Expressions that are never extended or cut, and that give no x or z unless they read one.

Only a memory may be read beyond its end. The proofs take that for any value at all.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from .tokens import Cursor

MAX_BITS = 1 << 16  # of a value or a memory

_LEVELS = "||", "&&", "|", "^", "&", "== !=", "< <= > >=", "+ -", "*"
_PRECEDENCE = {symbol: rank for rank, level in enumerate(_LEVELS) for symbol in level.split()}
_TESTS = ("==", "!=", "<", "<=", ">", ">=")
_ENDS = (")", "]", "}", ",", ";", ":", "+:")
_CONSTANT = r"([1-9]\d{0,3})'(?:b([01]+)|d(\d{1,99})|h([\da-fA-F]+))"


@dataclass
class Signal:
    name: str
    kind: str  # input, wire or reg
    width: int
    rows: int = 0  # if it is a memory
    driven: int = 0  # a one for each of its bits that has a driver
    blocks: dict[str, int] = field(default_factory=dict)  # its `always`, and its `initial`


class Value(NamedTuple):
    width: int
    most: int  # no value is greater
    signed: bool = False


def _any(width: int, signed: bool = False) -> Value:
    return Value(width, (1 << width) - 1, signed)


class Expressions(Cursor):
    signals: dict[str, Signal]  # those declared so far
    read: set[str]  # those that some expression reads

    def signal(self) -> Signal:
        name = self.name()
        self.require(name in self.signals, f"{name} is not declared above")
        return self.signals[name]

    def constant(self) -> Value:
        width, *digits = self.match(_CONSTANT, "a sized constant with no x or z").groups()
        value = next(int(each, base) for each, base in zip(digits, (2, 10, 16)) if each)
        self.require(value < 1 << int(width), "a constant does not fit its width")
        return Value(int(width), value)

    def bits(self, signal: Signal) -> range:
        """Those of a fixed slice, if one follows, or else all. Of a memory, those of a row."""
        if signal.rows:
            self.expect("[")
            self._index()
            self.expect("]")
        if not self.accept("["):
            return range(signal.width)
        high = self.number()
        low = self.number() if self.accept(":") else high
        self.expect("]")
        self.require(low <= high < signal.width, f"{signal.name} has no bits {high}:{low}")
        return range(low, high + 1)

    def _index(self) -> Value:
        self.require(not (value := self.expression()).signed, "an index may be negative")
        return value

    def bounded(self, bits: int) -> int:
        self.require(bits <= MAX_BITS, f"{bits:,} bits are more than {MAX_BITS:,}")
        return bits

    def same_width(self, one: int, other: int) -> None:
        self.require(one == other, f"widths of {one} and {other} bits meet")

    def expression(self) -> Value:
        choices = []  # of a chain such as `a ? b : c ? d : e`, which is no nesting
        with self.nested():
            value = self._binary(0)
            while self.accept("?"):
                self.same_width(value.width, 1)
                choices.append(self.expression())
                self.expect(":")
                value = self._binary(0)
        if self.next.text not in _ENDS:
            self.unexpected("an operator that all tools read alike")
        for choice in choices:
            self.same_width(choice.width, value.width)
        return _any(value.width, choices[0].signed) if choices else value

    def _binary(self, lowest: int) -> Value:
        left = self._operand()
        while _PRECEDENCE.get(symbol := self.next.text, -1) >= lowest:
            self.expect(symbol)
            right = self._binary(_PRECEDENCE[symbol] + 1)
            self.same_width(left.width, right.width)
            if symbol in ("&&", "||"):
                self.same_width(left.width, 1)
            product = left.most * right.most
            left = _any(1) if symbol in _TESTS else _any(left.width, left.signed)
            if symbol == "*" and product < left.most:
                left = left._replace(most=product)
        return left

    def _operand(self) -> Value:
        if symbol := self.accept("~", "-", "!", "&", "|", "^"):
            value = self._primary()
            return _any(value.width, value.signed) if symbol in "~-" else _any(1)
        return self._primary()

    def _primary(self) -> Value:
        if self.accept("{"):
            return self._concatenation()
        if (signed := bool(self.accept("$signed"))) or self.next.text == "(":
            self.expect("(")
            value = self.expression()
            self.expect(")")
            return value._replace(signed=signed or value.signed)
        if self.next.text[:1].isdigit():
            return self.constant()
        signal = self.signal()
        self.read.add(signal.name)
        if signal.rows or self.next.text != "[" or self.tokens[self.place + 1].text.isdigit():
            return _any(len(self.bits(signal)))
        self.expect("[")
        start, width = self._index(), self.number() if self.accept("+:") else 1
        self.expect("]")
        self.require(
            start.most + width <= signal.width, f"an index may pass the end of {signal.name}"
        )
        return _any(width)

    def _concatenation(self) -> Value:
        if self.next.text.isdigit():
            copies = self.number()
            self.require(copies, "no copies of a value")
            self.expect("{")
            whole = _any(self.bounded(copies * self.expression().width))
            self.expect("}")
        else:
            whole = self.expression()
            while self.accept(","):
                low = self.expression()
                width = self.bounded(whole.width + low.width)
                whole = Value(width, whole.most << low.width | low.most)
        self.expect("}")
        return whole._replace(signed=False)
