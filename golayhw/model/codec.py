"""The golden encoder and decoders."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..code import gf2
from ..code.catalogue import CodeLike, load_code
from ..code.gf2 import Ints
from ..code.layout import SHORTENED, Code
from ..code.trellis import SECTIONS
from ..errors import InputError
from . import wide
from .options import Options, OptionsLike, as_options
from .search import Array, Search, bit_rows
from .single import decode_one
from .soft import as_words, log_likelihoods

_BATCH = 8192  # words searched at once: enough to hide numpy's overhead, and still in the cache


@dataclass(frozen=True)
class Decoded:
    """What a decoder reports, with one element for each word."""

    message: Ints
    errors: Ints
    uncorrectable: NDArray[np.bool_]
    margin: Array | None = None


def checked_words(words: ArrayLike, width: int, what: str) -> Ints:
    try:
        array = np.asarray(words)
    except ValueError:
        raise InputError(f"the {what}s are in rows of different lengths") from None
    if array.size and array.dtype.kind not in "iu":
        hint = "; join its bits or bytes into one" if array.dtype.kind in "bS" else ""
        raise InputError(f"a {what} must be an integer of {width} bits{hint}")
    if (bad := array[(array < 0) | (array >= 1 << width)]).size:
        raise InputError(f"{what} {int(bad[0]):#x} does not fit in {width} bits")
    return array.astype(np.int64)


def encode(messages: ArrayLike, code: CodeLike = "pf1") -> Ints:
    """The codeword of each message.

    >>> hex(encode(0x001, "m17"))
    '0x18eb'
    """
    layout = load_code(code)
    return layout.codewords[checked_words(messages, layout.k, "message")]


def hard_decode(words: ArrayLike, code: CodeLike = "pf1") -> Decoded:
    """Correct up to three errors in each word. An uncorrectable word is read as it came.

    >>> hex(hard_decode(0x0018EB ^ 0x800101, "m17").message)
    '0x1'
    """
    layout = load_code(code)
    received = checked_words(words, layout.n, "word")
    pattern = layout.error_patterns(received)
    errors = gf2.weights(pattern).astype(np.int64)
    uncorrectable = errors > 3
    corrected = received ^ np.where(uncorrectable, 0, pattern)
    message = gf2.multiply_each(corrected ^ layout.mask, layout.extractor)
    return Decoded(message, errors * ~uncorrectable, uncorrectable)


def in_trellis_order(code: Code, soft: Array) -> Array:
    """Rearrange L[air position, word] for a search, undo the mask and fill in what was not sent."""
    if code.mask:
        soft = soft * (1 - 2 * gf2.unpack(code.mask, code.n))[:, None].astype(soft.dtype)
    positions = np.reshape(code.positions, (SECTIONS, 8)).T
    arranged = soft.take(positions, axis=0)
    arranged[positions < 0] = 0
    if SHORTENED in code.positions:
        # More than all the received values together, so that they can never outvote it.
        total = abs(soft).sum(axis=0)
        arranged[positions == SHORTENED] = np.where(total > 0, 2 * total, 1)
    return arranged


def _best_path(search: Search, options: Options) -> Ints:
    if options.arch == "wagner":
        return search.wagner_path(options.folding)
    return search.viterbi_path()


def _exact_search(options: Options, soft: Array) -> tuple[Ints, Array | None]:
    trellis = options.code.trellis
    search = Search(trellis, soft)
    path = _best_path(search, options)
    margin = search.margin() / 2 if options.margin else None
    if soft.dtype.kind == "f" and (redo := wide.is_wide(soft)).any():
        redo &= search.margin() < wide.resolution(soft)
        if redo.any():
            integers, units = wide.widened(soft[..., redo])
            search = Search(trellis, integers)
            path[redo] = _best_path(search, options)
            if margin is not None:
                margin[redo] = search.margin() / (2 * units)
    return path, margin


def _search(options: Options, soft: Array) -> tuple[Ints, Array | None]:
    """The best path for each word, and its margin if wanted."""
    if soft.dtype.kind != "f" or options.margin:
        return _exact_search(options, soft)
    # 16-bit integers are several times faster than doubles. Rounding moves the gap between two
    # paths by at most 24, so a winner that leads by more is the true one. The rest are redone.
    total = np.maximum(sum(abs(row).sum(axis=0) for row in soft), 1e-300)
    scale, rounded = 32_000 / total, np.empty(soft.shape, np.int16)
    for row, out in zip(soft, rounded):
        out[:] = np.rint(row * scale)
    rough = Search(options.code.trellis, rounded)
    path, close = rough.viterbi_path(), ~rough.is_clear(lead=25)
    if close.any():
        path[close], _ = _exact_search(options, soft.compress(close, axis=-1))
    return path, None


def _narrowest(options: Options) -> type:
    """The type of integer that holds a branch metric."""
    if SHORTENED in options.code.positions:
        return np.int32
    return np.int8 if options.soft_bits <= 4 else np.int16


def _decode_batches(words: Array, options: Options) -> tuple[Ints, Ints, Array]:
    code, messages = options.code, gf2.span(options.code.path_to_message)
    message, errors = np.empty((2, len(words)), np.int64)
    margin = np.empty(len(words))
    for start in range(0, len(words), _BATCH):
        batch = slice(start, start + _BATCH)
        soft = log_likelihoods(words[batch], options)
        kind = np.float64 if soft.dtype.kind == "f" else _narrowest(options)
        received: Array = soft.T.astype(kind, order="C")
        path, gap = _search(options, in_trellis_order(code, received))
        message[batch] = messages[path]
        sent = bit_rows(code.codewords.take(message[batch]), code.n)
        opposed = ((received < 0) != sent) & (received != 0)
        opposed[list(code.pads)] = False
        errors[batch] = opposed.view(np.uint8).sum(axis=0, dtype=np.uint8)
        if gap is not None:
            margin[batch] = gap
    return message, errors, margin


def decode(values: ArrayLike, options: OptionsLike | None = None) -> Decoded:
    """The best codeword for each word: the core's for integers, and the exact one for floats."""
    options = as_options(options)
    if options.core != "decoder":
        raise InputError(f"decode takes the options of a decoder, not of the {options.core}")
    words = as_words(values, options)
    shape, words = words.shape[:-1], words.reshape(-1, options.code.n)
    if len(words) == 1 and (one := decode_one(log_likelihoods(words[0], options), options)):
        message, errors, margin = map(np.array, one)
    else:
        message, errors, margin = _decode_batches(words, options)
    message, errors, margin = message.reshape(shape), errors.reshape(shape), margin.reshape(shape)
    if options.margin and words.dtype.kind != "f":
        margin = np.minimum(margin, options.max_margin).astype(np.int64)
    return Decoded(message, errors, np.zeros(shape, bool), margin if options.margin else None)
