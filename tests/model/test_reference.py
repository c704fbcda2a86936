import numpy as np
import pytest

from golayhw import Options, decode, load_code
from golayhw.code import gf2
from golayhw.code.catalogue import CATALOGUE
from golayhw.model import reference
from golayhw.model.codec import in_trellis_order
from golayhw.stimulus.words import mixed_words
from sim.brute_force import bits_of, likelihoods


@pytest.mark.parametrize("name", ["pf1", "pf7", "forney"])
def test_each_lane_finds_the_first_of_its_best_paths(name, rng):
    trellis = load_code(name).trellis
    signs = 1 - 2 * bits_of(gf2.span(trellis.basis), 24)  # by path
    for top in (0, 1, 1, 2, 7, 100) * 8:
        soft = rng.integers(-top, top + 1, 24)
        metrics, sections = signs @ soft, soft.reshape(3, 8).tolist()
        for x, of_lane in enumerate(metrics.reshape(8, 512)):
            lane = reference.search_lane(trellis, x, sections)
            assert (lane.metric, lane.path) == (of_lane.max(), 512 * x + of_lane.argmax())
        assert reference.best_lane(trellis, sections).path == metrics.argmax()


@pytest.mark.parametrize("name", CATALOGUE)
def test_the_tuned_model_gives_the_references_messages_ties_included(name, rng):
    options = Options(code=name, soft_bits=int(rng.integers(2, 5)))
    code, words = options.code, mixed_words(options, 60, rng)
    words = np.concatenate([words, rng.integers(-1, 2, (20, code.n))])
    soft = likelihoods(words, options)
    paths = [
        reference.best_lane(code.trellis, sections).path
        for sections in in_trellis_order(code, soft.T).T.tolist()
    ]
    messages = [gf2.multiply(path, code.path_to_message) for path in paths]
    assert decode(words, options).message.tolist() == messages
    assert decode(soft / 4, options).message.tolist() == messages
    assert [decode(word, options).message for word in words] == messages
