from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from golayhw import InputError, Options, decode, encode, hard_decode, load_code, quantize
from golayhw.code.catalogue import CATALOGUE
from golayhw.model import codec
from golayhw.model.channel import modulate
from golayhw.model.options import CHOICES
from golayhw.stimulus.words import mixed_words
from sim.brute_force import assert_maximum_likelihood


@pytest.mark.parametrize("arch", CHOICES["arch"])
@pytest.mark.parametrize("code", CATALOGUE)
def test_every_code_is_decoded_as_brute_force_does(code, arch, rng):
    options = Options(code=code, arch=arch, margin=True)
    for words in (mixed_words(options, 600, rng), rng.normal(size=(200, options.code.n))):
        assert_maximum_likelihood(words, decode(words, options), options)


@given(
    st.fixed_dictionaries(
        {name: st.sampled_from(CHOICES[name]) for name in CHOICES if name != "core"}
        | {"code": st.sampled_from(list(CATALOGUE))}
    ),
    st.integers(0, 2**32),
)
def test_any_options_are_decoded_as_brute_force_does(chosen, seed):
    options = Options(**chosen | ({"arch": "wagner"} if chosen["cycles"] == 4096 else {}))
    words = mixed_words(options, 100, np.random.default_rng(seed))
    assert_maximum_likelihood(words, decode(words, options), options)


@pytest.mark.parametrize("name", ["m17", "p25-18"])
def test_floats_that_almost_tie_are_told_apart_in_every_batch(name, rng, monkeypatch):
    monkeypatch.setattr(codec, "_BATCH", 256)
    options = Options(code=name)
    words = rng.integers(-2, 3, (600, options.code.n)) + rng.normal(0, 1e-4, (600, options.code.n))
    metrics = words @ modulate(options.code, np.arange(1 << options.code.k)).T
    assert (decode(words, options).message == metrics.argmax(axis=1)).all()

    words[-1, 0] = np.inf
    with pytest.raises(InputError, match="finite"):
        decode(words, options)


@pytest.mark.parametrize("name", ["dmr-20", "p25-18"])
@pytest.mark.parametrize("amplitude", [7, 1e-200, 1e200])
def test_shortened_positions_cannot_be_outvoted(name, amplitude):
    """The input is a word of the full code, at full confidence, that the shortened one forbids."""
    options = Options(code=name)
    forbidden = modulate(load_code("m17"), np.arange(256, 4096, 13))[:, -options.code.n :]
    best = (forbidden @ modulate(options.code, np.arange(1 << options.code.k)).T).max(axis=1)
    chosen = modulate(options.code, decode(forbidden * amplitude, options).message)
    assert ((chosen * forbidden).sum(axis=1) == best).all()


@pytest.mark.parametrize("name", ["m17", "dcs", "p25-18", "ale-b"])
def test_errors_and_erasures_within_the_distance_are_corrected(name, rng):
    code = load_code(name)
    for errors in range(4):
        erasures = code.distance - 1 - 2 * errors
        damage = [-1] * errors + [0] * erasures + [1] * (code.n - errors - erasures)
        messages = rng.integers(0, 1 << code.k, 500)
        soft = 3 * modulate(code, messages) * rng.permuted(np.tile(damage, (500, 1)), axis=1)
        decoded = decode(soft, Options(code=code))
        assert (decoded.message == messages).all() and (decoded.errors == errors).all()


@pytest.mark.parametrize("name", ["pf1", "ax100", "ale-b", "dcs", "dmr-20", "p25-18"])
def test_hard_decoding_of_every_pattern_of_up_to_four_errors(name, rng):
    code = load_code(name)
    for weight in range(code.distance - 3):
        patterns = [sum(1 << i for i in each) for each in combinations(range(code.n), weight)]
        messages = rng.integers(0, 1 << code.k, len(patterns))
        decoded = hard_decode(encode(messages, code) ^ patterns, code)
        assert (decoded.uncorrectable == (weight == 4)).all()
        assert (decoded.errors == weight % 4).all()
        assert weight == 4 or (decoded.message == messages).all()


def test_an_uncorrectable_word_keeps_its_own_message_bits():
    assert hard_decode(0xA5CAB2 ^ 0x300003, "m17").message == 0x95C


def test_leading_axes_are_kept():
    assert decode(np.ones((2, 3, 24))).message.shape == (2, 3)
    assert decode(np.ones((0, 24)), Options(margin=True)).margin.shape == (0,)


def test_quantize_rounds_and_clips():
    values = np.resize([0.1, 0.13, -0.13, 0.9, 1e200, -50], 24)
    assert quantize(values, Options(), 4)[:6].tolist() == [0, 1, -1, 4, 7, -7]
    assert quantize(values, Options(soft_format="unsigned"))[:6].tolist() == [0, 0, 0, 1, 15, 0]


def test_the_fitted_scale_does_not_depend_on_the_amplitude(rng):
    values = rng.normal(size=(10, 24))
    assert (quantize(values, Options()) == quantize(values / 1024, Options())).all()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: decode([1] * 23), "has 24 soft values"),
        (lambda: decode([8] * 24), "8 is outside -8 to 7"),
        (lambda: decode([np.nan] * 24), "NaN"),
        (lambda: decode(["1"] * 24), "integers or floats"),
        (lambda: encode(4096), "does not fit in 12 bits"),
        (lambda: encode([1.5]), "must be an integer"),
        (lambda: hard_decode(-1), "does not fit in 24 bits"),
        (lambda: quantize([1.0] * 24, Options(), 0), "positive"),
        (lambda: quantize([1e-310] * 24, Options()), "too small for any scale"),
        (lambda: Options(cycles=3), "cycles must be one of"),
        (lambda: Options("encoder", arch="wagner"), "--arch does not apply to the encoder"),
        (lambda: Options("hard-decoder", margin=True), "--margin does not apply"),
    ],
)
def test_bad_input_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
