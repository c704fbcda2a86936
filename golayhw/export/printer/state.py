"""Registers and memories."""

from collections.abc import Iterable
from dataclasses import dataclass

from .operators import Bits, Cell, parameter, split


@dataclass(eq=False)
class AsyncReset:
    line: Bits
    low: bool
    value: Bits


@dataclass(eq=False)
class Register:
    clock: Bits
    value: Bits
    next: Bits
    initial: Bits = ()  # none on a chip, or at a memory's output, as in a block RAM
    reset: AsyncReset | None = None  # a synchronous one is part of `next`


@dataclass(eq=False)
class Write:
    clock: Bits
    enable: Bits
    address: Bits
    data: Bits


@dataclass(eq=False)
class Memory:
    name: str
    width: int
    rows: int  # each starts at 0
    writes: list[Write]


def memory_ports(cell: Cell, nets: dict[str, Bits], side: str) -> Iterable[tuple[Bits, ...]]:
    """The clock, enable, address and data of each port of the `side` RD or WR."""
    ports = parameter(cell, f"{side}_PORTS")
    return zip(*(split(nets[f"{side}_{role}"], ports) for role in ("CLK", "EN", "ADDR", "DATA")))


def memory_of(name: str, cell: Cell, nets: dict[str, Bits]) -> Memory:
    writes = [
        Write(clock, enables[:1], address, data)
        for clock, enables, address, data in memory_ports(cell, nets, "WR")
    ]
    whole_rows = len(set(nets["WR_EN"])) <= len(writes)
    if (
        "1" in cell["parameters"]["INIT"]
        or not whole_rows
        or parameter(cell, "RD_TRANSPARENCY_MASK")
    ):
        raise NotImplementedError(f"the printer cannot write a memory such as {name}")
    return Memory(name, parameter(cell, "WIDTH"), parameter(cell, "SIZE"), writes)
