"""Checking a Verilog text, ours or one that a user holds, against the core that its options give.

It must keep to the subset that all tools read alike, be our own code word for word, and be the
design as Yosys reads it. Remarks, layout and the modules' names are free.
"""

import logging
import re

from ...errors import InputError
from ...export.header import header
from ...export.keywords import KEYWORDS
from ...export.netlist import Design
from ...export.verilog import default_name, design_to_verilog, module_name
from ...rtl.core import Core
from .equivalence import differences
from .subset.modules import Module, read_modules
from .subset.tokens import CodeError, RefusedError, Token

log = logging.getLogger("golayhw")

Family = list[Module]  # a top and all that it uses, each at its first use

_ORIGIN = re.compile(r"Made by golayhw ([\w.+]+) .*\s+/[/*] +golayhw generate ((?:.*\\\s)*.*)")
_LATENCY = re.compile(r"Latency: \d+ clocks?")
_REMEDY = "undo the edit, or generate the file again"


def _origins(text: str) -> list[tuple[str, str]]:
    """The version and the options in each header."""
    return [
        (version, re.sub(r" (--name|-o) \S+", "", " ".join(command.replace(" \\", " ").split())))
        for version, command in _ORIGIN.findall(text.replace("\r", ""))
    ]


def _other_origin(text: str, ours: str) -> list[str]:
    """Why the file was bound to differ, by its own account."""
    found, ((version, options),) = _origins(text), _origins(ours)
    if not found or (version, options) in found:
        return []
    made_by, made_as = next((each for each in found if each[1] == options), found[0])
    news = f"it is from golayhw {made_by}, and this is {version}: use that, or generate it again"
    advice = f"its header gives other options, {made_as[:300]!a}: prove it with those"
    return [news] * (made_by != version) + [advice] * (made_as != options)


def _family(modules: dict[str, Module], top: Module) -> Family:
    used = dict.fromkeys(modules[name.text] for name in top.uses)
    return list(dict.fromkeys([top, *(each for one in used for each in _family(modules, one))]))


def _fresh(core: Core, design: Design, held: Family) -> Family:
    """Our own modules, under the name that `held` was made with, since no wire may have that."""
    name = held[-1].title.text.rpartition("__")[0] or held[0].title.text
    try:
        name = module_name(core.options, None if name in held[0].signals else name)
    except InputError:
        name = default_name(core.options)
    modules = read_modules(design_to_verilog(core, design, name))
    return _family(modules, modules[name])


def _words(family: Family) -> list[tuple[int | str, Token]]:
    """Each token with what it must match. A module's name stands for its place."""
    places = {module.title.text: place for place, module in enumerate(family)}
    return [
        (places[token.text] if token in names else "".join(token.text.split()), token)
        for module in family
        for names in [{module.title, *module.uses}]
        for token in module.code
    ]


def _edit(held: Family, fresh: Family) -> list[str]:
    """The first difference. Our attributes may be left out."""
    wanted = iter(_words(fresh))
    for word, token in _words(held):
        expected, ours = next(wanted)
        while word != expected and ours.text.startswith("(*"):
            expected, ours = next(wanted)
        if word != expected:
            return [f"line {token.line} has {token}, where these options give {ours}: {_REMEDY}"]
    titles = [module.title for module in held if module.title.text in KEYWORDS]
    return [f"line {each.line}: {each} is a keyword: choose another name" for each in titles]


def _renamed(text: str, held: Family, fresh: Family) -> str:
    """The text of these modules alone, under our names."""
    names = {one.title.text: other.title.text for one, other in zip(held, fresh)}
    pieces = []
    for module in held:
        place = module.code[0].start
        for name in (module.title, *module.uses):
            pieces += [text[place : name.start], names.get(name.text, name.text)]
            place = name.end
        pieces += [text[place : module.code[-1].end], "\n"]
    return "".join(pieces)


def _above(text: str, held: Family) -> str:
    return text[: held[0].title.start].rpartition("endmodule")[2]


def _differences(core: Core, design: Design, text: str, ours: str) -> list[str]:
    modules = read_modules(text)
    used = {name.text for module in modules.values() for name in module.uses}
    cores = [_family(modules, top) for name, top in modules.items() if name not in used]
    pairs = [(held, _fresh(core, design, held)) for held in cores]
    # Of several cores, every one whose header has these options; failing that, one that fits.
    chosen = [pair for pair in pairs if _origins(_above(text, pair[0])) == _origins(ours)]
    found = []
    for held, fresh in chosen or [min(pairs, key=lambda pair: len(_edit(*pair)))]:
        if len(cores) > 1:
            log.info("of the file's %d cores, this proof is of %s", len(cores), held[0].title.text)
        edit = _edit(held, fresh)
        logic = differences(design, _renamed(text, held, fresh), fresh[0].title.text)
        found += edit + (logic or ["Yosys reads the same logic in both"] * len(edit))
        stated, real = _LATENCY.findall(_above(text, held)), _LATENCY.findall(ours)
        if chosen and stated[-1:] not in ([], real):
            found.append(f"its header says {stated[-1]!r}, and not {real[0]!r}: {_REMEDY}")
    return found


def held_differences(core: Core, design: Design, text: str) -> list[str]:
    """How `text` differs from the core, whose `design` is given. An empty list is a proof."""
    ours = header(core, default_name(core.options), named=False)
    try:
        found = _differences(core, design, text, ours)
    except CodeError as error:
        found = [f"{error}: {_REMEDY}"]
    except RefusedError as error:
        found = [str(error)]
    return found and _other_origin(text, ours) + found
