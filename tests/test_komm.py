"""komm needs NumPy 2, so this stands apart from the model's other tests."""

import komm
import numpy as np
import pytest

from golayhw import Options, decode, encode, load_code
from golayhw.code import gf2
from golayhw.model.channel import transmit
from sim.brute_force import assert_maximum_likelihood


def test_komm_decodes_noise_to_the_same_messages(rng):
    code = load_code("pf1")
    theirs = komm.BlockCode(generator_matrix=gf2.unpack(code.generator, 24))
    messages = rng.integers(0, 4096, 2000)
    assert (gf2.pack_array(theirs.encode(gf2.unpack(messages, 12))) == encode(messages)).all()
    received = transmit(code, messages, 1, rng)
    expected = komm.ExhaustiveCodewordDecoder(theirs, input_type="soft").decode(received)
    assert (decode(received).message == gf2.pack_array(expected)).all()


@pytest.mark.parametrize("extended", [False, True])
def test_komms_matrix_gives_komms_codewords(extended, rng):
    theirs = komm.GolayCode(extended=extended)
    options = Options(code=theirs.generator_matrix, margin=True)
    codewords = theirs.encode(gf2.unpack(np.arange(4096), 12))
    assert (options.code.codewords == gf2.pack_array(codewords)).all()
    soft = rng.integers(-8, 8, (50, theirs.length))
    assert_maximum_likelihood(soft, decode(soft, options), options)
