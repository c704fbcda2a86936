"""A bounded sample of a file of any length."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..files.atomic import PathLike
from ..files.words import read_integers, read_soft
from ..model.options import OptionsLike, as_options

RUN = 8280  # values: a multiple of every code's length, so that a run keeps its alignment
WORDS = 20_000


def _spread(pieces: Iterable[NDArray[Any]], run: int, most: int) -> NDArray[Any]:
    """At most `most` evenly spaced runs. The spacing doubles whenever there are too many."""
    kept: list[NDArray[Any]] = []
    held, seen, step = np.empty(0), 0, 1
    for piece in pieces:
        held = np.concatenate([held, piece.ravel()])
        while len(held) >= run:
            if seen % step == 0:
                kept.append(held[:run].copy())
            if len(kept) > most:
                kept, step = kept[::2], 2 * step
            held, seen = held[run:], seen + 1
    return np.concatenate([*kept, held])


def sample_file(
    path: PathLike,
    options: OptionsLike,
    file_format: str = "auto",
    *,
    input_max: float | None = None,
    skip: int = 0,
    column: str | int | None = None,
) -> NDArray[Any]:
    """A flat array of about 20,000 words at most, in runs from across a file.

    For a decoder these are the soft values as they are written, and else the words as integers.
    """
    options = as_options(options)
    if column is not None or (skip and options.core != "decoder"):
        raise InputError("--column, and --skip for hard words, are not supported yet")
    n = options.code.n
    if options.core != "decoder":
        return _spread(read_integers(path, n, file_format), RUN // n, WORDS * n // RUN).astype(int)
    width = n if file_format in ("auto", "text") and str(path).endswith((".txt", ".csv")) else 1
    batches = read_soft(path, width, file_format, "uint8" if input_max else "int8")
    return _spread((batch.values for batch in batches), RUN, WORDS * n // RUN)[skip:]
