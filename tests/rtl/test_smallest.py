"""The decoder with one adder, against the model and against brute force."""

import numpy as np
import pytest

from golayhw import Options, load_code, simulate
from golayhw.code import gf2
from golayhw.code.catalogue import CATALOGUE
from golayhw.model.beats import input_beats
from golayhw.rtl.smallest import paths
from golayhw.stimulus.traffic import random_traffic
from golayhw.stimulus.words import SOFT_KINDS, soft_words
from golayhw.verify.bench import FULL_RATE
from golayhw.verify.simulate import open_simulator, run_beats, run_traffic, stall_pattern
from sim.brute_force import assert_maximum_likelihood


def smallest(code, **options):
    return Options(code=code, arch="wagner", cycles=4096, **options)


def own_matrix():
    rows = gf2.unpack(load_code("turyn").generator, 24)
    return np.random.default_rng(5).permutation(rows, axis=1)[:, :23]


CORES = {
    "own": smallest(own_matrix(), soft_bits=2, soft_format="unsigned", serial=True, id_bits=32),
    "ale-b": smallest("ale-b", soft_bits=8, soft_format="logit", serial=True, margin=True),
    "p25-18": smallest("p25-18", margin=True, id_bits=5, pipeline="half", reset="low"),
    "chip": smallest("dmr-20", soft_format="unsigned", serial=True, tech="asic", pipeline="none"),
}


@pytest.mark.parametrize("name", CATALOGUE)
def test_the_paths_and_signs_name_every_codeword_once(name):
    code = load_code(name)
    words = gf2.unpack(gf2.span(paths.patterns(code) + paths.TETRAD_ROWS), 24)
    allowed = gf2.span(paths.parities(code) + (1,) * 6) == 0
    positions = np.array(code.positions)
    allowed &= ~words[:, positions == -2].any(axis=1)
    messages = gf2.span(paths.messages(code))[allowed]
    assert sorted(messages) == list(range(1 << code.k))
    expected = gf2.unpack(code.codewords[messages] ^ code.mask, code.n)
    assert (words[allowed][:, positions >= 0] == expected[:, positions[positions >= 0]]).all()


@pytest.mark.parametrize("name", CORES)
def test_the_verilog_on_every_kind_of_word_and_of_traffic(name, rng, need):
    need("c++")
    options = CORES[name]
    simulator = open_simulator(options, "verilator")
    words = np.concatenate([soft_words(options, kind, 30, rng) for kind in [*SOFT_KINDS, "ties"]])
    run = run_beats(
        simulator, *input_beats(options, words, rng.random(len(words)) < 0.3), FULL_RATE
    )
    assert run.mismatches == ()
    assert_maximum_likelihood(words, run.decoded, options)
    assert run.latency == (4095 - options.code.n if options.serial else 4094)

    traffic = random_traffic(options, 40, simulator.latency, rng)
    for control in (FULL_RATE, stall_pattern(0.5, rng, options.period)):
        assert run_traffic(simulator, traffic, control).mismatches == ()


def test_one_clock_of_reset_is_enough_without_initial_values(need):
    need("iverilog")
    options = smallest("dmr-20", serial=True, margin=True, id_bits=3)
    assert simulate(options, 1, simulator="icarus").mismatches == ()
