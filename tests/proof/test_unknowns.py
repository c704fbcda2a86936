"""The simulation of X, against Icarus."""

import json
import subprocess
from itertools import product

from golayhw import tools
from golayhw.proof.logic.simulation import KNOWN, Simulation, X

VALUES = [
    *(f"{{a, b}} {symbol} {{c, d}}" for symbol in ("&", "|", "^", "+", "-", "*")),
    *(f"{{{{a, b}} {symbol} {{c, d}}, ~a}}" for symbol in ("==", "!=", "<", "<=", ">", ">=")),
    "{$signed({a, b}) < $signed({c, d}), a ^ a}",
    "{a && b, c || !d}",
    "{&{a, b, c}, |{b, c, d}}",
    "{^{a, b, c}, rows[{a, b}]}",
    "-{a, b}",
    "a ? {b, c} : {d, c}",
    "inverse",
]
DESIGN = f"""
module inner (input wire [1:0] i, output wire [1:0] o); assign o = {{~i[1], i[0]}}; endmodule
module top (input wire a, b, c, d, output wire [{2 * len(VALUES) - 1}:0] o);
  wire [3:0] rows = {{c, d, 2'b01}};
  wire [1:0] inverse;
  inner one (.i({{a, b}}), .o(inverse));
  {" ".join(f"assign o[{2 * i} +: 2] = {value};" for i, value in enumerate(VALUES))}
endmodule
"""


def test_it_has_an_x_wherever_icarus_has_and_else_the_same_bits(tmp_path, need):
    need("iverilog")
    cases = ["".join(each) for each in product("01x", repeat=4)]
    steps = "".join(f'i = 4\'b{case}; #1 $display("%b", o);' for case in cases)
    bench = f"""module bench; reg [3:0] i; wire [{2 * len(VALUES) - 1}:0] o;
        top top (i[3], i[2], i[1], i[0], o); initial begin {steps} end endmodule"""
    (tmp_path / "design.v").write_text(DESIGN)
    (tmp_path / "bench.v").write_text(bench)
    subprocess.run(["iverilog", "design.v", "bench.v"], cwd=tmp_path, check=True)
    printed = subprocess.check_output(["vvp", "a.out"], cwd=tmp_path, text=True).split()
    icarus = {case: bits[::-1] for case, bits in zip(cases, printed, strict=True)}
    tools.yosys("read_verilog design.v; write_json design.json", tmp_path, makes=["design.json"])
    modules = json.loads((tmp_path / "design.json").read_text())["modules"]
    run = Simulation({name: modules[name] for name in ("inner", "top")})

    for inputs in product("01x" + KNOWN, repeat=4):
        run.drive(dict(zip("abcd", inputs)))
        ours = run.port("o")
        assert X in inputs or X not in ours
        assert set(inputs) & {X, KNOWN} or KNOWN not in ours
        for case in product(*("01" if bit == KNOWN else bit for bit in inputs)):
            for bit, theirs in zip(ours, icarus["".join(case)], strict=True):
                assert bit in (X, theirs) or (bit == KNOWN and theirs != X), inputs
