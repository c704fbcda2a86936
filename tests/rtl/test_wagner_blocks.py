"""Each box of the decoder with Wagner's rule alone, against plain integers."""

from itertools import combinations, product
from types import SimpleNamespace

import numpy as np
import pytest

from golayhw import Options
from golayhw.code import gf2
from golayhw.rtl.wagner.lane import WagnerLane
from golayhw.rtl.wagner.margin import TetradGap
from golayhw.rtl.wagner.section import WagnerSection
from tests.rtl.soft_values import correlate, named, soft_rows


def check_pair(got, soft, byte):
    left, right = correlate(soft[:4], byte >> 4), correlate(soft[4:], byte & 15)
    assert got.branch_metric == 30 - abs(left) // 2 - abs(right) // 2
    assert list(got.trace.reliability) == [abs(left), abs(right)]
    assert got.flip_cost == min(abs(left), abs(right))
    assert (got.trace.sign, got.trace.right_weaker) == (left < 0, abs(right) < abs(left))
    assert right == 0 or got.trace.parity == ((left < 0) != (right < 0))


def test_a_section_steps_through_the_pairs_of_every_lane(begin, run, rng):
    options, words = Options(arch="wagner", cycles=4, margin=True), soft_rows(rng, 6, 8)
    rows = [{"llr": named(soft), "next_step": step} for soft in words for step in (1, 2, 3, 0)]
    section = WagnerSection(options, 1, begin + 5, begin + 5, whole=True)
    got = run(section, [{"next_step": 0}, *rows])[1:]
    for clock, lane in product(range(len(rows)), range(2)):
        bytes_ = options.code.trellis.branches[2 * (clock % 4) + lane, ::2].tolist()
        for pair, byte in zip(got[clock][f"lanes_{lane}"], bytes_, strict=True):
            check_pair(pair, words[clock // 4], byte)


def test_a_pairs_metric_can_follow_its_other_fields(begin, run, rng):
    options, words = Options(arch="wagner", margin=True), soft_rows(rng, 12, 8)
    section = WagnerSection(options, 2, begin + 5, begin + 11, whole=False)
    lag = section.metrics_end.clock - section.end.clock
    got = run(section, [{"llr": named(soft)} for soft in words] + [{}] * lag)
    for clock, lane, b in product(range(len(words)), range(8), range(4)):
        early, late = (got[at][f"lanes_{lane}"][b] for at in (clock, clock + lag))
        pair = SimpleNamespace(
            branch_metric=late.branch_metric, flip_cost=early.flip_cost, trace=early.trace
        )
        check_pair(pair, words[clock], int(options.code.trellis.branches[lane, 2 * b]))


def random_pair(rng):
    trace = dict(zip(("sign", "parity", "right_weaker"), rng.integers(0, 2, 3).tolist()))
    left, right = rng.choice([0, 1, 2, 27, 28], 2).tolist()
    metric = 30 - left // 2 - right // 2
    return {"branch_metric": metric, "flip_cost": min(left, right), "trace": trace}


def best_path(sections):
    paths = []
    for c, a in product(range(4), repeat=2):
        taken = [pairs[i] for pairs, i in zip(sections, (a, a ^ c, c))]
        metric, traces = sum(x["branch_metric"] for x in taken), [dict(x["trace"]) for x in taken]
        if sum(trace["parity"] for trace in traces) % 2:
            weakest = min(range(3), key=lambda s: taken[s]["flip_cost"])
            metric += taken[weakest]["flip_cost"]
            traces[weakest]["parity"] ^= 1
            traces[weakest]["sign"] ^= not traces[weakest]["right_weaker"]
        a, c = 2 * a + traces[0]["parity"], 2 * c + traces[2]["parity"]
        paths.append((metric, c << 6 | a << 3 | gf2.pack(trace["sign"] for trace in traces)))
    return min(paths, key=lambda path: path[0])


@pytest.mark.parametrize("cycles", [1, 8])
def test_a_lane_finds_its_first_best_path(cycles, begin, run, rng):
    lane = WagnerLane(Options(arch="wagner", cycles=cycles), begin)
    words = [[[random_pair(rng) for _ in range(4)] for _ in range(3)] for _ in range(40)]
    rows = [{} for _ in range(len(words) + lane.latency)]
    for s, name in enumerate(("first", "second", "third")):
        lags = [x[s].clock - begin.clock for x in (lane.pairs_begin, lane.metrics_begin)]
        for clock, row in enumerate(rows):
            pairs, metrics = (words[(clock - lag) % len(words)][s] for lag in lags)
            row[name] = [x | {"branch_metric": y["branch_metric"]} for x, y in zip(pairs, metrics)]
    got = [(o["o"].metric, o["o"].tag) for o in run(lane, rows)]
    assert got[: len(words)] == [best_path(word) for word in words]


def test_the_gap_is_the_best_two_tetrads_to_flip(begin, run, rng):
    rows = [(rng.choice([0, 3, 4, 28], 6).tolist(), i % 2) for i in range(40)]
    got = run(TetradGap(5, begin), [{"reliability": r, "mended": mended} for r, mended in rows])
    for (extra, mended), o in zip(rows, got):
        extra[np.argmin(extra)] *= -1 if mended else 1
        assert o["gap"] == min(a + b for a, b in combinations(extra, 2))
