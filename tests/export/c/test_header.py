"""What the header says, what it may be called, and the commands that make and run it."""

import re
import subprocess
import sys
from dataclasses import replace
from itertools import cycle

import numpy as np
import pytest

from golayhw import InputError, Options, ToolError, error_rates, generate, load_code, simulate
from golayhw.cli import main
from golayhw.verify import c

M17 = Options(code="m17", margin=True)
TAKEN = """int class restrict co_await and uint8_t int_fast16_t INT8_MAX UINT32_C SIZE_MAX size_t
_rx a__b rx_ main std linux abs roundf memcpy"""


@pytest.mark.parametrize("name", [*TAKEN.split(), "1rx", "a-b", "é", "", "rx\n", "x" * 101])
def test_a_name_that_c_cannot_take_is_refused_in_one_line(name):
    with pytest.raises(InputError, match=r"\A[^\n]+\Z"):
        generate(M17, name=name, language="c")


def test_a_name_may_be_a_verilog_keyword_or_any_of_the_headers_own_words(tmp_path, need):
    need("g++")
    cores = cycle(Options(code="ale-b", arch=arch, margin=True) for arch in ("viterbi", "wagner"))
    names = ["module", "clk", "t", "soft", "path", "result", "x", "sums", "x_max", "X"]
    source = "".join(generate(core, name=name, language="c") for name, core in zip(names, cores))
    (tmp_path / "all.h").write_text(source, encoding="utf-8")
    for language in ("c-header", "c++-header"):
        subprocess.run(["g++", "-fsyntax-only", "-x", language, tmp_path / "all.h"], check=True)


def test_a_name_that_only_some_compilers_have_taken_gets_one_warning(capsys):
    assert main(["generate", "encoder", "--language", "c", "--name", "bit", "-o", "-"]) == 0
    header, said = capsys.readouterr()
    assert "uint32_t bit(" in header
    assert re.fullmatch(r".*warning: 'bit' is taken in 8051 compilers .*Arduino.*\n", said)


@pytest.mark.parametrize(
    "core", [Options("encoder"), Options("hard-decoder"), M17, Options(arch="wagner")]
)
def test_options_that_shape_only_the_hardware_change_nothing(core):
    shapes = [{"pipeline": "none"}, {"tech": "asic"}, {"reset": "async-low"}, {"id_bits": 3}]
    shapes += [{"serial": True}]
    if core.core == "decoder":
        shapes.append({"cycles": 32})
    for shape in shapes:
        assert generate(replace(core, **shape), language="c") == generate(core, language="c")


def test_the_command_in_the_header_remakes_it(tmp_path, monkeypatch, capsys, need):
    need("bash")
    need("gcc")
    monkeypatch.chdir(tmp_path)
    matrix = "größe ??' `x`\n.txt"
    rows = "".join(f"{row:024b}\n" for row in load_code("ax100").generator)
    (tmp_path / matrix).write_text(rows, encoding="ascii")
    command = ["generate", "decoder", "--code", matrix, "--arch", "wagner", "--cycles", "64"]
    assert main([*command, "--serial", "--language", "c", "--name", "rx", "-o", "-"]) == 0
    header = capsys.readouterr().out

    arguments = re.search(r"(?s)golayhw (generate .*?-o rx\.h)", header)[1]
    subprocess.run(["bash", "-c", f'"$0" -m golayhw {arguments}', sys.executable], check=True)
    assert (tmp_path / "rx.h").read_bytes() == header.encode()
    subprocess.run(["gcc", "-std=c99", "-Wall", "-Werror", "-fsyntax-only", "rx.h"], check=True)


@pytest.mark.parametrize("core", ["encoder", "hard-decoder", "decoder"])
def test_the_example_in_the_header_is_true(core, need):
    need("cc")
    options = Options(core, code="p25-18")
    example = re.search(r"(?s)Example:(.*?)\n//\n", generate(options, language="c"))[1]
    numbers = [int(each, 0) for each in re.findall(r"0x\w+|-?\d+", example)]
    given, due = (numbers[2:], numbers[:2]) if core == "decoder" else (numbers[:1], numbers[1:])
    (result,) = c.run_c(options, np.array(given), "cc -O0").tolist()
    assert list(result[:2]) == due


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("generate encoder --language c --bundle -o tx.h", "--bundle applies only to Verilog"),
        ("generate encoder --language c --name new -o tx.h", "'new' is a keyword"),
        ("simulate encoder --simulator c --stalls 0", "C has no clock"),
        ("simulate encoder --simulator c --vcd tx.vcd", "C has no clock"),
        ("ber --ebn0 3 --simulator c --unquantized", "only the model"),
    ],
)
def test_what_has_no_meaning_in_c_is_refused(line, complaint, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(line.split()) == 2
    assert complaint in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_an_unknown_language_is_refused():
    with pytest.raises(InputError, match="verilog, vhdl, c"):
        generate(M17, language="chisel")


def test_simulate_gives_the_rtls_words_and_no_timing(rng, need):
    need("cc")
    for options in (Options("encoder", serial=True), Options("hard-decoder", code="dmr-20")):
        words = rng.integers(0, 4096, 10)
        in_c, rtl = simulate(options, words, simulator="c"), simulate(options, words)
        assert in_c.passed and in_c.clocks is None and in_c.latency is None
        assert np.array_equal(in_c.output, rtl.output)
    assert np.array_equal(in_c.decoded.uncorrectable, rtl.decoded.uncorrectable)


@pytest.mark.parametrize("options", [M17, Options("hard-decoder", code="m17")])
def test_ber_counts_as_the_model_does(options, need):
    need("cc")
    assert error_rates(options, [2], simulator="c", jobs=2) == error_rates(options, [2])


def test_a_wrong_header_fails_both_commands(monkeypatch, need):
    need("cc")
    sound = c.loop_source
    monkeypatch.setattr(c, "loop_source", lambda o: sound(o).replace("margin < 15", "margin < 3"))
    monkeypatch.setenv("CC", "cc -O0 -DWRONG")  # so that no other test's build is reused
    run = simulate(M17, 200, simulator="c")
    assert not run.passed and "the C gave message" in run.mismatches[0]
    with pytest.raises(ToolError, match="the C differs"):
        error_rates(M17, [2], simulator="c")


@pytest.mark.parametrize(
    ("compiler", "complaint"), [("no-such-cc", "install a C compiler"), ("cc '", "not a command")]
)
def test_a_bad_compiler_is_named(compiler, complaint, monkeypatch):
    monkeypatch.setenv("CC", compiler)
    with pytest.raises(ToolError, match=complaint):
        simulate(M17, 1, simulator="c")
