"""Each part alone, against plain integers."""

from itertools import product

import pytest
from amaranth.hdl import Fragment, Module, Signal
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from golayhw.rtl.parts.add_compare_select import AddCompareSelect
from golayhw.rtl.parts.block import Block
from golayhw.rtl.parts.buffer import Ring, ShiftQueue
from golayhw.rtl.parts.delays import Delay, MemoryDelay, delay, hold
from golayhw.rtl.parts.gates import Minimum, Negate
from golayhw.rtl.parts.gather import Collect, Commute
from golayhw.rtl.parts.pipeline import Stage
from golayhw.rtl.parts.running import RunningBest
from golayhw.rtl.parts.select import Candidate, CompareSelect
from golayhw.rtl.parts.shell import Scheduler
from golayhw.rtl.parts.steps import StepCounter


def words_with_gaps(rng, steps, count):
    """`next_step` for each clock, and the clock of each word's first step."""
    numbers, firsts = [], []
    for gap in rng.choice([0, 0, 1, 3], count).tolist():
        numbers += [0] * (gap + 1)
        firsts.append(len(numbers))
        numbers += range(1, steps)
    return [*numbers, 0], firsts


@pytest.mark.parametrize("width", [1, 2, 5, 6])
def test_minimum_and_negation_on_every_value(width, run):
    pairs = list(product(range(1 << width), repeat=2))
    got = run(Minimum(width), [{"a": a, "b": b} for a, b in pairs])
    assert [(o["least"], o["b_wins"]) for o in got] == [(min(a, b), b < a) for a, b in pairs]
    pairs = list(product(range(1 << width), (0, 1)))
    got = run(Negate(width), [{"i": i, "enable": enable} for i, enable in pairs])
    assert [o["o"] for o in got] == [(-i if enable else i) % (1 << width) for i, enable in pairs]


def test_a_description_leaves_out_the_sentences_on_ports_that_a_block_lacks():
    class Adder(Block):
        """Adds `i`. `start` clears
        the sum. `o.sum` is the sum.

        `o.carry` is its overflow.
        """

    small = Adder({"i": In(4), "o": Out(data.StructLayout({"sum": 4}))})
    assert small.description == "Adds `i`. `o.sum` is the sum."
    whole = Adder({"start": In(1), "o": Out(data.StructLayout({"sum": 4, "carry": 1}))})
    assert whole.description.split() == Adder.__doc__.split()


def test_a_lighter_pipeline_keeps_its_share_of_the_ranks():
    assert [(Stage(0, stride) + 12).clock for stride in (1, 2, 4)] == [12, 6, 3]
    assert Stage(5, 4).after(1) == Stage(8, 4)


@pytest.mark.parametrize(("kind", "width"), [(Delay, 1), (Delay, 16), (MemoryDelay, 16)])
@pytest.mark.parametrize("clocks", [2, 5, 8, 16])
def test_a_delay_gives_its_input_back(kind, width, clocks, run, rng):
    values = rng.integers(0, 1 << width, 50).tolist()
    assert [o["o"] for o in run(kind(width, clocks), [{"i": v} for v in values])] == values


@pytest.mark.parametrize(("clocks", "steps"), [(1, 4), (3, 4), (4, 4), (9, 4), (23, 2), (35, 1)])
@pytest.mark.parametrize("memories", [False, True])
def test_a_steady_value_is_held_by_any_means(clocks, steps, memories, run, rng):
    class Held(Block):
        def build(self, m):
            needed = Stage(clocks, 1, memories)
            m.d.comb += self.o.eq(hold(m, "value", self.i, needed, self, steps))

    numbers, firsts = words_with_gaps(rng, steps, 30)
    rows = [{"start": int(number == 0), "i": 0} for number in numbers]
    for word, first in enumerate(firsts, 1):
        for row in rows[first : first + steps]:
            row["i"] = word
    got = run(Held({"i": In(16), "start": In(1), "o": Out(16)}), rows, clocks)
    for word, first in enumerate(firsts, 1):
        assert [o["o"] for o in got[first : first + steps]] == [word] * steps


def test_only_long_and_wide_delays_go_in_memories():
    def kinds(width, clocks, memories=True):
        m = Module()
        delay(m, "x", Signal(width), clocks, memories=memories)
        Fragment.get(m, None)
        return type(m.submodules.x_delay)

    assert [kinds(48, 4), kinds(48, 5), kinds(4, 12)] == [Delay, MemoryDelay, Delay]
    assert kinds(48, 5, memories=False) == Delay


def test_a_value_that_fills_only_one_of_two_memories_is_split(run, rng):
    class Split(Block):
        def build(self, m):
            m.d.comb += self.o.eq(delay(m, "x", self.i, 5, memories=True))
            assert (type(m.submodules.x_delay), type(m.submodules.x_rest_delay)) == (
                MemoryDelay,
                Delay,
            )

    values = rng.integers(0, 1 << 24, 20).tolist()
    got = run(Split({"i": In(24), "o": Out(24)}), [{"i": v} for v in values], 5)
    assert [o["o"] for o in got] == values


def candidates(rng, form, count):
    """Few distinct metrics, for ties."""
    rows = []
    for _ in range(count):
        metric, runner_up = sorted(rng.choice([0, 1, 2, form.bound - 1, form.bound], 2).tolist())
        fields = {
            "metric": metric,
            "tag": int(rng.integers(1 << form.tag_bits)),
            "runner_up": runner_up,
        }
        rows.append({name: fields[name] for name in form.layout.members})
    return rows


def best_of(offered, form, *, runner_up):
    index = min(range(len(offered)), key=lambda i: offered[i]["metric"])
    best = {"metric": offered[index]["metric"]}
    best["tag"] = index << form.tag_bits | offered[index].get("tag", 0)
    metrics = sorted(
        each[name] for each in offered for name in ("metric", "runner_up") if name in each
    )
    return best | ({"runner_up": metrics[1]} if runner_up else {})


def fields(value):
    return {name: value[name] for name, _ in value.shape()}


@pytest.mark.parametrize(
    ("count", "form", "runner_up", "split"),
    [
        (2, Candidate(62), True, False),
        (8, Candidate(62), False, False),
        (8, Candidate(62, 2), True, False),
        (4, Candidate(93, 3, True), True, True),
        (2, Candidate(93, 3), False, True),
    ],
)
def test_a_compare_tree_keeps_the_first_best(count, form, runner_up, split, begin, run, rng):
    rows = [candidates(rng, form, count) for _ in range(60)]
    got = run(
        CompareSelect(count, form, begin, runner_up=runner_up, split=split),
        [{"i": row} for row in rows],
    )
    assert [fields(o["o"]) for o in got] == [
        best_of(row, form, runner_up=runner_up) for row in rows
    ]


def test_an_add_compare_select_adds_to_the_runners_up_too(begin, run):
    paths = [{"metric": 61, "tag": 5, "runner_up": 62}, {"metric": 60, "tag": 2, "runner_up": 62}]
    block = AddCompareSelect(2, Candidate(62, 3, True), 31, begin, runner_up=True, split=True)
    rows = [{"paths": paths, "branch_metrics": each} for each in ([30, 31], [0, 31], [31, 0])]
    got = [o["survivor"] for o in run(block, rows)]
    assert [(x.metric, x.tag, x.runner_up) for x in got] == [(91, 5, 91), (61, 5, 62), (60, 10, 62)]


@pytest.mark.parametrize("carry_chain", [False, True])
def test_an_open_end_spares_the_last_stage(carry_chain, run, rng):
    form = Candidate(62, 1)
    tree = CompareSelect(4, form, Stage(), split=True, open_end=True, carry_chain=carry_chain)
    rows = [candidates(rng, form, 4) for _ in range(40)]
    got = run(tree, [{"i": row} for row in rows])
    assert tree.latency == 3
    assert [fields(o["o"]) for o in got] == [best_of(row, form, runner_up=False) for row in rows]


@pytest.mark.parametrize("bits", [1, 3])
def test_the_step_counter_starts_anew_with_each_word(bits, run, rng):
    numbers, _ = words_with_gaps(rng, 1 << bits, 20)
    got = run(StepCounter(bits), [{"start": int(number == 0)} for number in numbers])
    assert [o["next_step"] for o in got] == numbers


@pytest.mark.parametrize("carry_chain", [False, True])
@pytest.mark.parametrize("runner_up", [False, True])
def test_the_running_best_starts_anew_with_each_word(runner_up, carry_chain, run, rng):
    form, (numbers, firsts) = Candidate(93, 3, runner_up), words_with_gaps(rng, 4, 40)
    offered = candidates(rng, form, len(numbers))
    rows = [{"next_step": number, "i": each} for number, each in zip(numbers, offered)]
    got = run(RunningBest(form, 2, Stage(), carry_chain=carry_chain), rows)
    for first in firsts:
        wanted = best_of(offered[first : first + 4], form, runner_up=runner_up)
        assert fields(got[first + 3]["o"]) == wanted


@pytest.mark.parametrize("bits", [1, 2, 3])
@pytest.mark.parametrize(("kind", "source"), [(Collect, lambda t, j: j), (Commute, int.__xor__)])
def test_gathering_lines_up_a_round(kind, source, bits, run, rng):
    size = 1 << bits
    numbers, firsts = words_with_gaps(rng, 2 * size, 8)
    rows = [{"next_step": number % size, "i": clock} for clock, number in enumerate(numbers)]
    got = run(kind(data.ArrayLayout(8, 1), bits, Stage()), rows)
    for first, round_, t in product(firsts, (0, size), range(size)):
        at = first + round_
        assert list(got[at + t]["o"]) == [at + source(t, j) for j in range(size)]


@pytest.mark.parametrize("kind", [Ring, ShiftQueue])
@pytest.mark.parametrize("slots", [2, 4, 5])
def test_a_queue_holds_as_many_words_as_it_has_slots(kind, slots, run):
    filling = [{"i_payload": 10 + i, "i_valid": 1} for i in range(slots)]
    draining = [{"i_valid": 0}, *[{"o_ready": 1}] * (slots + 2)]
    got = run(kind(8, slots), filling + draining, 0)
    assert [o["o_valid"] for o in got].index(1) == kind.latency
    assert [o["o_payload"] for o in got[slots + 1 :] if o["o_valid"]] == [*range(10, 10 + slots)]


@pytest.mark.parametrize("steps", [1, 4])
def test_the_scheduler_lets_in_as_many_words_as_there_are_places(steps, run):
    rows = [{"valid": 1, "given": int(clock == 30)} for clock in range(50)]
    got = run(Scheduler(steps, 9, 3), rows, 0)
    taken = [clock for clock, o in enumerate(got) if o["ready"]]
    assert taken == [1, 1 + steps, 1 + 2 * steps, 32]
    assert [clock - 9 for clock, o in enumerate(got) if o["done"]] == taken
    if steps > 1:
        counted = {first + step: step for first in taken for step in range(steps)}
        assert [o["next_step"] for o in got] == [counted.get(clock, 0) for clock in range(50)]
