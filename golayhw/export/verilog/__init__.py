"""One self-contained Verilog-2005 file for a core."""

import hashlib
import re

from ...errors import InputError
from ...model.options import DECODER_DEFAULTS, HARDWARE_DEFAULTS, Options, OptionsLike, as_options
from ...rtl.axi import AxiStreamTop, make_core, port_widths
from ...rtl.core import Core
from ..header import header
from ..keywords import KEYWORDS
from ..netlist import Design, elaborate
from ..vivado import interface_attributes
from .module import print_design

MAX_NAME = 100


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
    if options.serial:
        parts.append("serial")
    labels = {"pipeline": "{}", "id_bits": "id{}", "tech": "{}"}
    resets = {"low": "rstn", "async-high": "arst", "async-low": "arstn"}
    labels["reset"] = resets.get(options.reset, "")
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
    if name in ("rst", "m_axis_tuser") or any(name in side for side in port_widths(options)):
        raise InputError(f"{name!r} is the name of a port; choose another module name")
    return name


def core_design(core: Core) -> Design:
    """The modules that a core's Verilog and VHDL are printed from."""
    options = core.options
    return elaborate(
        AxiStreamTop(core),
        async_reset=options.reset_async,
        reset_low=options.reset_low,
        initial=not options.asic,
    )


def design_to_verilog(core: Core, design: Design, name: str | None = None) -> str:
    module = module_name(core.options, name)
    body = print_design(design, module, interface_attributes(core.options))
    # It sets no `default_nettype`, and so needs no `resetall`, which would undo a user's own.
    return f"{header(core, module, name is not None)}\n`timescale 1ns / 1ps\n\n{body}"


def core_to_verilog(core: Core, name: str | None = None) -> str:
    return design_to_verilog(core, core_design(core), name)


def generate(options: OptionsLike, *, name: str | None = None) -> str:
    """The Verilog of a core, with AXI4-Stream ports. The same options give the same bytes."""
    options = as_options(options)
    module_name(options, name)
    return core_to_verilog(make_core(options), name)
