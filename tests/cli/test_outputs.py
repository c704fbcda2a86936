"""No output replaces an input or another output, and a set of files is written whole."""

import errno
import sys
from pathlib import Path

import pytest

import golayhw
from golayhw import InputError, Options
from golayhw.cli import main
from tests.flow import toy_library

MATRIX = "\n".join(golayhw.describe("m17")["generator"])
INPUTS = {"matrix": MATRIX, "words": "123\n", "cells": toy_library.text()}
BUNDLE = "generate encoder --name x --bundle -o out/x.v"
NETLIST = "synth encoder --tech asic --liberty cells --netlist out/x.v"


@pytest.fixture(autouse=True)
def _folder_of_inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("out").mkdir()
    for name, text in INPUTS.items():
        Path(name).write_text(text)


def everything():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


@pytest.fixture
def refused(capsys):
    def run(command, cause):
        before = everything()
        assert main(command.split()) == 2
        out, err = capsys.readouterr()
        assert out == "" and err.count("\n") == 1 and cause in err
        assert everything() == before

    return run


@pytest.mark.parametrize("link", [Path.symlink_to, Path.hardlink_to])
@pytest.mark.parametrize(
    ("command", "source", "output"),
    [
        ("generate encoder --code matrix -o out/x.v", "matrix", "x.v"),
        ("generate encoder --code matrix --language c -o out/x.h", "matrix", "x.h"),
        (f"{BUNDLE} --code matrix", "matrix", "x_litex.py"),
        ("simulate encoder --input words --vcd out/x", "words", "x"),
        ("simulate encoder --code matrix --vcd out/x", "matrix", "x"),
        ("ber --code matrix --ebn0 0 --plot out/x.svg", "matrix", "x.svg"),
        ("info --code matrix --trellis out/x.svg", "matrix", "x.svg"),
        (NETLIST, "cells", "x.v"),
        (NETLIST, "cells", "x.sdc"),
        (f"{NETLIST} --code matrix", "matrix", "x.sdc"),
        ("build --board icestick --code matrix -o out", "matrix", "golayhw.tim"),
    ],
)
def test_a_link_to_an_input_is_refused(command, source, output, link, refused):
    link(Path("out", output), Path(source).absolute())
    refused(command, f"would overwrite an input, {source}")


@pytest.mark.parametrize("path", ["words", "./words", "out/../words", "new/../words"])
def test_any_path_to_an_input_is_refused(path, refused):
    refused(f"simulate encoder --input words --vcd {path}", "would overwrite an input")


def test_standard_input_is_an_input(refused, monkeypatch):
    with Path("words").open() as words:
        monkeypatch.setattr(sys, "stdin", words)
        refused("simulate encoder --input - --vcd words", "an input, standard input")


@pytest.mark.parametrize(
    "command", ["encode words", "simulate encoder --vcd words", "prove --verilog words"]
)
def test_standard_output_is_an_output(command, refused, monkeypatch):
    with Path("words").open("a") as words, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", words)
        refused(command, "the same file")


@pytest.mark.parametrize(
    ("command", "one", "other"),
    [
        (BUNDLE, "x.v", "x.core"),
        (NETLIST, "x.v", "x.sdc"),
        ("demo -o out", "encoder.v", "decoder.v"),
    ],
)
def test_two_outputs_that_are_one_file_are_refused(command, one, other, refused):
    Path("out", one).symlink_to(other)
    refused(command, "they are the same file")


@pytest.mark.parametrize(
    "call",
    [
        lambda path: golayhw.write_bundle(Options("encoder", code=path), path),
        lambda path: golayhw.draw_trellis(path, path),
        lambda path: golayhw.plot_error_rates([golayhw.ErrorRate(0, 9, 1, 1, 9)], path, path),
        lambda path: golayhw.simulate(path, vcd=path),
        lambda path: golayhw.synthesize(path, liberty="cells", netlist=path),
    ],
)
def test_the_library_refuses_too(call):
    Path("matrix.svg").write_text(MATRIX)
    with pytest.raises(InputError, match="would overwrite an input"):
        call("matrix.svg")
    assert Path("matrix.svg").read_text() == MATRIX


def test_one_commands_input_may_be_the_next_ones_output():
    assert main(["encode", "words"]) == 0
    assert main(["generate", "encoder", "--language", "c", "-o", "words"]) == 0


def test_a_disk_that_fills_leaves_the_old_bundle(refused, monkeypatch):
    def write_bytes(path, data):
        if b"LiteX" in data:
            raise OSError(errno.ENOSPC, "No space left on device")
        return sound(path, data)

    for name in ("x.v", "x.core", "x_litex.py"):
        Path("out", name).write_text("old")
    sound = Path.write_bytes
    monkeypatch.setattr(Path, "write_bytes", write_bytes)
    refused(BUNDLE, "cannot write out/x_litex.py: No space")
