"""Judging a bench's events against the model and the stream rules."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..code.gf2 import Ints
from ..model.beats import Expected, Flags, expected_beats
from ..model.options import Options
from ..rtl.buffer import MAX_CHAIN
from .bench import OUT_LAST, READY, TAKEN, UNKNOWN, VALID, WAS_RESET

Events = NDArray[np.void]
SHOWN = 5  # wrong words that are described in full


def _has(events: Events, flags: int) -> Flags:
    return events["flags"] & flags == flags


def delivered(events: Events) -> Events:
    return events[_has(events, VALID | READY)]


def taken_at(events: Events) -> Ints:
    return events["clock"][_has(events, TAKEN)].astype(np.int64)


def _stream_faults(events: Events) -> Iterator[str]:
    for clock in events["clock"][_has(events, UNKNOWN)][:1]:
        yield f"an output was X at clock {clock}"
    stalled = np.flatnonzero(events["flags"][:-1] & (VALID | READY | WAS_RESET) == VALID)
    before, after = events[stalled], events[stalled + 1]
    held = (after["clock"] == before["clock"] + 1) & _has(after, VALID)
    held &= (before["data"] == after["data"]) & (before["user"] == after["user"])
    held &= _has(before, OUT_LAST) == _has(after, OUT_LAST)
    for clock in before["clock"][~held][:1]:
        yield f"the output changed during a stall, after clock {clock}"


def _word_faults(out: Events, expected: Expected, inputs: Ints, offset: int) -> Iterator[str]:
    count = min(len(out), len(expected.data))
    got = np.stack([out["data"], out["user"], _has(out, OUT_LAST)], axis=1)[:count]
    wanted = np.stack([expected.data, expected.user, expected.last], axis=1)[:count]
    wrong = np.flatnonzero((got != wanted).any(axis=1))
    for i in wrong[:SHOWN]:
        end = expected.cause[i]
        start = min(end, expected.cause[i - 1] + 1) if i else 0
        values = inputs[start : end + 1].ravel()
        word = f"{values[0]:#x}" if len(values) == 1 else " ".join(map(str, values))
        rtl, model = (
            "tdata {:#x} tuser {:#x} tlast {}".format(*row) for row in (got[i], wanted[i])
        )
        yield f"word {offset + i}: the RTL gave {rtl}, the model {model}, for input {word}"
    if len(wrong) > SHOWN:
        yield f"{len(wrong) - SHOWN} more words differ"


def _timing_faults(
    options: Options, latency: int, events: Events, expected: Expected, stalled: bool
) -> Iterator[str]:
    out = delivered(events)["clock"].astype(np.int64)[: len(expected.cause)]
    if not len(out):
        return
    cause, lag = expected.cause[: len(out)], expected.lag[: len(out)]
    previous = np.concatenate([[-MAX_CHAIN - 1], out[:-1]])
    offers = events["clock"][_has(events, VALID)].astype(np.int64)
    offered = offers[np.searchsorted(offers, previous, side="right")]
    due = taken_at(events)[cause] + latency + lag

    # A word may queue behind a stalled one, and one that was cut short may wait for its turn.
    on_time = (due > previous + MAX_CHAIN) & (lag == 0) if stalled else np.ones(len(out), bool)
    on_time &= (lag == 0) | (options.cycles < options.code.n)
    for i in np.flatnonzero(on_time & (offered != due))[:1]:
        yield f"word {i} had a latency of {latency + offered[i] - due[i]} clocks, not {latency}"
    if not stalled:
        gaps = np.diff(out[lag == 0] if options.core == "encoder" else out)
        for i in np.flatnonzero(gaps != options.period)[:1]:
            yield f"word {i + 1} came {gaps[i]} clocks after the last, not {options.period}"


def faults(
    options: Options, latency: int, data: Ints, last: Flags, events: Events, *, stalled: bool
) -> Iterator[str]:
    """Everything that is wrong with a run. A reset may drop words, but only the newest."""
    yield from _stream_faults(events)
    if (count := len(taken_at(events))) != len(data):
        yield f"the core took only {count} of {len(data)} input beats"
    segments = np.split(events, np.flatnonzero(_has(events, WAS_RESET)) + 1)
    start = offset = 0
    for number, segment in enumerate(segments, 1):
        beats = slice(start, start + len(taken_at(segment)))
        expected, out = expected_beats(options, data[beats], last[beats]), delivered(segment)
        yield from _word_faults(out, expected, data[beats], offset)
        if len(out) > len(expected.data) or (
            len(out) < len(expected.data) and number == len(segments)
        ):
            yield f"{len(out)} beats came out where {len(expected.data)} were due"
        yield from _timing_faults(options, latency, segment, expected, stalled)
        start, offset = beats.stop, offset + len(out)
