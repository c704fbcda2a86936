"""Files through the model, in constant memory."""

import logging
from collections.abc import Iterator

import numpy as np

from ..code.gf2 import Ints
from ..files.atomic import PathLike
from ..files.words import Batch, read_integers, read_soft
from .codec import Decoded, decode, encode, hard_decode
from .options import Options, OptionsLike, as_options, not_applicable
from .soft import LARGEST_REAL, checked_scale, fitted_scale, quantize


def _refuse_outside_port(batch: Batch, options: Options, fix: str) -> None:
    port = options.soft_range
    outside = (batch.values < port[0]) | (batch.values > port[-1])
    batch.refuse(
        outside, f"is outside the {options.soft_bits}-bit range {port[0]} to {port[-1]}; {fix}"
    )


def _soft_batches(path: PathLike, options: Options, file_format: str) -> Iterator[Batch]:
    for batch in read_soft(path, options.code.n, file_format):
        batch.refuse(abs(batch.values) >= LARGEST_REAL, "is too large")
        yield batch


def encode_file(path: PathLike, options: OptionsLike, file_format: str = "auto") -> Iterator[Ints]:
    """The codewords of a file of messages, a batch at a time."""
    options = as_options(options, "encoder")
    for messages in read_integers(path, options.code.k, file_format):
        yield encode(messages, options.code)


def decode_file(
    path: PathLike,
    options: OptionsLike,
    file_format: str = "auto",
    *,
    quantized: bool = False,
    scale: float | None = None,
) -> Iterator[Decoded]:
    """Decode a file, a batch at a time: hex words for a hard decoder, or else soft values.

    Soft values are decoded exactly as they are, unless they are `quantized` (so must be what the
    core's port takes) or a `scale` is given to round them to that.
    """
    options = as_options(options)
    if options.core == "hard-decoder":
        for words in read_integers(path, options.code.n, file_format):
            yield hard_decode(words, options.code)
        return
    if scale is not None:
        checked_scale(scale)
    for batch in _soft_batches(path, options, file_format):
        values = batch.values
        if scale is not None:
            values = quantize(values, options, scale)
        elif quantized:
            batch.refuse(values != np.rint(values), "is not a whole number; give --scale to round")
            _refuse_outside_port(batch, options, "raise --soft-bits, or give --scale")
            values = values.astype(np.int64)
        elif options.soft_format == "unsigned":
            _refuse_outside_port(batch, options, "give the width with --soft-bits")
        yield decode(values, options)


def read_words(
    path: PathLike, options: OptionsLike, file_format: str = "auto", *, scale: float | None = None
) -> Ints:
    """All of a file's words, as a core's input port takes them.

    Whole numbers go in as they are. Others are rounded by `quantize`, as are all with a `scale`.
    """
    options = as_options(options)
    if options.core != "decoder":
        if scale is not None:
            raise not_applicable("scale", options.core)
        bits = options.code.k if options.core == "encoder" else options.code.n
        return np.concatenate([np.empty(0, np.int64), *read_integers(path, bits, file_format)])
    batches = list(_soft_batches(path, options, file_format))
    values = np.concatenate([np.empty((0, options.code.n)), *(each.values for each in batches)])
    whole = np.array_equal(values, np.rint(values))
    if scale is None and (whole or options.soft_format == "unsigned"):
        for batch in batches:
            _refuse_outside_port(batch, options, "raise --soft-bits, or give --scale")
    if scale is None and whole:
        return values.astype(np.int64)
    if scale is None:
        scale = fitted_scale(values, options)
        logging.getLogger("golayhw").info("rounding the values with --scale %.3g", scale)
    return quantize(values, options, scale)
