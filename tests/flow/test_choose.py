import json
import shlex
from dataclasses import replace

import pytest

from golayhw import InputError, Options
from golayhw.cli import main
from golayhw.flow.choice import choose, name, variants
from golayhw.flow.design import Synthesis
from golayhw.flow.nextpnr import Usage
from golayhw.flow.search import Trial
from sim import choices
from tests.flow import toy_library

DEPTHS = {"none": (0.3, 20), "quarter": (0.6, 60), "half": (0.9, 100), "full": (1.4, 150)}


def made_up(options, room=10**6):
    """Sizes and clocks like an FPGA's. Shallow logic is smaller, so `half` is the least."""
    share, mhz = DEPTHS[options.pipeline]
    base = (200 + 12000 // options.cycles) * (1.3 if options.arch == "viterbi" else 1)
    luts, flip_flops = round(base * (1.2 - share / 5)), round(base * share)
    cells = max(luts, flip_flops)
    result = Synthesis("t", "m", luts, flip_flops, 0, 0, {}, 1, 1, {}, logic_cells=cells)
    if cells > room:
        return Trial(options, result, Usage("LUT", cells, room))
    slower = 0.5 if options.cycles == 4096 else 1
    return Trial(options, replace(result, mhz=mhz * slower))


@pytest.mark.parametrize("room", [10**6, 1000])
def test_the_search_finds_what_a_full_one_does_with_few_cores(room):
    table = {options: made_up(options, room) for options in variants("decoder", {})}
    for candidates, mhz in list(choices.needs(table))[::13]:
        best, tried = choices.replay(table, candidates, mhz)
        sizes = [table[options].size for options in candidates if table[options].reaches(mhz)]
        assert (best and best.size) == min(sizes, default=None)
        assert len(tried) <= 12 < len(table) / 4


def test_a_core_is_timed_only_while_it_may_win():
    table = {options: made_up(options) for options in variants("decoder", {"cycles": 16})}
    best, tried = choices.replay(table, list(table), 50)
    assert [name(trial.options) for trial in tried if trial.synthesis.mhz] == ["wagner 16 half"]
    assert best.options.pipeline == "half"


def test_given_options_are_kept():
    cores = variants("decoder", {"arch": "viterbi", "pipeline": "half", "soft_bits": 3})
    assert [options.cycles for options in cores] == [64, 32, 16, 8, 4, 2, 1]
    assert {replace(options, cycles=1) for options in cores} == {
        Options(pipeline="half", soft_bits=3)
    }
    assert {options.arch for options in variants("decoder", {"cycles": 4096})} == {"wagner"}


@pytest.mark.parametrize("clock", ["48MHz", "48 M", "48e6", "48000kHz", ".048G", 48_000_000])
def test_a_serial_word_takes_its_length_in_clocks(clock):
    need = {"rate": "25Mbit/s", "clock": clock, "target": "ice40-up5k"}
    choice = choose(Options(code="m17", serial=True), **need)
    assert not choice.met and choice.tried == () and choice.options.cycles == 16
    assert "gives 24 Mbit/s and would need 50 MHz" in choice.reason


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        *(({"rate": rate}, "the rate must be") for rate in ("2m", "2MB/s", "2MHz", "-1", 0, None)),
        *(({"clock": clock}, "the clock must be") for clock in ("", "nan", "1e999", "1.2.3")),
        ({"target": "ice40"}, "a device as --target"),
        ({"target": None}, "a device as --target"),
        ({"clock_gating": True}, "needs --liberty"),
        ({"arch": "viterbi", "cycles": 4096}, "needs --arch wagner"),
        ({"core": "encoder", "cycles": 1}, "does not apply"),
    ],
)
def test_a_bad_need_is_named(keywords, cause):
    with pytest.raises(InputError, match=cause):
        choose(**{"rate": 1, "clock": 1, "target": "ice40-up5k"} | keywords)


def test_on_a_device_the_winner_is_what_synth_reports(capsys):
    device = ["--target", "ice40-hx1k", "--json"]
    assert main(["choose", "encoder", "--rate", "576M", "--clock", "48MHz", *device]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["met"] and report["mhz"] >= 48
    assert report["logic_cells"] == min(trial["logic_cells"] for trial in report["tried"])
    assert main(["synth", "encoder", *report["options"], *device]) == 0
    assert json.loads(capsys.readouterr().out).items() <= report.items()


def test_on_a_library_it_prints_a_command_or_the_closest(tmp_path, monkeypatch, need, capsys):
    need("sta")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "toy.lib").write_text(toy_library.text())
    (tmp_path / "my codes").mkdir()
    rows = [f"{row:024b}" for row in Options(code="m17").code.generator]
    (tmp_path / "my codes/g.txt").write_text("\n".join(rows))
    command = ["choose", "encoder", "--liberty", "toy.lib", "--code", "my codes/g.txt"]
    assert main([*command, "--rate", "1k", "--clock", "1MHz"]) == 0
    title, row, *_, line = capsys.readouterr().out.splitlines()
    assert "Block RAMs" in title and row.startswith("encoder none") and row.endswith("chosen")
    assert "--pipeline none --tech asic" in line and main(shlex.split(line)[1:]) == 0

    assert main([*command, "--rate", "1k", "--clock", "99GHz", "--pipeline", "none"]) == 1
    out = capsys.readouterr().out
    assert "reaches 99 GHz; the closest is encoder none, at " in out and "generate" not in out
