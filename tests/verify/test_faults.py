"""The checks can fail: each planted fault must be found by simulation and by a proof."""

from dataclasses import replace

import numpy as np
import pytest

from golayhw import Options, prove, simulate
from golayhw.cli import main
from golayhw.code.folding import Folding
from golayhw.rtl import hard_decoder, lane, shell, viterbi
from golayhw.rtl.buffer import Ring
from golayhw.rtl.pipeline import Wire
from golayhw.verify.formal.coverage import covers_the_code

SOFT = Options(code="m17", cycles=64, soft_bits=2)
HARD = Options("hard-decoder", code="p25-18")


def narrow_metric(monkeypatch):
    def add_all(*arguments, sound=viterbi.add_all, **keywords):
        sums = sound(*arguments, **keywords)
        return Wire(sums.value[:-1], sums.stage)

    monkeypatch.setattr(viterbi, "add_all", add_all)


def swapped_branch(monkeypatch):
    def paths(self, sound=lane.Lanes.paths):
        return sound(replace(self, second=self.second.take([1, 0, *range(2, self.second.count)])))

    monkeypatch.setattr(lane.Lanes, "paths", paths)


def dropped_stall(monkeypatch):
    def elaborate(self, platform, sound=Ring.elaborate):
        m = sound(self, platform)
        m.d.sync += self.o.valid.eq(self.head != self.tail)
        return m

    monkeypatch.setattr(Ring, "elaborate", elaborate)


def extra_credits(monkeypatch):
    def make_buffer(shape, delay, period):
        buffer = Ring(shape, 2)
        buffer.slots = 12
        return buffer

    monkeypatch.setattr(shell, "make_buffer", make_buffer)


def loose_weight_test(monkeypatch):
    def within(self, word, distance, sound=hard_decoder._Weights.within):
        return sound(self, word, 3 if word else distance)

    monkeypatch.setattr(hard_decoder._Weights, "within", within)


def no_clamp(monkeypatch):
    def log_likelihoods(pipe, options, word):
        return [word.word_select(i, 2).as_signed() for i in range(24)]

    monkeypatch.setattr("golayhw.rtl.decoder.log_likelihoods", log_likelihoods)


@pytest.mark.parametrize(
    ("plant", "options", "claim"),
    [
        (narrow_metric, SOFT, "path costs"),
        (swapped_branch, SOFT, "path costs"),
        (no_clamp, SOFT, "input register"),
        (dropped_stall, HARD, "stream"),
        (extra_credits, HARD, "stream"),
        (loose_weight_test, HARD, "correction"),
    ],
)
def test_a_planted_fault_is_reported(plant, options, claim, monkeypatch):
    plant(monkeypatch)
    assert simulate(options, 200 if options is HARD else 20, stalls=0.5).mismatches
    assert [verdict.name for verdict in prove(options).verdicts if not verdict.holds] == [claim]


def test_a_fold_that_misses_a_lane_does_not_cover_the_code(monkeypatch):
    def step_basis(self, trellis, section, sound=Folding.step_basis):
        return (0, *sound(self, trellis, section)[1:])

    assert covers_the_code(SOFT)
    monkeypatch.setattr(Folding, "step_basis", step_basis)
    assert not covers_the_code(SOFT)


def test_a_wrong_latency_is_reported(monkeypatch):
    monkeypatch.setattr(Ring, "latency", 3)
    assert "latency" in simulate(HARD, np.zeros(3, int)).mismatches[0]


def test_the_commands_exit_1_and_show_the_word(monkeypatch, capsys):
    loose_weight_test(monkeypatch)
    assert main(["simulate", "hard-decoder"]) == 1
    assert "the RTL gave tdata 0x" in capsys.readouterr().out
    assert main(["prove", "hard-decoder", "--code", "p25-18"]) == 1
    assert "FAILED  correction" in capsys.readouterr().out
