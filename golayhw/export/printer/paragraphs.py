"""The order within each group: a value is computed above its first reader."""

from collections.abc import Callable

from .groups import grouped
from .items import Item, Items
from .tree import Instance, Origin, Paragraph, Part, Process, Wire, merged


def _shared(processes: list[Process]) -> list[Process]:
    """One for each clock and reset."""
    result = []
    for clock, reset in dict.fromkeys((each.clock, each.reset) for each in processes):
        alike = [each for each in processes if (each.clock, each.reset) == (clock, reset)]
        statements = [statement for each in alike for statement in each.statements]
        cleared = [statement for each in alike for statement in each.cleared]
        result.append(Process(clock, merged(statements), reset, cleared))
    return result


def paragraphs(items: Items, is_short: Callable[[Instance], bool]) -> list[Paragraph]:
    wires, groups = items.wires, grouped(items, is_short)
    place = {item: group for group in groups for item in group}
    mentioned = set(wires.ports)
    started: set[Item] = set()

    def position(field: Wire) -> tuple[str, int, str]:
        whole, start = wires.home.get(field.bits[0], (field, 0))
        return wires.name(whole), start, wires.name(field)

    def paragraph(group: list[Item]) -> Paragraph:
        parts: list[Part] = []

        def write(item: Item) -> None:
            if item in started:
                return
            started.add(item)
            for wire in item.reads:
                driver = items.driver.get(wire)
                if not driver or not driver.is_logic:
                    continue
                if place.get(driver, group) is group or not driver.note:
                    write(driver)
            mentioned.update(item.reads, item.drives)
            if not isinstance(item.part, Process):
                parts.append(item.part)

        fields = {wire for item in group for wire in item.reads if wire.origin == Origin.FIELD}
        for field in sorted(fields - mentioned, key=position):
            if mentioned.issuperset(items.driver[field].reads):
                write(items.driver[field])
        processes = [item.part for item in group if isinstance(item.part, Process)]
        outputs = [item for item in group if item.is_logic and item.drives[0].is_port]
        for item in group:
            if not (processes and item in outputs):
                write(item)
        parts += _shared(processes)
        for item in outputs:
            write(item)
        return Paragraph(group[0].note, parts)

    return [each for each in map(paragraph, groups) if each.parts]
