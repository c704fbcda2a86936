"""What makes the Verilog fit to review and to drop into a project."""

import re
import subprocess
from functools import cache

import pytest

from golayhw import Options, generate, tools
from golayhw.export.netlist import elaborate
from golayhw.export.verilog import core_design, default_name, design_to_verilog
from golayhw.export.verilog.module import print_design
from golayhw.proof.text.subset.modules import read_modules
from golayhw.rtl.axi import make_core
from golayhw.rtl.parts.delays import MemoryDelay
from tests.tied import differences

SPREAD = [
    Options("encoder", code="p25-18", serial=True, id_bits=3, reset="low"),
    Options("hard-decoder", code="dmr-20", serial=True, pipeline="quarter", id_bits=32),
    Options(code="m17", arch="wagner", cycles=16, margin=True, soft_format="unsigned", serial=True),
    Options(code="p25-23", cycles=8, soft_bits=2, soft_format="logit", pipeline="half"),
    Options(code="p25-18", arch="wagner", cycles=4096, margin=True, soft_bits=8),
]
BUDGETS = {Options(): 3000, Options("hard-decoder"): 600, Options("encoder"): 130}


@cache
def printed(options):
    design = core_design(core := make_core(options))
    return design, design_to_verilog(core, design)


@pytest.mark.parametrize("options", [*BUDGETS, *SPREAD], ids=default_name)
def test_it_is_plain_and_lints_with_no_waiver(options, lint):
    design, verilog = printed(options)
    assert len(read_modules(verilog)) == len(design)
    lines = verilog.splitlines()
    assert len(lines) <= BUDGETS.get(options, 3000) and max(map(len, lines)) <= 120
    assert verilog.isascii() and not re.search(
        r"lint_off|keep_hierarchy|\\\S|\b_\d|_\d+_\b", verilog
    )
    modules = [index for index, line in enumerate(lines) if line.startswith("module")]
    assert all(lines[index - 1].startswith("// ") for index in modules[1:])
    assert lint(verilog) == []


@pytest.mark.parametrize("options", [Options(), SPREAD[1], SPREAD[4]], ids=default_name)
def test_it_is_the_design(options):
    assert differences(*printed(options), default_name(options)) == []


def test_the_lanes_are_one_module_whose_metrics_have_names():
    _, verilog = printed(Options())
    assert re.findall(r"__viterbi_lane (\w+) \(", verilog) == [f"lane{i}" for i in range(8)]
    assert re.search(r"wire \[4:0\] first3_branch_metric = first\[\d+:\d+\];", verilog)


def test_the_longest_name_overruns_only_lines_that_hold_nothing_else(lint):
    name = "n" * 100
    verilog = generate(Options("hard-decoder"), name=name)
    assert {len(line.split()) for line in verilog.splitlines() if len(line) > 120} <= {1}
    assert lint(verilog) == []


@pytest.mark.parametrize("name", ["shell", "word"])
def test_the_name_may_be_one_that_is_used_inside(name, lint):
    assert lint(generate(Options("hard-decoder"), name=name)) == []


USER = """\
`timescale 1ps / 1ps
`default_nettype none
`define WIDTH 4
module user (input wire [`WIDTH-1:0] a, output wire b);
  assign b = ^a;
endmodule
"""


def test_it_compiles_on_either_side_of_a_users_file(lint):
    _, verilog = printed(Options("hard-decoder"))
    assert lint(USER, verilog, allow=["MULTITOP"]) == lint(verilog, USER, allow=["MULTITOP"]) == []


@pytest.mark.parametrize("before", ["", "`default_nettype none\n"])
def test_it_leaves_the_users_default_nettype(before, tmp_path, need):
    need("iverilog")
    implicit = "module later;\n  assign undeclared = 1'b0;\nendmodule\n"
    text = before + printed(Options("encoder"))[1] + implicit
    (tmp_path / "all.v").write_text(text, encoding="utf-8")
    result = subprocess.run(["iverilog", "all.v"], cwd=tmp_path, capture_output=True, text=True)
    assert ("undeclared" in result.stderr) == bool(result.returncode) == bool(before)


@pytest.mark.parametrize(
    ("family", "memory", "flip_flops", "most"),
    [("ice40", "SB_RAM40_4K", "SB_DFF*", 4), ("ecp5", "TRELLIS_DPR16X4", "TRELLIS_FF", 4 + 16)],
)
def test_a_memory_is_inferred_with_no_collision_logic(family, memory, flip_flops, most, tmp_path):
    """Beside it there is a counter of 4 bits, and an output register if it has none."""
    verilog = print_design(elaborate(MemoryDelay(16, 12)), "line", {})
    (tmp_path / "line.v").write_text(verilog, encoding="utf-8")
    tools.yosys(
        f"read_verilog line.v; synth_{family}\n"
        f"select -assert-min 1 t:{memory}; select -assert-max {most} t:{flip_flops}",
        tmp_path,
    )


@pytest.mark.parametrize("options", [*BUDGETS, *SPREAD], ids=default_name)
def test_a_comment_quotes_only_names_that_its_module_has(options):
    """Above it those of ports and their fields, which remarks give; inside it any of its own."""
    missing = []
    for text in printed(options)[1].split("endmodule")[1:-1]:
        above, name, ports, body = re.match(r"(?s)(.*?)\nmodule (\w+)(.*?\n\);)(.*)", text).groups()
        notes, code = " ".join(re.findall("//.*", body)), re.sub("//.*", "", body)
        for comment, scope in ((above, ports), (notes, ports + code)):
            for quoted in re.findall(r"(?<!\w)'([a-z][\w.]*)[^']*'", comment):
                if not all(re.search(rf"\b{part}(\b|_)", scope) for part in quoted.split(".")):
                    missing.append((name.partition("__")[2], quoted))
    assert missing == []
