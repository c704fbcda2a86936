import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client

from golayhw import ErrorRate, InputError, Options, error_rates, load_code
from golayhw.model import theory

M17 = Options(code="m17")


@pytest.mark.parametrize(
    ("options", "extra", "known"),
    [
        (M17, {"quantized": False}, 1.22e-2),
        (M17, {"scale": 4}, 1.34e-2),
        (Options(code="m17", soft_format="unsigned", arch="wagner"), {}, 1.34e-2),
    ],
)
def test_the_rate_at_3_db_is_that_measured_by_brute_force(options, extra, known):
    (rate,) = error_rates(options, [3], min_errors=2000, **extra)
    assert rate.wer == pytest.approx(known, rel=0.12)
    assert rate.wer < theory.union_bound(options.code, 3) < theory.hard_decoding(options.code, 3)


@pytest.mark.parametrize("point", [3, 3.0, np.float32(3), np.array(3), np.array([3]), "3"])
def test_one_point_needs_no_list(point):
    assert error_rates("m17", point, min_errors=1) == error_rates(M17, [3], min_errors=1)


@pytest.mark.parametrize("points", [None, "0:6:1", [[1, 2]], float("nan")])
def test_what_is_no_point_is_refused(points):
    with pytest.raises(InputError, match="Eb/N0 must be"):
        error_rates(M17, points)


def test_hard_decoding_of_the_perfect_code_meets_its_formula():
    (rate,) = error_rates(Options("hard-decoder", code="p25-23"), [4], min_errors=5000)
    assert rate.wer == pytest.approx(theory.hard_decoding(load_code("p25-23"), 4), rel=0.05)
    assert theory.hard_decoding(load_code("m17"), 4) == pytest.approx(4.35e-2, rel=0.02)


def test_the_counts_depend_on_the_seed_and_not_on_who_counts():
    alone = error_rates(M17, [2, 4], seed=5)
    assert error_rates(M17, [2, 4], seed=5, jobs=3) == alone
    assert error_rates(M17, [4], seed=5, executor=ThreadPoolExecutor(2)) == alone[1:]
    assert error_rates(M17, [2, 4], seed=6) != alone


def test_a_local_dask_cluster():
    cluster = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": None}
    with Client(**cluster) as client:
        assert error_rates(M17, [3], executor=client.get_executor()) == error_rates(M17, [3])


def test_the_rtl_in_the_loop_counts_the_same(need):
    need("c++")
    options = Options(code="m17", arch="wagner", cycles=64, soft_bits=3)
    assert error_rates(options, [2], simulator="verilator", jobs=2) == error_rates(options, [2])


def test_it_stops_at_the_word_cap_in_constant_memory():
    def peak(words):
        tracemalloc.start()
        (rate,) = error_rates(M17, [12], max_words=words)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert (rate.words, rate.word_errors, rate.wer_interval[0]) == (words, 0, 0)
        return size

    assert peak(600_001) < 1.2 * peak(150_000)


def test_wilsons_interval_matches_a_textbook_value():
    assert ErrorRate(0, 100, 10, 0, 1).wer_interval == pytest.approx((0.0552, 0.1744), abs=1e-4)
