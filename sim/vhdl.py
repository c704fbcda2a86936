"""The size of the README's decoders from VHDL, beside that from Verilog, for docs/vhdl.md."""

import argparse
from copy import copy
from pathlib import Path

from golayhw import Options, generate, tools
from golayhw.flow.ghdl import to_verilog
from golayhw.flow.synth import EmittedCore, map_to_cells

from .page import Page, Row

CORES = {
    "`wagner 4096 serial`": Options(arch="wagner", cycles=4096, serial=True),
    "`wagner 16 half`": Options(arch="wagner", cycles=16, pipeline="half"),
    "`wagner 1`": Options(arch="wagner"),
}


def measure(options: Options, target: str) -> Row:
    from_verilog = EmittedCore(options)
    from_vhdl, vhdl = copy(from_verilog), generate(options, language="vhdl")
    with tools.scratch() as directory:
        from_vhdl.verilog = to_verilog(vhdl, from_verilog.module, directory)
    row: Row = {}
    for language, core in (("Verilog", from_verilog), ("VHDL", from_vhdl)):
        result = map_to_cells(core, target)
        row |= {f"{language} LUTs": result.luts or 0, f"{language} flip-flops": result.flip_flops}
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--target", default="ecp5", help="only the default's table is written")
    target = parser.parse_args().target
    rows = {}
    for name, options in CORES.items():
        rows[name] = measure(options, target)
        print(name, rows[name], flush=True)
    if target == "ecp5":
        Page(Path(__file__).parents[1] / "docs/vhdl.md").write_table("sizes", rows, list(CORES))


if __name__ == "__main__":
    main()
