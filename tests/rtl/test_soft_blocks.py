"""Each box that the soft decoders share, alone, against plain integers."""

import pytest
from amaranth.lib import data

from golayhw import Options, load_code
from golayhw.code import gf2
from golayhw.rtl.parts.pipeline import Stage
from golayhw.rtl.soft.correlator import Correlator
from golayhw.rtl.soft.margin import Margin
from golayhw.rtl.soft.recovery import Codeword, ErrorCount
from golayhw.rtl.soft.symbols import Likelihood, SoftInput
from tests.rtl.soft_values import correlate, named, soft_rows


@pytest.mark.parametrize("inverted", [False, True])
@pytest.mark.parametrize(
    ("form", "values", "meant"),
    [
        ("llr", [-4, -3, -1, 0, 3], [-3, -3, -1, 0, 3]),
        ("logit", [-4, -3, -1, 0, 3], [3, 3, 1, 0, -3]),
        ("unsigned", [0, 2, 3, 6, 7], [3, 1, 0, -3, -3]),
    ],
)
def test_port_values_become_clamped_likelihoods(form, values, meant, inverted, run):
    block = Likelihood(Options(soft_bits=3, soft_format=form), inverted=inverted)
    got = run(block, [{"value": value & 7} for value in values])
    assert [o["llr"] for o in got] == [-each if inverted else each for each in meant]


def test_the_input_register_keeps_a_word_until_the_next_load(run):
    word = [-8, 0, 5, *[1] * 21]
    rows = [{"word": word, "load": 1}, {"word": [0] * 24, "load": 0}]
    for got in run(SoftInput(Options(cycles=2)), rows):
        assert list(got["llr"]) == [-7, *word[1:]]
        assert (got["negative"], got["known"]) == (0x800000, 0xBFFFFF)


def test_the_correlator_on_every_pattern(begin, run, rng):
    rows = [(soft, int(rng.integers(16))) for soft in soft_rows(rng, 60, 4)]
    block = Correlator([7] * 4, range(8), 15, begin)
    got = run(block, [{"llr": named(soft), "flips": flips} for soft, flips in rows])
    for (soft, flips), o in zip(rows, got):
        assert [o["sums"][f"p{p:04b}"] for p in range(8)] == [
            correlate(soft, p ^ flips) for p in range(8)
        ]


@pytest.mark.parametrize("name", ["pf3", "dmr-20"])
def test_every_path_gives_its_codeword_and_message(name, run):
    code, paths = load_code(name), range(0, 4096, 7)
    for path, got in zip(paths, run(Codeword(code, Stage()), [{"path": p} for p in paths])):
        bits = gf2.unpack(gf2.multiply(path, code.trellis.basis), 24).tolist()
        sent = {place: bit for place, bit in zip(code.positions, bits) if place >= 0}
        assert got["word"] == gf2.pack(sent[place] for place in range(code.n))
        if sum(bits) == sum(sent.values()):
            assert code.codewords[got["message"]] == got["word"]


@pytest.mark.parametrize(("n", "group"), [(18, 8), (23, 3), (24, 8)])
def test_errors_are_the_known_signs_that_oppose_the_word(n, group, begin, run, rng):
    ones = (1 << n) - 1
    rows = [[ones, 0, ones], [ones, 0, 0], *rng.integers(0, 1 << n, (40, 3)).tolist()]
    got = run(
        ErrorCount(n, group, begin), [dict(zip(("word", "negative", "known"), r)) for r in rows]
    )
    assert [o["errors"] for o in got] == [((w ^ s) & known).bit_count() for w, s, known in rows]


def test_the_margin_is_the_least_gap_and_saturates(begin, run, rng):
    variants = data.ArrayLayout(4, 3)
    rows = [
        (*sorted(rng.integers(0, 94, 2).tolist()), rng.integers(9, 16, 3).tolist())
        for _ in range(50)
    ]
    got = run(
        Margin(7, variants, 4, begin),
        [dict(zip(("metric", "runner_up", "reliability"), r)) for r in rows],
    )
    assert [o["margin"] for o in got] == [min(second - best, *rest) for best, second, rest in rows]
