"""The model as the library offers it, with a warning for an array that looks like a mistake."""

import numpy as np
from numpy.typing import ArrayLike

from ..code.catalogue import CodeLike
from ..code.gf2 import Ints
from ..model import codec
from ..model.codec import Decoded, checked_words
from ..model.options import Options, OptionsLike, as_options
from ..model.soft import as_words, checked_soft, quantize
from ..signals.rounding import warn_of_rounding
from ..signals.watch import warn_if_mistaken


def encode(messages: ArrayLike, code: CodeLike = "pf1") -> Ints:
    """The codeword of each message, which is one integer."""
    options = Options("encoder", code=code)
    codewords = codec.encode(messages, options.code)
    warn_if_mistaken(np.asarray(messages), options)
    return codewords


def hard_decode(words: ArrayLike, code: CodeLike = "pf1") -> Decoded:
    """Correct up to three errors in each integer. An uncorrectable word is read as it came."""
    options = Options("hard-decoder", code=code)
    decoded = codec.hard_decode(words, options.code)
    warn_if_mistaken(np.asarray(words), options)
    return decoded


def decode(values: ArrayLike, options: OptionsLike | None = None) -> Decoded:
    """Maximum-likelihood decoding of words of n soft values, given along the last axis.

    Integers are what the core's port takes, and the result is the core's, bit for bit. Floats are
    decoded as they are, with no clamping, rounding or saturation of the margin. Of complex
    samples, the real parts are decoded.
    """
    options = as_options(options)
    words = as_words(values, options)
    decoded = codec.decode(words, options)
    warn_if_mistaken(words, options)
    return decoded


def port_words(options: Options, words: ArrayLike) -> Ints:
    """A user's words, checked and as the port takes them. Floats are rounded by `quantize`."""
    code = options.code
    if options.core != "decoder":
        width, what = (code.k, "message") if options.core == "encoder" else (code.n, "word")
        checked = checked_words(words, width, what).ravel()
        warn_if_mistaken(np.asarray(words), options)
        return checked
    values = checked_soft(words, options).reshape(-1, code.n)
    warn_if_mistaken(values, options)
    if values.dtype.kind != "f":
        return values.astype(np.int64)
    rounded = quantize(values, options)
    warn_of_rounding(values, rounded, options)
    return rounded
