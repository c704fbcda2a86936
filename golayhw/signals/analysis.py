"""`analyze`: from a recording alone, whether it fits a code, and how best to decode it."""

import math
from dataclasses import dataclass, field
from typing import Any, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..code import gf2
from ..code.catalogue import named_codes
from ..code.layout import Code
from ..errors import InputError, check_at_least, counted
from ..files.samples import real_parts
from ..model.codec import checked_words
from ..model.options import Options, OptionsLike, as_options, not_applicable
from ..model.soft import LARGEST_REAL, checked_scale
from . import remarks
from .distances import Floats
from .forecast import Forecast
from .levels import centred
from .matching import search
from .posterior import Channel, fit_channel

RUN = 8280  # values: a multiple of every named code's length, so a run keeps its alignment
_RUNS = 24


class Match(TypedDict):
    code: str
    skip: int


class Rates(TypedDict):
    hard: float | None
    soft: float | None


class Margin(TypedDict):
    least: int
    kept: float
    wrong: float


class Trust(TypedDict):
    low: float
    median: float
    high: float
    values: int
    wrong: float


@dataclass(frozen=True)
class Analysis:
    """What a recording shows. The fields are the keys of `golayhw analyze --json`."""

    words: int  # how many were used
    fits: bool  # whether they are, as given, noisy codewords of this code
    matches: list[Match]  # the codes and alignments that fit, best first
    verdict: str  # the two fields above, in a sentence
    notes: list[str]  # what else was seen, and what cannot be told
    scale: float | None = None  # the best; None for hard words, or if they do not fit
    word_error_rate: Rates = field(default_factory=lambda: Rates(hard=None, soft=None))
    margins: list[Margin] = field(default_factory=list)  # at that scale
    trust: list[Trust] = field(default_factory=list)  # the share of wrong signs, by magnitude


def _sample(stream: NDArray[Any], run: int) -> NDArray[Any]:
    """Evenly spaced runs of a long stream."""
    if len(stream) <= _RUNS * run:
        return stream
    firsts = np.linspace(0, len(stream) // run - 1, _RUNS).astype(int) * run
    return np.ma.concatenate([stream[first : first + run] for first in firsts])


def _hard_stream(words: ArrayLike, code: Code, skip: int) -> Floats:
    whole, bits = divmod(skip, code.n)
    checked = checked_words(words, code.n, "word").ravel()[whole:]
    sample = _sample(checked, math.lcm(RUN, code.n) // code.n)
    return np.where(gf2.unpack(sample, code.n), -1.0, 1.0).ravel()[bits:]


def _soft_stream(values: ArrayLike, code: Code, skip: int) -> Floats:
    """A masked value becomes NaN."""
    try:
        array: NDArray[Any] = np.ma.asarray(values)
    except ValueError:
        raise InputError("the soft values are in rows of different lengths") from None
    if array.dtype.kind not in "iufc":
        raise InputError("soft values must be integers or floats")
    sample = _sample(array.reshape(-1)[skip:], math.lcm(RUN, code.n))
    stream = real_parts(np.ma.filled(sample, 0), "complex samples").astype(np.float64)
    if not (abs(stream) < LARGEST_REAL).all():
        raise InputError(f"soft values must be finite and below {LARGEST_REAL:g}, and not NaN")
    return np.where(np.ma.getmaskarray(sample), np.nan, stream)


def _trust(channel: Channel) -> list[Trust]:
    sizes, rows = abs(channel.soft[channel.soft != 0]), []
    for index in range(channel.bins.max() + 1):
        inside = channel.bins == index
        low, median, high = np.quantile(sizes[inside], [0, 0.5, 1]).tolist()
        wrong = float(channel.wrong[inside].mean())
        rows.append(Trust(low=low, median=median, high=high, values=int(inside.sum()), wrong=wrong))
    return rows


def _advice(
    forecast: Forecast, default: float, given: float | None, *, unsigned_top: int | None
) -> tuple[float, list[str]]:
    """The scale to give, and notes on other scales."""
    best, notes = forecast.best_scale(default), []
    if unsigned_top is None:
        if given is not None:
            rate = forecast.soft_rate(given)
            notes.append(f"At --scale {given:g} the word error rate is {rate:.2g}.")
        return best, notes
    if given is None and best != default:
        notes.append(
            "Another scale would move the middle of unsigned values. To scale them about it, give "
            f"--input-max {unsigned_top} --scale {best:g}: the word error rate is then "
            f"{forecast.soft_rate(best):.2g}."
        )
    return default, notes


def _check(options: Options, scale: float | None, input_max: float | None, skip: int) -> None:
    if options.core == "encoder":
        raise InputError("analyze takes the options of a decoder, not of the encoder")
    for name, value in (("scale", scale), ("input_max", input_max)):
        if options.core != "decoder" and value is not None:
            raise not_applicable(name, options.core)
    if scale is not None:
        checked_scale(scale)
    check_at_least("--skip", skip, 0)


def analyze(
    values: ArrayLike,
    options: OptionsLike | None = None,
    *,
    scale: float | None = None,
    input_max: float | None = None,
    skip: int = 0,
) -> Analysis:
    """Judge a recording with no knowledge of what was sent. A long one is sampled.

    `values` are soft values in air order, in an array of any shape. With the options of a hard
    decoder they are words, each an integer. The keywords mean what the command's flags mean, and a
    `scale` is compared with the best one.
    """
    options = as_options(options)
    _check(options, scale, input_max, skip)
    read = _soft_stream if options.core == "decoder" else _hard_stream
    return _analysis(read(values, options.code, skip), options, scale, input_max, skip)


def analyze_sample(
    sample: NDArray[Any],
    options: Options,
    *,
    scale: float | None = None,
    input_max: float | None = None,
    skipped: int = 0,
) -> Analysis:
    """`analyze` for a file whose reader has left out its first `skipped` values already."""
    _check(options, scale, input_max, skipped)
    read = _soft_stream if options.core == "decoder" else _hard_stream
    return _analysis(read(sample, options.code, 0), options, scale, input_max, skipped)


def _analysis(
    stream: Floats, options: Options, scale: float | None, input_max: float | None, skipped: int
) -> Analysis:
    code, hard = options.code, options.core != "decoder"
    if not (words := len(stream) // code.n):
        found = counted(len(stream), "value")
        raise InputError(f"there is no word to analyze: {found}, and a word has {code.n}")
    soft, default = (stream, 1.0) if hard else centred(stream, options, scale, input_max)

    result = search(soft, code, named_codes().values())
    matches = [Match(code=each.code.name, skip=skipped + each.skip) for each in result.matches]
    verdict, *notes = remarks.on_search(result, skipped)
    if not result.fits:
        return Analysis(words, False, matches, verdict, notes)

    channel = fit_channel(code, soft[: words * code.n].reshape(words, code.n))
    notes += remarks.on_channel(channel)
    forecast = Forecast(channel, options)
    rates = Rates(hard=forecast.hard_rate(), soft=None)
    best, margins = None, []
    if not hard:
        at_port = options.soft_format == "unsigned" and input_max is None
        top = options.soft_range[-1] if at_port else None
        best, advice = _advice(forecast, default, scale, unsigned_top=top)
        notes += advice
        for least, (kept, wrong) in enumerate(forecast.margins(best)):
            margins.append(Margin(least=least, kept=kept, wrong=wrong))
        rates["soft"] = margins[0]["wrong"]
    return Analysis(words, True, matches, verdict, notes, best, rates, margins, _trust(channel))
