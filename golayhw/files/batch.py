"""Words in batches that remember where in the file each value came from."""

from bisect import bisect
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .binary import BATCH, Samples, note_left_over
from .source import Source
from .text import Row, row_error

Place = Callable[[int], str]  # of a value, by its flat index


@dataclass(frozen=True)
class Batch:
    values: NDArray[Any]  # a row for each word
    source: Source
    place: Place

    def refuse(self, bad: NDArray[np.bool_], problem: str) -> None:
        """Raise an error about the first value that `bad` marks, if there is one."""
        if bad.any():
            index = int(bad.argmax())
            raise self.source.error(self.place(index), f"{self.values.flat[index]:g} {problem}")


def _word(before: int, width: int, index: int) -> str:
    return f"word {(before + index) // width + 1}"


def _offset(first: int, size: int, index: int) -> str:
    return f"offset {first + index * size}"


def _line(numbers: list[int], ends: list[int], index: int) -> str:
    return f"line {numbers[bisect(ends, index)]}"


def array_batches(source: Source, arrays: Iterable[NDArray[Any]], width: int) -> Iterator[Batch]:
    done = 0
    for values in arrays:
        yield Batch(values, source, partial(_word, done, width))
        done += values.size


def sample_batches(
    samples: Samples, width: int, *, ragged: bool, hint: str = ""
) -> Iterator[Batch]:
    offset = samples.offset
    for values in samples.rows(width, ragged=ragged, hint=hint):
        yield Batch(values, samples.source, partial(_offset, offset, samples.size))
        offset += values.size * samples.size


def text_batches(
    source: Source,
    rows: Iterator[Row],
    width: int,
    parse: Callable[[list[str]], list[Any]],
    *,
    ragged: bool = False,
) -> Iterator[Batch]:
    """What `parse` makes of each row, cut into words of `width` values.

    If the input may be `ragged`, the values that are left at its end come as one shorter row.
    """
    values: list[Any] = []
    numbers: list[int] = []
    ends: list[int] = []
    enough = BATCH * width
    for number, fields in rows:
        if fields:
            try:
                values += parse(fields)
            except InputError as error:
                raise row_error(source, (number, fields), error) from None
            numbers.append(number)
            ends.append(len(values))
        if len(values) >= (enough if fields else width):
            whole = len(values) // width * width
            words = np.reshape(values[:whole], (-1, width))
            yield Batch(words, source, partial(_line, numbers, ends))
            kept = bisect(ends, whole)
            values, numbers = values[whole:], numbers[kept:]
            ends = [end - whole for end in ends[kept:]]
    if (spare := len(values) % width) and not ragged:
        problem = f"the last word has {spare} of its {width} values"
        raise source.error(f"line {numbers[-1]}", problem)
    if values:
        words = np.reshape(values, (-1, len(values) if spare else width))
        yield Batch(words, source, partial(_line, numbers, ends))


def _shifted(place: Place, by: int, index: int) -> str:
    return place(index + by)


def _after(first: list[str], place: Place, index: int) -> str:
    return first[index] if index < len(first) else place(index - len(first))


def skipping(batches: Iterable[Batch], skip: int) -> Iterator[Batch]:
    """The values after the first `skip`, with a row for each."""
    for batch in batches:
        gone = min(skip, batch.values.size)
        skip -= gone
        if gone < batch.values.size:
            place = partial(_shifted, batch.place, gone)
            yield Batch(batch.values.reshape(-1, 1)[gone:], batch.source, place)


def in_words(batches: Iterable[Batch], width: int, noun: str) -> Iterator[Batch]:
    """Values as words. After a skip the last word is seldom whole, so that is no error."""
    held = np.empty(0, np.uint8)
    places: list[str] = []
    for batch in batches:
        values = np.concatenate([held, batch.values.ravel()])
        place, whole = partial(_after, places, batch.place), len(values) // width * width
        if whole:
            yield Batch(values[:whole].reshape(-1, width), batch.source, place)
        held, places = values[whole:], [*map(place, range(whole, len(values)))]
    if held.size:
        note_left_over(batch.source, len(held), noun)
