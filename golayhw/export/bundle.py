"""A core with all that a design needs to take it in: a bench, a template and a FuseSoC file."""

import json
import re
import textwrap
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..files.atomic import PathLike, check_writable, write_file
from ..model.beats import expected_beats, input_beats, input_integers
from ..model.options import Options, OptionsLike, as_options
from ..model.stimulus import mixed_words
from ..rtl.axi import make_core, port_widths
from .verilog import core_to_verilog, module_name

WORDS = 100


def _instance(options: Options, module: str) -> str:
    inputs, outputs = port_widths(options)
    ports = sorted(inputs | outputs, key=lambda name: "crsm".index(name[0]))
    lines = [
        f"  {f'.{name}({name})' + (',' if name != ports[-1] else ''):32}"
        f"// {'input' if name in inputs else 'output':6} {(inputs | outputs)[name]:3} bit"
        for name in ports
    ]
    return "\n".join([f"{module} golay (", *lines, ");"]) + "\n"


def _bench(options: Options, module: str, latency: int) -> str:
    rng = np.random.default_rng(0)
    data, last = input_beats(options, mixed_words(options, WORDS, rng), rng.random(WORDS) < 0.25)
    expected = expected_beats(options, data, last)
    inputs, outputs = port_widths(options)
    in_bits, data_bits = inputs["s_axis_tdata"], outputs["m_axis_tdata"]
    out_bits = data_bits + outputs.get("m_axis_tuser", 0)
    tables = {
        ("stimulus", in_bits): zip(last, input_integers(options, data)),
        ("expected", out_bits): zip(expected.last, expected.user << data_bits | expected.data),
    }
    wires = {"s_axis_tdata": in_bits, "s_axis_tlast": 1} | outputs
    result = [name for name in ("m_axis_tlast", "m_axis_tuser", "m_axis_tdata") if name in outputs]
    fields = {
        "MODULE": module,
        "INPUTS": len(data),
        "OUTPUTS": len(expected.data),
        "LIMIT": 2 * (WORDS * (options.period + 1) + latency),
        "IN_BITS": in_bits,
        "OUT_BITS": out_bits,
        "DECLARATIONS": "\n".join(f"  wire [{w - 1}:0] {name};" for name, w in wires.items()),
        "INSTANCE": textwrap.indent(_instance(options, module), "  ").rstrip(),
        "RESULT": f"{{{', '.join(result)}}}",
        "VECTORS": "\n".join(
            f"    {name}[{i}] = {bits + 1}'h{int(flag) << bits | int(value):x};"
            for (name, bits), rows in tables.items()
            for i, (flag, value) in enumerate(rows)
        ),
    }
    template = files(__package__).joinpath("selfcheck.v").read_text()
    return re.sub(r"@([A-Z_]+)@", lambda match: str(fields[match[1]]), template)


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
    file_type: verilogSource-2005

targets:
  default:
    filesets: [rtl]
  sim:
    filesets: [rtl, bench]
    toplevel: "{module}_tb"
    flow: sim
    flow_options:
      tool: icarus
"""


def write_bundle(options: OptionsLike, path: PathLike, *, name: str | None = None) -> list[Path]:
    """Write the Verilog to `path`, and the rest beside it under the module's name."""
    options = as_options(options)
    target, module = Path(path), module_name(options, name)
    # FuseSoC expands variables and conditions in file names, and then hands them to make.
    if not re.fullmatch(r"\w[\w.+-]*", target.name, re.ASCII):
        raise InputError("a bundle's file name may hold only letters, digits and . _ + -")
    beside = [target.with_name(module + end) for end in ("_tb.v", "_instance.vh", ".core")]
    if target in beside:
        raise InputError(f"the bundle needs the name {target.name} for another file")
    for each in (target, *beside):
        check_writable(each)
    core = make_core(options)
    contents = [
        core_to_verilog(core, name),
        _bench(options, module, core.latency),
        _instance(options, module),
        _fusesoc(options, module, target.name),
    ]
    for each, content in zip((target, *beside), contents):
        write_file(each, content)
    return [target, *beside]
