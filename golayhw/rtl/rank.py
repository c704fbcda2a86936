"""Many numbers that go through the same gates, written as one.

A decoder has hundreds of equal comparators. A rank keeps bit k of all its numbers in one vector,
so that a gate is written once for them all. The circuit is the same, but it is far quicker to
generate and to simulate.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, cached_property, reduce
from itertools import groupby, zip_longest
from operator import and_, or_, xor
from typing import Any, TypeAlias

from amaranth.hdl import Cat, Const, Mux, Value

_WORD = 64  # a simulator works on this many bits at once


@cache
def _layout(count: int) -> tuple[int, ...]:
    """Which number each bit of a vector belongs to.

    In bit-reversed order the even and the odd numbers are each one slice, at every level of a tree.
    """
    return tuple(sorted(range(count), key=lambda i: f"{i:016b}"[::-1]))


@cache
def _slots(count: int) -> tuple[int, ...]:
    """The inverse of `_layout`: which bit of a vector each number has."""
    return tuple(sorted(range(count), key=_layout(count).__getitem__))


def _gather(vector: Value, slots: Sequence[int]) -> Value:
    if list(slots) == list(range(len(vector))):
        return vector
    runs = [list(run) for _, run in groupby(enumerate(slots), lambda each: each[1] - each[0])]
    if 2 * len(vector) <= len(runs):
        # A few bits go to many places, so it is quicker to send each to all of its own at once.
        places = [sum(1 << i for i, s in enumerate(slots) if s == k) for k in range(len(vector))]
        return reduce(or_, (Mux(b, Const(to, len(slots)), 0) for b, to in zip(vector, places)))
    return Cat(vector[run[0][1] : run[-1][1] + 1] for run in runs)


class Rank:
    """Unsigned numbers of one width. Bit k of number i is `vectors[k][slots[i]]`.

    Slicing it and using gates on it does to each number what it would do to a `Value`. A `Value` on
    the right of a gate goes to all of them.
    """

    def __init__(self, vectors: Iterable[Value], slots: Sequence[int]) -> None:
        self.vectors, self.slots = list(vectors), slots

    @classmethod
    def from_planes(cls, planes: Iterable[Value], count: int) -> "Rank":
        return cls(planes, _slots(count))

    @cached_property
    def planes(self) -> list[Value]:
        """The vectors, in the order that all ranks of this count share."""
        slots = [self.slots[i] for i in _layout(len(self.slots))]
        return [_gather(vector, slots) for vector in self.vectors]

    def __len__(self) -> int:
        return len(self.vectors)

    def __getitem__(self, key: int | slice) -> "Rank":
        return Rank(
            self.vectors[key] if isinstance(key, slice) else [self.vectors[key]], self.slots
        )

    def __iter__(self) -> Iterator["Rank"]:
        return (self[k] for k in range(len(self)))

    def replicate(self, width: int) -> "Rank":
        return Rank(self.vectors * width, self.slots)

    def _gate(self, gate: Callable[[Value, Value], Value], other: "Bits") -> "Rank":
        count = len(self.slots)
        pairs = zip_longest(self.planes, _as_rank(other, count).planes, fillvalue=Const(0, count))
        return Rank.from_planes((gate(a, b) for a, b in pairs), count)

    def __and__(self, other: "Bits") -> "Rank":
        return self._gate(and_, other)

    def __or__(self, other: "Bits") -> "Rank":
        return self._gate(or_, other)

    def __xor__(self, other: "Bits") -> "Rank":
        return self._gate(xor, other)

    def __invert__(self) -> "Rank":
        return Rank.from_planes((~plane for plane in self.planes), len(self.slots))


# A `Rank`, or for a single number a plain `Value`, which has no static type.
Bits: TypeAlias = Any


def count_of(bits: Bits) -> int:
    return len(bits.slots) if isinstance(bits, Rank) else 1


def _as_rank(bits: Bits, count: int) -> Rank:
    if isinstance(bits, Rank):
        assert len(bits.slots) == count, "ranks of different counts"
        return bits
    return Rank.from_planes((bit.replicate(count) for bit in bits), count)


def take(bits: Bits, indices: Sequence[int]) -> Bits:
    """The numbers at these indices, in that order."""
    if len(indices) == count_of(bits) == 1:
        return bits
    rank = _as_rank(bits, count_of(bits))
    slots = [rank.slots[i] for i in indices]
    if len(slots) == 1:
        return Cat(vector[slots[0]] for vector in rank.vectors)
    return Rank(rank.vectors, slots)


def join(*parts: Bits) -> Bits:
    """`Cat`, for each number."""
    if (count := max(map(count_of, parts), default=1)) == 1:
        return Cat(parts)
    return Rank.from_planes((p for part in parts for p in _as_rank(part, count).planes), count)


def stack(groups: Sequence[Bits]) -> Rank:
    """The numbers of several equal groups, one group after another."""
    count = count_of(groups[0])
    ranks = [_as_rank(group, count) for group in groups]
    return Rank(
        map(Cat, zip(*(rank.planes for rank in ranks), strict=True)),
        [count * group + slot for group in range(len(groups)) for slot in _slots(count)],
    )


def _transpose(rows: Sequence[Value], stride: int) -> list[Value]:
    """In each run of `stride` bits, bit j of result k is bit k of row j.

    This is only wiring. Written as masks and shifts, it moves a word at a time in a simulator.
    """
    size = len(rows[0])
    rows = [*rows, *[Const(0, size)] * (stride - len(rows))]
    for step in (1 << level for level in range(stride.bit_length() - 1)):
        low = Const(sum(1 << i for i in range(size) if not i & step), size)
        high = Const(low.value << step, size)
        rows = [
            (rows[j - step] & high)[step:] | row & high
            if j & step
            else row & low | (rows[j + step] & low).shift_left(step)[:size]
            for j, row in enumerate(rows)
        ]
    return rows


def _stride(width: int, count: int) -> int | None:
    """The field in which to transpose these numbers, if there are enough of them for it to pay."""
    stride = 1 << (width - 1).bit_length()
    return stride if 1 < stride < min(count, _WORD) and count.bit_count() == 1 else None


def pack(numbers: Sequence[Value]) -> Bits:
    """Values of one width as a rank."""
    count, width = len(numbers), len(numbers[0])
    if count == 1:
        return numbers[0]
    if (stride := _stride(width, count)) is None:
        return stack(numbers)
    fields = [Cat(numbers[i], Const(0, stride - width)) for i in _layout(count)]
    words = [fields[start : start + _WORD] for start in range(0, count, _WORD)]
    parts = [_transpose([Cat(w[j::stride]) for j in range(stride)], stride)[:width] for w in words]
    return Rank.from_planes(map(Cat, zip(*parts)), count)


def unpack(bits: Bits, name: Callable[[Value], Any]) -> list[Value]:
    """The numbers of a rank. `name` makes a signal of a value that several of them share."""
    if not isinstance(bits, Rank):
        return [bits]
    size, width = len(bits.vectors[0]), len(bits)
    if (stride := _stride(width, size)) is None:
        return [take(bits, [i]) for i in range(count_of(bits))]
    fields = []
    for start in range(0, size, _WORD):
        rows = [vector[start : start + _WORD] for vector in bits.vectors]
        words = list(map(name, _transpose(rows, stride)))
        fields += [word[i:][:width] for i in range(0, len(rows[0]), stride) for word in words]
    return [fields[slot] for slot in bits.slots]
