"""Each box of the soft decoder alone, against plain integers."""

from itertools import combinations, product
from types import SimpleNamespace

import numpy as np
import pytest
from amaranth.lib import data

from golayhw import Options, load_code
from golayhw.code import gf2
from golayhw.rtl.parts.pipeline import Stage
from golayhw.rtl.soft.correlator import Correlator
from golayhw.rtl.soft.datapath import LANES
from golayhw.rtl.soft.margin import Margin, TetradGap
from golayhw.rtl.soft.pacing import Due
from golayhw.rtl.soft.recovery import Codeword, ErrorCount
from golayhw.rtl.soft.section import Section
from golayhw.rtl.soft.symbols import Likelihood, SoftInput
from golayhw.rtl.viterbi.butterflies import Butterflies


def correlate(soft, bits):
    return sum(-x if bit else x for x, bit in zip(soft, gf2.unpack(bits, len(soft)).tolist()))


def soft_rows(rng, count, width):
    """The largest sums, ties, and anything between."""
    kinds = [(-7, 7), (-1, 0, 1), range(-7, 8)]
    return [rng.choice(kinds[i % 3], width).tolist() for i in range(count)]


def named(soft):
    return {f"l{i}": value for i, value in enumerate(soft)}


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


def check_branch(got, soft, byte, twin):
    if not twin:
        whole = correlate(soft, byte)
        assert (got.cost, got.trace.sign) == (31 - abs(whole) // 2, whole < 0)
        assert list(got.trace.reliability) == [min(abs(whole), 15)]
        return
    left, right = correlate(soft[:4], byte >> 4), correlate(soft[4:], byte & 15)
    assert got.cost == 30 - abs(left) // 2 - abs(right) // 2
    assert list(got.trace.reliability) == [abs(left), abs(right)]
    assert got.slack == min(abs(left), abs(right))
    assert (got.trace.sign, got.trace.right_weaker) == (left < 0, abs(right) < abs(left))
    assert right == 0 or got.trace.parity == ((left < 0) != (right < 0))


@pytest.mark.parametrize("arch", ["viterbi", "wagner"])
def test_a_section_steps_through_the_branches_of_every_lane(arch, begin, run, rng):
    options = Options(arch=arch, cycles=4, margin=True)
    words = soft_rows(rng, 6, 8)
    rows = [{"llr": named(soft), "start": int(step == 3)} for soft in words for step in range(4)]
    got = run(Section(options, 1, Due(begin + 5, begin + 5)), [{"start": 1}, *rows])[1:]
    twin, branches = arch == "wagner", options.code.trellis.branches
    for clock, lane in product(range(len(rows)), range(2)):
        bytes_ = branches[2 * (clock % 4) + lane, :: 1 + twin].tolist()
        for branch, byte in zip(got[clock][f"lanes_{lane}"], bytes_, strict=True):
            check_branch(branch, words[clock // 4], byte, twin)


def test_a_twins_cost_can_follow_its_other_fields(begin, run, rng):
    options, words = Options(arch="wagner", margin=True), soft_rows(rng, 12, 8)
    section = Section(options, 2, Due(begin + 5, begin + 11))
    lag = section.cost_end.clock - section.end.clock
    got = run(section, [{"llr": named(soft)} for soft in words] + [{}] * lag)
    for clock, lane, b in product(range(len(words)), range(8), range(4)):
        early, late = (got[at][f"lanes_{lane}"][b] for at in (clock, clock + lag))
        branch = SimpleNamespace(cost=late.cost, slack=early.slack, trace=early.trace)
        check_branch(branch, words[clock], int(options.code.trellis.branches[lane, 2 * b]), True)


def test_butterflies_keep_the_first_cheaper_of_two_paths_for_all_costs(begin, run):
    rows = [(list(x[:2]), list(x[2:])) for x in product(range(8), range(8), range(4), range(4))]
    got = run(Butterflies(7, 3, 2, begin), [{"first": x, "second": y} for x, y in rows])
    for (first, second), o in zip(rows, got):
        for c in range(2):
            (path,) = o[f"paths_{c}"]
            assert (path.cost, path.tag) == min((first[a] + second[a ^ c], a) for a in range(2))


def random_branch(rng, twin):
    sign, parity, right_weaker = rng.integers(0, 2, 3).tolist()
    if not twin:
        return {"cost": int(rng.choice([3, 4, 5, 31])), "trace": {"sign": sign}}
    left, right = rng.choice([0, 1, 2, 27, 28], 2).tolist()
    trace = {"sign": sign, "parity": parity, "right_weaker": right_weaker}
    return {"cost": 30 - left // 2 - right // 2, "slack": min(left, right), "trace": trace}


def cheapest_route(sections, twin):
    routes = []
    for c, a in product(range(len(sections[0])), repeat=2):
        path = [branches[i] for branches, i in zip(sections, (a, a ^ c, c))]
        cost, traces = sum(b["cost"] for b in path), [dict(b["trace"]) for b in path]
        if twin and sum(trace["parity"] for trace in traces) % 2:
            weakest = min(range(3), key=lambda s: path[s]["slack"])
            cost += path[weakest]["slack"]
            traces[weakest]["parity"] ^= 1
            traces[weakest]["sign"] ^= not traces[weakest]["right_weaker"]
        if twin:
            a, c = 2 * a + traces[0]["parity"], 2 * c + traces[2]["parity"]
        routes.append((cost, c << 6 | a << 3 | gf2.pack(trace["sign"] for trace in traces)))
    return min(routes, key=lambda route: route[0])


@pytest.mark.parametrize(("arch", "cycles"), [("viterbi", 1), ("wagner", 1), ("wagner", 8)])
def test_a_lane_finds_its_first_cheapest_path(arch, cycles, begin, run, rng):
    lane, twin = LANES[arch](Options(arch=arch, cycles=cycles), begin), arch == "wagner"
    words = [
        [[random_branch(rng, twin) for _ in range(lane.span.ends)] for _ in range(3)]
        for _ in range(40)
    ]
    rows = [{} for _ in range(len(words) + lane.latency)]
    for s, name in enumerate(("first", "second", "third")):
        lead, cost_lead = (x.clock - begin.clock for x in (lane.due[s].fields, lane.due[s].cost))
        for clock, row in enumerate(rows):
            branches, costs = (words[(clock - x) % len(words)][s] for x in (lead, cost_lead))
            row[name] = [x | {"cost": y["cost"]} for x, y in zip(branches, costs)]
    got = [(o["o"].cost, o["o"].tag) for o in run(lane, rows)]
    assert got[: len(words)] == [cheapest_route(word, twin) for word in words]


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


def test_the_gap_is_the_cheapest_pair_of_tetrads_to_flip(begin, run, rng):
    rows = [(rng.choice([0, 3, 4, 28], 6).tolist(), i % 2) for i in range(40)]
    got = run(TetradGap(5, begin), [{"reliability": r, "mended": mended} for r, mended in rows])
    for (extra, mended), o in zip(rows, got):
        extra[np.argmin(extra)] *= -1 if mended else 1
        assert o["gap"] == min(a + b for a, b in combinations(extra, 2))


def test_the_margin_is_the_least_gap_and_saturates(begin, run, rng):
    variants = data.ArrayLayout(4, 3)
    rows = [
        (*sorted(rng.integers(0, 94, 2).tolist()), rng.integers(9, 16, 3).tolist())
        for _ in range(50)
    ]
    got = run(
        Margin(7, variants, 4, begin), [dict(zip(("cost", "second", "variants"), r)) for r in rows]
    )
    assert [o["margin"] for o in got] == [min(second - cost, *rest) for cost, second, rest in rows]
