"""One self-contained Verilog-2005 file for a core."""

import hashlib
import re
from typing import Any

from amaranth.back import rtlil

from .. import tools
from ..errors import InputError
from ..model.options import DECODER_DEFAULTS, HARDWARE_DEFAULTS, Options, OptionsLike, as_options
from ..rtl.axi import AxiStreamTop, make_core
from ..rtl.core import Core
from .header import header
from .keywords import KEYWORDS

MAX_NAME = 100

_WAIVER = """\
// Yosys drops constant bits from operands and relies on Verilog's rules to extend them again.
/* verilator lint_off WIDTH */
"""

# Without `proc` the file would hold `always @*` blocks, which can start as X. Wide ANDs go by
# another name meanwhile: `opt` would break a mask into single bits, which simulate slowly.
_EXPORT = """\
read_rtlil top.il; hierarchy -top top; proc -noopt; flatten; opt_clean
chtype -set mask t:$and r:Y_WIDTH>=16 %i
memory_collect; opt -mux_undef; setundef -zero; wreduce
chtype -map mask $and; opt_merge; opt_clean -purge
write_verilog -noattr top.v
"""


def default_name(options: Options) -> str:
    """A module name that no other configuration has."""
    code = options.code
    parts = ["golay", options.core, code.name]
    if code.name == "custom":
        parts.append(hashlib.sha256(repr((code.n, code.generator)).encode()).hexdigest()[:8])
    labels = {"soft_bits": "q{}", "cycles": "c{}", "margin": "margin"}
    for option, default in DECODER_DEFAULTS.items():
        if (value := getattr(options, option)) != default:
            parts.append(labels.get(option, "{}").format(value))
    parts += ["serial"] * options.serial
    labels = {"pipeline": "{}", "id_bits": "id{}", "reset": "rstn"}
    for option, default in HARDWARE_DEFAULTS.items():
        if (value := getattr(options, option)) != default:
            parts.append(labels[option].format(value))
    return "_".join(parts).replace("-", "_")


def module_name(options: Options, name: str | None) -> str:
    if name is None:
        return default_name(options)
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name) or len(name) > MAX_NAME:
        raise InputError(
            f"{name[:MAX_NAME]!r} is not a legal module name; use up to {MAX_NAME} letters, digits "
            "and underscores, with no digit first"
        )
    if name in KEYWORDS:
        raise InputError(f"{name!r} is a Verilog keyword; choose another module name")
    if re.fullmatch(r"clk|rst|[sm]_axis_t(data|valid|ready|last|user)", name):
        raise InputError(f"{name!r} is the name of a port; choose another module name")
    return name


class _Export:
    """Stands in for a platform, so that a pipeline marks its look-up tables."""

    def add_file(self, name: str, content: Any) -> None:
        pass


def _plain_names(verilog: str, reserved: set[str]) -> str:
    r"""Turn escaped identifiers such as `\core.datapath.cost$7 ` into ordinary ones."""
    taken = {*KEYWORDS, *reserved, *re.findall(r"(?m)^ *(?:wire|reg)\b.* (\w+);", verilog)}
    names = {}
    for escaped in dict.fromkeys(re.findall(r"\\(\S+) ", verilog)):
        name = re.sub(r"\W+", "_", re.sub(r"^core\.(datapath\.)?", "", escaped))
        while name in taken:
            name += "_"
        taken.add(name)
        names[escaped] = name
    return re.sub(r"\\(\S+) ", lambda match: names[match[1]], verilog)


def core_to_verilog(core: Core, name: str | None = None) -> str:
    options = core.options
    module = module_name(options, name)
    top = AxiStreamTop(core)
    design = rtlil.convert(
        top, "top", platform=_Export(), ports=list(top.ports.values()), emit_src=False
    )
    with tools.scratch() as directory:
        (directory / "top.il").write_text(design)
        tools.yosys(_EXPORT, directory, makes=["top.v"])
        text = (directory / "top.v").read_text()
    body = _plain_names(text[text.index(");") + 2 :], {module, *top.ports})
    rest = f"{body}/* verilator lint_on WIDTH */\n"
    ports = ",\n".join(f"  {port}" for port in top.ports)
    return (
        f"{header(core, module, name is not None)}\n{_WAIVER}module {module} (\n{ports}\n);{rest}"
    )


def generate(options: OptionsLike, *, name: str | None = None) -> str:
    """The Verilog of a core, with AXI4-Stream ports. The same options give the same bytes."""
    options = as_options(options)
    module_name(options, name)
    return core_to_verilog(make_core(options), name)
