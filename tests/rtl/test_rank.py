"""A rank must do to each of its numbers what would be done to that number alone."""

import numpy as np
import pytest
from amaranth.hdl import Const, Module, Signal
from amaranth.sim import Simulator
from hypothesis import given
from hypothesis import strategies as st

from golayhw.rtl.pipeline import Pipeline, Wire
from golayhw.rtl.rank import count_of, join, pack, stack, take, unpack


def values_of(numbers):
    seen = []

    async def bench(ctx):
        seen.extend(ctx.get(number) for number in numbers)

    simulator = Simulator(Module())
    simulator.add_testbench(bench)
    simulator.run()
    return seen


def numbers_of(rank):
    return values_of([take(rank, [i]) for i in range(count_of(rank))])


def rank_of(numbers, width):
    return pack([Const(int(number), width) for number in numbers])


@pytest.mark.parametrize(
    ("count", "width"), [(1, 5), (3, 4), (8, 1), (8, 3), (16, 8), (24, 2), (32, 9), (128, 2)]
)
def test_each_number_keeps_its_place(count, width, rng):
    numbers = rng.integers(0, 1 << width, count)
    rank = rank_of(numbers, width)
    assert (count_of(rank), len(rank)) == (count, width)
    assert numbers_of(rank) == numbers.tolist()

    order = rng.integers(0, count, 10).tolist()
    taken = take(rank, order)
    assert values_of(unpack(taken, lambda value: value)) == numbers[order].tolist()


@given(st.sampled_from([2, 5, 8]), st.sampled_from([1, 2, 7, 32]), st.integers(0, 2**32))
def test_gates_act_on_each_number(sources, count, seed):
    rng = np.random.default_rng(seed)
    wide, narrow = rng.integers(0, 16, sources), rng.integers(0, 4, sources)
    i, j = rng.integers(0, sources, (2, count))
    a, b = take(rank_of(wide, 4), i.tolist()), take(rank_of(narrow, 2), j.tolist())
    result = join((~a | b) ^ Const(5, 3), a[1:3] & b[-1].replicate(2))
    x, y = wide[i], narrow[j]
    assert numbers_of(result) == ((15 - x | y) ^ 5 | (x >> 1 & 3 * (y >> 1)) << 4).tolist()


def test_groups_are_stacked_in_order():
    groups = [take(rank_of([1, 2, 3, 4], 3), order) for order in ([3, 0, 1, 2], [2, 2, 1, 0])]
    assert numbers_of(stack(groups)) == [4, 1, 2, 3, 3, 3, 2, 1]


def test_copies_of_a_number_share_its_delay_line():
    pipe = Pipeline()
    pair = pipe.register(pack([Signal(3), Signal(3)]), 0, "pair")
    many = Wire(take(pair.value, [0, 1] * 32), pair.stage)
    assert [len(vector) for vector in pipe.at(many, 5).vectors] == [2, 2, 2]
