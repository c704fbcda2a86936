import numpy as np
import pytest

from golayhw import InputError, Options, decode, draw_explanation, explain, hard_decode
from golayhw.code import gf2
from golayhw.code.catalogue import CATALOGUE
from golayhw.stimulus.words import example_word, mixed_words
from sim.brute_force import bits_of, likelihoods


def lane_of_each_message(code):
    """The first section of a codeword, less any complement, is a branch of just one lane."""
    unmasked = bits_of(code.codewords ^ code.mask, code.n)
    lanes = []
    for bits in unmasked:
        sections = np.reshape([bits[i] if i >= 0 else 0 for i in code.positions], (3, 8))
        whole = next(s for s in range(3) if -1 not in code.positions[8 * s :][:8])
        byte = gf2.pack(sections[whole])
        lanes.append(code.trellis.branches.ravel().tolist().index(min(byte, byte ^ 255)) // 8)
    return np.array(lanes)


@pytest.mark.parametrize("name", ["pf1", "forney", "m17", "ale-b", "sik", "dmr-20", "p25-18"])
def test_every_figure_is_brute_forces(name, rng):
    arch, soft_format = rng.choice(["viterbi", "wagner"]), "logit" if name == "m17" else "llr"
    options = Options(code=name, arch=str(arch), soft_format=soft_format)
    code = options.code
    signs, lanes = 1 - 2 * bits_of(code.codewords, code.n), lane_of_each_message(code)
    signs[:, list(code.pads)] = 0
    for word in [*mixed_words(options, 8, rng), np.zeros(code.n), rng.normal(size=code.n)]:
        soft, found = likelihoods(word, options), explain(word, options)
        metrics = signs @ soft
        assert found.message == decode(word, options).message == found.lanes[found.lane].message
        for x, lane in enumerate(found.lanes):
            assert (lane is None) == (x not in lanes)
            if lane:
                first, second, third = lane.branch_metrics
                path = first[lane.a] + second[lane.a ^ lane.c] + third[lane.c]
                best = metrics[lanes == x].max()
                assert [lane.metric, metrics[lane.message], path] == pytest.approx([best] * 3)
                assert lanes[lane.message] == x
        second = found.runner_up
        assert second.message != found.message
        assert [second.metric, metrics[second.message]] == pytest.approx([np.sort(metrics)[-2]] * 2)
        assert found.corrected == np.flatnonzero(signs[found.message] * soft < 0).tolist()
        assert found.hard.message == hard_decode(gf2.pack(soft < 0), code).message


@pytest.mark.parametrize("name", CATALOGUE)
def test_the_example_beats_the_hard_decoder(name):
    sent, word = example_word(Options(code=name))
    found = explain(word, name)
    assert found.message == sent and (found.hard.uncorrectable or found.hard.message != sent)


def test_a_pinned_bit_leaves_the_other_positions_corrected():
    _, word = example_word(Options())
    assert explain([1e200, *word[1:]]).corrected == [2, 7, 11, 17]


def test_it_takes_one_word():
    with pytest.raises(InputError, match="one word, and not 2"):
        explain(np.ones((2, 24)))


def test_the_picture_names_the_winner_and_the_unused_lanes(tmp_path):
    draw_explanation(explain(example_word(Options(code="p25-18"))[1], "p25-18"), tmp_path / "a.svg")
    picture = (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert "lane 6 wins with message 0x29" in picture and picture.count("not in this code") == 4
