"""Ties a Verilog text, ours or one that a user holds, to a design.

It must keep to the subset that all tools read alike, and be the design as Yosys reads it. A user's
must also be our own code word for word. Remarks, layout and the modules' names are free.
"""

from collections.abc import Callable
from dataclasses import replace

from ...errors import InputError
from ...export.keywords import KEYWORDS
from ...export.netlist import Design
from ..statement.claims import Text
from ..statement.header import MADE_BY
from .equivalence import compare
from .file import CoreFile, Printer, Words, edit_at
from .source import Source
from .subset.modules import Module, read_modules
from .subset.tokens import scan

Family = list[Module]  # a top and all that it uses, each at its first use


def _lines(comment: str) -> list[str]:
    inside = comment[2:].removesuffix("*/") if comment.startswith("/*") else comment
    return [line.lstrip("/* \t") for line in inside.splitlines()]


def _comments(text: str) -> dict[str, list[list[str]]]:
    """The comments above each module, as runs of lines that directives divide."""
    above, runs, inside, previous = {}, [list[str]()], False, ""
    for token in scan(text):
        if token.is_comment:
            if not inside:
                runs[-1] += _lines(token.text)
            continue
        if previous == "module":
            above[token.text], runs = runs, [[]]
        if token.text in ("module", "endmodule"):
            inside = token.text == "module"
        elif runs[-1] and not inside:
            runs.append([])
        previous = token.text
    return above | {"": runs}


def _headers(text: str, tops: list[str]) -> dict[str, list[str]]:
    """The comments above each top. One of ours that stands elsewhere goes with the next top."""
    headers, waiting = {top: list[str]() for top in tops}, list[str]()
    for module, runs in _comments(text).items():
        for run in runs:
            if module in headers or any(map(MADE_BY.match, run)):
                waiting += run
        if module in headers:
            headers[module], waiting = waiting, []
    headers[tops[-1]] += waiting
    return headers


def _family(modules: dict[str, Module], top: str) -> Family:
    found: dict[str, Module] = {}

    def visit(name: str) -> None:
        if name not in found:
            found[name] = modules[name]
            for inner in modules[name].uses:
                visit(inner.text)

    visit(top)
    return list(found.values())


def _made_as(held: Family) -> str | None:
    """The name that it was generated with, which matters since no wire may have that."""
    name = held[-1].title.text.rpartition("__")[0] or held[0].title.text
    return None if name in held[0].signals else name


def _words(family: Family) -> Words:
    """A module's name stands for its place."""
    places = {module.title.text: place for place, module in enumerate(family)}
    return [
        (places[token.text] if token in names else "".join(token.text.split()), token)
        for module in family
        for names in [{module.title, *module.uses}]
        for token in module.code
    ]


def _edit(held: Family, fresh: Words) -> list[str]:
    """The first difference. Our attributes may be left out."""
    wanted = iter(fresh)
    for word, token in _words(held):
        expected, ours = next(wanted)
        while word != expected and ours.text.startswith("(*"):
            expected, ours = next(wanted)
        if word != expected:
            return edit_at(token, ours)
    titles = [module.title for module in held if module.title.text in KEYWORDS]
    return [f"line {each.line}: {each} is a keyword: choose another name" for each in titles]


def _fresh(printer: Printer, top: str) -> Family:
    return _family(read_modules(printer.text(top)), top)


def _attributes(held: Family) -> list[tuple[str, str, str]]:
    inner = [
        (f"{module.title.text}.{port}", name, value)
        for module in held[1:]
        for port, name, value in module.attributes
    ]
    return held[0].attributes + inner


class VerilogFile(CoreFile):
    claim = "verilog"
    method = "inspection and Yosys's equivalence check"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._text = source.text
        if "module" not in self._text.replace("\0", ""):  # UTF-16 gets its own advice below
            raise InputError(f"{source.name} has no Verilog module")
        self._modules: dict[str, Module] = {}
        with self._reading():
            self._modules = read_modules(self._text)
        used = {name.text for module in self._modules.values() for name in module.uses}
        tops = [name for name in self._modules if name not in used]
        self._headers = _headers(self._text, tops or [next(iter(_comments(self._text)))])

    def _fitting(self, printer: Printer) -> Callable[[str], bool]:
        fresh = _words(_fresh(printer, printer.top(None)))
        return lambda top: not _edit(_family(self._modules, top), fresh)

    def _compare(self, top: str, design: Design, printer: Printer) -> tuple[list[str], Text]:
        held = _family(self._modules, top)
        made_as = printer.top(_made_as(held))
        naming, edit = printer.names(made_as), []
        if not self.source.generated:
            fresh = _fresh(printer, made_as)
            edit = _edit(held, _words(fresh))
            titles = {ours.title.text: theirs.title.text for ours, theirs in zip(fresh, held)}
            naming = {
                name: replace(names, module=titles.get(names.module, names.module))
                for name, names in naming.items()
            }
        code = [self._text[each.code[0].start : each.code[-1].end] for each in held]
        found, netlists = compare(design, "\n".join(code) + "\n", naming)
        if naming[list(design)[-1]].module != top:
            found, netlists = [*found, f"its top, {top}, is not the design's"], None
        if edit and not found:
            found = ["Yosys reads the same logic in both"]
        text = Text(self._headers[top], self.source.generated, _attributes(held), netlists)
        return edit + found, text
