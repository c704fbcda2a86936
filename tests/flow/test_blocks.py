import json

from golayhw import tools
from golayhw.cli import main
from golayhw.flow import blocks
from golayhw.flow.targets import FAMILIES

# Each bit of `q` needs one LUT and one flip-flop, and `store` fills one block RAM.
DESIGN = """
module mix #(parameter W = 1) (input clk, input [W-1:0] a, b, output reg [W-1:0] q);
  always @(posedge clk) q <= a ^ b;
endmodule
module lane (input clk, input [7:0] a, b, output [7:0] q);
  wire [7:0] mixed;
  mix #(8) inner (clk, a, b, mixed);
  reg [7:0] later;
  always @(posedge clk) later <= mixed;
  assign q = later;
endmodule
module store (input clk, write, input [7:0] address, input [15:0] d, output reg [15:0] q);
  reg [15:0] words [0:255];
  always @(posedge clk) if (write) words[address] <= d; else q <= words[address];
endmodule
module top (input clk, write, input [7:0] a, b, c, output [2:0] q, output [15:0] stored);
  wire [7:0] first, second;
  lane lane0 (clk, a, b, first);
  lane lane1 (clk, a, c, second);
  mix #(3) last (clk, first[2:0], second[2:0], q);
  store store (clk, write, a, {first, second}, stored);
endmodule
"""


def test_a_design_whose_sizes_are_known(tmp_path):
    (tmp_path / "design.v").write_bytes(DESIGN.encode())
    tools.yosys("read_verilog design.v; synth_ice40 -top top -json netlist.json", tmp_path)
    sizes = blocks.sizes(blocks.read_cells(tmp_path, "top"), FAMILIES["ice40"])
    rows = {each.name: (each.instances, each.luts, each.flip_flops) for each in sizes}
    assert list(rows) == ["", "lane*", "lane*.inner", "last", "store"]
    assert rows["lane*"] == (2, 16, 32) and rows["lane*.inner"] == (2, 16, 16)
    assert rows["last"] == (1, 3, 3)
    assert [each.block_rams for each in sizes] == [1, 0, 0, 0, 1]


def test_a_decoders_blocks_add_up_and_name_its_critical_path(capsys):
    command = "synth decoder --arch wagner --cycles 4096 --serial --target ice40-hx1k --by-block"
    assert main([*command.split(), "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    whole, *inner = report["blocks"]
    assert whole["cells"] == report["cells"] and report["mbit_per_s"] > 0
    names = {block["name"] for block in inner}
    ends = [report["critical_path"][end].rpartition(".")[0] for end in ("start", "end")]
    assert len(names) > 3 and names >= set(ends)


def test_the_table_of_blocks(capsys):
    assert main(["synth", "encoder", "--target", "gates", "--by-block"]) == 0
    summary, table = capsys.readouterr().out.split("\n\n")
    figures = dict(line.split()[:2] for line in summary.splitlines())
    assert table.splitlines()[1].split() == [
        "all",
        "1",
        figures["Cells"],
        figures["Flip-flops"],
        "0",
    ]
