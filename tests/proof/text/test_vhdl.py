"""`prove --vhdl`: what passes, and what GHDL's synthesis alone would let through."""

import hashlib
import json
import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from amaranth.hdl import Array
from amaranth.lib.wiring import In, Out
from hypothesis import given, settings
from hypothesis import strategies as st

from golayhw import InputError, Options, prove
from golayhw.cli import main
from golayhw.export.netlist import elaborate
from golayhw.export.vhdl.design import print_design
from golayhw.proof.generated import VhdlPrinter, generated_design, vhdl_names
from golayhw.proof.logic.simulation import Simulation
from golayhw.proof.prove import specify
from golayhw.proof.text import vhdl_subset
from golayhw.proof.text.equivalence import Comparison
from golayhw.proof.text.source import Source
from golayhw.proof.text.subset.tokens import RefusedError
from golayhw.proof.text.vhdl import VhdlFile, compare_core
from golayhw.proof.text.vhdl_subset.cores import read_cores
from golayhw.proof.text.vhdl_subset.tokens import scan
from golayhw.rtl.parts.block import Block

ENCODER = Options("encoder", reset="async-low")


@pytest.fixture(autouse=True)
def _ghdl(need):
    need("ghdl")


@cache
def made(options=ENCODER):
    return (design := generated_design(options)), VhdlPrinter(design)


@cache
def vhdl(name="tx"):
    return made()[1].text(name)


def check(text):
    file = VhdlFile(Source("core.vhd", text.encode(), generated=False))
    return file.tie(specify(ENCODER), *made()).differences


@pytest.fixture
def no_tools(monkeypatch):
    """They pass over most of what is refused, so stand in for them with one that finds nothing."""
    monkeypatch.setattr("golayhw.proof.text.vhdl.compare_core", lambda *_: Comparison([]))


def test_a_file_is_proved_with_the_options_of_its_header(tmp_path, capsys):
    text = re.sub(r"\btx\b", "Wire", vhdl()).replace(" <= ", " -- é\n<=").replace("\n", "\r\n\t")
    (path := tmp_path / "tx.vhd").write_bytes(text.replace("process", "PROCESS").encode())
    assert main(["prove", "--vhdl", str(path), "--json"]) == 0
    record = json.loads(capsys.readouterr().out)
    assert record["verdicts"][0]["name"] == "vhdl" and record["options"] == ENCODER.arguments()
    assert record["sha256"] == hashlib.sha256(path.read_bytes()).hexdigest()


def test_x_is_followed_through_ghdls_multiplexers():
    block = Block({"a": In(8), "place": In(3), "o": Out(1)})
    block.build = lambda m: m.d.comb.__iadd__(block.o.eq(Array(block.a)[block.place]))
    design = elaborate(block)
    (core,) = read_cores(SOUND[: SOUND.index("library")] + print_design(design, "top", {}))
    run = Simulation(compare_core(design, core, vhdl_names(design, "top")).netlists)
    for a, place, due in [("k", "k", "k"), ("k", "x", "x"), ("x", "0", "x"), ("1", "1", "1")]:
        run.drive({"a": a, "place": place})
        assert run.port("o") == due


def test_a_printer_that_is_wrong_fails_though_the_file_is_its_own(tmp_path, monkeypatch):
    text = (
        vhdl()
        .replace("result xor bits", "result or bits")
        .replace("cycles : natural := 1", "cycles : natural := 2")
    )
    (path := tmp_path / "tx.vhd").write_text(text.replace("ACTIVE_LOW", "ACTIVE_HIGH"), "utf-8")
    monkeypatch.setattr(VhdlPrinter, "text", lambda self, top: text)
    faults = {each.name: each.fault for each in prove(vhdl=path).verdicts if not each.holds}
    assert "differs" in faults["vhdl"] and "ACTIVE_HIGH" in faults["ports"]
    assert "cycles" in faults["header"]


@pytest.mark.parametrize(
    ("right", "wrong", "reason"),
    [
        (" and ", " or ", "differs"),
        ("rst_n = '0'", "rst_n = '1'", "the reset level"),
        ("std_logic := '0';\n  signal", "std_logic := '1';\n  signal", "the initial value"),
    ],
)
def test_a_changed_circuit_fails_twice(right, wrong, reason):
    above, mark, code = vhdl().rpartition("architecture rtl")
    edit, logic = check(above + mark + code.replace(right, wrong))
    assert "where these options give" in edit and reason in logic


def test_the_tops_ports_cannot_be_given_other_names():
    design, printer = made()
    ((name, names),) = printer.names("tx").items()
    swapped = replace(
        names, ports={"s_axis_tlast": "s_axis_tvalid", "s_axis_tvalid": "s_axis_tlast"}
    )
    (found,) = compare_core(design, *read_cores(vhdl()), {name: swapped}).differences
    assert "wrong names" in found


HARMLESS = {
    "no comments": lambda text: re.sub("--.*", "", text),
    "no attributes": lambda text: re.sub(".*X_INTERFACE.*", "", text),
    "attributes in sight": lambda text: re.sub(".*synthesis_o.*", "", text),
    "upper case": lambda text: re.sub(".*X_INTERFACE.*", "", text).upper(),
    "a remark": lambda text: text + "-- Synthesis took a minute, see C:\\logs\\\n",
    "a twin": lambda text: text + vhdl("tx2"),
    "a twin with no header": lambda text: re.sub("--.*", "", text + vhdl("tx2")),
}
REFUSED = {
    "UTF-8 without one": lambda text: "\ufeff" + text,
    "save it as UTF-8": lambda text: text.encode("utf-16").decode(errors="replace"),
    "LF or CRLF": lambda text: text.replace("\n", "\r"),
    "a form feed": lambda text: text + "-- \fentity spy is end;",
    "no /* comment": lambda text: "/* ours */" + text,
    "its own --name": lambda text: text + text,
    "the end of the file in place of": lambda text: text[:-2],
    "'configuration' in place of": lambda text: (
        text + "configuration c of tx is for rtl end for; end;"
    ),
    "'architecture' in place of": lambda text: text + "architecture later of tx is begin end;",
    "where these options give": lambda text: text + vhdl("tx2").replace('"110111', '"110110'),
}


@pytest.mark.parametrize("change", HARMLESS)
def test_a_harmless_change_passes(change, no_tools):
    assert check(HARMLESS[change](vhdl())) == []


@pytest.mark.parametrize("reason", REFUSED)
def test_a_refusal_says_why(reason, no_tools):
    assert reason in check(REFUSED[reason](vhdl()))[0]


def test_a_file_in_the_wrong_language_is_bad_input():
    with pytest.raises(InputError, match="no VHDL entity"):
        check("module tx; endmodule")
    with pytest.raises(InputError, match="one file"):
        prove(ENCODER, verilog="a.v", vhdl="a.vhd")


CONTEXT = "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;"
SOUND = f"""
package top_pkg is
  constant top_latency : natural := 1; constant top_cycles : natural := 1;
end package;
{CONTEXT}
package more is function or_reduce(bits : unsigned) return std_logic; end package;
package body more is
  function or_reduce(bits : unsigned) return std_logic is begin return bits(0); end function;
end package body;
{CONTEXT}
entity inner is port (clk : in std_logic; o : out std_logic); end entity;
architecture rtl of inner is begin
  process (clk) begin if rising_edge(clk) then o <= '1'; end if; end process;
end architecture;
{CONTEXT} use work.more.all;
entity top is
  port (clk : in std_logic; rst : in std_logic; a : in unsigned(3 downto 0); o : out std_logic);
end entity;
architecture rtl of top is
  type rows_type is array (0 to 3) of unsigned(3 downto 0);
  signal rows : rows_type := (others => (others => '0'));
  signal count, sum : unsigned(3 downto 0) := "0011";
  signal flag, tick : std_logic;
  alias low : unsigned(1 downto 0) is a(1 downto 0);
begin
  sum <= resize(low, 4) + 15 when count = 9 else rows(to_integer(low));
  flag <= a(to_integer(to_01(low)));
  process (clk, rst) begin
    if rst = '1' then count <= to_unsigned(3, 4);
    elsif rising_edge(clk) then count <= sum; rows(to_integer(low)) <= a; end if;
  end process;
  one : entity work.inner port map (clk => clk, o => tick);
  o <= flag and tick;
end architecture;
"""
# A change that the subset must refuse, whoever made it, and the reason.
UNSOUND = [
    ("o <= flag", "-- pragma translate_off\no <= flag", "an order"),
    ("o <= flag", "-- pragma synthesis_off\no <= flag", "synthesis_off"),
    ("end entity", "-- pragma synthesis_off\nend entity", "synthesis_on"),
    ("o <= flag", "--synthesis synthesis_off\no <= flag", "an order"),
    ("o <= flag", "--- RTL_SYNTHESIS OFF\no <= flag", "an order"),
    ("o <= flag", "-- vhdl_comp_off\no <= flag", "an order"),
    ("o <= flag", "-- psl assume never flag;\no <= flag", "an order"),
    ("o <= flag", '`if TOOL_TYPE = "SIMULATION" then\no <= flag', "'`'"),
    ("  alias", "attribute keep : boolean; alias", "an order"),
    ("std_logic);\nend", "std_logic); attribute foreign : string;\nend", "no order"),
    ("count <= sum;", "count <= sum after 20 ns;", "'after'"),
    ("o <= flag", "o <= transport flag", "not declared"),
    ("o <= flag", "assert flag = '1'; o <= flag", "not declared"),
    ("process (clk, rst)", "process (clk)", "'rising_edge'"),
    ("process (clk, rst)", "process (rst)", "'rising_edge'"),
    ("process (clk) begin", "process (clk) variable v : bit; begin", "'variable'"),
    ("elsif rising_edge(clk)", "elsif clk = '1'", "'rising_edge'"),
    ("<= a; end if", "<= a; else count <= a; end if", "'else'"),
    ("to_unsigned(3, 4)", "a", "a constant must stand"),
    (':= "0011"', ":= a", "a constant must stand"),
    ("clk => clk", "clk => flag", "not an input port"),
    ("clk => clk", "clk => not clk", "not declared"),
    ('"0011"', '"00-1"', "zeros and ones"),
    ("o <= '1'", "o <= 'H'", "zeros and ones"),
    ("flag and tick", "is_x(flag)", "not declared"),
    ("flag and tick", "flag'last_value", "in place of"),
    ("return bits(0)", "return 'X'", "our functions need"),
    ("begin return", "begin assert false; return", "our functions need"),
    ("more is function or_reduce", "more is function to_integer", "one of our functions"),
    ("flag, tick", "flag, tick, rising_edge", "a meaning already"),
    ("use work.more.all", "use ieee.std_logic_arith.all", "'ieee'"),
    ("o <= flag", "flag <= '0'; o <= flag", "two drivers"),
    ("o <= flag", "tick <= '0'; o <= flag", "two drivers"),
    ("o => tick", "o => open", "no driver"),
    ("o <= flag", 'low <= "00"; o <= flag', "cannot be driven"),
    ("0 to 3", "0 to 2", "may pass the end"),
    ("to_01(low)", "to_01(a)", "may pass the end"),
    ("to_01(low)", "signed(low)", "negative"),
    ("+ 15", "+ 16", "does not fit"),
    ("count = 9", "count = 25", "does not fit"),
    ("count = 9", 'std_logic_vector(count) < "10"', "not a number"),
    ("to_unsigned(3, 4)", "to_unsigned(19, 4)", "does not fit"),
    ("resize(low, 4)", "resize(a & low, 4)", "shortens"),
    ("count <= sum", "count <= low", "widths"),
    ("flag", "n5_o", "another use"),
    ("flag", "one_o", "another use"),
]


def test_the_sample_keeps_to_the_subset():
    (core,) = read_cores(SOUND)
    assert list(core.entities) == ["inner", "top"] and core.top.edges == {"clk", "rst"}


@pytest.mark.parametrize(("right", "wrong", "reason"), UNSOUND)
def test_what_tools_may_read_differently_is_refused(right, wrong, reason):
    with pytest.raises(RefusedError, match=re.escape(reason)):
        read_cores(SOUND.replace(right, wrong))


def test_the_subset_shares_nothing_with_the_printer():
    for path in Path(vhdl_subset.__file__).parent.glob("*.py"):
        imported = re.findall(r"(?m)^ *(?:from|import) (\S+)", path.read_text(encoding="utf-8"))
        assert [each for each in imported if re.match(r"golayhw|\.\.(?!subset)", each)] == []


WORDS = [token.text for token in scan(SOUND)]
places = st.integers(0, len(WORDS) - 1)


@settings(max_examples=200)
@given(places, st.integers(0, 400), st.lists(st.sampled_from(WORDS), max_size=2))
def test_any_edit_is_read_or_refused(start, dropped, added):
    try:
        cores = read_cores(" ".join(WORDS[:start] + added + WORDS[start + dropped :]))
    except RefusedError as error:
        assert str(error).startswith("line 1: ")
    else:
        assert cores[0].top
