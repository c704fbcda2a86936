"""A standard-cell library. Its cells are known by what they do, and never by their names."""

import gzip
import io
import os
import re
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import product
from operator import attrgetter
from pathlib import Path

from ..errors import InputError, ToolError, warn
from ..files.atomic import PathLike, protect
from ..tools import ToolFailedError
from .gating import ClockGate, clock_gate
from .liberty import Group, evaluate, join_lines, parse

MAX_BYTES = 250 * 10**6  # of one file, unpacked
# sky130's power-gating and probing cells, which no flow uses, though its file does not mark them.
DONT_USE = ("*lpflow_*", "*probe*")
_MARKS = ("dont_use", "pad_cell", "is_isolation_cell", "is_level_shifter", "always_on")
_NOT_TIMING = "power|current|ccs|receiver"  # most of a file, and of no use here
_NO_GATE = ("ff", "ff_bank", "latch", "latch_bank", "statetable", "bus", "bundle")
_NANOSECONDS = {"ps": 1e-3, "ns": 1, "us": 1e3}
_FEMTOFARADS = {"ff": 1, "pf": 1e3}


@dataclass(frozen=True)
class Cell:
    name: str
    area: float
    inputs: dict[str, float]  # each pin's capacitance
    outputs: dict[str, str]  # each pin's function
    flip_flop: dict[str, str] | None  # the attributes of its `ff` group
    points: int | None  # on the shortest side of a gate's delay tables; other cells have none
    clock_gate: ClockGate | None

    def pin(self, function: Callable[..., object], inputs: int) -> str | None:
        """The output that is this function of the cell's inputs, in their order."""
        if len(self.inputs) != inputs:
            return None
        rows = list(product((False, True), repeat=inputs))
        for name, expression in self.outputs.items():
            try:
                table = [evaluate(expression, dict(zip(self.inputs, row))) for row in rows]
            except LookupError:  # it depends on a state
                continue
            if table == [bool(function(*row)) for row in rows]:
                return name
        return None


def gates(cells: Iterable[Cell], inputs: int, function: Callable[..., object]) -> list[Cell]:
    """The cells whose one output is this function, smallest first."""
    fitting = [cell for cell in cells if len(cell.outputs) == 1 and cell.pin(function, inputs)]
    return sorted(fitting, key=lambda cell: (cell.area, cell.name))


def _pin_names(pin: Group) -> list[str]:
    return re.findall(r'[^\s",]+', pin.name)


def _check_gate(gate: Group, outputs: dict[str, str]) -> int:
    """Damage here would crash ABC. Returns the shortest side of the gate's tables, or 0."""
    levels = {name: False for pin in gate.all("pin", "pg_pin") for name in _pin_names(pin)}
    for function in outputs.values():
        try:
            evaluate(function, levels)
        except LookupError:
            raise ValueError(f"the function {function!r} of {gate.name} is damaged") from None
    sides = []
    for table in gate.within("^(cell_rise|cell_fall|rise_transition|fall_transition)$"):
        values = table.attributes.get("values", "")
        rows = [row.count(",") + 1 for row in values.split('"') if re.search(r"\d", row)]
        if len(set(rows)) != 1 or re.search(r'[^-+.\deE,"\s\\]', values):
            raise ValueError(f"a {table.kind} table of {gate.name} is damaged")
        sides += [len(rows), rows[0]]
    return min(sides, default=0)


def _cell(group: Group, usable: bool) -> Cell:
    def pins(direction: str, key: str) -> Iterator[tuple[str, str]]:
        for pin in group.all("pin"):
            if pin.attributes.get("direction") == direction:
                known = "" if "three_state" in pin.attributes else pin.attributes.get(key, "")
                yield from ((name, known) for name in _pin_names(pin))

    inputs = {name: float(load or 0) for name, load in pins("input", "capacitance")}
    outputs = {name: function for name, function in pins("output", "function") if function}
    gating = clock_gate(group)
    gate = usable and inputs and outputs and not gating and not group.all(*_NO_GATE)
    return Cell(
        group.name,
        float(group.attributes.get("area", 0)),
        inputs,
        outputs,
        next((each.attributes for each in group.all("ff")), None),
        _check_gate(group, outputs) if gate else None,
        gating,
    )


def _is_ordinary(group: Group) -> bool:
    """It has no mark against it, and its names can stand in any tool's script."""
    names = [group.name, *(name for pin in group.all("pin") for name in _pin_names(pin))]
    marked = any(group.attributes.get(mark, "").lower() == "true" for mark in _MARKS)
    return not marked and all(re.fullmatch(r"\w+", name, re.ASCII) for name in names)


def _unit(library: Group, key: str, default: str, scales: dict[str, float]) -> float:
    given = library.attributes.get(key, default)
    found = re.fullmatch(r'([\d.]+)[\s,"]*(\w+)', given.lower())
    if not found or found[2] not in scales:
        raise ValueError(f"its {key} is {given!r}")
    return float(found[1]) * scales[found[2]]


def _check_size(path: PathLike, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"cannot use {path}: it holds more than {MAX_BYTES // 10**6} MB, which is the limit "
            "for a Liberty file; give the library's NLDM version"
        )


def _read(path: PathLike) -> str:
    try:
        with Path(path).open("rb") as file:
            protect(os.fspath(path), file)
            _check_size(path, os.fstat(file.fileno()).st_size)
            data = bytearray()
            while piece := file.read(1 << 20):  # a pipe does not tell its size
                data += piece
                _check_size(path, len(data))
        if data.startswith(b"\x1f\x8b"):
            with gzip.open(io.BytesIO(data), "rb") as unpacked:
                _check_size(path, unpacked.seek(MAX_BYTES + 1))  # which keeps nothing in memory
            data[:] = gzip.decompress(data)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"cannot read {path}: its gzip data is damaged or cut short") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    text = re.sub(r"\r\n?", "\n", data.decode(encoding, "replace"))
    return join_lines(text.replace("\N{NBSP}", " "))


def _without(text: str, groups: Sequence[Group]) -> str:
    """The lines keep their numbers, for the sake of the tools' messages."""
    parts, at = [], 0
    for start, end in sorted(group.span for group in groups):
        parts += [text[at:start], "\n" * text.count("\n", start, end)]
        at = end
    return "".join(parts) + text[at:]


@dataclass(frozen=True)
class File:
    """One of a library's files, with only the cells that may be used, and only their timing.

    The tools read this copy, so neither a path nor a pattern ever reaches a script.
    """

    path: PathLike
    copy: str  # its name beside the scripts
    text: str
    cells: list[Cell]


class Library:
    def __init__(self, paths: Sequence[PathLike], dont_use: Sequence[str] = ()) -> None:
        self.name = " + ".join(Path(Path(path).name.removesuffix(".gz")).stem for path in paths)
        self.files: list[File] = []
        self.known: dict[str, Cell] = {}  # with those that are left out
        self.dont_use = dont_use
        for path in paths:
            text = _read(path)
            try:
                self._add(path, text)
            except ValueError as error:
                raise InputError(f"cannot use {path} as a Liberty file: {error}") from None
        self.cells = [cell for file in self.files for cell in file.cells]
        for pattern in dont_use:
            if not any(fnmatchcase(name, pattern) for name in self.known):
                warn(f"--dont-use {pattern} matches no cell of {self.name}")

    def _add(self, path: PathLike, text: str) -> None:
        library, cells, cuts = parse(text), list[Cell](), list[Group]()
        if not self.files:  # OpenSTA too takes its units from the first file
            self.nanoseconds = _unit(library, "time_unit", "1ns", _NANOSECONDS)
            self.femtofarads = _unit(library, "capacitive_load_unit", "1,pf", _FEMTOFARADS)
        for group in library.all("cell"):
            if group.name in self.known:
                raise ValueError(f"it has {group.name} again; give each file once, at one corner")
            unwanted = any(fnmatchcase(group.name, each) for each in (*DONT_USE, *self.dont_use))
            usable = _is_ordinary(group) and not unwanted
            self.known[group.name] = cell = _cell(group, usable)
            if usable:
                cells.append(cell)
                cuts += group.within(_NOT_TIMING)
            else:
                cuts.append(group)
        self.files.append(File(path, f"cells{len(self.files)}.lib", _without(text, cuts), cells))

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """A tool may find damage that `parse` cannot see. Then name the user's file."""
        try:
            yield
        except ToolError as error:
            message = str(error)
            if not isinstance(error, ToolFailedError) and "unreachable" not in message:
                raise  # neither a complaint nor one of ABC's assertions
            for file in self.files:
                message = message.replace(file.copy, str(file.path))
            raise InputError(
                f"cannot map to {self.name}, which may be damaged: {message}"
            ) from None

    def lacks(self, what: str) -> InputError:
        hint = "check --dont-use" if self.dont_use else "if it has several files, give each"
        return InputError(f"{self.name} has no {what} that may be used; {hint}")

    @property
    def coarsest(self) -> Cell:
        """The gate with the smallest delay tables, or with none."""
        return min(
            (cell for cell in self.cells if cell.points is not None), key=attrgetter("points")
        )

    @property
    def nand_area(self) -> float | None:
        """The unit of gate equivalents."""
        nands = gates(self.known.values(), 2, lambda a, b: not (a and b))
        return nands[0].area if nands else None

    @property
    def driver(self) -> Cell:
        """What drives each input of a core: the smallest inverter."""
        if not (inverters := gates(self.cells, 1, lambda a: not a)):
            raise self.lacks("inverter")
        return min(inverters, key=lambda cell: (cell.area, sum(cell.inputs.values())))

    def find_clock_gate(self) -> tuple[str, ClockGate]:
        """The name and the pins of the smallest."""
        for cell in sorted(self.cells, key=attrgetter("area", "name")):
            if cell.clock_gate:
                return cell.name, cell.clock_gate
        if barred := [name for name, cell in self.known.items() if cell.clock_gate]:
            cause = f"{barred[0]} is one, but the library or --dont-use bars it"
        else:
            cause = "it needs a latch_posedge cell whose enable is active high"
        raise InputError(f"{self.name} has no clock gate for --clock-gating: {cause}")

    @property
    def load(self) -> float:
        """What each output of a core drives: four of those, in the library's unit."""
        return 4 * sum(self.driver.inputs.values())
