"""Files and pipes through the model, in constant memory."""

import logging
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..code.gf2 import Ints
from ..files.atomic import PathLike
from ..files.batch import Batch
from ..files.formats import OF_BITS, Reading
from ..files.selection import Column
from ..files.words import read_hard, read_soft
from ..model.codec import Decoded, decode, encode, hard_decode
from ..model.options import CHOICES, Options, OptionsLike, as_options, not_applicable
from ..model.search import Array
from ..model.soft import LARGEST_REAL, checked_scale, fitted_scale, port_values, quantize
from ..signals.levels import input_middle
from ..signals.monitor import Monitor
from ..signals.rounding import Rounding
from ..signals.watch import Watch, range_flags


def _name(path: PathLike) -> str:
    return "standard input" if path == "-" else str(path)


def _refuse_outside_port(batch: Batch, options: Options) -> None:
    port, values = options.soft_range, batch.values
    outside = (values < port[0]) | (values > port[-1])
    if not outside.any():
        return
    if values.min() >= 0:
        fix = f"for unsigned values give {range_flags(values.max(), options)}"
    elif options.soft_format == "unsigned":
        fix = "for signed values give --soft-format llr or logit"
    else:
        fix = f"give --scale {fitted_scale(values, options):.3g}"
        bits = int(max(values.max(), -1 - values.min())).bit_length() + 1
        if bits in CHOICES["soft_bits"]:
            fix += f", or raise --soft-bits to {bits}"
    batch.refuse(
        outside, f"is outside the {options.soft_bits}-bit range {port[0]} to {port[-1]}; {fix}"
    )


def _rounded(
    values: Array, options: Options, scale: float | None, input_max: float | None, seen: Rounding
) -> Ints:
    """Port values. For values from 0 to `input_max`, by default full scale stays full scale."""
    if input_max is None:
        rounded = quantize(values, options, scale)
        if options.soft_format != "unsigned":  # whose 0 is a sure value
            seen.see(values, rounded)
        return rounded
    middle = input_middle(input_max)
    soft, factor = middle - values, options.max_soft / middle if scale is None else scale
    rounded = quantize(soft, replace(options, soft_format="llr"), factor)
    seen.see(soft, rounded)
    return port_values(rounded, options)


def _watch(path: PathLike, options: Options, scale: float | None, input_max: float | None) -> Watch:
    erasure = options.erasure / (1 if scale is None else checked_scale(scale))
    return Watch(options, _name(path), erasure if input_max is None else input_middle(input_max))


def written_values(
    path: PathLike, options: Options, reading: Reading, input_max: float | None
) -> Iterator[Batch]:
    """A file's soft values as they are written. With `any_length`, they are not cut into words."""
    port = options.soft_range
    # The bytes of a dump are soft values only if the options say that a value is a byte.
    byte = "int8" if options.soft_bits == 8 else ""
    if input_max is not None:
        input_middle(input_max)
        byte, port = "uint8", range(len(port))
    elif options.soft_format == "unsigned":
        byte = "uint8"
    for batch in read_soft(
        path,
        options.code.n,
        reading.file_format,
        byte,
        port=port,
        skip=reading.skip,
        column=reading.column,
        flat=reading.any_length,
    ):
        low, high = float(batch.values.min()), float(batch.values.max())
        if max(high, -low) >= LARGEST_REAL:
            batch.refuse(abs(batch.values) >= LARGEST_REAL, "is too large")
        if input_max is not None and (low < 0 or high > input_max):
            outside = (batch.values < 0) | (batch.values > input_max)
            batch.refuse(outside, f"is outside 0 to --input-max {input_max:g}")
        yield batch


def _integers(path: PathLike, options: Options, reading: Reading, **soft: object) -> Iterator[Ints]:
    for option, value in soft.items():
        if value is not None:
            raise not_applicable(option, options.core)
    bits = options.code.k if options.core == "encoder" else options.code.n
    with Watch(options, _name(path)) as watch, Monitor(options, _name(path)) as monitor:
        for batch in read_hard(path, bits, reading):
            if reading.file_format not in OF_BITS:
                watch.format_of_bytes = "hex" if batch.source.start else "packed"
                watch.see(batch.values)
            words = batch.values.astype(np.int64)
            if options.core != "encoder":
                monitor.see(words)
            yield words


def encode_file(
    path: PathLike,
    options: OptionsLike,
    file_format: str = "auto",
    *,
    skip: int = 0,
    column: Column | None = None,
) -> Iterator[Ints]:
    """The codewords of a file of messages, a batch at a time."""
    encoder = Options("encoder", code=options)
    for messages in _integers(path, encoder, Reading(file_format, skip, column)):
        yield encode(messages, encoder.code)


def soft_batches(
    path: PathLike,
    options: OptionsLike,
    file_format: str = "auto",
    *,
    quantized: bool = False,
    scale: float | None = None,
    input_max: float | None = None,
    skip: int = 0,
    column: Column | None = None,
) -> Iterator[Array]:
    """The soft words that `decode_file` decodes: a core's integers, or exact floats."""
    options, reading = as_options(options), Reading(file_format, skip, column)
    quantized = quantized or file_format == "tdata"
    with (
        _watch(path, options, scale, input_max) as watch,
        Rounding(options, _name(path)) as seen,
        Monitor(options, _name(path)) as monitor,
    ):
        for batch in written_values(path, options, reading, input_max):
            values = batch.values
            watch.see(values)
            if scale is not None or (quantized and input_max is not None):
                values = _rounded(values, options, scale, input_max, seen)
            elif input_max is not None:
                values = port_values(input_middle(input_max) - values, options)
            elif quantized:
                batch.refuse(
                    values != np.rint(values), "is not a whole number; give --scale to round"
                )
                _refuse_outside_port(batch, options)
                values = values.astype(np.int64)
            elif options.soft_format == "unsigned":
                _refuse_outside_port(batch, options)
            monitor.see(values)
            yield values


def decode_file(
    path: PathLike,
    options: OptionsLike,
    file_format: str = "auto",
    *,
    quantized: bool = False,
    scale: float | None = None,
    input_max: float | None = None,
    skip: int = 0,
    column: Column | None = None,
) -> Iterator[Decoded]:
    """Decode a file, a batch at a time: hex words for a hard decoder, or else soft values.

    Soft values are decoded exactly as they are, unless they are `quantized` (so must be what the
    core's port takes) or a `scale` is given to round them to that. With `input_max`, they run from
    0 for a sure 0 to that for a sure 1, whatever the core's soft format. The first `skip` values or
    bits are left out, and `column` names the data in a table or a MAT file. A pipe's batch is the
    words that have arrived.
    """
    options = as_options(options)
    hard = options.core == "hard-decoder"
    batches: Iterator[Array]
    if hard:
        batches = _integers(path, options, Reading(file_format, skip, column), input_max=input_max)
    else:
        batches = soft_batches(
            path,
            options,
            file_format,
            quantized=quantized,
            scale=scale,
            input_max=input_max,
            skip=skip,
            column=column,
        )
    for words in batches:
        yield hard_decode(words, options.code) if hard else decode(words, options)


def _monitored(words: Ints, options: Options, path: PathLike) -> Ints:
    with Monitor(options, _name(path)) as monitor:
        monitor.see(words)
    return words


def read_words(
    path: PathLike,
    options: OptionsLike,
    file_format: str = "auto",
    *,
    scale: float | None = None,
    input_max: float | None = None,
    skip: int = 0,
    column: Column | None = None,
) -> Ints:
    """All of a file's words, as a core's input port takes them.

    Whole numbers go in as they are. Others are rounded by `quantize`, as are all with a `scale`.
    Values from 0 to an `input_max` are brought to the port's range.
    """
    options, reading = as_options(options), Reading(file_format, skip, column)
    if options.core != "decoder":
        words = _integers(path, options, reading, scale=scale, input_max=input_max)
        return np.concatenate([np.empty(0, np.int64), *words])
    with _watch(path, options, scale, input_max) as watch, Rounding(options, _name(path)) as seen:
        batches = list(written_values(path, options, reading, input_max))
        values = np.concatenate([np.empty((0, options.code.n)), *(each.values for each in batches)])
        watch.see(values)
        if scale is None and input_max is None:
            whole = np.array_equal(values, np.rint(values))
            if whole or options.soft_format == "unsigned":
                for batch in batches:
                    _refuse_outside_port(batch, options)
            if whole:
                return _monitored(values.astype(np.int64), options, path)
            scale = fitted_scale(values, options)
            logging.getLogger("golayhw").info("rounding the values with --scale %.3g", scale)
        return _monitored(_rounded(values, options, scale, input_max, seen), options, path)
