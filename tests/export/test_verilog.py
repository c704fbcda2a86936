import json
import os
import re
import shlex
import subprocess
import sys

import numpy as np
import pytest

from golayhw import InputError, Options, generate, load_code, tools
from golayhw.cli import main
from golayhw.code import gf2
from golayhw.export.verilog import core_to_verilog, default_name
from golayhw.model.beats import input_beats
from golayhw.rtl.axi import make_core
from golayhw.stimulus.words import mixed_words
from golayhw.verify.icarus import IcarusSimulator
from golayhw.verify.simulate import run_beats, stall_pattern
from sim import axi, netlist

CORES = [
    Options("encoder", code="p25-18", serial=True),
    Options("hard-decoder", code="p25-23"),
    Options(code="dmr-20", arch="wagner", cycles=32, margin=True, soft_bits=3, reset="low"),
    Options(cycles=64, serial=True, soft_bits=2, pipeline="quarter", id_bits=2),
]
each_core = pytest.mark.parametrize("options", CORES, ids=default_name)


@each_core
def test_it_runs_in_icarus_with_no_x(options, rng, need):
    need("iverilog")
    core = make_core(options)
    verilog = core_to_verilog(core)
    beats = input_beats(options, mixed_words(options, 12, rng), rng.random(12) < 0.3)
    for standard in ("2005", "2012"):
        simulator = IcarusSimulator(core, verilog, default_name(options), standard)
        result = run_beats(simulator, *beats, stall_pattern(0.3, rng), reset_before=[7])
        assert result.mismatches == ()


@pytest.mark.parametrize("options", [*CORES[:2], CORES[3]], ids=default_name)
def test_it_flattens_and_every_path_has_a_register(options, tmp_path):
    (tmp_path / "core.v").write_text(generate(options, name="core"), encoding="utf-8")
    tools.yosys(
        "read_verilog core.v; synth -flatten -top core -noabc; splitnets; opt_clean -purge\n"
        "select -assert-none i:* %co*:-[Q] o:* %i; write_json core.json",
        tmp_path,
    )
    modules = json.loads((tmp_path / "core.json").read_text(encoding="utf-8"))["modules"]
    assert list(modules) == ["core"]
    assert {cell["type"][:2] for cell in modules["core"]["cells"].values()} == {"$_"}


@each_core
def test_one_clock_of_reset_is_enough_without_initial_values(options, need):
    need("iverilog")
    assert netlist.run(options, 20, after_synthesis=False).mismatches == ()


def test_stripping_leaves_no_initial_value():
    verilog = generate(CORES[1])
    initial = re.compile(r"\binitial\b|\breg\b.*=")
    assert initial.search(verilog) and not initial.search(netlist.strip_initial_values(verilog))


@pytest.mark.parametrize("options", CORES[3:], ids=default_name)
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
    changes |= {"pipeline": "half", "id_bits": 3, "reset": "low"}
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


def test_the_header_tells_of_the_hardware_options():
    options = Options(arch="wagner", cycles=4096, serial=True, id_bits=5, reset="low")
    verilog = generate(options)
    header = " ".join(verilog[: verilog.index("`timescale")].replace("//", "").split())
    for phrase in (
        "--id-bits 5 --reset low",
        "tid [4:0]",
        "that of the word's first symbol",
        "rst_n is synchronous and active low",
        "s_axis_tready is low until the result has left",
    ):
        assert phrase in header


@pytest.mark.parametrize(("reset", "port"), [("high", "rst"), ("low", "rst_n")])
def test_every_port_has_vivados_attributes(reset, port):
    verilog = generate(Options("hard-decoder", id_bits=1, reset=reset))
    pattern = r'INFO = "xilinx.com:(\S+) (\S+) (\S+)" \*\) +(?:in|out)put .* (\w+),?\n'
    roles = {"s": "data valid ready last id", "m": "data valid ready last user id"}
    assert re.findall(pattern, verilog) == [
        ("signal:clock:1.0", "clk", "CLK", "clk"),
        ("signal:reset:1.0", port, "RST", port),
        *(
            ("interface:axis:1.0", f"{side}_axis", f"T{role.upper()}", f"{side}_axis_t{role}")
            for side in roles
            for role in roles[side].split()
        ),
    ]
    assert re.findall(r'PARAMETER = "(.*)" \*\)\n.* (\w+),', verilog) == [
        (f"ASSOCIATED_BUSIF s_axis:m_axis, ASSOCIATED_RESET {port}", "clk"),
        (f"POLARITY ACTIVE_{reset.upper()}", port),
    ]


def test_the_headers_command_makes_the_same_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("матрица é.txt", gf2.unpack(load_code("m17").generator, 24)[::-1], "%d")
    verilog = generate(Options("encoder", code="матрица é.txt"), name="tx")
    main(shlex.split(re.search(r"// golayhw (.*)", verilog)[1]))
    assert (tmp_path / "tx.v").read_text(encoding="utf-8") == verilog


def test_the_same_options_give_the_same_bytes_in_another_process():
    options = CORES[3]
    command = [sys.executable, "-m", "golayhw", "generate", *options.arguments(), "-o", "-"]
    env = os.environ | {"PYTHONHASHSEED": "7"}
    assert subprocess.check_output(command, env=env, text=True) == generate(options)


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
