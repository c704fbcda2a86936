"""The statement stands alone: neither the generator nor a lemma can bend it."""

import ast
import subprocess
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

import golayhw.proof
from golayhw import Options
from golayhw.export.verilog import core_design
from golayhw.proof.lemmas import encoder
from golayhw.proof.logic.argument import Ledger
from golayhw.proof.logic.chain import check_controls
from golayhw.proof.logic.contract import RECIPES, Recipe, anything
from golayhw.proof.logic.induction import Bench
from golayhw.proof.logic.run import Library
from golayhw.proof.logic.terms import FALSE
from golayhw.proof.logic.words import Word, bits_of
from golayhw.proof.statement.spec import Spec
from golayhw.rtl.axi import make_core
from golayhw.rtl.hard.decoder import HardDatapath
from sim.faults import ENCODER, HARD
from sim.mutants import copied, inverse
from sim.mutation import first_failure

PROOF = Path(golayhw.proof.__file__).parent


def test_the_statement_and_the_logic_load_with_no_other_part(tmp_path):
    """As a package of their own, they have no way up to the rest."""
    for folder in ("statement", "logic"):
        (tmp_path / "alone").mkdir(exist_ok=True)
        (tmp_path / "alone" / folder).symlink_to(PROOF / folder)
    script = "import sys, alone.statement.claims; assert 'golayhw' not in sys.modules"
    subprocess.run([sys.executable, "-B", "-c", script], cwd=tmp_path, check=True)


def nodes(folder):
    for path in (PROOF / folder).rglob("*.py"):
        yield from ast.walk(ast.parse(path.read_text(encoding="utf-8")))


@pytest.mark.parametrize("folder", ["statement", "logic"])
def test_they_import_nothing_later_either(folder):
    functions = (node for node in nodes(folder) if isinstance(node, ast.FunctionDef))
    inner = [node for each in functions for node in ast.walk(each)]
    assert not [node for node in inner if isinstance(node, ast.Import | ast.ImportFrom)]


def test_the_lemmas_keep_to_the_public_rules():
    private = [
        ast.unparse(node)
        for node in nodes("lemmas")
        if isinstance(node, ast.Attribute) and node.attr.startswith("_")
    ]
    assert [x for x in private if not x.startswith(("self._", "super()._"))] == []


def test_the_statement_agrees_with_the_manuals_examples():
    code = Options(code="sik").code
    options = vars(Options(soft_bits=3, soft_format="unsigned", margin=True, reset="async-low"))
    spec = Spec.of(options, code.n, code.generator, code.mask)
    assert (spec.clamp, spec.erasure, set(range(24)) - set(spec.sent)) == (3, 3, {16})
    assert (spec.inputs["s_axis_tdata"], spec.inputs["rst_n"]) == (72, 1)
    assert (spec.outputs["m_axis_tdata"], spec.outputs["m_axis_tuser"]) == (16, 16)


@cache
def sound(options):
    return core_design(make_core(options))


def wrong_datapath():
    faulty, netlist = copied(sound(HARD), "hard_datapath")
    bits = netlist["ports"]["result"]["bits"]
    bits[0] = inverse(netlist, bits[0])
    return faulty


STATE, STEPS = RECIPES[HardDatapath].state, RECIPES[HardDatapath].steps


def says_nothing(block, c):
    c.guarantee("nothing", c.output("result").errors >= 0)


def assumes_it(block, c):
    STATE(block, c)
    c.assume("too much", c.port("word").value == 0, c.output("result").data == 0)
    c.guaranteed.clear()


def hides_a_port(block, c):
    c.witness("result", 18)


def has_a_stray_variable(block, c):
    c.assume("stray", Word.unknown("stray", 1).value)


def varying_witness(block, c):
    c.guarantee(
        "equal", c.witness("y", 1).value == anything("x", 1).value, c.output("result").errors >= 0
    )


def fakes_the_output(block, run):
    run.witnesses["result"] = bits_of(0, 18)
    STEPS(block, run)


@pytest.mark.parametrize(
    ("recipe", "claim", "why"),
    [
        (Recipe(says_nothing), "result", "ends with all"),
        (Recipe(assumes_it), "result", "may assume: too much"),
        (Recipe(hides_a_port), "port to port", "the name of a port"),
        (Recipe(has_a_stray_variable), "port to port", "more than its ports"),
        (Recipe(STATE, steps=lambda _, run: run.assume("", FALSE)), "hard_datapath", "on trust"),
        (Recipe(STATE, steps=fakes_the_output), "hard_datapath", "within reach"),
        (
            Recipe(
                varying_witness, steps=lambda _, run: run.witnesses.update(y=anything("x", 1).bits)
            ),
            "hard_datapath",
            "the same for every value",
        ),
    ],
    ids=["silent", "assuming", "shadowing", "stray", "trusting", "faking", "varying"],
)
def test_no_wrong_contract_covers_a_wrong_circuit(recipe, claim, why, monkeypatch):
    monkeypatch.setitem(RECIPES, HardDatapath, recipe)
    failure = first_failure(wrong_datapath())
    assert failure.name == claim and why in failure.fault


@pytest.mark.parametrize(
    ("figure", "claim"), [("capacity", "stream"), ("progress", "progress"), ("intake", "intake")]
)
def test_each_offered_figure_is_proved_and_tight(figure, claim, monkeypatch):
    def less(*args, offer=encoder.Offer, **more):
        offered = offer(*args, **more)
        return replace(offered, **{figure: getattr(offered, figure) - 1})

    monkeypatch.setattr(encoder, "Offer", less)
    assert first_failure(sound(ENCODER)).name == claim


def test_an_asynchronous_reset_must_come_straight_from_the_port():
    design = sound(replace(ENCODER, reset="async-high"))
    faulty, netlist = copied(design, "axi_stream_top")
    pins = next(x for x in netlist["cells"].values() if x["type"] == "$adff")["connections"]
    pins["ARST"] = ["1"]
    verdicts = []
    with (ledger := Ledger(verdicts.append)).claim("controls", ""):
        check_controls(Bench(Library(faulty), faulty["axi_stream_top"], ledger))
    assert verdicts[0].fault == "the reset passes through no logic"


@pytest.mark.parametrize(
    ("options", "port", "claim", "why"),
    [
        (replace(ENCODER, reset="async-high"), "rst", "reset", "must not read the reset as data"),
        (replace(ENCODER, reset="async-low"), "rst_n", "reset", "must not read the reset as data"),
        (ENCODER, "clk", "port to port", "the clock must not be read as data"),
    ],
)
def test_a_clock_or_an_asynchronous_reset_is_no_data(options, port, claim, why):
    faulty, netlist = copied(sound(options), "axi_stream_top")
    inverse(netlist, netlist["ports"][port]["bits"][0])
    failure = first_failure(faulty)
    assert failure.name == claim and why in failure.fault


def test_a_register_has_one_initial_value():
    faulty, netlist = copied(sound(ENCODER), "axi_stream_top")
    bits = netlist["ports"]["m_axis_tvalid"]["bits"]
    netlist["netnames"]["$other"] = {"bits": bits, "hide_name": 1, "attributes": {"init": "1"}}
    assert first_failure(faulty).name == "netlists"
