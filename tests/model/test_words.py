"""Single words, huge values and masks."""

from dataclasses import astuple
from fractions import Fraction

import numpy as np
import pytest

from golayhw import Options, decode, quantize
from golayhw.model.channel import modulate, transmit
from golayhw.stimulus.words import mixed_words


@pytest.mark.parametrize("arch", ["viterbi", "wagner"])
@pytest.mark.parametrize("code", ["pf3", "m17", "ale-b", "dcs", "sik", "p25-18"])
def test_one_word_gets_the_result_that_it_gets_in_a_batch(code, arch, rng):
    soft_format = rng.choice(["llr", "logit", "unsigned"]).item()
    options = Options(code=code, arch=arch, cycles=64, soft_format=soft_format, margin=True)
    real = rng.normal(size=(60, options.code.n))
    kinds = [mixed_words(options, 100, rng), real.astype(np.float32), (4 * real).round()]
    if code != "p25-18":  # NumPy sums a shortened word's magnitudes in another order if it is alone
        kinds += [real, real.round(1)]
    for words in kinds:
        singly = [astuple(decode(word, options)) for word in words]
        for one_by_one, batch in zip(zip(*singly), astuple(decode(words, options))):
            np.testing.assert_array_equal(np.array(one_by_one), batch, strict=True)


def test_one_word_keeps_its_leading_axes():
    decoded = decode(np.ones((1, 1, 24)), Options(margin=True))
    assert {np.shape(field) for field in astuple(decoded)} == {(1, 1)}
    assert decode(np.ones(24)).margin is None


@pytest.mark.parametrize("arch", ["viterbi", "wagner"])
@pytest.mark.parametrize("code", ["m17", "ale-b", "p25-23", "dmr-20"])
def test_huge_values_do_not_swamp_the_rest(code, arch, rng):
    options = Options(code=code, arch=arch, margin=True)
    code, count = options.code, 8
    words = transmit(code, rng.integers(0, 1 << code.k, count), 1, rng)
    for word, pins in zip(words, (1, 1, 2, 3, 5, 9, 14, 16)):  # many pins contradict each other
        sizes = rng.choice([1e15, 1e17, 1e17, 1e38, 1e290], pins)
        word[rng.choice(code.n, pins, replace=False)] = sizes * rng.choice([-1, 1], pins)
    words[1] *= 1e-200

    signs = modulate(code, np.arange(1 << code.k)).astype(object)
    batch = decode(words, options)
    assert (decode(words, Options(code=code, arch=arch)).message == batch.message).all()
    for word, message, margin in zip(words, batch.message, batch.margin):
        metrics = signs @ np.array([int(Fraction(value) * 2**1074) for value in word], object)
        second, best = sorted(metrics)[-2:]
        assert metrics[message] == best and decode(word, options).message == message
        assert margin == pytest.approx((best - second) / 2**1075, rel=1e-4, abs=0)


@pytest.mark.parametrize("soft_format", ["llr", "logit", "unsigned"])
def test_masked_values_are_erasures(soft_format, rng):
    options = Options(code="m17", soft_format=soft_format)
    messages = rng.integers(0, 4096, 50)
    mask = rng.permuted(np.tile(np.arange(24) < 7, (50, 1)), axis=1)
    soft = modulate(options.code, messages) * np.where(mask, -7, 1)
    values = soft if soft_format == "llr" else options.erasure - soft
    assert (decode(values, options).message != messages).any()

    whole = np.ma.array(values, mask=mask)
    real = np.ma.masked_invalid(np.where(mask, np.nan, values))
    for words in (whole, real, list(whole)):
        decoded = decode(words, options)
        assert (decoded.message == messages).all() and not decoded.errors.any()
    assert decode(real[0], options).message == messages[0]
    assert (quantize(real, options, 1.5)[mask] == options.erasure).all()
