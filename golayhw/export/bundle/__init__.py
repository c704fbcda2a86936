"""A core with all that a design needs to take it in: a bench, wrappers and a FuseSoC file."""

import json
import re
from importlib.metadata import version
from pathlib import Path

from ...errors import InputError
from ...files.atomic import PathLike, check_writable, write_files
from ...model.options import Options, OptionsLike, as_options
from ...rtl.axi import make_core
from ..verilog import core_to_verilog, module_name
from .litex import litex_module
from .ports import verilog_instance
from .selfcheck import selfcheck
from .vhdl import vhdl_component

_ENDINGS = ("_tb.v", "_instance.vh", ".core", "_pkg.vhd", "_litex.py")


def _fusesoc(options: Options, module: str, verilog: str) -> str:
    code = options.code
    return f"""\
CAPI=2:
name: "golayhw:cores:{module}:{version("golayhw")}"
description: "Golay ({code.n},{code.k},{code.distance}) {options.core}, code {code.name}"

filesets:
  rtl:
    files: [{json.dumps(verilog)}]
    file_type: verilogSource-2005
  bench:
    files: ["{module}_tb.v"]
    file_type: systemVerilogSource  # for $fatal alone

targets:
  default:
    filesets: [rtl]
  sim:
    filesets: [rtl, bench]
    toplevel: "{module}_tb"
    flow: sim
    flow_options:
      tool: icarus
      iverilog_options: [-g2012]
"""


def write_bundle(options: OptionsLike, path: PathLike, *, name: str | None = None) -> list[Path]:
    """Write the Verilog to `path`, and the rest beside it under the module's name.

    Returns the paths: the Verilog, its bench, an instantiation, a FuseSoC core, a VHDL package and
    a LiteX module.
    """
    options = as_options(options)
    target, module = Path(path), module_name(options, name)
    # FuseSoC expands variables and conditions in file names, and then hands them to make.
    if not re.fullmatch(r"\w[\w.+-]*", target.name, re.ASCII):
        raise InputError("a bundle's file name may hold only letters, digits and . _ + -")
    beside = [target.with_name(module + ending) for ending in _ENDINGS]
    if target.name.lower() in (each.name.lower() for each in beside):  # as some systems compare
        raise InputError(f"the bundle needs the name {target.name} for another file")
    check_writable(target, *beside)
    core = make_core(options)
    contents = [
        core_to_verilog(core, name),
        selfcheck(options, module, core.latency),
        verilog_instance(options, module),
        _fusesoc(options, module, target.name),
        vhdl_component(options, module),
        litex_module(options, module, target.name),
    ]
    write_files(dict(zip((target, *beside), contents)))
    return [target, *beside]
