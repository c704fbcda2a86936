import hashlib
import json
import re
from importlib.metadata import version

import pytest

from golayhw import InputError, Options, ToolError, generate, prove
from golayhw.cli import main
from golayhw.export.verilog import default_name

STREAM = {"verilog", "ports", "header", "reset", "stream", "progress", "timing", "intake"}
STREAM |= {"handshake", "result", "port to port", "coverage", "netlists", "unknowns"}
CHIP = STREAM | {"idle", "initial values"}
SOFT = STREAM | {"greatest metric", "error count", "error bound"}


@pytest.mark.parametrize(
    ("options", "claims"),
    [
        (Options("encoder", code="sik", id_bits=1), STREAM),
        (Options("encoder", code="ale-b", serial=True, id_bits=2, tech="asic"), CHIP),
        (Options("hard-decoder", code="p25-18", tech="asic", reset="async-high"), CHIP),
        (Options("hard-decoder", code="p25-18", pipeline="none", reset="async-low"), STREAM),
        (Options("hard-decoder", code="sik", serial=True, id_bits=3), STREAM | {"framing"}),
        (
            Options(
                code="ale-b",
                arch="wagner",
                soft_bits=3,
                soft_format="logit",
                pipeline="quarter",
                tech="asic",
            ),
            SOFT | CHIP,
        ),
        (
            Options(
                code="sik",
                cycles=16,
                soft_bits=3,
                soft_format="unsigned",
                tech="asic",
                pipeline="none",
                reset="low",
            ),
            SOFT | CHIP | {"running_best"},
        ),
        (
            Options(code="dmr-20", arch="wagner", cycles=16, soft_bits=2, serial=True, margin=True),
            SOFT | {"framing", "Wagner's rule", "shortening", "margin"},
        ),
    ],
    ids=lambda value: default_name(value) if isinstance(value, Options) else "",
)
def test_every_claim_holds(options, claims):
    seen = []
    proof = prove(options, on_verdict=seen.append)
    assert [verdict for verdict in proof.verdicts if not verdict.holds] == []
    assert claims <= {verdict.name for verdict in proof.verdicts}
    assert {each.name for each in proof.verdicts if not each.lemma} == claims & CHIP
    assert tuple(seen) == proof.verdicts
    assert any("ties" in each for each in proof.not_shown) == (options.core == "decoder")
    if options.asic:
        assert any("X clears" in each for each in proof.not_shown)


def test_the_record_is_of_the_bytes_that_generate_writes(tmp_path, capsys):
    path, words = tmp_path / "tx.v", ["encoder", "--code", "dcs", "--reset", "low"]
    assert main(["generate", *words, "-o", str(path)]) == 0
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    assert main(["prove", *words, "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["version"], report["options"]) == (version("golayhw"), words)
    assert (report["sha256"], report["not_shown"]) == (digest, [])

    # A file alone names its core. Its hash is of its bytes, whatever their encoding.
    path.write_bytes(b"// \xa9 Lattice\r\n" + path.read_bytes().replace(b"low, and", b"high, and"))
    assert main(["prove", "--verilog", str(path)]) == 1
    printed = capsys.readouterr().out
    assert re.findall(r"FAILED +(\w+)", printed) == ["header"]
    assert f"Options: {' '.join(words)}\n" in printed
    assert hashlib.sha256(path.read_bytes()).hexdigest() in printed


@pytest.mark.parametrize("words", [[], ["--code", "m17"], ["--verilog", "rx.v", "--serial"]])
def test_options_need_a_core(words, capsys):
    assert main(["prove", *words]) == 2
    assert "name a core" in capsys.readouterr().err


def test_a_core_that_the_generator_refuses_gets_one_line(monkeypatch):
    def refuse(*_, **__):
        raise TypeError("a block uses an asynchronous reset as data")

    monkeypatch.setattr("golayhw.export.languages.generate", refuse)
    with pytest.raises(ToolError, match=r"the generator failed.*reset as data"):
        prove(Options("encoder"))


def test_a_users_file_is_held_to_the_options(tmp_path, capsys):
    path = tmp_path / "my core.v"
    text = generate(Options("encoder", code="m17"), name="tx")
    path.write_bytes(("// module a is mine\n" + text).replace("\n", "\r\n").encode())
    assert main(["prove", "encoder", "--code", "m17", "--verilog", str(path)]) == 0
    capsys.readouterr()

    assert main(["prove", "encoder", "--code", "ale-a", "--verilog", str(path), "--json"]) == 1
    report = json.loads(capsys.readouterr().out)
    assert [each["name"] for each in report["verdicts"] if not each["holds"]] == [
        "verilog",
        "header",
    ]
    assert not report["passed"]


@pytest.mark.parametrize(
    ("old", "new"),
    [("posedge", "negedge"), ("endmodule", "`ifndef YOSYS\nassign clk = 0;\n`endif\nendmodule")],
)
def test_an_edited_file_fails_even_where_yosys_does_not_look(old, new, tmp_path, capsys):
    path = tmp_path / "core.v"
    path.write_text(generate(Options("encoder")).replace(old, new), encoding="utf-8")
    assert main(["prove", "encoder", "--verilog", str(path)]) == 1
    assert "FAILED  verilog" in capsys.readouterr().out


NO_CORES = {
    "cannot read": None,
    "no Verilog": b"\xff",
    "more than 4,000,000 bytes": b"module " * 600_000,
    "line 2: the code is nested more than 32 deep": b"module a\n" + b"(" * 100_000,
}


@pytest.mark.parametrize("message", NO_CORES)
def test_a_file_that_is_no_core_is_refused(message, tmp_path):
    path = tmp_path / "core.v"
    if content := NO_CORES[message]:
        path.write_bytes(content)
    with pytest.raises(InputError, match=message):
        prove(Options("encoder"), verilog=path)
