"""A core with all that a design needs to take it in: a bench, wrappers and a FuseSoC file."""

import json
import re
from importlib.metadata import version
from pathlib import Path

from ...errors import InputError
from ...files.atomic import PathLike, check_writable, write_files
from ...model.options import Options, OptionsLike, as_options
from ...rtl.axi import make_core
from ..languages import check_language, language_of
from ..verilog import core_to_verilog, module_name
from ..vhdl import core_to_vhdl
from ..vhdl.names import entity_name
from .litex import litex_module
from .ports import verilog_instance
from .selfcheck import selfcheck, vhdl_selfcheck
from .vhdl import vhdl_component, vhdl_example

_ENDINGS = {
    "verilog": ("_tb.v", "_instance.vh", ".core", "_pkg.vhd", "_litex.py"),
    "vhdl": ("_tb.vhd", "_example.vhd", ".core"),
}


def _fusesoc(options: Options, module: str, source: str, language: str) -> str:
    code = options.code
    if language == "vhdl":
        # With no standard named, a project may take it as VHDL-93 or as VHDL-2008.
        rtl_type, bench_type, tool = "vhdlSource", "vhdlSource", "ghdl"
    else:
        rtl_type, bench_type = "verilogSource-2005", "systemVerilogSource  # for $fatal alone"
        tool = "icarus\n      iverilog_options: [-g2012]"
    return f"""\
CAPI=2:
name: "golayhw:cores:{module}:{version("golayhw")}"
description: "Golay ({code.n},{code.k},{code.distance}) {options.core}, code {code.name}"

filesets:
  rtl:
    files: [{json.dumps(source)}]
    file_type: {rtl_type}
  bench:
    files: ["{module}{_ENDINGS[language][0]}"]
    file_type: {bench_type}

targets:
  default:
    filesets: [rtl]
  sim:
    filesets: [rtl, bench]
    toplevel: "{module}_tb"
    flow: sim
    flow_options:
      tool: {tool}
"""


def write_bundle(
    options: OptionsLike, path: PathLike, *, name: str | None = None, language: str | None = None
) -> list[Path]:
    """Write the core to `path`, and the rest beside it under the core's name.

    The `language` is "verilog" or "vhdl", and by default follows the path's suffix. Returns the
    paths: the core, its bench, an instantiation, a FuseSoC core and, beside Verilog, a VHDL package
    and a LiteX module.
    """
    options, target = as_options(options), Path(path)
    if language is None:
        language = language_of(target)
    check_language(language)
    if language == "c":
        raise InputError("--bundle applies only to Verilog and VHDL; a C header stands alone")
    module = entity_name(options, name) if language == "vhdl" else module_name(options, name)
    # FuseSoC expands variables and conditions in file names, and then hands them to make.
    if not re.fullmatch(r"\w[\w.+-]*", target.name, re.ASCII):
        raise InputError("a bundle's file name may hold only letters, digits and . _ + -")
    beside = [target.with_name(module + ending) for ending in _ENDINGS[language]]
    if target.name.lower() in (each.name.lower() for each in beside):  # as some systems compare
        raise InputError(f"the bundle needs the name {target.name} for another file")
    check_writable(target, *beside)
    core = make_core(options)
    if language == "vhdl":
        contents = [
            core_to_vhdl(core, name),
            vhdl_selfcheck(options, module, core.latency),
            vhdl_example(options, module),
            _fusesoc(options, module, target.name, language),
        ]
    else:
        contents = [
            core_to_verilog(core, name),
            selfcheck(options, module, core.latency),
            verilog_instance(options, module),
            _fusesoc(options, module, target.name, language),
            vhdl_component(options, module),
            litex_module(options, module, target.name),
        ]
    write_files(dict(zip((target, *beside), contents)))
    return [target, *beside]
