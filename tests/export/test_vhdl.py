"""The VHDL: fit to review, clean in GHDL, and the same circuit as the design."""

import re
from functools import cache

import pytest
from amaranth.hdl import Array, Cat, Const, Signal
from amaranth.lib import memory
from amaranth.lib.wiring import In, Out

from golayhw import InputError, Options, generate, simulate, tools
from golayhw.cli import main
from golayhw.export.netlist import elaborate
from golayhw.export.verilog import core_design, default_name, design_to_verilog
from golayhw.export.vhdl import design_to_vhdl
from golayhw.export.vhdl.design import print_design
from golayhw.flow.ghdl import to_verilog
from golayhw.proof.generated import vhdl_names
from golayhw.proof.text.vhdl import compare_core
from golayhw.proof.text.vhdl_subset.cores import read_cores
from golayhw.rtl.axi import make_core
from golayhw.rtl.parts.block import Block
from golayhw.rtl.parts.pipeline import attach, noted
from golayhw.verify.ghdl import GhdlSimulator
from tests.export.test_printer import Idioms, Parent

CORES = [
    Options(),
    Options("encoder", id_bits=1, reset="async-high"),
    Options("hard-decoder", code="dmr-20", serial=True, reset="low"),
    Options(code="p25-18", arch="wagner", cycles=4096, margin=True, tech="asic", reset="async-low"),
]
each_core = pytest.mark.parametrize("options", CORES, ids=default_name)
CONSTANTS = """package top_pkg is
  constant top_latency : natural := 1; constant top_cycles : natural := 1;
end package;
"""


@cache
def printed(options):
    """The VHDL and the Verilog."""
    design = core_design(core := make_core(options))
    return design_to_vhdl(core, design), design_to_verilog(core, design)


@pytest.fixture
def said(tmp_path, need):
    """All that GHDL says, as VHDL-93 and as VHDL-2008, of some files and of `top` left undriven."""
    need("ghdl")

    def messages(top, *texts):
        paths = [tmp_path / f"{index}.vhd" for index in range(len(texts))]
        for path, text in zip(paths, texts):
            path.write_text(text, encoding="ascii")
        found = ""
        for standard in ("--std=93", "--std=08"):
            warnings = ["-Wunused", "-Whide", "-Wbody", "-Wlibrary", "-Wothers"]
            found += tools.run("ghdl", ["ghdl", "-a", standard, *warnings, *paths], tmp_path)
            found += tools.run("ghdl", ["ghdl", "--elab-run", standard, top], tmp_path)
        return found

    return messages


@each_core
def test_it_is_plain_and_ghdl_has_nothing_to_say(options, said):
    vhdl, verilog = printed(options)
    assert said(default_name(options), vhdl) == ""
    assert set(re.findall(r"use ieee\.(\w+)", vhdl)) == {"std_logic_1164", "numeric_std"}
    lines = [line for line in vhdl.splitlines() if not line.startswith("-- golayhw generate")]
    assert len(lines) <= 2.5 * verilog.count("\n") and max(map(len, lines)) <= 120
    conversions = re.findall(r"\b(?:signed|unsigned|std_logic_vector)'?\((?!\d+ downto 0\))", vhdl)
    assert len(conversions) < len(lines) / 25
    assert ("X_INTERFACE_INFO of s_axis_tdata" in vhdl) != options.asic


@each_core
def test_it_has_the_verilogs_blocks_names_and_comments(options):
    vhdl, verilog = printed(options)
    (core,) = read_cores(vhdl)
    modules = re.findall(r"(?m)^module (\w+)", verilog)
    assert sorted(core.entities) == sorted(name.replace("__", "_blk_") for name in modules)
    registers = re.findall(
        r"\w+", " ".join(re.findall(r"(?m)^ +reg (?:\[.*?\] )?([\w, ]+)", verilog))
    )
    assert [name for name in registers if not re.search(rf"\b{name}(_value)?\b", vhdl)] == []
    comments = set(re.findall(r"// (?!golayhw generate)(.*)", verilog))
    assert comments - set(re.findall("-- (.*)", vhdl)) <= {"signed", "Driven further down."}


def test_the_default_decoder_decodes_noisy_words_as_the_model_does(monkeypatch, need):
    need("ghdl")
    monkeypatch.setattr("golayhw.verify.simulate.core_to_vhdl", lambda core: printed(CORES[0])[0])
    run = simulate(CORES[0], 24, simulator="ghdl")
    assert run.passed and len(run.output) == 24 and run.decoded.errors.max() > 3


@pytest.mark.parametrize(
    ("wrong", "report"), [("not {}", "the RTL gave"), ("{} xor 'X'", "was X")], ids=["bit", "X"]
)
def test_a_run_in_ghdl_can_fail(wrong, report, monkeypatch, need):
    need("ghdl")
    vhdl = re.sub(
        r"(?<=m_axis_tlast <= )(.*);", lambda x: wrong.format(x[1]) + ";", printed(CORES[1])[0]
    )
    monkeypatch.setattr(
        "golayhw.verify.simulate.open_simulator",
        lambda core, *_, **__: GhdlSimulator(core, vhdl, default_name(CORES[1])),
    )
    assert report in "\n".join(simulate(CORES[1], 8, simulator="ghdl").mismatches)


def test_cores_share_a_library_even_if_one_is_named_as_a_block_of_another(said):
    names = "rx", "rx_likelihood", "rx_symbol"
    assert "entity rx_blk_likelihood" in (
        text := printed(CORES[3])[0].replace(default_name(CORES[3]), "rx")
    )
    others = [printed(CORES[1])[0].replace(default_name(CORES[1]), name) for name in names[1:]]
    user = f"""use work.rx_pkg.all, work.rx_symbol_pkg.all;
    entity user is end; architecture a of user is begin
      assert rx_cycles = 4096 and rx_latency = {make_core(CORES[3]).latency};
      assert rx_symbol_cycles = 1 and rx_symbol_latency = 1;
    end;"""
    assert said("user", text, *others, user) == ""


@pytest.mark.parametrize(
    "name", ["_rx", "rx_", "r__x", "2rx", "", "rx\n", "é", "n" * 101, "Signal", "Unsigned", "CLK"]
)
def test_a_name_that_vhdl_does_not_allow_is_refused(name):
    with pytest.raises(InputError, match=r"VHDL|port"):
        generate(CORES[1], name=name, language="vhdl")


@pytest.mark.parametrize("name", ["Waiting", "rtl", "n" * 100], ids=lambda name: name[:7])
def test_the_name_may_be_long_or_one_that_is_used_inside(name, said):
    assert said(name, generate(CORES[1], name=name, language="vhdl")) == ""


@pytest.mark.parametrize(
    ("flags", "start"),
    [("a.vhd", "--"), ("a.VHDL", "--"), ("a.h", "#ifndef"), ("a.vhd --language verilog", "module")],
)
def test_the_suffix_chooses_the_language_and_no_tool_is_needed(flags, start, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", "")
    assert main(["generate", "encoder", "-o", *flags.split()]) == 0
    assert f"\n{start}" in (tmp_path / flags.split()[0]).read_text(encoding="utf-8")


@pytest.mark.parametrize("command", ["simulate encoder --simulator ghdl", "prove --vhdl a.vhd"])
def test_without_ghdl_one_line_says_what_to_install(command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", "")
    (tmp_path / "a.vhd").write_text(printed(CORES[1])[0], encoding="utf-8")
    assert main(command.split()) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert line.endswith("(Debian: apt install ghdl)")


class Awkward(Block):
    """Names that VHDL or GHDL has a use for, and a constant that is long. `next` is `in`, later."""

    title = "signal"

    def __init__(self):
        ports = {"in": In(4), "IN": In(4), "a__b": In(2), "next": Out(4), "o": Out(40)}
        super().__init__(ports)

    def build(self, m):
        value = getattr(self, "in") ^ self.IN
        for name in ("resize", "Resize", "n3_o", "Table", "buffer", "x", "X", "x_2", "rows_type"):
            m.d.sync += (register := noted(name, 4, f"Delay `{name}`.")).eq(value + 1)
            value = register
        m.submodules.rows = rows = memory.Memory(shape=4, depth=3, init=[])
        write, read = rows.write_port(), rows.read_port(domain="comb")
        m.d.comb += [write.addr.eq(self.a__b), write.data.eq(value), write.en.eq(1)]
        m.d.comb += [read.addr.eq(value), self.next.eq(read.data)]
        entry = Array([value, self.IN, Const(3, 4), ~value])[self.a__b]
        m.d.comb += self.o.eq(entry.replicate(10) ^ 0x12_3456_789A)


class Both(Parent):
    def build(self, m):
        super().build(m)
        inputs = {"in": self.i[:4], "IN": self.i[4:8] + 1, "a__b": 2}
        inner = attach(m, "process", Awkward(), **inputs)
        m.d.sync += Signal(4, name="process_unit_o").eq(inner.next)


def test_random_circuits_and_awkward_names_are_printed_right(said):
    design = elaborate(Both([5, 8, 24]))
    vhdl = CONSTANTS + print_design(design, "top", {})
    assert said("top", vhdl) == ""
    assert compare_core(design, *read_cores(vhdl), vhdl_names(design, "top")).differences == []
    assert "'next_port' is 'in_port', later" in vhdl


def test_ghdl_needs_no_mending_of_a_long_constant_in_a_row(tmp_path, need):
    need("ghdl")
    block, long = Block({"a": In(2), "o": Out(142)}), Const(0x2A_1234_5678_9ABC_DEF1, 70)
    block.build = lambda m: m.d.comb.__iadd__(block.o.eq(Cat(long, block.a, long)))
    (tmp_path / "top.vhd").write_text(print_design(elaborate(block), "top", {}), encoding="ascii")
    command = ["ghdl", "--synth", "--out=verilog", "top.vhd", "-e", "top"]
    assert '"' not in tools.run("ghdl", command, tmp_path)


IDIOMS = """\
-- Counts 'up'.
-- And more. Latency: 1 clock.
entity rx_blk_idioms is
  port (
    clk    : in  std_logic;
    rst    : in  std_logic;
    pair   : in  unsigned(5 downto 0);  -- {step[1:0], sign, cost[2:0]}
    up     : in  std_logic;
    total  : out unsigned(3 downto 0);
    chosen : out unsigned(2 downto 0)
  );
end entity;

architecture rtl of rx_blk_idioms is
  type chosen_table_type is array (0 to 3) of unsigned(2 downto 0);
  constant chosen_table : chosen_table_type := (
    "101", "000", "111", "001"
  );

  signal count : unsigned(3 downto 0) := to_unsigned(2, 4);

  alias pair_cost : unsigned(2 downto 0) is pair(2 downto 0);
  alias pair_sign : std_logic is pair(3);
begin
  -- Count.
  process (clk)
  begin
    if rising_edge(clk) then
      if rst = '1' then
        count <= to_unsigned(2, 4);
      elsif up = '1' and pair_sign = '0' then
        count <= count + pair_cost;
      end if;
    end if;
  end process;

  total <= not count;

  chosen <= chosen_table(to_integer(to_01(count(1 downto 0))));
end architecture;
"""


def test_a_small_block_word_for_word():
    class Top(Block):
        def build(self, m):
            m.submodules.idioms = Idioms()

    assert IDIOMS in print_design(elaborate(Top({})), "rx", {})


def test_ghdl_synthesizes_the_file_as_it_is(tmp_path, need):
    need("ghdl")
    vhdl = generate(Options("encoder"), name="tx", language="vhdl")
    assert "X_INTERFACE_INFO of clk" in vhdl and "module \\tx" in to_verilog(vhdl, "tx", tmp_path)
