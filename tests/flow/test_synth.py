import json

import pytest

from golayhw import Options, ToolError, generate, synthesize, tools
from golayhw.flow import fitting
from golayhw.flow.design import EmittedCore
from golayhw.flow.device import place_and_route
from golayhw.flow.nextpnr import NoRoomError, Usage

ENCODER, HARD = Options("encoder", code="m17"), Options("hard-decoder", code="m17")
REGISTERS = (12 + 1) + (24 + 1) + 3  # the encoder's waiting message, its codeword, and its flags


@pytest.mark.parametrize("target", ["ecp5", "ice40", "xc7", "gowin", "gates"])
def test_each_family_counts_the_encoders_registers(target):
    result = synthesize(ENCODER, target)
    assert result.flip_flops == REGISTERS
    assert (result.block_rams, result.multipliers, result.mhz) == (0, 0, None)
    if target == "gates":
        assert result.luts is result.logic_cells is None
    else:
        assert result.luts >= 12 and result.logic_cells == max(result.luts, REGISTERS)


@pytest.mark.parametrize("target", ["ecp5-45k", "ice40-up5k", "gowin-9k"])
def test_place_and_route_times_the_core_with_a_register_on_each_port(target):
    placed = synthesize(Options("encoder", code="m17", id_bits=3, reset="low"), target)
    # Data, id and three flags on each side, and the reset. Both of the core's words have an id.
    assert placed.flip_flops == (12 + 3 + 3) + (24 + 3 + 3) + 1 + REGISTERS + 2 * 3
    assert placed.logic_cells == max(placed.luts, placed.flip_flops) and placed.luts >= 12
    path = placed.critical_path
    assert 1000 / (path.logic_ns + path.routing_ns) == pytest.approx(placed.mhz, rel=0.05)
    assert placed.mbit_per_s == pytest.approx(12 * placed.mhz, abs=0.1)


def test_seeds_share_one_synthesis_and_each_packs_once(monkeypatch):
    design, runs, run = EmittedCore(ENCODER), [], tools.yowasp

    def counted(tool, arguments, directory, **keywords):
        runs.append(keywords["makes"][0])
        return run(tool, arguments, directory, **keywords)

    monkeypatch.setattr(tools, "yowasp", counted)
    results = place_and_route(design, "ice40-hx1k", [1, 2])
    assert runs == ["netlist.json", "registers.txt", "report.json", "report.json"]
    assert [each.seed for each in results] == [1, 2] and results[0].cells == results[1].cells


def test_gates_are_flattened():
    assert all(cell.startswith("$_") for cell in synthesize(HARD, "gates").cells)


def test_a_core_that_does_not_fit_gets_one_that_does():
    options = Options(arch="wagner", cycles=64, soft_bits=6, serial=True)
    with pytest.raises(ToolError, match="of 1,280 ICESTORM_LC; it fits with --cycles 4096"):
        synthesize(options, "ice40-hx1k")


def test_no_ice40_carry_cell_gets_one_net_twice(tmp_path):
    """nextpnr's router never finishes on such a cell."""
    (tmp_path / "core.v").write_text(generate(Options(cycles=64, soft_bits=3), name="core"))
    tools.yosys("read_verilog core.v; synth_ice40 -top core -json core.json", tmp_path)
    cells = json.loads((tmp_path / "core.json").read_text())["modules"]["core"]["cells"].values()
    pins = [cell["connections"] for cell in cells if cell["type"] == "SB_CARRY"]
    assert pins and all(each["I0"] != each["I1"] for each in pins)


@pytest.mark.parametrize(
    ("arch", "fixed", "folds", "advice"),
    [
        ("viterbi", 0, [4, 32], "it fits with --cycles 32"),
        ("viterbi", 90, [4, 32, 64], "try --arch wagner --cycles 4096, or "),
        ("wagner", 90, [4, 32, 64, 4096], "it fits with --cycles 4096"),
    ],
)
def test_folds_that_cannot_fit_are_not_tried(arch, fixed, folds, advice):
    tried = []

    def pack(options):
        tried.append(options.cycles)
        usage = Usage("LUT", fixed + 2000 // options.cycles, 100)
        if usage.used > 85 and options.cycles <= 64:
            raise NoRoomError(usage)

    assert fitting.advice(Options(arch=arch), Usage("LUT", 300, 100), pack).startswith(advice)
    assert tried == folds
