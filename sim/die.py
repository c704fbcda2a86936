"""The cells and the wires of a routed DEF file, in µm."""

import re
from dataclasses import dataclass
from itertools import pairwise

Point = tuple[float, float]


@dataclass(frozen=True)
class Net:
    pins: list[tuple[str, str]]  # each as its cell and its name; a port's cell is PIN
    segments: list[tuple[Point, Point]]

    @property
    def length(self) -> float:
        return sum(abs(x1 - x0) + abs(y1 - y0) for (x0, y0), (x1, y1) in self.segments)


@dataclass(frozen=True)
class Die:
    outline: tuple[Point, Point]
    cells: dict[str, tuple[Point, Point]]  # the lower left corner and the size; no filler
    nets: dict[str, Net]

    @property
    def size(self) -> Point:
        (left, bottom), (right, top) = self.outline
        return right - left, top - bottom


def _entries(text: str, section: str) -> list[str]:
    body = re.findall(rf"(?ms)^{section} \d+ ;$(.*?)^END {section}", text)[0]
    return re.split(r"(?m)^- ", body)[1:]


def _points(text: str, unit: int) -> list[Point]:
    """A star repeats the coordinate before it."""
    points: list[Point] = []
    for x, y in re.findall(r"\( (\S+) (\S+) \)", text):
        across = points[-1][0] if x == "*" else float(x) / unit
        up = points[-1][1] if y == "*" else float(y) / unit
        points.append((across, up))
    return points


def read_die(layout: str, lef: str) -> Die:
    unit = int(re.findall(r"UNITS DISTANCE MICRONS (\d+)", layout)[0])
    macros = re.findall(r"(?ms)^MACRO (\S+).*?SIZE (\S+) BY (\S+)", lef)
    sizes = {kind: (float(width), float(height)) for kind, width, height in macros}
    cells, nets = {}, {}
    for entry in _entries(layout, "COMPONENTS"):
        name, kind = entry.split()[:2]
        if kind != "FILL":
            cells[name] = _points(entry, unit)[0], sizes[kind]
    for entry in _entries(layout, "NETS"):
        pins, _, wiring = entry.partition("+ ROUTED")
        segments = [pair for path in wiring.split("NEW") for pair in pairwise(_points(path, unit))]
        nets[entry.split()[0]] = Net(re.findall(r"\( (\S+) (\S+) \)", pins), segments)
    lower, upper = _points(re.findall("DIEAREA.*", layout)[0], unit)
    return Die((lower, upper), cells, nets)
