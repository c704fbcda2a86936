"""Ties a VHDL text that a user holds to a design, through GHDL's synthesis.

It must keep to the subset that all tools read alike, be our own code word for word, and be the
design as GHDL and then Yosys read it. Remarks, layout, case and the units' names are free.
"""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from itertools import takewhile
from typing import Any

from ... import tools
from ...errors import InputError
from ...export.netlist import Design, Module
from ...flow.ghdl import find_ghdl, to_verilog
from ..statement.claims import Text
from .equivalence import Comparison, Naming, compare
from .file import CoreFile, Printer, Words, edit_at
from .source import Source
from .subset.tokens import Token
from .vhdl_subset.cores import Core, read_cores
from .vhdl_subset.tokens import remark, scan


def _padded(memory: dict[str, Any]) -> dict[str, Any]:
    """With a row for every address. The claims take a read beyond the end for any value at all."""
    rows, width = 1 << int(memory["ABITS"], 2), int(memory["WIDTH"], 2)
    if rows <= int(memory["SIZE"], 2):
        return memory
    return memory | {"SIZE": f"{rows:032b}", "INIT": memory["INIT"].rjust(rows * width, "0")}


def _as_in_vhdl(module: Module, naming: Naming) -> Module:
    """The same circuit, with the text's names for the ports, and with its longer memories."""

    def renamed(pins: dict[str, Any], owner: str) -> dict[str, Any]:
        return {naming[owner].ports.get(name, name): value for name, value in pins.items()}

    cells = {}
    for name, cell in module.netlist["cells"].items():
        if not cell["type"].startswith("$"):
            sides = ("connections", "port_directions")
            cell = cell | {side: renamed(cell[side], cell["type"]) for side in sides}
        elif cell["type"] == "$mem_v2":
            cell = cell | {"parameters": _padded(cell["parameters"])}
        cells[name] = cell
    changed = {"ports": renamed(module.netlist["ports"], module.name), "cells": cells}
    return replace(module, netlist=module.netlist | changed)


def _plain_text(code: list[Token]) -> str:
    """Just these tokens, each on its own line of the file, so that GHDL's messages fit."""
    pieces, line, end = [], 1, 0
    for token in code:
        if token.start > end:
            pieces.append("\n" * (token.line - line) or " ")
        pieces.append(token.text)
        line, end = token.line, token.end
    return "".join(pieces) + "\n"


def compare_core(design: Design, core: Core, naming: Naming) -> Comparison:
    """How a core, as GHDL and Yosys read it, differs from the design."""
    top = list(design)[-1]
    for name, module in design.items():
        ports = list(module.netlist["ports"])
        given = [naming[name].ports.get(port, port) for port in ports]
        if len(set(given)) < len(ports) or (name == top and given != ports):
            return Comparison([f"{name} has the wrong names for its ports"])
    if naming[top].module != core.top.title.text:
        return Comparison([f"its top, {core.top.title.text}, is not the design's"])
    with tools.scratch() as directory:
        try:
            verilog = to_verilog(_plain_text(core.code), core.top.title.text, directory)
        except tools.ToolFailedError as error:
            return Comparison([f"it cannot be read: {error}"])
    expected = {name: _as_in_vhdl(module, naming) for name, module in design.items()}
    return compare(expected, verilog, naming)


def _words(core: Core) -> Words:
    """A unit's name stands for its place."""
    places = {title.text: place for place, title in enumerate(core.titles)}
    names = {*core.titles, *core.uses}
    tokens = [*core.code, core.tokens[-1]]
    return [(places[token.text] if token in names else token.text, token) for token in tokens]


def _edit(held: Core, fresh: Core) -> list[str]:
    """The first difference."""
    for (word, token), (expected, ours) in zip(_words(held), _words(fresh)):
        if word != expected:
            return edit_at(token, ours)
    return []


def _fresh(printer: Printer, top: str) -> Core:
    return read_cores(printer.text(top))[0]


def _headers(text: str, cores: list[Core]) -> dict[str, list[str]]:
    """The comments above each core's first entity or functions, and those above its top."""
    tokens = list(scan(text.replace("\ufeff", " ")))
    if not cores:
        leading = takewhile(lambda token: remark(token) is not None, tokens)
        return {"": [remark(token) or "" for token in leading]}
    comments = {token.start: said for token in tokens if (said := remark(token)) is not None}
    starts, headers, end = list(comments), {}, 0
    for core in cores:
        first = next(token for token in core.code if token.text == "library")
        spans, end = [range(end, first.start), core.above_top], core.code[-1].end
        if core is cores[-1]:
            spans.append(range(end, len(text)))
        found = set()
        for span in spans:
            found.update(starts[bisect_left(starts, span.start) : bisect_left(starts, span.stop)])
        headers[core.top.title.text] = [comments[start] for start in sorted(found)]
    return headers


class VhdlFile(CoreFile):
    claim = "vhdl"
    method = "inspection, GHDL's synthesis and Yosys's equivalence check"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        text, cores = source.text, []
        if "entity" not in text.replace("\0", "").lower():  # UTF-16 gets its own advice below
            raise InputError(f"{source.name} has no VHDL entity")
        find_ghdl()
        with self._reading():
            cores = read_cores(text)
        self._cores = {core.top.title.text: core for core in cores}
        self._headers = _headers(text, cores)

    def _fitting(self, printer: Printer) -> Callable[[str], bool]:
        size = len(_fresh(printer, printer.top(None)).code)

        def fits(top: str) -> bool:
            held = self._cores[top]
            if len(held.code) != size:
                return False
            return not _edit(held, _fresh(printer, printer.top(held.made_as)))

        return fits

    def _compare(self, top: str, design: Design, printer: Printer) -> tuple[list[str], Text]:
        held = self._cores[top]
        made_as = printer.top(held.made_as)
        fresh = _fresh(printer, made_as)
        titles = dict(zip(reversed(fresh.entities), reversed(held.entities)))
        naming = {
            name: replace(names, module=titles.get(names.module, names.module))
            for name, names in printer.names(made_as).items()
        }
        edit = _edit(held, fresh)
        found, netlists = compare_core(design, held, naming)
        if edit and not found:
            found = ["GHDL reads the same logic in both"]
        attributes = [
            (port if entity is held.top else f"{title}.{port}", name, value)
            for title, entity in held.entities.items()
            for port, name, value in entity.attributes
        ]
        return edit + found, Text(self._headers[top], False, attributes, netlists, held.constants)
