"""The golden encoder and decoders."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..code import gf2
from ..code.catalogue import CodeLike, load_code
from ..code.gf2 import Ints, Matrix
from ..code.layout import SHORTENED, Code
from ..errors import InputError
from .options import Options
from .search import Array, Search
from .soft import log_likelihoods

_BATCH = 4096  # words searched at once: few enough that the arrays stay in the cache


@dataclass(frozen=True)
class Decoded:
    """What a decoder reports, with one element for each word."""

    message: Ints
    errors: Ints
    uncorrectable: NDArray[np.bool_]
    margin: Array | None = None


def checked_words(words: ArrayLike, width: int, what: str) -> Ints:
    array = np.asarray(words)
    if array.size and array.dtype.kind not in "iu":
        raise InputError(f"a {what} must be an integer of {width} bits")
    if (bad := array[(array < 0) | (array >= 1 << width)]).size:
        raise InputError(f"{what} {int(bad[0]):#x} does not fit in {width} bits")
    return array.astype(np.int64)


def _multiply(vectors: Ints, rows: Matrix) -> Ints:
    """`gf2.multiply` for many vectors of 12 to 24 bits, by two table look-ups."""
    return gf2.span(rows[:-12])[vectors >> 12] ^ gf2.span(rows[-12:])[vectors & 0xFFF]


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
    unmasked = checked_words(words, layout.n, "word") ^ layout.mask
    pattern = layout.coset_leaders[_multiply(unmasked, layout.parity_check)]
    uncorrectable = np.bitwise_count(pattern) > 3
    pattern = np.where(uncorrectable, 0, pattern)
    message = _multiply(unmasked ^ pattern, layout.extractor)
    return Decoded(message, np.bitwise_count(pattern).astype(np.int64), uncorrectable)


def _in_trellis_order(code: Code, soft: Array) -> Array:
    """Rearrange L[air position, word], undo the mask and fill in what was not sent."""
    if code.mask:
        soft = soft * (1 - 2 * gf2.unpack(code.mask, code.n))[:, None].astype(soft.dtype)
    positions = np.array(code.positions)
    arranged = soft.take(positions, axis=0)
    arranged[positions < 0] = 0
    if SHORTENED in code.positions:
        # More than all the received values together, so that they can never outvote it.
        total = abs(soft).sum(axis=0)
        arranged[positions == SHORTENED] = np.where(total > 0, 2 * total, 1)
    return arranged


def _exact_search(options: Options, soft: Array) -> tuple[Ints, Array | None]:
    search = Search(options.code.trellis, soft)
    wagner = options.arch == "wagner"
    path = search.wagner_path(options.folding) if wagner else search.viterbi_path()
    return path, search.margin() / 2 if options.margin else None


def _search(options: Options, soft: Array) -> tuple[Ints, Array | None]:
    """The best path for each word of L[trellis position, word], and its margin if wanted."""
    if soft.dtype.kind != "f" or options.margin:
        return _exact_search(options, soft)
    # 16-bit integers are several times faster than doubles. Rounding moves the gap between two
    # paths by at most 24, so a winner that leads by more is the true one. The rest are redone.
    total = np.maximum(abs(soft).sum(axis=0), 1e-300)
    scaled = soft * (32_000 / total)
    rough = Search(options.code.trellis, np.rint(scaled, out=scaled).astype(np.int16))
    path, close = rough.viterbi_path(), ~rough.is_clear(lead=25)
    if close.any():
        path[close], _ = _exact_search(options, soft[:, close])
    return path, None


def decode(values: ArrayLike, options: Options | None = None) -> Decoded:
    """Maximum-likelihood decoding of words of n soft values, given along the last axis.

    Integers are what the core's port takes, and the result is the core's, bit for bit. Floats are
    decoded as they are, with no clamping, rounding or saturation of the margin.
    """
    options = options or Options()
    if options.core != "decoder":
        raise InputError(f"decode takes the options of a decoder, not of the {options.core}")
    code = options.code
    soft = log_likelihoods(values, options)
    shape, whole = soft.shape[:-1], soft.dtype.kind == "i"
    soft = soft.reshape(-1, code.n)
    if whole and SHORTENED in code.positions:
        soft = soft.astype(np.int32)
    elif whole and options.soft_bits <= 4:
        soft = soft.astype(np.int8)

    messages = gf2.span(code.path_to_message)
    message, errors = np.empty((2, len(soft)), np.int64)
    margin: Array | None = np.empty(len(soft)) if options.margin else None
    for start in range(0, len(soft), _BATCH):
        batch = slice(start, start + _BATCH)
        received = np.ascontiguousarray(soft[batch].T)
        path, gap = _search(options, _in_trellis_order(code, received))
        message[batch] = messages[path]
        opposed = ((received < 0) != code.bits.take(message[batch], axis=1)) & (received != 0)
        errors[batch] = opposed.view(np.uint8).sum(axis=0, dtype=np.uint8)
        if margin is not None:
            margin[batch] = gap
    if margin is not None:
        margin = margin.reshape(shape)
        margin = np.minimum(margin, options.max_margin).astype(np.int64) if whole else margin
    return Decoded(message.reshape(shape), errors.reshape(shape), np.zeros(shape, bool), margin)
