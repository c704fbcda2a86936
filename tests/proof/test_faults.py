"""The proofs can fail: each planted fault must break the claim that is about it."""

from dataclasses import replace

import pytest

from golayhw import Options
from golayhw.cli import main
from golayhw.code.folding import Folding
from golayhw.export.verilog import core_design
from golayhw.proof.lemmas import search
from golayhw.proof.logic.contract import RECIPES
from golayhw.rtl.axi import make_core
from golayhw.rtl.parts import buffer, shell
from golayhw.rtl.parts.gates import Less
from golayhw.rtl.soft import section, symbols
from golayhw.rtl.wagner import branches, lane
from sim import mutation
from sim.mutants import copied, inverse, readers, same_logic, simulated
from sim.mutation import first_failure

SOFT = Options(code="m17", cycles=16, soft_bits=2, pipeline="quarter")
HARD = Options("hard-decoder", code="p25-18")
WHOLE = Options(code="m17", cycles=8, soft_bits=2, pipeline="quarter")
SERIAL = Options("hard-decoder", code="p25-18", serial=True)
CROSSED = "compare_select_add_crossed"


def design_of(options):
    return core_design(make_core(options))


@pytest.fixture(scope="module")
def sound():
    return {options: design_of(options) for options in (SOFT, WHOLE, HARD, SERIAL)}


def pins(netlist, name):
    return dict(readers(netlist))[name]


def inverted(name, bits=slice(None)):
    def plant(netlist):
        nets = pins(netlist, name)
        nets[bits] = [inverse(netlist, net) for net in nets[bits]]

    return plant


def replaced(wire, other):
    """Whatever read one wire reads the other."""

    def plant(netlist):
        swaps = dict(zip(*(netlist["netnames"][name]["bits"] for name in (wire, other))))
        for _, nets in readers(netlist):
            nets[:] = [swaps.get(net, net) for net in nets]

    return plant


def narrow_metric(netlist):
    pins(netlist, "compare_select.i")[4] = "0"


def swapped_branch(netlist):
    nets = pins(netlist, "acs0.branch_metrics")
    nets[:] = nets[len(nets) // 2 :] + nets[: len(nets) // 2]


def dropped_stall(netlist):
    ready = netlist["ports"]["o_ready"]["bits"]
    for _, nets in readers(netlist):
        nets[:] = ["1" if [net] == ready else net for net in nets]


def loose_weight_test(netlist):
    netlist["ports"]["o"]["bits"] = ["1"]


def falling_edge(netlist):
    register = next(cell for cell in netlist["cells"].values() if cell["type"] == "$dff")
    register["parameters"]["CLK_POLARITY"] = "0"


def lost_reset(netlist):
    pins(netlist, "shell.rst")[0] = "0"


@pytest.mark.parametrize(
    ("options", "module", "plant", "claim"),
    [
        (HARD, "axi_stream_top", inverted("shell.result"), "result"),
        (SOFT, "axi_stream_top", inverted("shell.result"), "result"),
        (SERIAL, "axi_stream_top", inverted("deserializer.i_payload", slice(1)), "framing"),
        # A truncated word is completed only when the next packet comes.
        (SERIAL, "deserializer", replaced("present", "i_valid"), "intake"),
        (WHOLE, "add_compare_select", narrow_metric, "add_compare_select"),
        (SOFT, "viterbi_lane", swapped_branch, "viterbi_lane"),
        (WHOLE, CROSSED, inverted("compare_high.b", slice(1)), CROSSED),
        (SOFT, "likelihood", replaced("clamped", "value"), "soft_input"),
        (HARD, "ring", dropped_stall, "schedule"),
        (HARD, "within_2", loose_weight_test, "hard_datapath"),
        (HARD, "ring", falling_edge, "port to port"),
        (HARD, "axi_stream_top", lost_reset, "reset"),
    ],
)
def test_a_fault_in_a_netlist_breaks_its_claim(options, module, plant, claim, sound):
    faulty, netlist = copied(sound[options], module)
    plant(netlist)
    assert first_failure(faulty, module).name == claim


def halved_input_bounds(monkeypatch):
    def section_bounds(options, number):
        return tuple(bound // 2 for bound in symbols.section_bounds(options, number))

    monkeypatch.setattr(section, "section_bounds", section_bounds)


def halved_gathered_bounds(monkeypatch):
    class Halved:
        def of(options, number):
            whole = branches.Pair.of(options, number)
            return replace(whole, left=whole.left // 2, right=whole.right // 2)

    monkeypatch.setattr(lane, "Pair", Halved)


def missed_lane(monkeypatch):
    def step_basis(self, trellis, number, sound=Folding.step_basis, **more):
        return (0, *sound(self, trellis, number, **more)[1:])

    monkeypatch.setattr(Folding, "step_basis", step_basis)


def weak_certainty(monkeypatch):
    for module in (symbols, search):
        monkeypatch.setattr(module, "certainty", lambda options: options.max_soft)


def extra_credits(monkeypatch):
    def scheduler(steps, clocks, slots, sound=shell.Scheduler):
        return sound(steps, clocks, slots + 4)

    monkeypatch.setattr(shell, "Scheduler", scheduler)


def wrong_latency(monkeypatch):
    monkeypatch.setattr(buffer.Ring, "latency", 3)


@pytest.mark.parametrize(
    ("plant", "options", "claim"),
    [
        (halved_input_bounds, Options(cycles=16, soft_bits=3), "branches"),
        (halved_gathered_bounds, Options(arch="wagner", cycles=64, soft_bits=3), "branches"),
        (missed_lane, SOFT, "branches"),
        (weak_certainty, Options(code="p25-18", cycles=8, soft_bits=2), "shortening"),
        (extra_credits, HARD, "schedule"),
        (wrong_latency, HARD, "schedule"),
    ],
)
def test_a_fault_in_the_generator_breaks_its_claim(plant, options, claim, monkeypatch):
    plant(monkeypatch)
    assert first_failure(design_of(options)).name == claim


@pytest.mark.parametrize(
    ("assume", "claim", "fault"),
    [
        (lambda a: a < 0, "less", "the assumptions can be met"),
        (lambda a: a > 0, "minimum", "may assume: extra"),
    ],
)
def test_an_assumption_must_be_possible_and_be_shown(assume, claim, fault, sound, monkeypatch):
    def state(block, c, recipe=RECIPES[Less]):
        recipe.state(block, c)
        c.assume("extra", assume(c.port("a").value))

    monkeypatch.setitem(RECIPES, Less, replace(RECIPES[Less], state=state))
    failure = first_failure(sound[SOFT])
    assert failure.name.startswith(claim) and fault in failure.fault


def test_logic_under_no_claim_is_reported(sound):
    faulty, netlist = copied(sound[HARD], "ring")
    inverse(netlist, netlist["ports"]["o_ready"]["bits"][0])
    assert first_failure(faulty).name == "coverage"


def test_the_command_exits_1_and_names_the_step(monkeypatch, capsys):
    extra_credits(monkeypatch)
    assert main(["prove", "hard-decoder", "--code", "p25-18"]) == 1
    output = capsys.readouterr().out
    assert "FAILED  schedule" in output and "at: invariant" in output


def test_the_judges_of_survivors_see_a_fault(sound, need):
    need("iverilog")
    faulty, netlist = copied(sound[SERIAL], "deserializer")
    replaced("present", "i_valid")(netlist)
    assert simulated(faulty, 20)
    assert not same_logic(sound[SERIAL]["deserializer"], faulty["deserializer"])


def test_no_random_mutant_escapes(need):
    need("iverilog")
    found = [outcome for outcome, _ in mutation.outcomes(SERIAL, 5, seed=0, words=20)]
    assert mutation.KILLED in found
    assert not {mutation.ESCAPED, mutation.UNDECIDED} & set(found)
