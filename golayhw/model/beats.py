"""What a core must put on its output ports for the beats that it is given."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..code import gf2
from ..code.gf2 import Ints
from .codec import Decoded, decode, encode, hard_decode
from .options import Options

Flags = NDArray[np.bool_]

# Where each field of a result starts in m_axis_tuser.
USER_FIELDS = {"errors": 0, "uncorrectable": 5, "margin": 8}


@dataclass(frozen=True)
class Expected:
    """One element for each output beat."""

    data: Ints
    user: Ints
    last: Flags
    first: Ints  # the input beat that began its word, and so gives its id
    cause: Ints  # the input beat that completed its word
    lag: Ints  # clocks after the core's latency at which it is due


def input_beats(options: Options, words: Ints, last: Flags) -> tuple[Ints, Flags]:
    """Whole words as the input port takes them: a row of soft values, or an integer, a beat."""
    if not options.serial or options.core == "encoder":
        return words, last
    n = options.code.n
    symbols = words.reshape(-1, 1) if options.core == "decoder" else gf2.unpack(words, n).ravel()
    return symbols, (last[:, None] & (np.arange(n) == n - 1)).ravel()


def input_bytes(options: Options, data: Ints) -> NDArray[np.uint8]:
    """s_axis_tdata for each beat, low byte first."""
    if options.core == "decoder":
        values, width = data.astype(np.uint8), options.soft_bits
        bits = np.empty((*values.shape, width), np.uint8)
        for bit in range(width):
            bits[..., bit] = values & 1 << bit
        return np.packbits(bits.reshape(len(data), data.shape[1] * width), -1, bitorder="little")
    width = options.code.k if options.core == "encoder" else 1 if options.serial else options.code.n
    return data.astype("<u4")[:, None].view(np.uint8)[:, : -(-width // 8)]


def input_integers(options: Options, data: Ints) -> list[int]:
    return [int.from_bytes(row.tobytes(), "little") for row in input_bytes(options, data)]


def _frame(options: Options, symbols: Ints, last: Flags) -> tuple[Ints, Ints, Ints]:
    """Group symbols into words. Also the beat that ends each, and how many symbols it lacks."""
    n, beat = options.code.n, np.arange(len(last))
    packet_start = np.maximum.accumulate(np.where(np.roll(last, 1), beat, 0))
    position = (beat - packet_start) % n
    ends = np.flatnonzero(last | (position == n - 1))
    words = np.full((len(ends) + 1, n), options.erasure)
    words[np.searchsorted(ends, beat), position] = symbols.ravel()
    return words[:-1], ends, n - 1 - position[ends]


def pack_user(decoded: Decoded) -> Ints:
    fields = [(getattr(decoded, name), shift) for name, shift in USER_FIELDS.items()]
    return np.sum([v.astype(np.int64) << shift for v, shift in fields if v is not None], axis=0)


def unpack_user(options: Options, data: Ints, user: Ints) -> Decoded:
    errors, uncorrectable, margin = (user >> shift for shift in USER_FIELDS.values())
    return Decoded(data, errors & 31, uncorrectable & 1 != 0, margin if options.margin else None)


def expected_beats(options: Options, data: Ints, last: Flags) -> Expected:
    code, cause = options.code, np.arange(len(last))
    lag = np.zeros_like(cause)
    if options.core == "encoder":
        words = encode(data, code)
        if options.serial:
            cause, lag = np.divmod(np.arange(len(last) * code.n), code.n)
            words, last = gf2.unpack(words, code.n).ravel(), last[cause] & (lag == code.n - 1)
        return Expected(words, np.zeros_like(words), last, cause, cause, lag)

    first = cause
    if options.serial:
        data, cause, lag = _frame(options, data, last)
        first = cause + lag - (code.n - 1)
    if options.core == "decoder":
        decoded = decode(data, options)
    else:
        decoded = hard_decode(gf2.pack_array(data) if options.serial else data, code)
        cut = lag > 0
        decoded = Decoded(decoded.message, decoded.errors * ~cut, decoded.uncorrectable | cut)
    return Expected(decoded.message, pack_user(decoded), last[cause], first, cause, lag)
