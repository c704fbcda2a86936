"""The syntax of Liberty files: their groups, and their Boolean expressions."""

import io
import re
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

MAX_DEPTH = 64  # of groups in groups, and of brackets in an expression

_STATEMENT = re.compile(
    r"""(?:[\s;\\]+|/\*.*?\*/|//[^\n]*)*+
    (?: (?P<key>[\w.]+) \s* (?: : [\s\\]* (?P<value>"[^"]*"|(?:(?!/[*/])[^;\n"{}])++)
                              | \( (?P<list>(?:"[^"]*"|[^"(){}]+)*+) \)
                                (?P<open>(?:[\s\\]|/\*.*?\*/)*+\{)? )
      | (?P<close>\}) | \Z )""",
    re.VERBOSE | re.DOTALL,
)


@dataclass
class Group:
    """Liberty's `kind (name) { ... }`."""

    kind: str
    name: str
    span: tuple[int, int]  # in the file's text
    attributes: dict[str, str] = field(default_factory=dict)
    groups: list["Group"] = field(default_factory=list)

    def all(self, *kinds: str) -> list["Group"]:
        return [group for group in self.groups if group.kind in kinds]

    def within(self, kinds: str) -> Iterator["Group"]:
        """The outermost groups, at any depth, whose kind contains this pattern."""
        for group in self.groups:
            if re.search(kinds, group.kind):
                yield group
            else:
                yield from group.within(kinds)


def _ends_in_remark(line: str) -> bool:
    return "//" in line and "//" in re.sub(r'"[^"]*"?|/\*.*?(?:\*/|$)', "", line)


def join_lines(text: str) -> str:
    """Join each line that ends in a backslash to the next. The lines after keep their numbers.

    Liberty allows this anywhere, and each tool only in some places.
    """
    joined, owed = io.StringIO(), 0
    for found in re.finditer(r"[^\n]*\n|[^\n]+", text):
        line = found[0].rstrip(" \t\n")
        if line.endswith("\\") and not _ends_in_remark(line):
            joined.write(line[:-1])
            owed += 1
        else:
            joined.write(found[0] + "\n" * owed)
            owed = 0
    return joined.getvalue()


def _line(text: str, at: int) -> int:
    return text.count("\n", 0, at) + 1


def parse(text: str) -> Group:
    """The library group. Raises a ValueError that says where the text is damaged."""
    nest, at = [Group("", "", (0, 0))], 0
    while (found := _STATEMENT.match(text, at)) and found.lastgroup:
        if found["close"]:
            if len(nest) == 1:
                break
            closed = nest.pop()
            closed.span = closed.span[0], found.end()
        elif found["open"]:
            if len(nest) > MAX_DEPTH:
                line = _line(text, found.start("key"))
                raise ValueError(f"line {line} nests groups more than {MAX_DEPTH} deep")
            nest.append(Group(found["key"], found["list"].strip(' \t"'), (found.start("key"), 0)))
            nest[-2].groups.append(nest[-1])
        else:
            nest[-1].attributes[found["key"]] = (found["value"] or found["list"]).strip(' \t\r"')
        at = found.end()
    if not nest[0].all("library"):
        raise ValueError("it has no `library` group")
    reached_the_end = found and not found.lastgroup
    if not reached_the_end and (rest := text[at:].lstrip("; \t\r\n")):
        line = _line(text, len(text) - len(rest))
        raise ValueError(f"line {line} is damaged or cut short, at {rest.splitlines()[0][:30]!r}")
    if len(nest) > 1:
        raise ValueError(f"it ends inside {nest[-1].kind} ({nest[-1].name})")
    return nest[0].all("library")[0]


def evaluate(function: str, pins: Mapping[str, bool]) -> bool:
    """A Liberty expression. NOT binds tightest, then XOR, AND (also a blank) and OR.

    A damaged one, or a name that is not in `pins`, raises a LookupError. Brackets that are nested
    too deeply raise a ValueError.
    """
    tokens = deque([*re.findall(r"[\w\[\]]+|[^\s\\]", function), ")"])
    values = {"0": False, "1": True, **pins}

    def take(*signs: str) -> bool:
        if tokens[0] not in signs:
            return False
        tokens.popleft()
        return True

    def factor(depth: int) -> bool:
        inverted = False
        while take("!"):
            inverted = not inverted
        value = either(depth + 1) if take("(") else values[tokens.popleft()]
        while take("'"):
            inverted = not inverted
        return value != inverted

    def parity(depth: int) -> bool:
        value = factor(depth)
        while take("^"):
            value ^= factor(depth)
        return value

    def either(depth: int) -> bool:
        """A sum of products, up to its closing bracket."""
        if depth > MAX_DEPTH:
            raise ValueError(f"a function nests brackets more than {MAX_DEPTH} deep")
        earlier, product = False, parity(depth)
        while not take(")"):
            if take("|", "+"):
                earlier, product = earlier or product, parity(depth)
            else:
                take("&", "*")
                product &= parity(depth)
        return earlier or product

    value = either(0)
    if tokens:
        raise KeyError(")")
    return value
