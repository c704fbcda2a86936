import re
import subprocess

import numpy as np
import pytest

from golayhw import InputError, Options, generate, load_code, tools
from golayhw.code import gf2
from golayhw.export.verilog import core_to_verilog, default_name
from golayhw.model.beats import input_beats
from golayhw.model.stimulus import mixed_words
from golayhw.rtl.axi import make_core
from golayhw.verify.icarus import IcarusSimulator
from golayhw.verify.simulate import run_beats, stall_pattern
from golayhw.verify.verilator import find_verilator
from sim import axi, netlist

CORES = [
    Options("encoder", code="p25-18", serial=True),
    Options("hard-decoder", code="p25-23"),
    Options(code="dmr-20", arch="wagner", cycles=16, margin=True, soft_bits=3),
    Options(cycles=64, serial=True),
]
each_core = pytest.mark.parametrize("options", CORES, ids=default_name)


@each_core
def test_it_lints_and_runs_in_icarus_with_no_x(options, tmp_path, rng, need):
    need("iverilog")
    core = make_core(options)
    (tmp_path / "core.v").write_text(verilog := core_to_verilog(core))
    verilator, env = find_verilator()
    assert "%Warning" not in tools.run(
        "lint", [verilator, "--lint-only", "core.v"], tmp_path, env=env
    )
    beats = input_beats(options, mixed_words(options, 20, rng), rng.random(20) < 0.3)
    for standard in ("2005", "2012"):
        simulator = IcarusSimulator(core, verilog, default_name(options), standard)
        assert (
            run_beats(simulator, *beats, stall_pattern(0.3, rng), reset_before=[9]).mismatches == ()
        )

    # No path leads from an input to an output but through a register.
    tools.yosys(
        "read_verilog core.v; hierarchy -auto-top; proc; setattr -mod -unset keep_hierarchy\n"
        "flatten; memory; techmap; splitnets; opt_clean -purge\n"
        "select -assert-none i:* %co*:-[Q] o:* %i",
        tmp_path,
    )


@each_core
def test_one_clock_of_reset_is_enough_without_initial_values(options, need):
    need("iverilog")
    assert netlist.run(options, 20, after_synthesis=False).mismatches == ()


def test_stripping_leaves_no_initial_value():
    verilog = generate(CORES[1])
    initial = re.compile(r"\binitial\b|\breg\b.*=")
    assert initial.search(verilog) and not initial.search(netlist.strip_initial_values(verilog))


@pytest.mark.parametrize("options", CORES[1::2], ids=default_name)
def test_the_synthesized_netlist(options, need):
    need("iverilog")
    assert netlist.run(options, 10, after_synthesis=True).mismatches == ()


def test_cocotbext_axi_drives_it(tmp_path, need):
    need("iverilog")
    assert axi.run(Options(arch="wagner", cycles=16, margin=True), tmp_path, (1, 5)) == (9, 0)


def test_configurations_compile_together(tmp_path, need):
    need("iverilog")
    matrix = gf2.unpack(load_code("m17").generator, 24)
    cores = [Options("encoder", code=code) for code in ("m17", "pf1", matrix, matrix[::-1])]
    for index, options in enumerate([*cores, CORES[1]]):
        (tmp_path / f"{index}.v").write_text(generate(options))
    subprocess.run(["iverilog", *sorted(tmp_path.glob("*.v"))], cwd=tmp_path, check=True)


def test_every_option_shows_in_the_default_name():
    changes = {"code": "m17", "soft_bits": 2, "soft_format": "logit", "arch": "wagner"}
    changes |= {"cycles": 2, "serial": True, "margin": True, "core": "encoder"}
    names = {default_name(Options(**{option: value})) for option, value in changes.items()}
    assert len(names | {default_name(Options())}) == len(changes) + 1


def test_the_ports_and_the_header():
    verilog = generate(Options(code="p25-18", cycles=64, soft_bits=3, margin=True), name="rx")
    top = verilog[: verilog.index("endmodule")]
    ports = {
        name: int(msb or 0) + 1
        for msb, name in re.findall(r"(?:in|out)put +(?:wire|reg) +(?:\[(\d+):0\])? *(\w+)", top)
    }
    wide = {"s_axis_tdata": 56, "m_axis_tdata": 8, "m_axis_tuser": 16}
    flags = [f"{side}_axis_t{role}" for side in "sm" for role in ("valid", "ready", "last")]
    assert ports == wide | dict.fromkeys(["clk", "rst", *flags], 1)
    assert "--code p25-18 --soft-bits 3 --soft-format llr --arch viterbi --cycles 64" in top
    # 0x293e0 with its first bit wrong, as +3 (011) and -3 (101) from the low end.
    word = sum((5 if bit == "1" else 3) << 3 * i for i, bit in enumerate(f"{0x093E0:018b}"))
    assert f"s_axis_tdata = {word:x}\n//   m_axis_tdata = 29\n//   m_axis_tuser = 701\n" in top


def test_a_files_name_stays_a_comment(tmp_path):
    path = tmp_path / "a\nmodule evil; `include x\r.txt"
    np.savetxt(path, gf2.unpack(load_code("m17").generator, 24), "%d")
    lines = generate(Options("encoder", code=path)).splitlines()
    assert [line[:2] for line in lines if "evil" in line or "include" in line] == ["//"]


@pytest.mark.parametrize(
    "name", ["", "2x", "a b", "a;b", "wire", "logic", "clk", "x\n", "é", "a" * 101]
)
def test_an_illegal_name_is_refused(name):
    with pytest.raises(InputError, match="name"):
        generate(Options("encoder"), name=name)
