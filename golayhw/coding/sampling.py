"""A bounded sample of a file of any length."""

import logging
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..files.atomic import PathLike
from ..files.batch import Batch
from ..files.formats import Reading
from ..files.selection import Column
from ..files.words import read_hard
from ..model.options import OptionsLike, as_options, not_applicable
from ..signals.analysis import RUN
from .streams import written_values

WORDS = 20_000


def _affordable(batches: Iterator[Batch], most: int) -> Iterator[NDArray[Any]]:
    """The values. Text is slow to read and a pipe may never end, so those stop after `most`."""
    left = most
    for batch in batches:
        values, source = batch.values.ravel(), batch.source
        if len(values) > left and (source.pipe or source.start):
            logging.getLogger("golayhw").info("%s is long, so only its start was read", source.name)
            yield values[:left]
            return
        left -= len(values)
        yield values


def _spread(pieces: Iterable[NDArray[Any]], run: int, most: int) -> NDArray[Any]:
    """At most `most` evenly spaced runs. The spacing doubles whenever there are too many."""
    kept: dict[int, list[NDArray[Any]]] = {}
    seen, step = 0, 1
    for piece in pieces:
        end = seen + len(piece)
        for index in range(seen // run, -(-end // run)):
            if index // step >= most:
                step *= 2
                kept = {i: parts for i, parts in kept.items() if i % step == 0}
            if index % step == 0:
                part = piece[max(0, index * run - seen) : (index + 1) * run - seen]
                kept.setdefault(index, []).append(part.astype(np.float64))
        seen = end
    return np.concatenate([np.empty(0), *(part for parts in kept.values() for part in parts)])


def sample_file(
    path: PathLike,
    options: OptionsLike,
    file_format: str = "auto",
    *,
    input_max: float | None = None,
    skip: int = 0,
    column: Column | None = None,
) -> NDArray[Any]:
    """A flat array of about 20,000 words at most, in runs from across a file.

    For a decoder these are the soft values as they are written, and else the words as integers.
    """
    options, reading = as_options(options), Reading(file_format, skip, column, any_length=True)
    code, runs = options.code, WORDS * options.code.n // RUN
    if options.core == "decoder":
        batches = written_values(path, options, reading, input_max)
        run = RUN - RUN % code.n
        return _spread(_affordable(batches, runs * run), run, runs)
    if input_max is not None:
        raise not_applicable("input_max", options.core)
    batches = read_hard(path, code.k if options.core == "encoder" else code.n, reading)
    run = RUN // code.n
    return _spread(_affordable(batches, runs * run), run, runs).astype(np.int64)
