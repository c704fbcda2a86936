import json
import os
import re
import subprocess
import sys

import pytest

from golayhw import Options, Synthesis
from golayhw.cli import _parser, demo, main
from golayhw.cli.synth import print_synthesis

GOLAYHW = [sys.executable, "-m", "golayhw"]

# Two AX100 length fields from daniestevez/satellite-recordings (public domain); positive means 1.
# Both carry 0x679, with one and two wrong signs.
SATELLITE = """\
-0.6 0.14 -2.26 -1.5 0.91 0.91 0.87 -0.78 -0.81 1.47 1.35 -1.89 \
-0.87 1.04 1.87 -1.07 -1.28 1.02 1.39 0.98 1.15 -1.23 -0.2 0.55
-1.7 -1.03 -0.8 -1.63 1.36 0.76 1.41 -0.78 -1.47 0.55 1.85 -1.18 \
-0.78 0.6 1.11 -1.09 -0.37 -0.18 -1.66 1.42 0.64 -1.01 -1.28 1.25
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "satellite.txt").write_text(SATELLITE)

    def command(line, status=0):
        assert main(line.split()) == status
        return capsys.readouterr()

    return command


def test_satellite_words_go_through_the_default_rtl_at_one_a_clock(run):
    result = run("simulate decoder --code ax100 --soft-format logit --input satellite.txt")
    assert result.out == "679\n679\n"
    clocks, latency = (
        int(word) for word in result.err.replace(":", "").split() if word.isdigit() and word != "2"
    )
    assert clocks == latency + 2


def test_decode(run, tmp_path):
    assert (
        run("decode --code liquid --soft-format logit satellite.txt").out
        == "679 errors=1\n679 errors=2\n"
    )
    (tmp_path / "hard").write_text("a5cab3\n0xA5CABD\n")
    assert run("decode --hard --code m17 hard").out == "a5c errors=1\na5c uncorrectable\n"
    (tmp_path / "soft").write_text("100 " * 24)
    assert run("decode --margin soft").out == "000 errors=0 margin=800\n"
    assert run("decode --margin --scale 0.01 soft").out == "000 errors=0 margin=8\n"
    assert "line 1: 100 is outside" in run("decode --soft-bits 4 soft", 2).err


def test_encode_from_a_pipe():
    result = subprocess.run(
        [*GOLAYHW, "encode", "--code", "dmr-20", "-"], input=b"1\nA5\n", capture_output=True
    )
    assert (result.stdout, result.stderr) == (b"018eb\na576b\n", b"")


def test_a_closed_pipe_ends_quietly(tmp_path):
    (tmp_path / "many").write_text("123\n" * 100_000)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*GOLAYHW, "encode", tmp_path / "many"], **pipes) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_info(run, tmp_path):
    facts = json.loads(run("info --code dmr-20 --json").out)
    assert (facts["n"], facts["k"], facts["distance"]) == (20, 8, 8)
    assert facts["trellis"]["states"] == [1, 64, 64, 1]
    assert facts["trellis"]["positions"].count("shortened") == 4
    text = run("info --trellis t.png").out
    assert "10001101 00000000 10001101" in text and "759 of 8" in text and "irig106" in text
    assert (tmp_path / "t.png").read_bytes().startswith(b"\x89PNG")


def test_the_headers_command_gives_the_same_bytes_elsewhere(run, tmp_path):
    run("generate decoder --code ysf --arch wagner --cycles 64 --serial -o a/b.v")
    verilog = (tmp_path / "a/b.v").read_text()
    command = re.search(r"(?s)golayhw (generate .*?\.v)\n", verilog)[1]
    arguments = command.replace("\\\n", "").split()
    env = os.environ | {"PYTHONHASHSEED": "1", "PATH": ""}
    subprocess.run([*GOLAYHW, *arguments], cwd=tmp_path / "a", env=env, check=True)
    assert (tmp_path / "a" / arguments[-1]).read_text() == verilog


def test_synth_json(run):
    report = json.loads(run("synth encoder --code m17 --target ice40 --json").out)
    assert report["luts"] == report["cells"]["SB_LUT4"]


def test_ber_includes_stop_and_plots(run, tmp_path):
    points = json.loads(run("ber --ebn0 -0.1:0.2:0.1 --json --plot c.svg").out)["points"]
    assert [point["ebn0_db"] for point in points] == [-0.1, 0, 0.1, 0.2]
    assert all(p["words"] > p["word_errors"] >= 100 and p["bit_errors"] > 100 for p in points)
    assert "union bound" in (tmp_path / "c.svg").read_text()


def test_an_ice40s_logic_cells_are_not_called_luts(capsys):
    cells = {"SB_LUT4": 48, "SB_DFF": 84}
    placed = Synthesis("ice40-hx1k", "m", 108, 84, 0, 0, cells, 1, 1, {}, mhz=9, logic_cells=108)
    print_synthesis(placed)
    assert re.search(r"\nLUTs +48\nLogic cells +108\n", capsys.readouterr().out)


def test_demo_on_a_small_decoder(run, tmp_path, monkeypatch):
    small = {"encoder": Options("encoder"), "decoder": Options("hard-decoder", code="p25-18")}
    monkeypatch.setattr(demo, "Options", small.get)
    text = run("demo -o out").out
    assert text.count("all equal to the model") == 2 and "LUTs" in text and "Try next" in text
    assert "states 1, 64, 64, 1; branches 64, 512, 64" in text and "8 sub-trellises" in text
    for command in text.partition("Try next:")[2].strip().splitlines():
        assert _parser().parse_args(command.split()[1:]).run
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["decoder.v", "encoder.v"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "give a command"),
        ("generate encoder", "required: -o"),
        ("generate encoder --cycles 1 -o x.v", "--cycles does not apply to the encoder"),
        ("generate decoder --soft-bits 9 -o x.v", "--soft-bits"),
        ("generate decoder --name module -o x.v", "keyword"),
        ("generate decoder -o .", "is a directory"),
        ("generate decoder -o satellite.txt/x.v", "cannot make the directory"),
        ("info --code satellite.txt", "line 1: '-0.6' is not 0 or 1"),
        ("info --code nowhere.txt", "cannot read nowhere.txt"),
        ("info --trellis t.bmp", "must end in"),
        ("simulate encoder --words 0", "at least 1"),
        ("simulate encoder --stalls 1", "below 1"),
        ("simulate encoder --seed -1", "at least 0"),
        ("simulate encoder --scale 2", "only with --input"),
        ("simulate decoder --input satellite.txt --scale nan", "positive number"),
        ("synth encoder --target virtex", "invalid choice"),
        ("ber --ebn0 3:1:1", "from START to STOP"),
        ("ber --ebn0 1:2:0", "START:STOP:STEP"),
        ("ber --ebn0 1 --jobs 0", "at least 1"),
        ("ber --ebn0 1 --hard --unquantized", "only the model of the soft decoder"),
        ("decode --hard --soft-format llr x", "does not apply"),
        ("decode --code dcs satellite.txt", "line 1: 24 values, but a word of this code has 23"),
        ("link --port nowhere", "cannot open nowhere"),
        ("link --port satellite.txt", "not a serial port"),
    ],
)
def test_a_mistake_gets_one_line_and_status_2(line, cause, run):
    result = run(line, 2)
    assert result.out == "" and result.err.count("\n") == 1 and cause in result.err
