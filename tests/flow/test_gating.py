import json
import re

import pytest

from golayhw import InputError, Options, ToolError, synthesize, tools
from golayhw.cli import main
from golayhw.flow.gating import ClockGate
from golayhw.flow.library import Library
from sim import cells
from tests.flow import toy_library
from tests.flow.toy_library import LATCH, TABLE, clock_gate


@pytest.fixture
def toy(tmp_path):
    def write(*gates):
        (tmp_path / "toy.lib").write_text(toy_library.text(extra="".join(gates)))
        return tmp_path / "toy.lib"

    return write


@pytest.mark.parametrize(
    "gate",
    [
        clock_gate("g"),
        clock_gate("g", state=TABLE),
        clock_gate("g", function="!(!c + qn)"),
        clock_gate("g", state="", function=None),
        clock_gate("g", kind="latch_posedge_postcontrol", function="c (q | t)"),
    ],
    ids=["latch", "table", "inverted state", "marks alone", "postcontrol"],
)
def test_the_smallest_clock_gate_is_found_by_its_content(gate, toy):
    library = Library([toy(clock_gate("a", area=7), gate, clock_gate("z", 1, "latch_negedge"))])
    assert library.find_clock_gate() == ("g", ClockGate("c", "e", "y", ("t",)))


@pytest.mark.parametrize(
    ("gate", "cause"),
    [
        ("", "needs a latch_posedge"),
        (clock_gate("g", kind="none_posedge"), "needs a latch_posedge"),
        (clock_gate("g", state=LATCH.replace("e | t", "!e | t")), "active high"),
        (clock_gate("g", state=LATCH.replace("e | t", "e | !t")), "active high"),
        (clock_gate("g", state=TABLE.replace(": L/H", ": H/L")), "active high"),
        (clock_gate("g", function="!(c & q)"), "needs a latch_posedge"),
        (clock_gate("g").replace("clock_gate_test_pin : true;", ""), "needs a latch_posedge"),
        (clock_gate("g").replace("area", "dont_use : true; area"), "g is one, but"),
    ],
    ids=["none", "no latch", "low", "low test", "low table", "inverts", "stray pin", "barred"],
)
def test_a_library_without_a_fit_gate_is_refused(gate, cause, toy):
    with pytest.raises(InputError, match=f"toy has no clock gate .*{cause}"):
        synthesize(Options("encoder", tech="asic"), liberty=toy(gate), clock_gating=True)


def test_gating_needs_a_library():
    with pytest.raises(InputError, match="--clock-gating needs --liberty"):
        synthesize(Options("encoder"), "ice40", clock_gating=True)


def test_gates_save_area_and_their_enables_are_timed(toy, tmp_path, need, capsys):
    need("sta")
    path, netlist = toy(clock_gate("g")), tmp_path / "core.v"
    plain = synthesize(Options("encoder", tech="asic"), liberty=path)
    command = ["synth", "encoder", "--tech", "asic", "--clock-gating", "--json"]
    assert main([*command, "--liberty", str(path), "--netlist", str(netlist)]) == 0
    gated = json.loads(capsys.readouterr().out)
    assert plain.clock_gates == 0 and "g" not in plain.cells
    assert gated["clock_gates"] == gated["cells"]["g"] > 0
    assert gated["area"] < plain.area and gated["flip_flops"] == plain.flip_flops
    assert netlist.read_text().count(".t(1'h0)") == gated["clock_gates"]

    (tmp_path / "check.tcl").write_text(
        f"read_liberty toy.lib; read_verilog core.v; link_design {gated['module']}\n"
        "read_sdc core.sdc; report_checks -digits 3\n"
    )
    report = tools.run("sta", ["sta", "-no_init", "-no_splash", "-exit", "check.tcl"], tmp_path)
    assert re.search(r"/e \(g\)\n.*data arrival time", report) and " 0.000   slack" in report


def test_registers_that_no_clock_is_seen_to_reach_give_no_clock_rate(toy, need):
    need("sta")
    no_arc = re.sub(r"timing \(\) [^\n]*positive_unate.*", "}", clock_gate("g", state=TABLE))
    with pytest.raises(ToolError, match="no way for the clock"):
        synthesize(Options("encoder", tech="asic"), liberty=toy(no_arc), clock_gating=True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (Options(code="m17", arch="wagner", cycles=4096, soft_bits=2, serial=True, tech="asic"), 3),
        (Options("hard-decoder", code="m17", pipeline="none", reset="async-low", tech="asic"), 60),
    ],
    ids=["smallest", "hard"],
)
def test_a_gated_netlist_is_exact_and_a_gate_left_open_is_seen(options, words, toy, tmp_path, need):
    need("iverilog")
    path, netlist = toy(clock_gate("g", state=TABLE)), tmp_path / "core.v"
    assert synthesize(options, liberty=path, netlist=netlist, clock_gating=True).clock_gates
    assert cells.run(options, netlist, Library([path]), words).mismatches == ()
    netlist.write_text(netlist.read_text().replace(".t(1'h0)", ".t(1'h1)"))
    assert not cells.run(options, netlist, Library([path]), words).passed
