"""komm needs NumPy 2, so this stands apart from the model's other tests."""

import komm

from golayhw import decode, encode, load_code
from golayhw.code import gf2
from golayhw.model.channel import transmit


def test_komm_decodes_noise_to_the_same_messages(rng):
    code = load_code("pf1")
    theirs = komm.BlockCode(generator_matrix=gf2.unpack(code.generator, 24))
    messages = rng.integers(0, 4096, 2000)
    assert (gf2.pack_array(theirs.encode(gf2.unpack(messages, 12))) == encode(messages)).all()
    received = transmit(code, messages, 1, rng)
    expected = komm.ExhaustiveCodewordDecoder(theirs, input_type="soft").decode(received)
    assert (decode(received).message == gf2.pack_array(expected)).all()
