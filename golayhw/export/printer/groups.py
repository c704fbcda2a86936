"""Which items stand together under one comment, and in what order."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

from .items import Item, Items
from .tree import Instance, Origin

Node = TypeVar("Node")


def _closure(edges: Mapping[Node, Iterable[Node]]) -> dict[Node, set[Node]]:
    """All that can be reached from each node."""
    reached = {}
    for node in edges:
        seen: set[Node] = set()
        pending = [node]
        while pending:
            new = set(edges[pending.pop()]) - seen
            seen |= new
            pending += new
        reached[node] = seen
    return reached


def _adopt(items: Items, feeders: Mapping[Item, list[Item]]) -> None:
    """Logic with no note of its own takes that of its readers, or an output that of its sources."""
    readers = defaultdict(list)
    for item, drivers in feeders.items():
        for driver in drivers:
            readers[driver].append(item)
    for item in sorted(items.all, key=lambda item: -item.order):
        notes = {reader.note for reader in readers[item]}
        if item.note or item.is_clocked:
            continue
        if not any(wire.is_port for wire in item.drives):
            item.note = notes.pop() if len(notes) == 1 else ""
        elif item.is_logic and len(notes := {each.note for each in feeders[item]}) == 1:
            item.note = notes.pop()


def _by_note(placed: list[Item], upstream: Mapping[Item, set[Item]]) -> list[list[Item]]:
    """A note heads a new group where the data has been elsewhere since its last, loops aside."""
    groups: list[list[Item]] = []
    latest: dict[str, list[Item]] = {}
    for item in placed:
        group = latest.get(item.note, [])
        others = [each for each in placed if each in upstream[item] and each.note != item.note]
        elsewhere = any(
            member in upstream[other] and member not in upstream[member]
            for other in others
            for member in group
        )
        if not item.note or not group or elsewhere:
            group = latest[item.note] = []
            groups.append(group)
        group.append(item)
    return sorted(groups, key=lambda group: group[-1].order)


def grouped(items: Items, is_short: Callable[[Instance], bool]) -> list[list[Item]]:
    """In the source's order, but a group waits for those that feed it, unless it feeds them too.

    Fields and temporaries are in none: they go with their first readers.
    """
    feeders = {
        item: [items.driver[wire] for wire in item.reads if wire in items.driver]
        for item in items.all
    }
    upstream = _closure(feeders)
    _adopt(items, feeders)
    placed = [
        item
        for item in sorted(items.all, key=lambda item: item.order)
        if not (item.is_logic and item.drives[0].origin >= Origin.FIELD)
    ]
    groups = _by_note(placed, upstream)
    place = {item: index for index, group in enumerate(groups) for item in group}
    before = _closure(
        {
            index: {place[each] for item in group for each in upstream[item] if each in place}
            for index, group in enumerate(groups)
        }
    )
    done: dict[int, None] = {}

    def visit(index: int) -> None:
        for other in sorted(before[index]):
            if other not in done and index not in before[other]:
                visit(other)
        done[index] = None

    for index in range(len(groups)):
        visit(index)

    def is_slight(item: Item) -> bool:
        """Two such need no blank line between them."""
        return not item.note and (not isinstance(item.part, Instance) or is_short(item.part))

    joined: list[list[Item]] = []
    for group in (groups[index] for index in done):
        if joined and is_slight(joined[-1][-1]) and is_slight(group[0]):
            joined[-1] += group
        else:
            joined.append(group)
    return joined
