"""A library's integrated clock gates: a latch for the enable, and an AND with the clock."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from .liberty import Group, evaluate


@dataclass(frozen=True)
class ClockGate:
    """The pins of a cell that passes a rising edge if `enable` was high just before it."""

    clock: str
    enable: str
    output: str
    tests: tuple[str, ...]  # which open the gate for a scan, and are tied low


def _next_state(table: Group, pins: Mapping[str, bool]) -> dict[str, bool]:
    """A `statetable` has rows of `inputs : state : next state`, and the first that fits counts."""
    inputs, nodes = (names.split() for names in re.split(r'"?\s*,\s*"?', table.name))
    for row in table.attributes["table"].split(","):
        wanted, _, after = (part.split() for part in row.split(":"))
        for side in (0, -1):  # `L/H` stands for two rows
            levels = [level.split("/")[side] for level in wanted]
            if all(level in ("-", "LH"[pins[name]]) for name, level in zip(inputs, levels)):
                return {node: level.split("/")[side] == "H" for node, level in zip(nodes, after)}
    return {}


def _latched(cell: Group, pins: Mapping[str, bool]) -> dict[str, bool]:
    """What the cell's latch takes from these inputs, under each of its names."""
    state: dict[str, bool] = {}
    for table in cell.all("statetable"):
        state |= _next_state(table, pins)
    for latch in cell.all("latch"):
        value = evaluate(latch.attributes["data_in"], pins)
        state |= dict(zip(re.findall(r"\w+", latch.name), (value, not value)))
    for pin in cell.all("pin"):
        if pin.attributes.get("internal_node") in state:
            state[pin.name] = state[pin.attributes["internal_node"]]
    return state


def _contradicted(cell: Group, gate: ClockGate) -> bool:
    """The marks on the pins do not tell their polarity, but a cell's function does."""
    [output] = [pin.attributes for pin in cell.all("pin") if pin.name == gate.output]
    try:
        function = output.get("state_function") or output["function"]
        for enabled in (False, True):
            pins = dict.fromkeys([gate.clock, *gate.tests], False) | {gate.enable: enabled}
            pins |= _latched(cell, pins)
            if evaluate(function, pins) or evaluate(function, pins | {gate.clock: True}) != enabled:
                return True
    except (LookupError, ValueError):  # it gives no function, and so the marks must do
        return False
    return False


def clock_gate(cell: Group) -> ClockGate | None:
    if not cell.attributes.get("clock_gating_integrated_cell", "").startswith("latch_posedge"):
        return None

    def marked(role: str) -> list[str]:
        key = f"clock_gate_{role}_pin"
        return [pin.name for pin in cell.all("pin") if pin.attributes.get(key) == "true"]

    clock, enable, output, tests = map(marked, ("clock", "enable", "out", "test"))
    inputs = {pin.name for pin in cell.all("pin") if pin.attributes.get("direction") == "input"}
    if not len(clock) == len(enable) == len(output) == 1 or inputs != {*clock, *enable, *tests}:
        return None
    gate = ClockGate(clock[0], enable[0], output[0], tuple(tests))
    return None if _contradicted(cell, gate) else gate
