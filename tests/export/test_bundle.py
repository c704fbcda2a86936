import subprocess
import sys
from dataclasses import replace

import pytest
from pyslang.ast import ArgumentDirection, Compilation
from pyslang.driver import Driver
from pyslang.syntax import SyntaxTree

from golayhw import InputError, Options, tools, write_bundle
from golayhw.export.bundle.selfcheck import selfcheck
from golayhw.export.bundle.vhdl import vhdl_component
from golayhw.rtl.axi import make_core
from golayhw.verify.verilator import find_verilator
from tests.faulty import OPTIONS, faulty

CORES = {
    "encoder": Options("encoder", serial=True, id_bits=1, reset="async-low", tech="asic"),
    "hard": OPTIONS,
    "soft": Options(
        arch="wagner", cycles=32, soft_bits=2, margin=True, pipeline="none", reset="async-high"
    ),
}
each_core = pytest.mark.parametrize("core", CORES)


@pytest.fixture(scope="module")
def bundles(tmp_path_factory):
    """The folder of each core's bundle, whose module is rx."""
    folders = {core: tmp_path_factory.mktemp(core) for core in CORES}
    for core, folder in folders.items():
        written = write_bundle(CORES[core], folder / "golay.v", name="rx")
        names = "golay.v rx_tb.v rx_instance.vh rx.core rx_pkg.vhd rx_litex.py"
        assert written == [folder / name for name in names.split()]
    return folders


def run(directory, *command):
    return subprocess.run(command, cwd=directory, capture_output=True, text=True)


@each_core
def test_fusesoc_runs_the_bench(core, bundles, tmp_path, need):
    need("iverilog")
    (tmp_path / "fusesoc.conf").write_text("[main]\ncache_root = cache\n")
    fusesoc = [sys.executable, "-m", "fusesoc.main", "--config", "fusesoc.conf"]
    result = run(
        tmp_path, *fusesoc, "--cores-root", bundles[core], "run", "--target=sim", "golayhw:cores:rx"
    )
    assert result.returncode == 0 and "PASS" in result.stdout
    template, bench = ((bundles[core] / f"rx_{end}").read_text() for end in ("instance.vh", "tb.v"))
    assert all(line.strip() in bench for line in template.splitlines())


@pytest.mark.parametrize(
    ("fault", "report"),
    [
        ("none", "PASS"),
        ("completes a short word only when the next packet comes", "FAIL: a beat is still held"),
        ("ignores a tlast in mid-word", "FAIL"),
        ("is ready in a long reset", "FAIL: tready or tvalid is high in reset"),
        ("is valid after a reset", "FAIL: tready or tvalid is high in reset"),
        ("needs two clocks of reset", "FAIL"),
        ("takes the id of another beat", "FAIL: the beat at"),
        ("changes its id in a stall", "FAIL: the beat at"),
        ("withdraws a stalled beat", "FAIL: a stalled beat was withdrawn"),
        ("stops taking beats", "FAIL: a beat is still refused"),
        ("repeats a word for ever", "FAIL: no beat is due"),
        ("gives an X", "FAIL: the beat at"),
    ],
)
def test_the_bench_fails_on_a_core_that(fault, report, bundles, tmp_path, need):
    need("iverilog")
    (tmp_path / "rx.v").write_text(faulty(fault, "rx"))
    assert run(tmp_path, "iverilog", "rx.v", bundles["hard"] / "rx_tb.v").returncode == 0
    result = run(tmp_path, "vvp", "-n", "a.out")
    assert report in result.stdout and (result.returncode == 0) == (fault == "none")


def test_the_bench_of_an_asynchronous_reset_fails_on_one_that_waits_for_the_clock(tmp_path, need):
    need("iverilog")
    options = replace(OPTIONS, reset="async-low")
    (tmp_path / "rx.v").write_text(faulty("none", "rx"))
    (tmp_path / "tb.v").write_text(selfcheck(options, "rx", make_core(options).latency))
    assert run(tmp_path, "iverilog", "rx.v", "tb.v").returncode == 0
    assert "FAIL: tready or tvalid is high in reset" in run(tmp_path, "vvp", "-n", "a.out").stdout


@each_core
def test_the_bench_is_clean_in_the_language_that_its_core_file_declares(core, bundles):
    folder = bundles[core]
    assert '["rx_tb.v"]\n    file_type: systemVerilogSource' in (folder / "rx.core").read_text()
    verilator, env = find_verilator()
    lint = [verilator, "--lint-only", "--timing", "-Wall", "-Wno-DECLFILENAME"]
    assert "%Warning" not in tools.run("lint", [*lint, "golay.v", "rx_tb.v"], folder, env=env)

    slang = Driver()
    slang.addStandardArgs()
    assert slang.parseCommandLine(f'slang -Werror "{folder}/golay.v" "{folder}/rx_tb.v"')
    assert slang.processOptions() and slang.parseAllSources() and slang.runFullCompilation(True)


def vhdl_entity(verilog, name):
    """An entity with the ports that slang finds in the Verilog, for the component to bind to."""
    compilation = Compilation()
    compilation.addSyntaxTree(SyntaxTree.fromFile(str(verilog)))
    ports = [
        f"{port.name} : {'in' if port.direction == ArgumentDirection.In else 'out'} std_logic"
        + ("" if port.type.isScalar else f"_vector({port.type.bitWidth - 1} downto 0)")
        for port in compilation.getRoot().topInstances[0].body.portList
    ]
    return (
        f"library ieee; use ieee.std_logic_1164.all; entity {name} is port ({'; '.join(ports)});\n"
        f"end; architecture empty of {name} is begin end;\n"
        "configuration bound of rx_example is for structure for all : work.rx_pkg.rx\n"
        f"use entity work.{name}; end for; end for; end;\n"
    )


@each_core
def test_the_vhdl_component_has_the_ports_of_the_verilog(core, bundles, tmp_path, need):
    need("ghdl")
    (tmp_path / "rx.vhd").write_text(vhdl_entity(bundles[core] / "golay.v", "rx"))
    tools.run("ghdl", ["ghdl", "-a", "-Werror", bundles[core] / "rx_pkg.vhd", "rx.vhd"], tmp_path)
    tools.run("ghdl", ["ghdl", "--elab-run", "bound"], tmp_path)


@pytest.mark.parametrize("standard", ["93", "08"])
def test_names_that_are_legal_only_in_verilog_are_extended_identifiers(standard, tmp_path, need):
    need("ghdl")
    names = ["_rx", "rx_", "r__x", "entity", "Signal", "context", "work", "std_logic", "CLK"]
    for number, name in enumerate(names):
        (tmp_path / f"{number}.vhd").write_text(text := vhdl_component(OPTIONS, name))
        assert f"component \\{name}\\ is" in text
    sources = sorted(tmp_path.glob("*.vhd"))
    tools.run("ghdl", ["ghdl", "-a", f"--std={standard}", "-Werror", *sources], tmp_path)


LITEX_DESIGN = """
from litex.build.generic_platform import GenericPlatform
from litex.gen import LiteXModule
from litex.gen.fhdl.verilog import convert
from litex.soc.interconnect import stream
from migen import ClockDomain, Display, If, Signal

from rx_litex import GolayDecoder
from tx_litex import GolayEncoder


class Loop(LiteXModule):
    def __init__(self, platform):
        self.cd_sys = ClockDomain()
        self.tx = tx = GolayEncoder(platform)
        self.rx = rx = GolayDecoder(platform)
        self.fifo = stream.SyncFIFO(rx.source.description, 2)
        count, clocks, out = Signal(8), Signal(8), self.fifo.source
        self.sync += clocks.eq(clocks + 1), If(tx.sink.ready, count.eq(count + 1))
        self.comb += [
            tx.sink.valid.eq(1),
            tx.sink.data.eq(count + 0xA50),
            tx.sink.id.eq(count),
            tx.sink.last.eq(count == 2),
            tx.source.connect(rx.sink, omit={"data"}),
            rx.source.connect(self.fifo.sink),
            out.ready.eq(clocks[7]),
        ]
        # Soft values of +1 and -1, of which the first is wrong.
        for i in range(24):
            bit = tx.source.data[23 - i] ^ (i == 0)
            self.comb += rx.sink.data[2 * i : 2 * i + 2].eq(2 * bit + 1)
        fields = out.data, out.id, out.first, out.last, out.errors, out.margin
        self.sync += If(out.valid & out.ready, Display("%h" + " %0d" * 5, *fields))


platform = GenericPlatform("", [])
top = Loop(platform)
convert(top, {top.cd_sys.clk, top.cd_sys.rst}, "top", platform).write("top.v")
print(*(source[0] for source in platform.sources), sep="\\n")
"""
LITEX_BENCH = """
module bench;
  reg clk = 0, rst = 1;
  top top (.sys_clk(clk), .sys_rst(rst));
  always #5 clk = !clk;
  initial #22 rst = 0;
  initial #5000 $finish;
endmodule
"""


def test_a_litex_design_sends_words_through_two_cores(tmp_path, need):
    need("iverilog")
    write_bundle(
        Options("encoder", id_bits=3, reset="async-low", tech="asic"), tmp_path / "tx.v", name="tx"
    )
    decoder = Options(cycles=64, soft_bits=2, margin=True, id_bits=3, reset="low")
    write_bundle(decoder, tmp_path / "rx.v", name="rx")
    (tmp_path / "design.py").write_text(LITEX_DESIGN)
    (tmp_path / "bench.v").write_text(LITEX_BENCH)
    sources = tools.run("python", [sys.executable, "design.py"], tmp_path).splitlines()
    tools.run("iverilog", ["iverilog", "-s", "bench", "top.v", "bench.v", *sources], tmp_path)
    lines = tools.run("vvp", ["vvp", "-n", "a.out"], tmp_path).splitlines()
    assert lines[:4] == ["a50 0 1 0 1 3", "a51 1 0 0 1 3", "a52 2 0 1 1 3", "a53 3 1 0 1 3"]


@pytest.mark.parametrize("name", ["rx_tb.v", "RX_litex.py", "$(x).v", "-"])
def test_a_file_name_that_would_clash_or_be_expanded_is_refused(name, tmp_path):
    with pytest.raises(InputError):
        write_bundle(Options("encoder"), tmp_path / name, name="rx")
    assert not list(tmp_path.iterdir())
