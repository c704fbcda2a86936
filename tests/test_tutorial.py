"""The tutorial's commands print what it says, and its waveform has its numbers."""

import re
import shlex
from collections import defaultdict
from pathlib import Path

import pytest
from vcd.reader import TokenKind, tokenize

from golayhw.cli import main

PAGE = (Path(__file__).parent.parent / "docs/tutorial.md").read_text(encoding="utf-8")


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    word, name = re.search(r"(?m)^echo (.*) > (.*)", PAGE).groups()
    Path(name).write_text(word)
    return lambda command: main(shlex.split(re.search(rf"(?m)^golayhw ({command} .*)", PAGE)[1]))


def read_waves(path):
    """The changes of each signal, by its name below the core."""
    scopes, codes, changes, time = [], {}, defaultdict(list), 0
    with path.open("rb") as file:
        for token in tokenize(file):
            if token.kind is TokenKind.SCOPE:
                scopes.append(token.data.ident)
            elif token.kind is TokenKind.UPSCOPE:
                scopes.pop()
            elif token.kind is TokenKind.VAR:
                codes[".".join([*scopes[2:], token.data.reference])] = token.data.id_code
            elif token.kind is TokenKind.CHANGE_TIME:
                time = token.data
            elif token.kind in (TokenKind.CHANGE_SCALAR, TokenKind.CHANGE_VECTOR):
                changes[token.data.id_code].append((time, str(token.data.value)))
    return {name: changes[code] for name, code in codes.items()}


def test_explain_prints_the_page(run, capsys):
    assert run("explain") == 0
    assert f"```text\n{capsys.readouterr().out}```" in PAGE
    assert Path("word.png").exists()


def test_the_waveform_has_the_tables_values(run, need):
    need("iverilog")
    assert run("simulate") == 0
    waves = read_waves(Path("word.vcd"))

    def after(name, time):
        return [value for when, value in waves[name] if when <= time][-1]

    edges = [time for time, level in waves["clk"] if level == "1"]
    taken = next(
        number
        for number, time in enumerate(edges)
        if after("s_axis_tvalid", time - 1) == after("s_axis_tready", time - 1) == "1"
    )
    rows = re.findall(r"\| `([\w.]+)` \| (\d+) \| (\w+) \|", PAGE)
    assert len(rows) == 14
    for name, edge, value in rows:
        signal, wanted, number = f"datapath.{name}", str(int(value, 0)), taken + int(edge)
        assert after(signal, edges[number]) == wanted, name
        assert wanted == "0" or after(signal, edges[number - 1]) != wanted, name
