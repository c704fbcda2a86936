"""From a block to its modules, each as a netlist of word-level cells.

This is what the Verilog is printed from and compared with, and what the proofs see. Nothing is
optimised: the cells are Amaranth's operators, with multiplexers for its `If` and `Switch`.
"""

import json
import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from amaranth import hdl
from amaranth.back import rtlil
from amaranth.lib import data, wiring

from .. import tools
from ..files.atomic import write_file
from ..rtl.parts.block import Block, Outline
from .keywords import KEYWORDS

CONTROLS = ("clk", "rst", "rst_n")  # ports of just those modules that use them

Netlist = dict[str, Any]  # one module in Yosys's JSON format


@dataclass(frozen=True)
class Instance:
    module: str
    block: Block


@dataclass(frozen=True)
class Module:
    """All the blocks of one circuit and description. `block` is the first of them.

    An instance is a cell of `netlist` whose type is the name of a module. `signals` holds the
    signal behind each named wire, in the order in which the source made them.
    """

    name: str
    block: Block
    netlist: Netlist
    instances: dict[str, Instance]
    signals: dict[str, hdl.Signal]


Design = dict[str, Module]  # by name; each after the modules that it uses, so the top is last


def ports(block: Block) -> dict[str, tuple[hdl.Signal, wiring.Flow]]:
    """A block's ports by their names in its netlist, less the clock, the reset and constants."""
    found = {}
    for path, member, value in block.signature.flatten(block):
        signal, name = hdl.Value.cast(value), "_".join(map(str, path))
        if isinstance(signal, hdl.Signal) and len(signal):
            found[f"{name}_" if name in KEYWORDS else name] = signal, member.flow
    return found


@dataclass(frozen=True)
class _Draft:
    """A module in RTLIL, which calls itself and its instances' modules by their numbers."""

    number: int
    block: Block
    text: str
    controls: list[str]  # those of clk and rst that it uses
    inner: list[Block]
    signals: dict[str, hdl.Signal]


class _Outline(Outline):
    def __init__(
        self,
        block: Block,
        drafts: dict[Any, _Draft],
        seen: list[tuple[Block, _Draft]],
        async_reset: bool,
    ) -> None:
        super().__init__(block)
        self.drafts, self.seen, self.async_reset = drafts, seen, async_reset
        self.inner: list[Block] = []

    def stand_in(self, inner: Block) -> hdl.Instance:
        draft = next((draft for block, draft in self.seen if block.is_like(inner)), None)
        if draft is None:
            draft = _Outline(inner, self.drafts, self.seen, self.async_reset).draft()
            self.seen.append((inner, draft))
        controls = {"clk": hdl.ClockSignal(), "rst": hdl.ResetSignal()}
        self.inner.append(inner)
        return hdl.Instance(
            f"module#{draft.number}",
            ("a", "inner", len(self.inner) - 1),
            *(("i", name, controls[name]) for name in draft.controls),
            *(
                ("i" if flow == wiring.In else "o", name, signal)
                for name, (signal, flow) in ports(inner).items()
            ),
        )

    def draft(self) -> _Draft:
        block = self.block
        declared = getattr(block, "ports", None)
        signals = declared or {name: signal for name, (signal, _) in ports(block).items()}
        fragment = hdl.Fragment.get(block, self)
        pins = [(name, signal, None) for name, signal in signals.items()]
        domain = hdl.ClockDomain("sync", async_reset=self.async_reset)
        text, paths = rtlil.convert_fragment(
            fragment, pins, "module#", emit_src=False, missing_domain=lambda _: domain
        )
        if text.count("\nmodule ") > 1:
            raise TypeError(f"{block.title} has a submodule that is neither a block nor a memory")
        for name, (_, flow) in ports(block).items():
            if flow == wiring.Out and re.search(rf" input \d+ .*\\{name}\n", text):
                raise TypeError(f"{block.title} does not drive its output {name}")

        controls = []
        for name in () if declared else ("clk", "rst"):
            without = re.sub(rf"(?m)^ *wire width 1 input \d+ +\\{name}\n", "", text)
            if re.search(rf"\\{name}\s", without):
                controls.append(name)
            else:
                text = without
        named = {paths[each][-1]: each for each in sorted(paths, key=lambda each: each.duid)}
        draft = _Draft(len(self.drafts), block, text, controls, self.inner, named)
        return self.drafts.setdefault((block.title, block.description, block.latency, text), draft)


def _first_width(block: Block) -> int:
    """Of the first field of the first port: as a rule, that of the numbers it works on."""
    shapes = [member.shape for _, member, _ in block.signature.flatten(block)]
    shape = shapes[0] if shapes else 0
    while isinstance(shape, data.Layout) and shape.size:
        shape = next(iter(shape))[1].shape
    return hdl.Shape.cast(shape).width


def _names(drafts: list[_Draft]) -> list[str]:
    """Titles; where several modules share one, with what tells them apart."""
    namesakes = defaultdict(list)
    for draft in drafts:
        namesakes[draft.block.title].append(draft)
    names: dict[int, str] = {}
    for title, group in namesakes.items():
        widths = [f"_{_first_width(each.block)}bit" for each in group]
        clocks = [f"_{each.block.latency}clk" for each in group]
        both = [width + clock for width, clock in zip(widths, clocks)]
        letters = [f"_{chr(ord('a') + i % 26)}{i // 26 or ''}" for i in range(len(group))]
        choices = [""] * len(group), widths, clocks, both, letters
        suffixes = next(each for each in choices if len(set(each)) == len(group))
        for draft, suffix in zip(group, suffixes):
            name = title + suffix
            while name in names.values() or (suffix and name in namesakes):
                name += "_"
            names[draft.number] = name
    return [names[draft.number] for draft in drafts]


def _reset_when_low(netlist: Netlist) -> None:
    """Amaranth's resets are active high, which would put an inverter on a chip's reset tree."""
    pins, nets, cells = netlist["ports"], netlist["netnames"], netlist["cells"]
    if (high := nets.pop("rst", None)) is None:
        return
    if "rst" in pins:
        pins["rst_n"], nets["rst_n"] = pins.pop("rst"), high
    low = pins["rst_n"]["bits"]
    for name, cell in list(cells.items()):
        wired = cell["connections"]
        if cell["type"] == "$adff":
            wired["ARST"], cell["parameters"]["ARST_POLARITY"] = low, "0"
        elif wired.pop("rst", None):
            wired["rst_n"], cell["port_directions"]["rst_n"] = low, "input"
            del cell["port_directions"]["rst"]
        elif wired.get("Y") == high["bits"]:  # the top's own inverter
            del cells[name]
        if any(high["bits"][0] in wired[pin] for pin in wired.keys() - {"ARST", "rst_n", "Y"}):
            raise TypeError("a block uses an asynchronous reset as data")


def elaborate(
    top: Block, *, async_reset: bool = False, reset_low: bool = False, initial: bool = True
) -> Design:
    """The distinct modules of `top`. If it has `ports`, a dict of signals, those are its ports.

    An asynchronous reset makes `$adff` cells, and if it is low it goes down as `rst_n`. A
    synchronous one is `rst` in all but the top. Without `initial`, no register has an `init`.
    """
    found: dict[Any, _Draft] = {}
    _Outline(top, found, [], async_reset).draft()
    drafts = list(found.values())
    names = _names(drafts)
    text = "".join(each.text.replace("module#\n", f"module#{each.number}\n") for each in drafts)
    text = re.sub(r"(?<=\\)module#(\d+)", lambda match: names[int(match[1])], text)
    if not initial:
        text = re.sub(r"(?m)^ *attribute \\init .*\n", "", text)
    with tools.scratch() as directory:
        write_file(directory / "design.il", text)
        script = "read_rtlil design.il; proc -noopt -norom; memory_collect; write_json design.json"
        tools.small_yosys(script, directory, makes=["design.json"])
        netlists = json.loads((directory / "design.json").read_text(encoding="utf-8"))["modules"]

    design = {}
    for draft, name in zip(drafts, names):
        if async_reset and reset_low:
            _reset_when_low(netlists[name])
        cells = netlists[name]["cells"]
        order = {
            int(cell["attributes"]["inner"], 2): instance
            for instance, cell in cells.items()
            if cell["type"] in names
        }
        instances = {
            order[index]: Instance(cells[order[index]]["type"], block)
            for index, block in enumerate(draft.inner)
        }
        signals = {k: v for k, v in draft.signals.items() if k in netlists[name]["netnames"]}
        design[name] = Module(name, draft.block, netlists[name], instances, signals)
    return design
