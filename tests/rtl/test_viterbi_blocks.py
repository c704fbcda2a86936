"""Each box of the paper's decoder alone, against plain integers."""

from itertools import product

import pytest

from golayhw import Options
from golayhw.code import gf2
from golayhw.rtl.parts.select import Candidate
from golayhw.rtl.viterbi.branches import ViterbiSection
from golayhw.rtl.viterbi.compare_select_add import CompareSelectAdd
from golayhw.rtl.viterbi.lane import ViterbiLane
from tests.rtl.soft_values import correlate, named, soft_rows


def test_a_section_steps_through_the_branches_of_every_lane(begin, run, rng):
    options, words = Options(cycles=4, margin=True), soft_rows(rng, 6, 8)
    rows = [{"llr": named(soft), "next_step": step} for soft in words for step in (1, 2, 3, 0)]
    got = run(ViterbiSection(options, 1, begin + 4, whole=True), [{"next_step": 0}, *rows])[1:]
    for clock, lane in product(range(len(rows)), range(2)):
        bytes_ = options.code.trellis.branches[2 * (clock % 4) + lane].tolist()
        for branch, byte in zip(got[clock][f"lanes_{lane}"], bytes_, strict=True):
            whole = correlate(words[clock // 4], byte)
            assert (branch.branch_metric, branch.sign) == (31 - abs(whole) // 2, whole < 0)
            assert branch.reliability == min(abs(whole), 15)


@pytest.mark.parametrize("crossed", [False, True])
def test_comparing_before_adding_keeps_the_first_better_path_for_all_metrics(crossed, begin, run):
    block = CompareSelectAdd(3, Candidate(10, 1), begin, crossed=crossed)
    cases = list(product(product(range(8), repeat=2), product(range(4), repeat=2)))
    lag = (begin + 1).clock - begin.clock

    def port(early, late):
        low, high = (late[1] - late[0] + 8) % 4, (early[1] - early[0] + 8) // 4
        return {"even": early[0], "odd": early[1], "low": low, "high": high}

    rows = [
        dict(zip(("first", "second"), map(port, cases[clock - lag], case)))
        for clock, case in enumerate(cases + cases[:lag])
    ]
    for (first, second), o in zip(cases, run(block, rows)):
        best = min((first[a] + second[a ^ crossed], a) for a in range(2))
        assert (o["o"].metric, o["o"].tag) == best


def best_path(sections):
    paths = []
    for c, a in product(range(len(sections[2])), range(8)):
        taken = [branches[i] for branches, i in zip(sections, (a, a ^ c, c))]
        signs = gf2.pack(branch["sign"] for branch in taken)
        paths.append((sum(branch["branch_metric"] for branch in taken), c << 6 | a << 3 | signs))
    return min(paths)


@pytest.mark.parametrize("cycles", [1, 32])
def test_a_lane_finds_its_first_best_path(cycles, begin, run, rng):
    def branch():
        return {"branch_metric": int(rng.choice([3, 4, 5, 31])), "sign": int(rng.integers(2))}

    lane = ViterbiLane(Options(cycles=cycles), begin)
    words = [[[branch() for _ in range(n)] for n in (8, 8, len(lane.third))] for _ in range(40)]
    lag = lane.third_begin.clock - begin.clock
    rows = [
        {"first": first, "second": second, "third": words[clock - lag][2]}
        for clock, (first, second, _) in enumerate(words + words[:lag])
    ]
    got = [(o["o"].metric, o["o"].tag) for o in run(lane, rows)]
    assert got[: len(words)] == [best_path(word) for word in words]
