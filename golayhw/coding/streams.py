"""Files through the model, in constant memory."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from numbers import Real

import numpy as np

from ..code.gf2 import Ints
from ..errors import InputError
from ..files.atomic import PathLike
from ..files.batch import Batch
from ..files.words import OF_BITS, read_integers, read_soft
from ..model.codec import Decoded, decode, encode, hard_decode
from ..model.options import Options, OptionsLike, as_options, not_applicable
from ..model.search import Array
from ..model.soft import LARGEST_REAL, checked_scale, fitted_scale, port_values, quantize
from ..signals.watch import Watch, range_flags


def _name(path: PathLike) -> str:
    return "standard input" if path == "-" else str(path)


def _refuse_outside_port(batch: Batch, options: Options) -> None:
    port, values = options.soft_range, batch.values
    fix = "raise --soft-bits, or give --scale"
    if values.min() >= 0:
        fix = f"for unsigned values give {range_flags(values.max(), options)}"
    elif options.soft_format == "unsigned":
        fix = "for signed values give --soft-format llr or logit"
    batch.refuse(
        (values < port[0]) | (values > port[-1]),
        f"is outside the {options.soft_bits}-bit range {port[0]} to {port[-1]}; {fix}",
    )


def _middle(input_max: float) -> float:
    """The erasure among values from 0 to `input_max`: 127 for 255, as at an unsigned port."""
    if not isinstance(input_max, Real) or not 0 < input_max < LARGEST_REAL:
        raise InputError(f"--input-max must be a positive number, not {input_max!r}")
    return input_max // 2 if input_max >= 3 and input_max % 2 == 1 else input_max / 2


def _rescaled(values: Array, options: Options, input_max: float, scale: float | None) -> Ints:
    """Port values for values from 0 to `input_max`. By default, full scale stays full scale."""
    middle = _middle(input_max)
    factor = options.max_soft / middle if scale is None else scale
    return port_values(
        quantize(middle - values, replace(options, soft_format="llr"), factor), options
    )


def _watch(path: PathLike, options: Options, scale: float | None, input_max: float | None) -> Watch:
    erasure = options.erasure / (1 if scale is None else checked_scale(scale))
    return Watch(options, _name(path), erasure if input_max is None else _middle(input_max))


def _soft_batches(
    path: PathLike, options: Options, file_format: str, input_max: float | None, watch: Watch
) -> Iterator[Batch]:
    # The bytes of a dump are soft values only if the options say that a value is a byte.
    byte = "uint8" if options.soft_format == "unsigned" else "int8" * (options.soft_bits == 8)
    for batch in read_soft(path, options.code.n, file_format, "uint8" if input_max else byte):
        batch.refuse(abs(batch.values) >= LARGEST_REAL, "is too large")
        if input_max is not None:
            outside = (batch.values < 0) | (batch.values > input_max)
            batch.refuse(outside, f"is outside 0 to --input-max {input_max:g}")
        watch.see(batch.values)
        yield batch


def _integers(path: PathLike, options: Options, file_format: str, **soft: object) -> Iterator[Ints]:
    for option, value in soft.items():
        if value is not None:
            raise not_applicable(option, options.core)
    bits = options.code.k if options.core == "encoder" else options.code.n
    with Watch(options, _name(path)) as watch:
        for words in read_integers(path, bits, file_format):
            if file_format not in OF_BITS:
                watch.see(words)
            yield words.astype(np.int64)


def encode_file(path: PathLike, options: OptionsLike, file_format: str = "auto") -> Iterator[Ints]:
    """The codewords of a file of messages, a batch at a time."""
    encoder = Options("encoder", code=options)
    for messages in _integers(path, encoder, file_format):
        yield encode(messages, encoder.code)


def decode_file(
    path: PathLike,
    options: OptionsLike,
    file_format: str = "auto",
    *,
    quantized: bool = False,
    scale: float | None = None,
    input_max: float | None = None,
) -> Iterator[Decoded]:
    """Decode a file, a batch at a time: hex words for a hard decoder, or else soft values.

    Soft values are decoded exactly as they are, unless they are `quantized` (so must be what the
    core's port takes) or a `scale` is given to round them to that. With `input_max`, they run from
    0 for a sure 0 to that for a sure 1, whatever the core's soft format.
    """
    options = as_options(options)
    if options.core == "hard-decoder":
        for words in _integers(path, options, file_format, input_max=input_max):
            yield hard_decode(words, options.code)
        return
    with _watch(path, options, scale, input_max) as watch:
        for batch in _soft_batches(path, options, file_format, input_max, watch):
            values = batch.values
            if input_max is not None and (quantized or scale is not None):
                values = _rescaled(values, options, input_max, scale)
            elif input_max is not None:
                values = port_values(_middle(input_max) - values, options)
            elif scale is not None:
                values = quantize(values, options, scale)
            elif quantized:
                batch.refuse(
                    values != np.rint(values), "is not a whole number; give --scale to round"
                )
                _refuse_outside_port(batch, options)
                values = values.astype(np.int64)
            elif options.soft_format == "unsigned":
                _refuse_outside_port(batch, options)
            yield decode(values, options)


def read_words(
    path: PathLike,
    options: OptionsLike,
    file_format: str = "auto",
    *,
    scale: float | None = None,
    input_max: float | None = None,
) -> Ints:
    """All of a file's words, as a core's input port takes them.

    Whole numbers go in as they are. Others are rounded by `quantize`, as are all with a `scale`.
    Values from 0 to an `input_max` are brought to the port's range.
    """
    options = as_options(options)
    if options.core != "decoder":
        words = _integers(path, options, file_format, scale=scale, input_max=input_max)
        return np.concatenate([np.empty(0, np.int64), *words])
    with _watch(path, options, scale, input_max) as watch:
        batches = list(_soft_batches(path, options, file_format, input_max, watch))
        values = np.concatenate([np.empty((0, options.code.n)), *(each.values for each in batches)])
        if input_max is not None:
            return _rescaled(values, options, input_max, scale)
        whole = np.array_equal(values, np.rint(values))
        if scale is None and (whole or options.soft_format == "unsigned"):
            for batch in batches:
                _refuse_outside_port(batch, options)
    if scale is None and whole:
        return values.astype(np.int64)
    if scale is None:
        scale = fitted_scale(values, options)
        logging.getLogger("golayhw").info("rounding the values with --scale %.3g", scale)
    return quantize(values, options, scale)
