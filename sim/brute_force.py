"""Decoding by trying every codeword. It shares nothing with the model but the codeword table."""

import numpy as np

from golayhw import Decoded, Options


def bits_of(words: np.ndarray, n: int) -> np.ndarray:
    return np.asarray(words)[..., None] >> np.arange(n)[::-1] & 1


def likelihoods(values: np.ndarray, options: Options) -> np.ndarray:
    top = 2 ** (options.soft_bits - 1) - 1
    soft = {"llr": values, "logit": -values, "unsigned": top - values}[options.soft_format]
    return soft if values.dtype.kind == "f" else soft.clip(-top, top)


def assert_maximum_likelihood(values: np.ndarray, decoded: Decoded, options: Options) -> None:
    """Each message has the best metric, with the right error count and margin."""
    soft = likelihoods(values, options)
    signs = 1.0 - 2 * bits_of(options.code.codewords, options.code.n)
    signs[:, (signs > 0).all(axis=0)] = 0  # a pad is no part of the code
    metrics = soft @ signs.T
    second, best = np.partition(metrics, -2, axis=1)[:, -2:].T
    np.testing.assert_array_equal(metrics[np.arange(len(soft)), decoded.message], best)
    np.testing.assert_array_equal(decoded.errors, (soft * signs[decoded.message] < 0).sum(axis=1))
    if options.margin:
        assert decoded.margin is not None
        cap = np.inf if values.dtype.kind == "f" else 2**options.soft_bits - 1
        np.testing.assert_allclose(decoded.margin, np.minimum((best - second) / 2, cap), atol=1e-9)
