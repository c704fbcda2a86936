import json

import pytest

from golayhw import InputError, Options, ToolError, generate, synthesize, tools
from golayhw.flow import nextpnr, targets

HARD = Options("hard-decoder", code="m17")
LIBERTY = "/usr/share/qflow/tech/osu018/osu018_stdcells.lib"


@pytest.mark.parametrize("target", ["ecp5", "ice40", "xc7", "gowin", "gates"])
def test_each_family_counts_the_encoders_registers(target):
    result = synthesize(Options("encoder", code="m17"), target)
    assert result.flip_flops == (12 + 1) + (24 + 1) + 2  # a waiting message, a codeword, two flags
    assert (result.luts or 0) >= 12 or target == "gates"
    assert (result.block_rams, result.multipliers, result.mhz) == (0, 0, None)


@pytest.mark.parametrize("target", ["ecp5-45k", "ice40-up5k"])
def test_place_and_route_times_the_whole_core(target):
    placed, unplaced = synthesize(HARD, target), synthesize(HARD, target, place=False)
    assert unplaced.mhz is None and placed.luts >= 0.9 * unplaced.luts
    assert placed.flip_flops > unplaced.flip_flops
    path = placed.critical_path
    assert 1000 / (path.logic_ns + path.routing_ns) == pytest.approx(placed.mhz, rel=0.05)
    assert placed.mbit_per_s == pytest.approx(12 * placed.mhz, abs=0.1)


def test_standard_cell_area(need):
    need(LIBERTY)
    result = synthesize(Options("encoder", code="m17"), liberty=LIBERTY)
    assert result.flip_flops == result.cells["DFFPOSX1"] == 40
    assert result.area > 40 * 96  # the library's area for that flip-flop
    assert not any(cell.startswith("$") for cell in result.cells)


def test_a_bad_liberty_file_is_the_users_error(tmp_path):
    (tmp_path / "a;b.lib").write_text("not a library")
    for name in ("a;b.lib", "missing.lib"):
        with pytest.raises(InputError, match=name):
            synthesize(HARD, liberty=tmp_path / name)


def test_a_core_that_does_not_fit_gets_one_that_does(monkeypatch):
    small = targets.Device("ice40", ("--hx1k", "--package", "tq144"), 96)
    monkeypatch.setitem(targets.DEVICES, "ice40-hx8k", small)
    with pytest.raises(ToolError, match=r"of 1,280 ICESTORM_LC; it fits with --cycles (32|64)"):
        synthesize(Options(arch="wagner", cycles=16, soft_bits=2), "ice40-hx8k")


def test_no_ice40_carry_cell_gets_one_net_twice(tmp_path):
    """nextpnr's router never finishes on such a cell."""
    (tmp_path / "core.v").write_text(generate(Options(cycles=64, soft_bits=3), name="core"))
    tools.yosys("read_verilog core.v; synth_ice40 -top core -json core.json", tmp_path)
    cells = json.loads((tmp_path / "core.json").read_text())["modules"]["core"]["cells"].values()
    pins = [cell["connections"] for cell in cells if cell["type"] == "SB_CARRY"]
    assert pins and all(each["I0"] != each["I1"] for each in pins)


def test_folds_that_cannot_fit_are_not_tried():
    tried = []

    def measure(options):
        tried.append(options.cycles)
        return nextpnr.Usage("LUT", 2000 // options.cycles, 100)

    assert nextpnr.fold_to_fit(Options(), nextpnr.Usage("LUT", 300, 100), measure).cycles == 32
    assert tried == [4, 8, 16, 32]
