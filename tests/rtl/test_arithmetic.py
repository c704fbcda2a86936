"""Each exact saving, on all inputs or at its bound."""

from itertools import product

import numpy as np
import pytest
from amaranth.hdl import Const, Signal, signed
from amaranth.sim import Simulator

from golayhw import Options, decode, load_code
from golayhw.code import gf2
from golayhw.model.channel import modulate
from golayhw.model.stimulus import mixed_words
from golayhw.rtl import arithmetic, comparators
from golayhw.rtl.bounds import largest_loss
from golayhw.rtl.logic import look_up
from golayhw.rtl.pipeline import Pipeline, Wire
from golayhw.rtl.rank import pack


def evaluate(pipe, inputs, outputs, cases):
    """The outputs for each case, with a new case every clock."""
    stage = max(wire.stage for wire in outputs) + 1
    values, seen = [pipe.at(wire, stage) for wire in outputs], []

    async def bench(ctx):
        for case in [*cases, *cases[:1] * stage]:
            for signal, value in zip(inputs, case):
                ctx.set(signal, int(value))
            seen.append((await ctx.tick().sample(*values))[2:])

    simulator = Simulator(pipe.elaborate(None))
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
    return [list(row) for row in seen[stage:]]


@pytest.mark.parametrize("bound", [None, 3])
def test_sums_that_share_a_carry_chain_do_not_disturb_each_other(bound):
    pipe, inputs = Pipeline(), [Signal(2) for _ in range(6)]
    a, b = Wire(pack(inputs[::2]), 0), Wire(pack(inputs[1::2]), 0)
    cases = np.array(list(product(range(4), repeat=6)))
    cases = cases[(cases[:, ::2] + cases[:, 1::2]).max(axis=1) <= (bound or 6)]
    rank = arithmetic.add_all(pipe, a, b, "sum", bound=bound)
    sums = [rank.take([i]) for i in range(3)]
    assert evaluate(pipe, inputs, sums, list(cases)) == (cases[:, ::2] + cases[:, 1::2]).tolist()


@pytest.mark.parametrize(("width", "compact"), [(1, False), (5, False), (6, False), (5, True)])
def test_comparisons(width, compact):
    pipe, a, b = Pipeline(compact=compact), Signal(width), Signal(width)
    less = comparators.less(pipe, b, a)
    later = comparators.less_later(pipe, Wire(b, 0), Wire(a, 0))
    outputs = [Wire(less, 0), later, Wire(comparators.least(pipe, a, b)[0], 0)]
    cases = list(product(range(1 << width), repeat=2))
    assert evaluate(pipe, [a, b], outputs, cases) == [[y < x, y < x, min(x, y)] for x, y in cases]


@pytest.mark.parametrize("top", [1, 7, 14])
def test_add_or_subtract_and_magnitude(top):
    pipe, subtract = Pipeline(), Signal()
    inputs = [Signal(signed(top.bit_length() + 1)) for _ in range(2)]
    a, b = (Wire(each, 0, top) for each in inputs)
    outputs = [arithmetic.add_or_subtract(pipe, a, b, op, "s") for op in (subtract, Const(1, 1))]
    outputs.append(Wire(arithmetic.magnitude(pipe, outputs[0]), 1))
    cases = list(product(range(-top, top + 1), range(-top, top + 1), (0, 1)))
    expected = [[x - y if s else x + y, x - y, abs(x - y if s else x + y)] for x, y, s in cases]
    assert evaluate(pipe, [*inputs, subtract], outputs, cases) == expected


def test_look_up_and_count_ones():
    pipe, index, bits = Pipeline(), Signal(3), Signal(8)
    outputs = [
        Wire(look_up(pipe, index, list(bits)), 0),
        arithmetic.count_ones(pipe, bits, 0, 4, "n"),
    ]
    cases = list(product(range(8), range(256)))
    assert evaluate(pipe, [index, bits], outputs, cases) == [
        [v >> i & 1, v.bit_count()] for i, v in cases
    ]


def test_a_twins_other_branch_costs_at_most_one_over_the_top():
    for left, right in product(range(32), repeat=2):
        assert (31 - left) // 2 + (31 - right) // 2 + min(left, right) <= 30 + 1


def test_all_correlations_of_a_block_share_their_lowest_bit(rng):
    correlations = rng.integers(-7, 8, (200, 8)) @ (1 - 2 * gf2.unpack(np.arange(256), 8)).T
    assert (correlations % 2 == correlations[:, :1] % 2).all()


@pytest.mark.parametrize("name", ["m17", "dcs", "dmr-20", "p25-18"])
def test_the_winners_loss_reaches_its_bound_and_its_errors_fit(name, rng):
    options, code = Options(code=name), load_code(name)
    deep_holes = 7 - 14 * gf2.unpack(code.coset_leaders, code.n)
    soft = np.concatenate([deep_holes, mixed_words(options, 20_000, rng).clip(-7, 7)])
    decoded = decode(soft, options)
    losses = np.maximum(0, -soft * modulate(code, decoded.message)).sum(axis=1)
    assert losses.max() == largest_loss(options)
    assert decoded.errors.max() <= code.n - code.k
