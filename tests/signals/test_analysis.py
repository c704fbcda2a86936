"""`analyze` is given no messages. These tests know them, and count the real errors."""

import json
from dataclasses import asdict

import numpy as np
import pytest

import golayhw
from golayhw import InputError, Options, analyze
from golayhw.cli import main
from golayhw.code import gf2
from golayhw.signals.distances import BIT_ERROR_RATES, distance_ratios
from golayhw.signals.posterior import sum_over_codewords
from sim.channels import record

M17 = golayhw.load_code("m17")


def found(analysis):
    return [(each["code"], each["skip"]) for each in analysis.matches]


def said(analysis):
    return " ".join([analysis.verdict, *analysis.notes])


@pytest.fixture
def link(rng):
    return record(M17, "Gaussian", 4, 300, rng)[1]


@pytest.fixture
def run(tmp_path, capsys):
    def command(line, values, status=0):
        np.save(tmp_path / "a.npy", values)
        name, *flags = line.split()
        assert main([name, str(tmp_path / "a.npy"), "--code", "m17", *flags]) == status
        return capsys.readouterr().out

    return command


def test_the_chances_of_each_distance_are_those_of_every_error_pattern():
    code, p = golayhw.load_code("p25-18"), BIT_ERROR_RATES[12]
    patterns = np.arange(1 << 18)
    distances = np.full(1 << 18, 18)
    for codeword in code.codewords:
        distances = np.minimum(distances, gf2.weights(patterns ^ codeword))
    weights = gf2.weights(patterns)
    on_link = np.bincount(distances, p**weights * (1 - p) ** (18 - weights))
    assert np.allclose(distance_ratios(code)[12], on_link / np.bincount(distances) * 2**18)


def test_the_sum_over_codewords_is_bayes_rule(rng):
    code, ratios = golayhw.load_code("ale-b"), rng.normal(0, 3, (3, 24))
    zero = 1 / (1 + np.exp(-ratios[:, None]))
    chances = np.where(code.bits.T, 1 - zero, zero).prod(axis=2)
    evidence, ones = sum_over_codewords(code, ratios)
    assert np.allclose(evidence, np.log(chances.mean(axis=1) * 2**24), atol=1e-4)
    assert np.allclose(ones, chances @ code.bits.T / chances.sum(axis=1)[:, None], atol=1e-4)


@pytest.mark.parametrize(
    ("channel", "ebn0_db", "code", "bits"),
    [
        ("Gaussian", 3, "ale-b", 4),
        ("Gaussian", -1, "m17", 4),
        ("fading", 6, "p25-23", 3),
        ("slow fading", 12, "dmr-20", 5),
        ("clicks", 5, "sik", 8),
        ("clicks", 6, "p25-18", 2),
        ("erasures", 5, "pf1", 4),
    ],
)
def test_the_advice_holds_on_fresh_words(channel, ebn0_db, code, bits, rng):
    options = Options(code=code, soft_bits=bits, margin=True)
    analysis = analyze(record(options.code, channel, ebn0_db, 800, rng)[1], options)
    assert analysis.fits and found(analysis) == [(code, 0)]
    sent, soft = record(options.code, channel, ebn0_db, 8000, rng)

    def decoded(scale):
        return golayhw.decode(golayhw.quantize(soft, options, scale), options)

    advised = decoded(analysis.scale)
    wrong = advised.message != sent
    for scale in (None, analysis.scale / 2, analysis.scale * 2):
        assert wrong.sum() <= 1.15 * (decoded(scale).message != sent).sum()
    hard = golayhw.hard_decode(gf2.pack_array(soft < 0), options)
    lost = hard.uncorrectable | (hard.message != sent)
    assert 0.6 < analysis.word_error_rate["hard"] / lost.mean() < 1.6
    assert 0.5 < analysis.word_error_rate["soft"] / wrong.mean() < 2
    assert [each["least"] for each in analysis.margins] == list(range(1 << bits))
    for each in analysis.margins:
        kept = advised.margin >= each["least"]
        assert each["kept"] == pytest.approx(kept.mean(), abs=0.06)
        if wrong[kept].sum() >= 40:
            assert 0.4 < each["wrong"] / wrong[kept].mean() < 2.5


def test_gaussian_noise_keeps_the_default_scale_at_any_size(link):
    link[0, 0] = 0
    default = 4.5 / abs(link[link != 0]).mean()
    assert analyze(link * 1e290, M17).scale == pytest.approx(default / 1e290, rel=0.01)
    assert analyze(golayhw.quantize(link), M17).scale == 1
    link[5, 5] = 1e299  # which ruins the default
    assert default / 2 < analyze(link, M17).scale < default * 2


def test_a_wrong_code_and_slips(link):
    assert found(wrong := analyze(link, "pf1")) == [("m17", 0)] and not wrong.fits
    assert (wrong.scale, wrong.margins) == (None, [])
    assert found(analyze(link.ravel()[1:], M17)) == [("m17", 23)]
    assert found(late := analyze(link.ravel()[1:], M17, skip=23)) == [("m17", 23)] and late.fits
    assert analyze(link, "p25-23").notes == []  # which drifts through these words, but is no slip
    halfway = analyze(np.delete(link, link.size // 2), M17)
    assert not halfway.fits and "slips" in said(halfway) and "--skip 23" in said(halfway)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda link: link[:, ::-1].T, "may be noise"),
        (lambda link: link[:, ::-1].T.ravel()[:200], "too few words"),
        (lambda link: 0 * link, "erasure"),
        (abs, "--input-max"),
        (lambda link: np.where(np.arange(24) == 5, 1, link), "bit 6 "),
        (lambda link: np.dstack([link, link[::-1] / 9]), "complex64"),
        (lambda link: np.tile(link[0] * link[1, ::-1], (300, 1)), "no known code"),
    ],
)
def test_what_fits_nothing(change, words, link):
    analysis = analyze(change(link), M17)
    assert not analysis.fits and not analysis.matches and words in said(analysis)


@pytest.mark.parametrize("samples", [5, 8, 40])
@pytest.mark.parametrize("code", ["pf1", "m17"])
def test_a_signal_that_is_not_demodulated_is_told_so(samples, code, link):
    assert "demodulate" in said(analyze(link.repeat(samples)[:7200], code))


def test_many_words_of_one_bit_are_not_taken_for_that(link, rng):
    link[:240] = rng.normal(rng.choice([-1, 1], (240, 1)), 0.6, (240, 24))
    for analysis in (analyze(link, M17), analyze(link.ravel()[11:], "pf1")):
        assert analysis.matches[0]["code"] == "m17" and "demodulate" not in said(analysis)


def test_what_it_cannot_tell(rng):
    dcs, short = golayhw.load_code("dcs"), golayhw.load_code("dmr-20")
    assert set(dcs.codewords) == set(golayhw.load_code("wallace-23").codewords)
    few = analyze(record(dcs, "Gaussian", 6, 50, rng)[1], dcs)
    assert found(few) == [("dcs", 0), ("wallace-23", 0)]
    assert all(each in said(few) for each in ("wallace-23", "sign convention", "too few words"))
    inverted = analyze(-record(short, "Gaussian", 5, 200, rng)[1], short)
    assert not inverted.fits and "--soft-format" in inverted.verdict
    zeros = analyze(rng.normal(1, 0.6, (300, 24)), M17)
    assert zeros.fits and "the same word" in said(zeros) and ("pf1", 7) in found(zeros)


def test_stretches_of_noise_and_masked_words_count_as_wrong(link, rng):
    link[:60] = rng.normal(size=(60, 24))
    masked = np.ma.masked_array(link)
    masked[-30:] = np.ma.masked
    analysis = analyze(masked, M17)
    assert 0.2 < analysis.word_error_rate["soft"] < 0.35 and "noise or silence" in said(analysis)


def test_a_long_recording_is_sampled_from_end_to_end(rng):
    words = np.tile(gf2.pack_array(record(M17, "Gaussian", 8, 10_000, rng)[1] < 0), 10)
    words[-20_000:] = rng.integers(1 << 24, size=20_000)
    analysis = analyze(words, Options("hard-decoder", code=M17))
    assert analysis.words == 8280 and 0.15 < analysis.word_error_rate["hard"] < 0.3
    assert (analysis.scale, analysis.word_error_rate["soft"], analysis.margins) == (None, None, [])


@pytest.mark.parametrize(
    ("flags", "form"),
    [
        ("--soft-format logit --soft-bits 3", lambda soft: -soft),
        ("--input-max 255 --soft-format unsigned", lambda soft: np.rint(127 - 11 * soft)),
    ],
)
def test_the_scale_is_right_with_the_same_flags(flags, form, run, rng):
    sent, soft = record(M17, "clicks", 6, 500, rng)
    scale = json.loads(run(f"analyze --json {flags}", form(soft)))["scale"]

    def errors(more):
        lines = run(f"decode {flags} {more}", form(soft)).splitlines()
        return (sent != [int(each.split()[0], 16) for each in lines]).sum()

    assert 2 * errors(f"--scale {scale}") < errors(f"--scale {scale / 4}") < 100


def test_unsigned_values_keep_their_middle(rng):
    values = np.rint(127 - 11 * record(M17, "clicks", 6, 300, rng)[1])
    analysis = analyze(values, Options(code=M17, soft_format="unsigned", soft_bits=8))
    assert analysis.scale == 1 and "--input-max 255 --scale" in said(analysis)


def test_the_command(run, link, tmp_path):
    analysis = analyze(link, M17)
    assert json.loads(run("analyze --json", link)) == asdict(analysis)
    text = run(f"analyze --scale 0.5 --plot {tmp_path}/a.svg", link)
    assert f"--scale {analysis.scale}" in text and "At --scale 0.5" in text
    assert f"{analysis.scale} clip here" in (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert "--skip 2." in run("analyze", np.roll(link, 2), status=1)
    assert "hard decoder" in run("analyze --hard", gf2.pack_array(link < 0))


@pytest.mark.parametrize(
    ("values", "options", "keywords", "problem"),
    [
        ([1.0] * 23, "m17", {}, "no word"),
        ([np.nan] * 24, "m17", {}, "finite"),
        (["1"] * 24, "m17", {}, "integers or floats"),
        ([[1.0], [1.0, 2.0]], "m17", {}, "different lengths"),
        ([1] * 24, "m17", {"skip": -1}, "--skip"),
        ([1] * 24, "m17", {"scale": 0}, "positive"),
        ([2] * 24, "m17", {"input_max": 1}, "outside"),
        ([200] * 24, Options(soft_format="unsigned"), {}, "--soft-bits 8"),
        ([1], Options("hard-decoder"), {"scale": 2}, "does not apply"),
        ([1], Options("encoder"), {}, "encoder"),
    ],
)
def test_bad_input(values, options, keywords, problem):
    with pytest.raises(InputError, match=problem):
        analyze(values, options, **keywords)


@pytest.mark.parametrize("outlier", [0, 1])
def test_values_that_no_scale_can_raise_are_refused(link, outlier):
    tiny = link * 1e-310
    tiny.flat[0] = outlier  # which makes the mean, and so the default scale, look ordinary
    with pytest.raises(InputError, match="too small for any scale"):
        analyze(tiny, "m17")
