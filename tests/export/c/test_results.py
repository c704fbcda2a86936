"""The headers' results, against brute force and against the model's ties."""

from itertools import cycle

import numpy as np
import pytest

from golayhw import Options, load_code
from golayhw.code import gf2
from golayhw.code.catalogue import CATALOGUE
from golayhw.stimulus.words import mixed_words, soft_words
from golayhw.verify import c
from sim.brute_force import assert_maximum_likelihood

TIE_RULES = [("viterbi", 1), ("wagner", 1), ("wagner", 64)]
LAYOUTS = ["m17", "ale-b", "p25-23", "sik", "dmr-20", "p25-18"]


def scrambled(name):
    """A user's matrix: not systematic, and with its columns in no order."""
    code, rng = load_code(name), np.random.default_rng(7)
    mixing = np.triu(rng.integers(0, 2, (12, 12)), 1) + np.eye(12, dtype=int)
    rows = mixing @ gf2.unpack(code.generator, code.n) % 2
    return load_code(rows[:, rng.permutation(code.n)])


OWN = [scrambled(name) for name in ("m17", "p25-23", "sik")]
CODES = [*map(load_code, CATALOGUE), *OWN]
# Every code; every kind of layout with every tie rule; and widths and formats in rotation.
SHAPES = [
    *((load_code(name), rule) for name in LAYOUTS for rule in TIE_RULES),
    *zip((code for code in CODES if code.name not in LAYOUTS), cycle(TIE_RULES)),
]
DECODERS = [
    Options(code=code, arch=arch, cycles=cycles, soft_bits=bits, soft_format=form, margin=margin)
    for (code, (arch, cycles)), bits, form, margin in zip(
        SHAPES,
        cycle([4, 8, 2, 7, 3, 6, 5]),
        cycle(["llr", "unsigned", "logit", "unsigned"]),
        cycle([True, True, False, True, False]),
    )
]
DECODERS += [
    Options(code="p25-18", soft_bits=8, margin=True, arch="wagner"),  # the largest metrics
    Options(code="p25-18", soft_bits=7),  # the largest that take 16 bits
    Options(code="m17", arch="wagner", cycles=4096, soft_bits=2),
    Options(code="m17", arch="wagner", cycles=32, soft_bits=2, serial=True),
    Options(code="m17", cycles=64, soft_bits=2),
]


def run(options, words):
    return c.run_c(options, words, "cc -O0")  # other levels are in test_compilers.py


@pytest.fixture(autouse=True)
def _compiler(need):
    need("cc")


@pytest.mark.parametrize("options", DECODERS, ids=lambda options: " ".join(options.arguments()))
def test_a_decoder_is_maximum_likelihood_and_ties_as_the_model(options, rng):
    words = mixed_words(options, 4000, rng)
    results = run(options, words)
    assert list(c.faults(options, words, results)) == []
    words[:, options.code.pads] = options.erasure
    assert_maximum_likelihood(words[:400], c.as_decoded(options, results[:400]), options)


def test_the_rare_ties_that_64_wagner_cycles_settle_differently(rng):
    whole, folded = (Options(code="m17", arch="wagner", cycles=cycles) for cycles in (1, 64))
    words = soft_words(whole, "ties", 50_000, rng)
    assert (run(whole, words) != run(folded, words)).sum() >= 10  # about one in 4,000
    for options in (whole, folded):
        assert list(c.faults(options, words, run(options, words))) == []


@pytest.mark.parametrize("arch", ["viterbi", "wagner"])
@pytest.mark.parametrize("form", ["llr", "logit", "unsigned"])
def test_values_outside_the_port_are_clipped(form, arch, rng):
    options = Options(code="m17", arch=arch, soft_bits=5, soft_format=form, margin=True)
    words = rng.integers(0, 256, (2000, 24)).astype(c.word_type(options))
    clipped = words.astype(int).clip(options.soft_range[0], options.soft_range[-1])
    assert list(c.faults(options, clipped, run(options, words))) == []


@pytest.mark.parametrize("code", CODES, ids=lambda code: code.name)
def test_the_encoder_gives_every_codeword_and_ignores_higher_bits(code):
    messages = np.arange(1 << code.k)
    product = gf2.unpack(messages, code.k) @ gf2.unpack(code.generator, code.n) % 2
    results = run(Options("encoder", code=code), messages | 0xFFFF << code.k & 0xFFFF)
    assert np.array_equal(results["codeword"], gf2.pack_array(product) ^ code.mask)


@pytest.mark.parametrize("code", CODES, ids=lambda code: code.name)
def test_the_hard_decoder_corrects_every_pattern_and_ignores_higher_bits(code, rng):
    options, leaders = Options("hard-decoder", code=code), code.coset_leaders
    words = leaders ^ rng.choice(code.codewords, len(leaders))  # one of every syndrome
    pads = sum(1 << code.n - 1 - pad for pad in code.pads)
    noise = rng.integers(0, 1 << 32, len(words)) & (-1 << code.n | pads)
    results = run(options, words | noise)
    assert list(c.faults(options, words, results)) == []

    some = rng.choice(len(words), 300)
    distances, results = gf2.weights(words[some, None] ^ code.codewords), results[some]
    near = distances.min(axis=1) <= 3
    assert np.array_equal(results["uncorrectable"], ~near)
    assert np.array_equal(results["errors"], distances.min(axis=1) * near)
    assert np.array_equal(results["message"][near], distances.argmin(axis=1)[near])
