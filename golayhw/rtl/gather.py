"""Above eight cycles, a lane's branches arrive over several steps. These blocks line them up.

The lane finishes the end states c of one group each step, and for those it needs every branch a
of the first section beside branch a + c of the second. Each metric is thus computed once.
"""

from collections.abc import Callable
from dataclasses import replace

from amaranth.hdl import Cat

from .branches import Branch
from .correlator import Step
from .logic import choose
from .pipeline import Pipeline, Wire
from .rank import stack, take


def _spread(pipe: Pipeline, group: Branch, copies: Callable[[Wire], list[Wire]]) -> Branch:
    """Make several groups of branches from one, field by field."""
    fields = {}
    for name, wire in group.wires().items():
        made = copies(pipe.delay(wire, group.stage))
        fields[name] = replace(made[0], value=stack([each.value for each in made]))
    return Branch(**fields)


def hold(pipe: Pipeline, branches: Branch, step: Step, bits: int) -> Branch:
    """Group j of the result is the group that arrived at step j of the round."""
    stage, steps = branches.stage, 1 << bits
    complete = pipe.register(Cat(step.at(stage - 1)[:bits]).all(), stage - 1, "complete").value

    def copies(wire: Wire) -> list[Wire]:
        taps = [pipe.at(wire, stage + age) for age in reversed(range(steps))]
        last = stage + steps - 1
        return [pipe.register(tap, last, "held", bound=wire.bound, enable=complete) for tap in taps]

    return _spread(pipe, branches, copies)


def commute(pipe: Pipeline, branches: Branch, step: Step, bits: int) -> Branch:
    """At step t, group j of the result is the group that arrived at step t XOR j of the round.

    Flipping one bit of t looks a fixed distance ahead or behind, so each further copy of the
    stream takes delays and one two-way choice, where a stored table would take an eight-way one.
    """

    def copies(wire: Wire) -> list[Wire]:
        streams = [wire]
        for bit in reversed(range(bits)):
            now = streams[0].stage + (1 << bit)
            behind = take(step.at(now)[bit], [0] * branches.count)
            doubled = []
            for stream in streams:
                crossed = choose(behind, pipe.at(stream, now + (1 << bit)), stream.value)
                crossed = Wire(pipe.lut(crossed), now, wire.bound)
                doubled += [pipe.delay(stream, now), crossed]
            streams = doubled
        return [pipe.delay(each, each.stage + 1) for each in streams]

    return _spread(pipe, branches, copies)
