import gzip
import re
import tracemalloc
from itertools import product

import pytest

from golayhw import InputError, Options, synthesize
from golayhw.cli import main
from golayhw.flow.liberty import evaluate
from golayhw.flow.library import MAX_BYTES, Library
from tests.flow import toy_library

TOY = toy_library.text()
# A continuation after each mark, and inside a name and a number.
CONTINUED = re.sub(r'[(),:;{"]|are|1\.', lambda found: found[0] + "\\ \r\n", TOY)
ASIC = Options("encoder", tech="asic")


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "a;b $c [d].lib"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.mark.parametrize(
    ("function", "meaning"),
    [
        ("a b + c", lambda a, b, c: (a and b) or c),
        ("a | b & !c", lambda a, b, c: a or (b and not c)),
        ("a ^ b * c", lambda a, b, c: a != b and c),
        ("(a+b)' c'", lambda a, b, c: not (a or b or c)),
        ("!(!a (b | 0)) & 1 | \\\n c", lambda a, b, c: a or not b or c),
    ],
)
def test_expressions(function, meaning):
    for row in product((False, True), repeat=3):
        assert evaluate(function, dict(zip("abc", row))) == meaning(*row)


@pytest.mark.parametrize("start", ["!!", "0 | ", "0 ^ ", "1 & "])
def test_a_long_expression_is_not_a_deep_one(start):
    assert [evaluate(start * 3000 + "a", {"a": a}) for a in (False, True)] == [False, True]


@pytest.mark.parametrize(
    "content",
    [
        TOY,
        gzip.compress(TOY.encode(), mtime=0),
        "\ufeff" + TOY.replace("\n", "\r\n").replace(" : ", "\N{NBSP}: "),
        TOY.encode("utf-16"),
        TOY.replace("area : 1.5;", "area:1.5 // a } in a remark\n").replace("(k3)", '( "k3" )\n'),
        CONTINUED,
        TOY.replace("area : 1.5;", "// a remark ends with its line \\\n area : 1.5;"),
    ],
    ids=["plain", "gzip", "windows", "utf-16", "spelling", "continued", "remark"],
)
def test_cells_are_known_by_their_content(content, saved):
    library = Library([saved(content)])
    assert library.files[0].text.isascii()
    assert (library.nand_area, library.driver.name, library.load) == (1.5, "k1", 4)
    assert [cell.name for cell in library.cells if cell.flip_flop] == ["m1", "m2"]
    assert (library.nanoseconds, library.femtofarads) == (1, 1)


def test_the_tools_get_whole_lines(saved):
    (file,) = Library([saved(CONTINUED)]).files
    assert file.text.split() == Library([saved(TOY)]).files[0].text.split()


@pytest.mark.parametrize("packed", [False, True])
def test_a_library_that_is_too_large_is_refused_before_it_is_held(packed, saved):
    if packed:
        path = saved(gzip.compress(bytes(10**6)) * 600)
    else:
        with (path := saved(TOY)).open("ab") as file:
            file.truncate(MAX_BYTES + 1)
    tracemalloc.start()
    with pytest.raises(InputError, match="more than 250 MB"):
        Library([path])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**7


def test_cells_that_are_left_out_never_reach_the_tools(saved, caplog):
    text = TOY.replace("(k4)", "(x__lpflow_1)").replace("(k5)", '("k5;exit")')
    text = text.replace("area : 3;", "area : 3; dont_use : true;")
    library = Library([saved(text)], ["?[3]", "$x; [exit] 'y' \"z\""])
    assert [cell.name for cell in library.cells] == ["k1", "k2", "m1", "m2"]
    assert library.files[0].text.count("\ncell (") == 4
    assert library.nand_area == 1.5  # a unit does not depend on what may be used
    assert [record.message[:23] for record in caplog.records] == ["warning: --dont-use $x;"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("not a library", "no `library` group"),
        (bytes(range(256)), "no `library` group"),
        (gzip.compress(TOY.encode(), mtime=0)[:-40], "gzip data is damaged"),
        (TOY[: TOY.index("pin (y)")], r"ends inside cell \(k1\)"),
        (TOY.replace("time_unit :", "time_unit"), "line 4 is damaged"),
        (TOY.replace('"1ns"', '"1 week"'), "time_unit is '1 week'"),
        (TOY.replace("a ^ b", "a ^ (b"), "function .* of k6 is damaged"),
        (TOY.replace("a ^ b", "a ^ q"), "function .* of k6 is damaged"),
        (TOY.replace('"0.1, 0.1"', '"0.1"', 1), "cell_rise table of k1 is damaged"),
        (TOY.replace('"0.1, 0.1"', '"0.1, x"', 1), "cell_rise table of k1 is damaged"),
        ("library (x) {\n" + "g (a) {" * 5000 + "}" * 5001, "line 2 nests groups more than 64"),
        (TOY.replace("a ^ b", "(" * 5000 + "a" + ")" * 5000), "brackets more than 64 deep"),
        ("/*\\\n\\\n*/" + TOY.replace("time_unit :", "time_unit"), "line 6 is damaged"),
        (TOY.replace("(k4)", "(k3)"), "has k3 again"),
        (TOY.replace("lu_table_template (t)", "lu_table_template (u)"), "may be damaged"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_a_damaged_library_is_named_with_the_cause(content, cause, saved):
    with pytest.raises(InputError, match=cause) as raised:
        synthesize(ASIC, liberty=saved(content))
    assert "a;b $c [d]" in str(raised.value) and "\n" not in str(raised.value)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--dont-use m?", "no D flip-flop that may be used; check --dont-use"),
        ("--dont-use m2 --reset async-low", "no D flip-flop with an asynchronous reset"),
        ("--dont-use k1", "no inverter"),
        ("--dont-use k2", "no buffer"),
        ("--dont-use k3 --dont-use k[45]", "no two-input NAND, NOR, AND or OR gate"),
        ("--liberty missing.lib", "cannot read missing.lib"),
        ("--target ecp5", "a target of its own"),
        ("--netlist core.sdc", "needs a file like core.v"),
        ("--netlist toy.lib", "would overwrite"),
        ("--netlist .", "it is a directory"),
    ],
)
def test_what_is_missing_is_named(flags, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "toy.lib").write_text(TOY)
    assert main(f"synth encoder --tech asic --liberty toy.lib {flags}".split()) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert cause in line and [path.name for path in tmp_path.iterdir()] == ["toy.lib"]


@pytest.mark.parametrize("keywords", [{"netlist": "core.v"}, {"dont_use": "*"}])
def test_a_netlist_and_patterns_need_a_library(keywords):
    with pytest.raises(InputError, match="needs --liberty"):
        synthesize(ASIC, **keywords)


def test_no_files_are_not_taken_for_an_fpga():
    with pytest.raises(InputError, match="is empty"):
        synthesize(ASIC, liberty=[])
